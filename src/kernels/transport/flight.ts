import { ATTENUATION, Material, PHOTOELECTRIC } from "./material";
import { Particle } from "./particle";
import { uniform } from "./random";
import { largestAttenuation } from "./scene";
import { countFlight, eventWeight, multiplyWeight } from "./tally";

// Two ways to reduce the variance of an efficiency. Both change the distribution of a flight's length, and multiply
// the event's weight by the true probability over the one that was used. So a weighted mean has no bias.
let forcedFlights: f64 = 0;
let rouletteWeight: f64 = 0;
let coverScale: f64 = 1;

/**
 * Behind a scaled cover, the majorant is this many times the largest attenuation. Each virtual collision then lowers
 * the weight by at most 1/8. For example:bege from 25 to 40 keV, 4 reaches a given precision in the same time, and 16 takes
 * a third longer.
 */
const MAJORANT_FACTOR: f64 = 8;

/**
 * Forced collisions: the first `flights` photon flights of each event never leave the scene. This is valid if an event
 * with such an escape scores 0. An event whose weight falls below `leastWeight` plays Russian roulette.
 */
export function forceCollisions(flights: f64, leastWeight: f64): void {
  forcedFlights = flights;
  rouletteWeight = leastWeight;
}

/**
 * Path stretching: outside the first body, photoelectric absorption is drawn with `scale` (up to 1) times its true
 * coefficient. Scattering keeps its own, or photons that scatter several times would get very large weights.
 */
export function scaleCover(scale: f64): void {
  coverScale = scale;
}

/** The part of the photoelectric coefficient that path stretching leaves out where a photon is, in 1/mm. */
export function omittedAbsorption(photon: Particle): f64 {
  const material = photon.material;
  if (coverScale === 1 || photon.body === 0 || !material) return 0;
  return (1 - coverScale) * material.at(PHOTOELECTRIC, photon.energy);
}

/** Corrects the event's weight for a photoelectric absorption. */
export function weighAbsorption(photon: Particle): void {
  if (photon.body !== 0) multiplyWeight(1 / coverScale);
}

/** An exponential optical depth, given that it is less than `limit`. */
function forcedOpticalDepth(limit: f64): f64 {
  const probability = 1 - Math.exp(-max<f64>(0, limit));
  multiplyWeight(probability);
  const weight = eventWeight();
  if (weight < rouletteWeight)
    multiplyWeight(uniform() * rouletteWeight < weight ? rouletteWeight / weight : 0);
  return -Math.log(1 - probability * uniform());
}

/**
 * Moves a photon to its next interaction, or returns false if it leaves the scene or the event is dropped. This is Woodcock's delta
 * tracking: beyond its clearance the photon flies as if all space had the attenuation μmax (the majorant), and where
 * it lands it interacts with the probability μ/μmax. So no ray is ever intersected with a surface.
 */
export function flyToInteraction(photon: Particle): bool {
  const energy = photon.energy;
  const majorant = largestAttenuation(energy) * (coverScale < 1 ? MAJORANT_FACTOR : 1);
  // Only the first step is forced. Otherwise virtual collisions would hold a photon in a vacuum for ever.
  let forces = <f64>countFlight() <= forcedFlights;
  while (true) {
    const here = photon.material;
    const clear = here ? photon.clearance : photon.freeFlight();
    if (clear === Infinity) return false;
    const omitted = omittedAbsorption(photon);
    const attenuation = here ? here.at(ATTENUATION, energy) - omitted : 0;
    const clearDepth = attenuation * clear;
    const opticalDepth = forces
      ? forcedOpticalDepth(clearDepth + majorant * (photon.distanceToExit() - clear))
      : -Math.log(uniform());
    if (eventWeight() === 0) return false;
    forces = false;
    if (omitted > 0) multiplyWeight(Math.exp(-omitted * min(opticalDepth / attenuation, clear)));
    if (opticalDepth < clearDepth) {
      photon.move(opticalDepth / attenuation);
      return true;
    }
    photon.move(clear + (opticalDepth - clearDepth) / majorant);
    if (photon.material && interactsHere(photon, majorant)) return true;
  }
}

/** Decides whether a collision of delta tracking is real or virtual. */
function interactsHere(photon: Particle, majorant: f64): bool {
  const omitted = omittedAbsorption(photon);
  const attenuation = changetype<Material>(photon.material).at(ATTENUATION, photon.energy) - omitted;
  const isReal = uniform() * majorant < attenuation;
  if (omitted > 0 && !isReal) multiplyWeight(1 - omitted / (majorant - attenuation));
  return isReal;
}
