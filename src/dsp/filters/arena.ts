import type { Numbers } from "../block.js";
import { LANES, Lanes, sampleBytes, Workspace } from "../lanes/workspace.js";

/** A value for each of the waveforms that are processed together. */
export type PerLane<T = number> = readonly T[];

export function perLane<T>(value: (lane: number) => T): PerLane<T> {
  return [value(0), value(1), value(2), value(3)];
}

const MOST_RESULTS = 4;

/** A stack of buffers in kernel memory. Each group of waveforms reuses the buffers of the group before. */
export class Arena {
  readonly run: Workspace["run"];
  readonly #argument: Lanes;
  readonly #results: Lanes;
  readonly #buffers: Lanes[] = [];
  #used = 0;
  readonly #prepared = new Map<object, Map<number | string, unknown>>();

  constructor(readonly workspace: Workspace = new Workspace()) {
    this.run = workspace.run;
    this.#argument = workspace.lanes(1, true);
    this.#results = workspace.lanes(MOST_RESULTS, true);
  }

  /** Lanes that last until the enclosing `scoped` ends. */
  take(length: number, isFloat64: boolean): Lanes {
    const bytes = length * sampleBytes(isFloat64);
    const slot = this.#used++;
    const room = (this.#buffers[slot]?.length ?? 0) * sampleBytes(true);
    if (bytes > room || room === 0) {
      this.#buffers[slot] = this.workspace.lanes(
        Math.ceil(Math.max(bytes, 2 * room) / sampleBytes(true)),
        true,
      );
    }
    return new Lanes(this.workspace, this.#buffers[slot].address, length, isFloat64);
  }

  scoped<T>(action: () => T): T {
    const used = this.#used;
    try {
      return action();
    } finally {
      this.#used = used;
    }
  }

  /** Calls `make` once for each owner and variant, and caches the result. */
  once<T>(owner: object, variant: number | string, make: () => T): T {
    const known = this.#prepared.get(owner)?.get(variant);
    if (known !== undefined) return known as T;
    const variants = this.#prepared.get(owner) ?? new Map<number | string, unknown>();
    this.#prepared.set(owner, variants);
    variants.set(variant, make());
    return variants.get(variant) as T;
  }

  /** The address of a kernel argument that differs by lane, until the next call. */
  argument(values: PerLane): number {
    const slots = this.#argument.values;
    for (let lane = 0; lane < LANES; lane++) slots[lane] = values[lane];
    return this.#argument.address;
  }

  /** The `count` results that a kernel leaves at an address. */
  results(count: number, fill: (address: number) => void): PerLane[] {
    this.scoped(() => fill(this.#results.address));
    const { values } = this.#results;
    const results: PerLane[] = [];
    for (let at = 0; at < LANES * count; at += LANES)
      results.push([values[at], values[at + 1], values[at + 2], values[at + 3]]);
    return results;
  }

  /** Up to four waveforms; the last fills the lanes that remain. */
  load(rows: Numbers, samples: number, isFloat64: boolean): Lanes {
    const lanes = this.take(samples, isFloat64);
    this.workspace.load(rows, 0, lanes);
    return lanes;
  }
}
