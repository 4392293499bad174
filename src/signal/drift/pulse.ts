import type { Kernel } from "../../core/kernel.js";
import type { Exports } from "../../generated/kernels/drift.js";

export interface Sampling {
  /** ns. */
  readonly period: number;
  readonly samples: number;
}

/** Sampled charge in the drift kernel's memory: a `Pulse` of src/kernels/drift/pulse.ts. */
export class Pulse {
  readonly address: number;
  readonly #kernel: Kernel<Exports>;
  readonly #values: number;

  constructor(kernel: Kernel<Exports>, { period, samples }: Sampling) {
    this.#kernel = kernel;
    this.#values = kernel.allocate(4 * (samples + 4));
    const record = Float32Array.of(0, 0, 0, period, 0);
    new Int32Array(record.buffer).set([this.#values, samples]);
    this.address = kernel.copyIn(record);
  }

  clear(): void {
    this.#kernel.exports.clearPulse(this.address);
  }

  /** The charge once every carrier has stopped, in keV. */
  get level(): number {
    return this.#kernel.exports.pulseLevel(this.address);
  }

  /** At least `count` samples, and all that still change. They are valid until the next event. */
  values(count = 0): Float32Array {
    return this.#kernel.view(
      Float32Array,
      this.#values,
      this.#kernel.exports.finishPulse(this.address, count),
    );
  }

  /** After `values`: the time, in samples, at which the charge first reaches a share of `level`; else NaN. */
  crossing(share: number): number {
    return this.#kernel.exports.pulseCrossing(this.address, share);
  }
}
