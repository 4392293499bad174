import type { Numbers } from "../block.js";
import { LANES, Lanes, sampleBytes, Workspace } from "../lanes/workspace.js";

/** A value for each of the waveforms that are processed together. */
export type PerLane<T = number> = readonly T[];

export function perLane<T>(value: (lane: number) => T): PerLane<T> {
  const values: T[] = [];
  for (let lane = 0; lane < LANES; lane++) values.push(value(lane));
  return values;
}

/** Kernel memory that is handed out in turn, so that every group of waveforms reuses that of the last. */
export class Arena {
  readonly workspace: Workspace = new Workspace();
  readonly run: Workspace["run"] = this.workspace.run;
  readonly #buffers: Lanes[] = [];
  #used = 0;
  readonly #prepared = new Map<object, Map<string, unknown>>();

  /** Lanes that last until the enclosing `scoped` ends. */
  take(length: number, wide: boolean): Lanes {
    const bytes = length * sampleBytes(wide);
    const slot = this.#used++;
    const room = (this.#buffers[slot]?.length ?? 0) * sampleBytes(true);
    if (bytes > room || room === 0) {
      this.#buffers[slot] = this.workspace.lanes(
        Math.ceil(Math.max(bytes, 2 * room) / sampleBytes(true)),
        true,
      );
    }
    return new Lanes(this.workspace, this.#buffers[slot].address, length, wide);
  }

  scoped<T>(action: () => T): T {
    const used = this.#used;
    try {
      return action();
    } finally {
      this.#used = used;
    }
  }

  /** What `make` gave when first asked for this owner and variant. */
  once<T>(owner: object, variant: string, make: () => T): T {
    const variants = this.#prepared.get(owner) ?? new Map<string, unknown>();
    this.#prepared.set(owner, variants);
    if (!variants.has(variant)) variants.set(variant, make());
    return variants.get(variant) as T;
  }

  /** The address of a kernel argument that differs by lane. */
  argument(values: PerLane): number {
    const lanes = this.take(1, true);
    lanes.values.set(values);
    return lanes.address;
  }

  /** The `count` results that a kernel leaves at an address. */
  results(count: number, fill: (address: number) => void): PerLane[] {
    return this.scoped(() => {
      const lanes = this.take(count, true);
      fill(lanes.address);
      const { values } = lanes;
      return Array.from({ length: count }, (_, k) => perLane((lane) => values[LANES * k + lane]));
    });
  }

  /** Up to four waveforms; the last fills the lanes that remain. */
  load(rows: Numbers, samples: number, wide: boolean): Lanes {
    const lanes = this.take(samples, wide);
    this.workspace.load(rows, 0, lanes);
    return lanes;
  }
}
