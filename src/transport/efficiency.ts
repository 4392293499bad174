import type { Assembly } from "../assembly/assembly.js";
import { inRange, wholeInRange } from "../core/check-range.js";
import { Random } from "../core/random.js";
import type { Vector3 } from "../csg/solid.js";
import type { Detector } from "../geometry/detector.js";
import { type Estimate, scaled } from "../numerics/estimate.js";
import { activeThenDead, type EndCap, endCapSettings, withEndCap } from "./bodies.js";
import { coneAround } from "./cone.js";
import { LINE_ENERGIES, STREAM } from "./constants.js";
import { FARTHEST } from "./source-settings.js";
import { type Particle, Transporter } from "./transporter.js";

/** Probabilities for a photon that is emitted into the full sphere. */
export interface Efficiency {
  /** keV. */
  readonly energy: number;
  /** That the active volume takes its whole energy, to within 0.5 keV. */
  readonly peak: Estimate;
  /** That the active volume takes any of it. */
  readonly total: Estimate;
}

/** What surrounds the crystal, and how long to sample. */
export interface EfficiencyOptions {
  readonly endCap?: EndCap;
  /** The relative error at which sampling stops. Default: 0.005. */
  readonly precision?: number;
  /** Default: 1. */
  readonly seed?: number;
}

export const DEFAULT_PRECISION = 0.005;
/** keV. A photon that loses less than this still counts in the peak, as it does in a measured spectrum. */
const PEAK_WINDOW = 0.5;
/**
 * The precision takes V/precision² photons, where V is the relative variance of one photon's score. Above this V
 * that takes too long, and sampling stops short.
 */
const LARGEST_VARIANCE = 200;
/**
 * The error is first trusted after N = this/precision² photons: 10,000 by default. That matters only where nearly all
 * photons score alike (V below this). An outcome that none of them had has a probability below 3/N, at 95 %
 * confidence, which is 6 % of the default precision.
 */
const LEAST_SAMPLE = 0.25;
/** V is first compared with its limit after this many photons. At the limit they hold 400 counts. */
const PHOTONS_BEFORE_GIVING_UP = 80_000;
/** The error is checked after each batch. */
const PHOTONS_PER_BATCH = 1000;
/** This lets photons through about 100 absorption lengths, where the efficiency is of no interest any more. */
const LEAST_COVER_SCALE = 1 / 64;
/**
 * Events play Russian roulette below this weight: a multiple of their mean score, up to a limit. A higher weight
 * saves time on unlikely events, and adds variance. For example:bege the time is least near 3, and 1 or 6 cost 20 % more.
 */
const ROULETTE = { timesMean: 3, largestWeight: 0.3 };
/**
 * The dead layer and the end cap may stop this many photons for each that the active volume sees. For example:bege
 * behind aluminium at 20 to 60 keV, 0.3 saves at most 22 % of the time, 6 takes up to twice as long, and 30 four times.
 */
const MOST_STOPPED_PER_SEEN = 3;
const COARSEST_PRECISION = 0.5;
const ACTIVE = 0;

/** The line of cobalt-60, the distance from the end cap and the efficiency of a 3 × 3 inch NaI(Tl) crystal there. */
export const STANDARD = { energy: 1332.5, distance: 250, sodiumIodide: 1.2e-3 } as const;

/** The mean score of a photon and its standard error. With no score at all, the error is that of one count. */
function meanScore(scoreNext: () => number, precision: number): Estimate {
  let [photons, sum, squares] = [0, 0, 0];
  for (;;) {
    for (let count = 0; count < PHOTONS_PER_BATCH; count++) {
      const score = scoreNext();
      sum += score;
      squares += score * score;
    }
    photons += PHOTONS_PER_BATCH;
    const value = sum / photons;
    const error = Math.sqrt(Math.max(0, squares - sum * value) || 1) / photons;
    const isPrecise = photons * precision ** 2 >= LEAST_SAMPLE && error <= precision * value;
    const isTooSlow =
      photons >= PHOTONS_BEFORE_GIVING_UP && photons * error ** 2 > LARGEST_VARIANCE * value ** 2;
    if (isPrecise || isTooSlow) return { val: value, unc: error };
  }
}

/**
 * Halves the photoelectric absorption that is drawn in the dead layer and the end cap, until these stop few enough
 * photons. The weights of the events make up for it.
 */
