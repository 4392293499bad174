import type { Kernel } from "../../core/kernel.js";
import { type Exports, kernel } from "../../generated/kernels/dsp.js";
import type { Numbers } from "../block.js";

/** Waveforms that are processed together, one in each SIMD lane. */
export const LANES = 4;

/** The numbers of a trace, in single or double precision. */
export type Samples = Float32Array | Float64Array;

const NO_SAMPLES = new Float32Array(0);

/** Four traces in kernel memory, interleaved: sample `i` of lane `l` is `values[4 * i + l]`. */
export class Lanes {
  #values: Samples = NO_SAMPLES;

  constructor(
    readonly workspace: Workspace,
    readonly address: number,
    readonly length: number,
    /** float64 instead of float32. */
    readonly isFloat64: boolean,
  ) {}

  /** Do not keep this: it becomes invalid when the workspace grows. */
  get values(): Samples {
    if (this.#values.length === 0) {
      const type = this.isFloat64 ? Float64Array : Float32Array;
      this.#values = this.workspace.kernel.view<Samples>(type, this.address, LANES * this.length);
    }
    return this.#values;
  }

  /** The samples from `start` up to `end`, in the same memory. */
  slice(start: number, end: number): Lanes {
    return new Lanes(
      this.workspace,
      this.address + start * sampleBytes(this.isFloat64),
      end - start,
      this.isFloat64,
    );
  }

  /** A copy of the samples of one lane. */
  row(lane: number): Float64Array {
    const { values } = this;
    const row = new Float64Array(this.length);
    for (let i = 0; i < row.length; i++) row[i] = values[LANES * i + lane];
    return row;
  }

  /** Sets every sample of the lanes whose bits are in `mask`. */
  fillLanes(mask: number, value: number): void {
    this.workspace.run.fillLanes(this.isFloat64, this.address, this.length, mask, value);
  }
}

/** The bytes of one sample of all lanes. */
export function sampleBytes(isFloat64: boolean): number {
  return LANES * (isFloat64 ? 8 : 4);
}

/** An instance of the DSP kernels with its memory. Allocate once, then run any number of rows through. */
export class Workspace {
  readonly kernel: Kernel<Exports> = kernel.instantiate();
  readonly run: Exports = this.kernel.exports;
  #scratch: Lanes = this.lanes(0, true);

  #doubles: Samples = NO_SAMPLES;

  /** All memory as float64. Do not keep this: it becomes invalid when the workspace grows. */
  get doubles(): Samples {
    if (this.#doubles.length === 0)
      this.#doubles = new Float64Array(this.kernel.view(Uint8Array, 0, 0).buffer);
    return this.#doubles;
  }

  lanes(length: number, isFloat64: boolean): Lanes {
    return new Lanes(this, this.kernel.allocate(length * sampleBytes(isFloat64)), length, isFloat64);
  }

  /** Memory that the next call of `scratch`, `load`, `store` or a convolution overwrites. */
  scratch(length: number, isFloat64: boolean): Lanes {
    const needed = isFloat64 ? length : Math.ceil(length / 2);
    if (needed > this.#scratch.length) {
      this.#scratch = this.lanes(Math.max(needed, 2 * this.#scratch.length), true);
    }
    return new Lanes(this, this.#scratch.address, length, isFloat64);
  }

  /** Runs `action`, then frees what it allocated. */
  scoped(action: () => void): void {
    const scratch = this.#scratch;
    try {
      this.kernel.scoped(action);
    } finally {
      this.#scratch = scratch;
    }
  }

  /** Fills the lanes with rows from `firstRow` on; lanes beyond the last row repeat it. */
  load(rows: Numbers, firstRow: number, target: Lanes): void {
    const { length, isFloat64 } = target;
    const buffer = this.scratch(length, isFloat64);
    const signed = rows instanceof Int16Array;
    const shorts = !isFloat64 && (signed || rows instanceof Uint16Array);
    const view = shorts
      ? this.kernel.view<Int16Array | Uint16Array>(
          signed ? Int16Array : Uint16Array,
          buffer.address,
          LANES * length,
        )
      : buffer.values;
    const taken = rows.subarray(firstRow * length, (firstRow + LANES) * length);
    view.set(
      taken instanceof BigInt64Array || taken instanceof BigUint64Array ? Array.from(taken, Number) : taken,
    );
    for (let filled = taken.length; filled < view.length; filled += length) {
      view.copyWithin(filled, filled - length, filled);
    }
    if (shorts) this.run.interleaveShorts(signed, buffer.address, target.address, length);
    else this.run.interleave(isFloat64, buffer.address, target.address, length);
  }

  /** Writes the lanes to rows from `firstRow` on, as far as `rows` reaches. */
  store(source: Lanes, rows: Exclude<Numbers, BigInt64Array | BigUint64Array>, firstRow: number): void {
    const { length, isFloat64 } = source;
    const buffer = this.scratch(length, isFloat64);
    this.run.separate(isFloat64, source.address, buffer.address, length);
    rows.set(buffer.values.subarray(0, rows.length - firstRow * length), firstRow * length);
  }
}
