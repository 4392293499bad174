import { type Assembly, isAssembly } from "../assembly/assembly.js";
import { crystalInWorld } from "../assembly/bodies.js";
import { wholeInRange } from "../core/check-range.js";
import { HpgeError } from "../core/errors.js";
import { LIMITS } from "../core/limits.js";
import { Random } from "../core/random.js";
import { boundsOf } from "../csg/bounds.js";
import { containsPoint } from "../csg/distance.js";
import type { Detector } from "../geometry/detector.js";
import { edgesOf, encloses } from "../geometry/plane.js";
import { STREAM } from "./constants.js";
import { allocateDepositBlock, type DepositBlock, sliceDepositBlock } from "./deposit-block.js";

// The weights, shares and distances here are made up, as the events are. docs/signals.md lists them.

/** A part of the spectrum: its energy in keV, its weight, and the share of its events that have one site. */
type Component = readonly [energy: number, weight: number, singleSite: number];

/** Peaks of a thorium-228 source. 1592.5 and 2103.5 keV are the double and single escape peaks. */
const PEAKS: readonly Component[] = [
  [238.632, 8, 0.45],
  [583.187, 9, 0.2],
  [727.33, 2, 0.17],
  [860.557, 2, 0.15],
  [1592.511, 3, 0.95],
  [1620.5, 1.5, 0.12],
  [2103.511, 3, 0.05],
  [2614.511, 11.5, 0.1],
];

/** Photons that scatter and leave. */
const CONTINUA: readonly Component[] = [
  [583.187, 18, 0.65],
  [860.557, 6, 0.6],
  [2614.511, 36, 0.55],
];

const COMPONENTS = [...PEAKS, ...CONTINUA];
const TOTAL_WEIGHT = COMPONENTS.reduce((sum, [, weight]) => sum + weight, 0);
/** keV. */
const ELECTRON_MASS = 510.999;
/** keV, of the continua. */
const LEAST_ENERGY = 30;
const MOST_SITES = 4;
/** The chance of a further site after the second, and the mean distance between sites in mm. */
const FURTHER_SITE = 0.4;
const MEAN_FREE_PATH = 18;
// Guards against endless loops.
const MOST_SITE_TRIES = 50;
const MOST_TRIES = 1e6;

type Point = readonly [number, number, number];

/** The electron's energy after Compton scattering, by Klein and Nishina. */
function comptonEnergy(photon: number, random: Random): number {
  for (;;) {
    const cosine = random.uniform(-1, 1);
    const kept = 1 / (1 + (photon / ELECTRON_MASS) * (1 - cosine));
    const density = kept * kept * (kept + 1 / kept - 1 + cosine * cosine);
    if (random.uniform(0, 2) < density && photon * (1 - kept) > LEAST_ENERGY) return photon * (1 - kept);
  }
}

/** `samplePoints` takes all its points from one random stream. Here each event needs a stream of its own. */
interface Crystal {
  contains(point: Point): boolean;
  uniformPoint(random: Random): Point;
}

function crystalOf({ profile, cut, radius, height }: Detector): Crystal {
  const edges = edgesOf(profile);
  const [inner, bottom] = [Math.min(...profile.r), Math.min(...profile.z)];
  const contains = ([x, y, z]: Point): boolean =>
    (!cut || x <= cut.x0 + cut.slope * z) && encloses(edges, { r: Math.sqrt(x * x + y * y), z });
  function uniformPoint(random: Random): Point {
    for (;;) {
      const r = Math.sqrt(random.uniform(inner ** 2, radius ** 2));
      const azimuth = random.uniform(0, 2 * Math.PI);
      const point: Point = [r * Math.cos(azimuth), r * Math.sin(azimuth), random.uniform(bottom, height)];
      if (contains(point)) return point;
    }
  }
  return { contains, uniformPoint };
}

function assemblyCrystal(assembly: Assembly): Crystal {
  const solid = crystalInWorld(assembly);
  const bounds = boundsOf(solid);
  const holds = containsPoint(solid);
  function uniformPoint(random: Random): Point {
    for (let tries = 0; tries < MOST_TRIES; tries++) {
      const [x, y, z] = bounds.map(([low, high]) => random.uniform(low, high));
      if (holds(x, y, z)) return [x, y, z];
    }
    throw new HpgeError(`no random point falls in the semiconductor of ${assembly.name}`, {
      remedy: "Give it a volume, or give the events with --deposits.",
    });
  }
  return { contains: ([x, y, z]) => holds(x, y, z), uniformPoint };
}

/** A point in the crystal, in a random direction and at an exponentially distributed distance. */
function nextSite(crystal: Crystal, from: Point, random: Random): Point {
  for (let tries = 0; tries < MOST_SITE_TRIES; tries++) {
    const distance = -MEAN_FREE_PATH * Math.log(1 - random.uniform());
    const cosine = random.uniform(-1, 1);
    const azimuth = random.uniform(0, 2 * Math.PI);
    const across = distance * Math.sqrt(1 - cosine * cosine);
    const [x, y, z] = [
      from[0] + across * Math.cos(azimuth),
      from[1] + across * Math.sin(azimuth),
      from[2] + distance * cosine,
    ];
    if (crystal.contains([x, y, z])) return [x, y, z];
  }
  return from;
}

function drawEnergies(random: Random): number[] {
  let pick = random.uniform(0, TOTAL_WEIGHT);
  let index = 0;
  for (; index < COMPONENTS.length - 1 && pick >= COMPONENTS[index][1]; index++) pick -= COMPONENTS[index][1];
  const [photon, , singleSite] = COMPONENTS[index];
  const energies = [index < PEAKS.length ? photon : comptonEnergy(photon, random)];
  while (
    energies.length < MOST_SITES &&
    random.uniform() < (energies.length === 1 ? 1 - singleSite : FURTHER_SITE)
  ) {
    const rest = energies.pop() as number;
    const part = rest * random.uniform(0.2, 0.8);
    energies.push(part, rest - part);
  }
  return energies;
}

/**
 * Made-up events that resemble a thorium calibration: peaks and Compton continua, with one to four sites.
 * No particle is transported, so peak areas and the shares of multi-site events are not predictions.
 * Each event depends on the seed and its number alone; the numbers start at `first`.
 *
 * ```ts
 * import { loadDetector } from "hpge";
 * import { generateEvents } from "hpge/signal";
 * const { offsets, energy } = generateEvents(await loadDetector("example:bege"), 1000, { seed: 7 });
 * ```
 */
export function generateEvents(
  detector: Detector | Assembly,
  count: number,
  { seed = 1, first = 0 }: { readonly seed?: number; readonly first?: number } = {},
): DepositBlock {
  wholeInRange("events", count, 0, LIMITS.eventsInMemory);
  wholeInRange("seed", seed, 0, Number.MAX_SAFE_INTEGER);
  wholeInRange("first", first, 0, LIMITS.events);
  const block = allocateDepositBlock(count, MOST_SITES * count);
  const crystal = isAssembly(detector) ? assemblyCrystal(detector) : crystalOf(detector);
  let step = 0;
  for (let event = 0; event < count; event++) {
    const random = new Random(seed, STREAM.events, first + event);
    let site = crystal.uniformPoint(random);
    for (const [index, energy] of drawEnergies(random).entries()) {
      if (index > 0) site = nextSite(crystal, site, random);
      [block.x[step], block.y[step], block.z[step]] = site;
      block.energy[step++] = energy;
    }
    block.eventNumbers[event] = first + event;
    block.offsets[event + 1] = step;
  }
  return sliceDepositBlock(block, 0, count);
}
