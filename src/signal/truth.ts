import type { DepositBlock } from "./deposit-block.js";

/** The columns of `<name>/truth`, and their units. Steps outside the crystal count in none. */
export const TRUTH_UNITS = {
  energy: "keV",
  active_energy: "keV",
  bulk_energy: "keV",
  collected_energy: "keV",
  n_sites: undefined,
  x: "mm",
  y: "mm",
  z: "mm",
  drift_time: "ns",
} as const;

/** What went into each waveform. Energies are keV, positions mm and times ns. */
export interface Truth {
  /** Deposited in the crystal. */
  readonly energy: Float64Array;
  /** With each step weighted by the share that the n+ layer lets through. */
  readonly active_energy: Float64Array;
  /** Deposited inside the n+ layer's inner edge. */
  readonly bulk_energy: Float64Array;
  /** Induced by the steps within the trace, once their carriers have stopped: after trapping and Fano statistics. */
  readonly collected_energy: Float64Array;
  /** Groups of steps: one that is more than 2 mm from the first step of every earlier group starts another. */
  readonly n_sites: Uint32Array;
  /** The centre of the energy. */
  readonly x: Float64Array;
  readonly y: Float64Array;
  readonly z: Float64Array;
  /** When the induced charge reaches 90 %; NaN if it does not within the trace. */
  readonly drift_time: Float64Array;
}

/** mm. It defines `n_sites`. */
const SITE_RADIUS = 2;

export function allocateTruth(events: number): Truth {
  const columns = Object.keys(TRUTH_UNITS).map((name) => [name, new Float64Array(events)]);
  return { ...Object.fromEntries(columns), n_sites: new Uint32Array(events) };
}

/** Fills in what follows from an event's steps alone. */
export function describeSteps(truth: Truth, block: DepositBlock, event: number, inside: Uint8Array): void {
  const { x, y, z, energy } = block;
  const sites: number[] = [];
  for (let step = block.offsets[event]; step < block.offsets[event + 1]; step++) {
    if (!inside[step] || energy[step] === 0) continue;
    truth.energy[event] += energy[step];
    truth.x[event] += energy[step] * x[step];
    truth.y[event] += energy[step] * y[step];
    truth.z[event] += energy[step] * z[step];
    const isNear = (site: number): boolean =>
      (x[site] - x[step]) ** 2 + (y[site] - y[step]) ** 2 + (z[site] - z[step]) ** 2 <= SITE_RADIUS ** 2;
    if (sites.findLast(isNear) === undefined) sites.push(step);
  }
  truth.n_sites[event] = sites.length;
  truth.x[event] /= truth.energy[event];
  truth.y[event] /= truth.energy[event];
  truth.z[event] /= truth.energy[event];
}
