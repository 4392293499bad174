import { HpgeError } from "../core/errors.js";
import { LIMITS } from "../core/limits.js";
import type { Detector } from "../geometry/detector.js";
import { inRange, oneOf, wholeInRange } from "./check-range.js";
import { type DriftModel, referenceTemperature } from "./drift/models.js";

/** How single carriers move. */
export interface DriftOptions {
  /** Default: "adl2016". */
  readonly drift?: DriftModel;
  /** K, from 40 to 120. Default: a siggen config's, else the model's own (77; 78 for "adl"). */
  readonly temperature?: number;
  /** The azimuth of <100>, in degrees; z is <001>. Default: 0. */
  readonly crystalAngle?: number;
  /** The share of its speed that a carrier keeps along a passivated surface; 0 stops it. Default: 1. */
  readonly surfaceFactor?: number;
}

/** Pairs are for electrons, then holes. Lifetimes and lengths act together. */
export interface Trapping {
  /** ns. */
  readonly lifetimes?: readonly [number, number];
  /** mm of path, thermal motion included (Boggs's model). */
  readonly lengths?: readonly [number, number];
}

/** How deposits become induced charge. */
export interface ChargeOptions extends DriftOptions {
  /** The contact that is read. The signal on "nplus" is negative. Default: "pplus". */
  readonly contact?: "pplus" | "nplus";
  /** Point charges, a Gaussian cloud for each step, or many carriers that all repel each other. */
  readonly cloud?: "none" | "analytic" | "carriers";
  /** A cloud's first FWHM, in mm. Default: 0.1. */
  readonly cloudSize?: number;
  /** Whether clouds diffuse. Default: true. */
  readonly diffusion?: boolean;
  /** Whether clouds repel themselves. Default: true. */
  readonly repulsion?: boolean;
  /** For `cloud: "carriers"`: the packets of each sign in an event, and at least one a step. Default: 100. */
  readonly carriers?: number;
  readonly trapping?: Trapping;
  /** What a deposit in the n+ layer gives: nothing, a slow and partial signal, or that of the nearest active point. */
  readonly nplusLayer?: "dead" | "transition" | "active";
  /** For "transition": the outer share of the n+ layer from which nothing is collected. Default: 0.5. */
  readonly deadFraction?: number;
  /** Whether the number of pairs fluctuates. */
  readonly fano?: boolean;
  /** Default: 1. */
  readonly seed?: number;
}

export type ChargeSettings = Required<ChargeOptions>;

function checkedDrift(drift: DriftModel): DriftModel {
  if (typeof drift === "string") return oneOf("drift", drift, ["adl", "adl2016"]);
  if (drift.rows?.length > 1 && drift.electron && drift.hole) return drift;
  throw new HpgeError("this is no drift table", { field: "drift", remedy: "Make one with parseDriftTable." });
}

function checkedTrapping({ lifetimes, lengths }: Trapping): Trapping {
  for (const [name, pair] of Object.entries({ lifetimes, lengths })) {
    if (pair) for (const value of [pair[0], pair[1]]) inRange(`trapping.${name}`, value, 1, Infinity);
  }
  return { lifetimes, lengths };
}

/**
 * Checks options and fills in the defaults, some of them from a siggen config. `realistic` turns on the
 * cloud, the transition layer and Fano statistics, unless the options say otherwise.
 */
export function chargeSettings(
  options: ChargeOptions,
  detector?: Detector,
  realistic = false,
): ChargeSettings {
  const siggen = detector?.description.siggen;
  const { drift = "adl2016" } = options;
  const cloudy = realistic && (!siggen || Boolean(siggen.cloudSize || siggen.diffusion));
  const configured = cloudy && options.cloud === undefined ? siggen : undefined;
  const grows = !configured || Boolean(configured.diffusion);
  const layer = realistic || options.deadFraction !== undefined ? "transition" : "dead";
  return {
    drift: checkedDrift(drift),
    temperature: inRange(
      "temperature",
      options.temperature ?? siggen?.temperature ?? referenceTemperature(drift),
      40,
      120,
    ),
    crystalAngle: inRange("crystalAngle", options.crystalAngle ?? 0, -360, 360),
    surfaceFactor: inRange("surfaceFactor", options.surfaceFactor ?? siggen?.surfaceDriftFactor ?? 1, 0, 1),
    contact: oneOf("contact", options.contact ?? "pplus", ["pplus", "nplus"]),
    cloud: oneOf(
      "cloud",
      options.cloud ??
        (options.carriers !== undefined ? "carriers" : cloudy || options.cloudSize ? "analytic" : "none"),
      ["none", "analytic", "carriers"],
    ),
    cloudSize: inRange("cloudSize", options.cloudSize ?? configured?.cloudSize ?? 0.1, 0, 20),
    diffusion: options.diffusion ?? grows,
    repulsion: options.repulsion ?? grows,
    carriers: wholeInRange("carriers", options.carriers ?? 100, 1, LIMITS.carriers),
    trapping: checkedTrapping(options.trapping ?? {}),
    nplusLayer: oneOf("nplusLayer", options.nplusLayer ?? layer, ["dead", "transition", "active"]),
    deadFraction: inRange("deadFraction", options.deadFraction ?? 0.5, 0, 1),
    fano: options.fano ?? realistic,
    seed: wholeInRange("seed", options.seed ?? 1, 0, Number.MAX_SAFE_INTEGER),
  };
}
