import type { Vector3 } from "../../csg/solid.js";
import { type AnyField, isAssemblyField, samplerOf } from "../../field/any-field.js";
import { driftPaths } from "../../signal/drift-paths.js";
import { sensorOf } from "../../signal/sensor.js";
import type { Truth } from "../../signal/truth.js";

// These constants decide only the words of a warning.

/** An event counts if it loses more than this share, and more than this many standard deviations of Fano statistics. */
const LEAST_LOSS = 0.01;
const FANO_SIGMAS = 5;
/** Carriers are followed again from this many events that lose charge. */
const FOLLOWED_EVENTS = 16;
/** A point is joined to a contact if the contact's weighting potential is within this of 1. */
const JOINED = 1e-2;
/** mm. A point this near to the axis or the surface lies on it. */
const NEAR = 0.05;
/** The six moves of that length along ±x, ±y and ±z. */
const OFFSETS = [0, 1, 2].flatMap((axis) => [-NEAR, NEAR].map((move) => [0, 0, 0].with(axis, move)));

/**
 * Drifts carriers from `starts`, and describes the first place where one stops in the bulk, away from all contacts.
 * That place is a pinch-off bubble. Drifting also finds one that is smaller than the mesh's elements.
 */
function findBubble(field: AnyField, starts: readonly Vector3[]): string | undefined {
  const sampler = samplerOf(field);
  const weights = new Float64Array(sampler.contacts.length);
  const isBubble = ([x, y, z]: number[]): boolean => {
    if (OFFSETS.some(([dx, dy, dz]) => sampler.moveTo(x + dx, y + dy, z + dz) === "outside")) return false;
    sampler.weightingPotentials(weights);
    return weights.every((weight) => weight < 1 - JOINED);
  };
  const rest = starts
    .filter((start) => sampler.moveTo(...start) === "depleted")
    .flatMap(([x, y, z]) => Object.values(driftPaths(field, { x, y, z })))
    .filter(({ reachedContact }) => !reachedContact)
    .map(({ x, y, z }) => [x, y, z].map((values) => values[values.length - 1]))
    .find(isBubble);
  if (!rest) return undefined;
  const r = Math.hypot(rest[0], rest[1]);
  return `${r < NEAR ? "on the axis at" : `at r = ${r.toFixed(1)} mm,`} z = ${rest[2].toFixed(1)} mm`;
}

/** Counts how much charge the events lose in a detector that is not fully depleted. */
export class DepletionLosses {
  readonly #field: AnyField;
  /** The number of events for each whole percentage lost. */
  readonly #counts = new Float64Array(101);
  /** The centres of the first events that lose charge. */
  readonly #places: Vector3[] = [];

  constructor(field: AnyField) {
    this.#field = field;
  }

  add({ active_energy: active, collected_energy: collected, x, y, z }: Truth): void {
    if (this.#field.depleted) return;
    const { fanoFactor, pairEnergy } = sensorOf(this.#field).material;
    for (const [event, energy] of active.entries()) {
      const loss = 1 - collected[event] / energy;
      if (!(loss > Math.max(LEAST_LOSS, FANO_SIGMAS * Math.sqrt((fanoFactor * pairEnergy) / energy))))
        continue;
      this.#counts[Math.min(100, Math.round(100 * loss))]++;
      if (this.#places.length < FOLLOWED_EVENTS) this.#places.push([x[event], y[event], z[event]]);
    }
  }

  #describeLosses(events: number): string {
    const affected = this.#counts.reduce((sum, count) => sum + count, 0);
    if (affected === 0) return "no event loses charge to it";
    let below = 0;
    const median = this.#counts.findIndex((count) => {
      below += count;
      return below >= affected / 2;
    });
    return `${affected} of ${events} events lose charge, in the median ${median} % of it`;
  }

  /** The warning after that many events; absent for a depleted detector. */
  warning(events: number): string | undefined {
    const field = this.#field;
    if (field.depleted) return undefined;
    const {
      bias,
      detector: { name },
    } = field;
    const bubble = findBubble(field, this.#places);
    const state = bubble
      ? `${name} is not depleted at ${bias} V: a pinch-off bubble ${bubble} stops the carriers that drift into it`
      : `only ${Math.min(99.9, 100 * field.depletedFraction).toFixed(1)} % of ${name} is depleted at ${bias} V`;
    const isRough = isAssemblyField(field) && field.map.kind === "grid";
    const caveat = isRough ? " In 3D the undepleted region is rough, so these losses are unreliable." : "";
    return `${state}; ${this.#describeLosses(events)}. It depletes at ${field.depletionVoltage.toFixed(0)} V.${caveat}`;
  }
}