function stretchPaths({ run }: Transporter, transportPhoton: () => number): void {
  for (let scale = 1; scale >= LEAST_COVER_SCALE; scale /= 2) {
    run.scaleCover(scale);
    let [seen, stopped] = [0, 0];
    for (let count = 0; count < PHOTONS_PER_BATCH; count++) {
      if (transportPhoton() > 0) seen++;
      else if (run.escapedEnergy() === 0) stopped++;
    }
    if (stopped <= MOST_STOPPED_PER_SEEN * seen) return;
  }
}

/**
 * The efficiency for photons of `energy` keV from a point on the axis, `distance` mm above the crystal's top face.
 *
 * ```ts
 * import { loadDetector } from "hpge";
 * import { efficiencyAt } from "hpge/transport";
 * const { peak, total } = efficiencyAt(await loadDetector("example:bege"), 661.657, 100, { precision: 0.02 });
 * ```
 */
export function efficiencyAt(
  detector: Detector | Assembly,
  energy: number,
  distance: number,
  { endCap, precision = DEFAULT_PRECISION, seed = 1 }: EfficiencyOptions = {},
): Efficiency {
  inRange("energy", energy, LINE_ENERGIES.lowest, LINE_ENERGIES.highest);
  inRange("distance", distance, 0, FARTHEST);
  inRange("precision", precision, 1e-4, COARSEST_PRECISION);
  wholeInRange("seed", seed, 0, Number.MAX_SAFE_INTEGER);
  const crystal = activeThenDead(detector);
  // Only the energy in each body matters here, so an electron that cannot leave its body takes a single step.
  const transporter = new Transporter(withEndCap(crystal, endCap), { resolution: Number.POSITIVE_INFINITY });
  const { x, y, top } = crystal[ACTIVE].bounds;
  const point: Vector3 = [x, y, top + distance];
  const { axis, cosine, share } = coneAround(transporter.bounds, point);
  const random = new Random(seed, STREAM.efficiency, Math.round(1000 * energy));
  transporter.seed(random);

  const photon: Particle = { kind: "photon", energy };
  const { run } = transporter;
  /** Returns the keV left in the active volume. */
  function transportPhoton(): number {
    run.startEvent();
    transporter.emit(photon, point, axis, random.uniform(cosine, 1));
    return run.energyIn(ACTIVE);
  }
  const scoreAbove = (threshold: number) => (): number =>
    transportPhoton() > threshold ? run.eventWeight() : 0;
  function probabilityAbove(threshold: number): Estimate {
    return scaled(meanScore(scoreAbove(threshold), precision), share);
  }

  // The first deposit in the active volume decides an event for the total, and the first loss for the peak.
  run.endEventsBeyond(0, Number.POSITIVE_INFINITY);
  stretchPaths(transporter, transportPhoton);
  run.forceCollisions(1, 0);
  const total = probabilityAbove(0);
  run.endEventsBeyond(Number.POSITIVE_INFINITY, PEAK_WINDOW);
  run.forceCollisions(Number.POSITIVE_INFINITY, 0);
  const rough = meanScore(scoreAbove(energy - PEAK_WINDOW), COARSEST_PRECISION).val;
  run.forceCollisions(Number.POSITIVE_INFINITY, Math.min(ROULETTE.largestWeight, ROULETTE.timesMean * rough));
  return { energy, peak: probabilityAbove(energy - PEAK_WINDOW), total };
}

/** mm from the crystal's top face to the standard source. A bare crystal is taken to lie as in the default end cap. */
export function standardDistance(endCap: EndCap = { material: "aluminium" }): number {
  const { thickness, gap } = endCapSettings(endCap);
  return STANDARD.distance + thickness + gap;
}

/**
 * The relative efficiency in percent, as vendors state it (IEEE 325): the peak efficiency at 1332.5 keV and 250 mm
 * from the end cap, over 1.2e-3. Without an end cap the source is 255 mm from the crystal.
 *
 * ```ts
 * import { loadDetector } from "hpge";
 * import { relativeEfficiency } from "hpge/transport";
 * const { val, unc } = relativeEfficiency(await loadDetector("example:icpc"), { precision: 0.02 });
 * ```
 */
export function relativeEfficiency(detector: Detector | Assembly, options: EfficiencyOptions = {}): Estimate {
  const { peak } = efficiencyAt(detector, STANDARD.energy, standardDistance(options.endCap), options);
  return scaled(peak, 100 / STANDARD.sodiumIodide);
}
