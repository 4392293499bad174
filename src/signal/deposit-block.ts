import { HpgeError } from "../core/errors.js";

/**
 * The energy deposits of consecutive events in one detector.
 *
 * ```ts
 * import type { DepositBlock } from "hpge/signal";
 * const oneEventOfTwoSteps: DepositBlock = {
 *   eventNumbers: Float64Array.of(0),
 *   offsets: Uint32Array.of(0, 2),
 *   x: Float64Array.of(10, 20),
 *   y: Float64Array.of(0, 5),
 *   z: Float64Array.of(15, 40),
 *   energy: Float64Array.of(600, 400),
 *   time: Float64Array.of(0, 0),
 * };
 * ```
 *
 * Positions are in the detector's frame: z runs along the axis from the face with the p+ contact.
 */
export interface DepositBlock {
  /** Each event's number in its source. With the seed and its steps, it fixes the event's random numbers. */
  eventNumbers: Float64Array;
  /** Event `i` holds the steps from `offsets[i]` up to `offsets[i + 1]`; `offsets[0]` is 0. */
  offsets: Uint32Array;
  /** mm */
  x: Float64Array;
  /** mm */
  y: Float64Array;
  /** mm */
  z: Float64Array;
  /** keV */
  energy: Float64Array;
  /** ns. Only differences within an event matter: its signal starts at its earliest step. */
  time: Float64Array;
}

/** Far above any real deposit, and far below the overflow of single precision. */
const MOST_KEV = 1e12;

/** Refuses a block whose columns do not fit together, or hold anything but numbers. */
export function checkDepositBlock({ eventNumbers, offsets, x, y, z, energy, time }: DepositBlock): void {
  const steps = offsets?.[eventNumbers?.length];
  const rising = offsets?.every((offset, event) => (event > 0 ? offset >= offsets[event - 1] : offset === 0));
  if (steps === undefined || !rising || [x, y, z, energy, time].some((column) => column?.length !== steps)) {
    throw new HpgeError("the block's columns do not fit together", {
      field: "deposits",
      remedy: "Give one offset more than events, rising from 0 to the length of x, y, z, energy and time.",
    });
  }
  for (let step = 0; step < steps; step++) {
    const finite = Number.isFinite(x[step] + y[step] + z[step] + time[step]);
    if (finite && energy[step] >= 0 && energy[step] < MOST_KEV) continue;
    throw new HpgeError(
      `${energy[step]} keV at (${x[step]}, ${y[step]}, ${z[step]}) mm and ${time[step]} ns`,
      {
        field: "deposits",
        remedy: "Give finite numbers, and an energy from 0 to 1e12 keV.",
      },
    );
  }
}

/** A block of zeros with room for the given numbers of events and steps. */
export function allocateDepositBlock(events: number, steps: number): DepositBlock {
  return {
    eventNumbers: new Float64Array(events),
    offsets: new Uint32Array(events + 1),
    x: new Float64Array(steps),
    y: new Float64Array(steps),
    z: new Float64Array(steps),
    energy: new Float64Array(steps),
    time: new Float64Array(steps),
  };
}

/** An event for each point, numbered from 0, with one deposit of `energy` keV. The block shares the points' arrays. */
export function singleSites({ x, y, z }: Pick<DepositBlock, "x" | "y" | "z">, energy: number): DepositBlock {
  return {
    eventNumbers: Float64Array.from(x.keys()),
    offsets: Uint32Array.from({ length: x.length + 1 }, (_, event) => event),
    x,
    y,
    z,
    energy: new Float64Array(x.length).fill(energy),
    time: new Float64Array(x.length),
  };
}

/** A copy of the events from `start` up to `end`. */
export function sliceDepositBlock(block: DepositBlock, start: number, end: number): DepositBlock {
  const first = block.offsets[start];
  const last = block.offsets[end];
  return {
    eventNumbers: block.eventNumbers.slice(start, end),
    offsets: block.offsets.slice(start, end + 1).map((offset) => offset - first),
    x: block.x.slice(first, last),
    y: block.y.slice(first, last),
    z: block.z.slice(first, last),
    energy: block.energy.slice(first, last),
    time: block.time.slice(first, last),
  };
}
