import { EMISSIONS, LOWEST_ENERGY, Material, RANGE, TRANSPORT_PATH } from "./material";
import { ELECTRON_MASS, Particle, primary } from "./particle";
import { followPhoton } from "./photon";
import { uniform } from "./random";
import { deposit, isDecided, loseEnergy, resolution } from "./tally";

/**
 * The shares of its energy that an electron loses in one step: far from any boundary, and next to one. Electrons of
 * 1 MeV leave the same energy within 1 % in 0.3 mm and in 5 mm of germanium if either is halved or doubled, and also
 * with 0.02 and 0.004, which take three times as long.
 */
const LONGEST_STEP: f64 = 0.15;
const SHORTEST_STEP: f64 = 0.02;
/** mm. With less range than this (10 keV in germanium) an electron stops in one step, even next to a boundary. */
const NEGLIGIBLE_RANGE: f64 = 1e-3;

let pathLength: f64 = 0;
let radiated: f64 = 0;

/** The summed path of all primary electrons so far, in mm. */
export function primaryPathLength(): f64 {
  return pathLength;
}

/** The summed energy of their bremsstrahlung, in keV. */
export function primaryRadiation(): f64 {
  return radiated;
}

/** Flies through a vacuum to just inside the next body, or returns false if there is none. */
function crossVacuum(electron: Particle): bool {
  while (!electron.material) {
    const flight = electron.freeFlight();
    if (flight === Infinity) return false;
    electron.move(flight + NEGLIGIBLE_RANGE);
  }
  return true;
}

/** The energy at which an electron that slows down will next radiate; 0 if it stops first. */
function nextEmission(material: Material, energy: f64): f64 {
  const expected = material.at(EMISSIONS, energy);
  const chance = uniform();
  // As ln(x) ≤ x − 1, most electrons need no logarithm.
  if (expected + chance <= 1) return 0;
  const left = expected + Math.log(chance);
  return left > 0 ? material.energyWhere(EMISSIONS, left, energy) : 0;
}

/** Emits a photon straight ahead. Its energy k follows (1 − k/T) / k for an electron of kinetic energy T. */
function radiate(electron: Particle): void {
  const span = Math.log(electron.energy / LOWEST_ENERGY);
  let energy: f64;
  do energy = LOWEST_ENERGY * Math.exp(span * uniform());
  while (uniform() * (electron.energy - LOWEST_ENERGY) > electron.energy - energy);
  electron.energy -= energy;
  if (electron === primary) radiated += energy;
  followPhoton(electron.secondary(energy));
}

/** A cosine with the given mean, from the Henyey-Greenstein distribution, which has the tail of Rutherford's. */
function multipleScatteringCosine(mean: f64): f64 {
  const even = 2 * uniform() - 1;
  const denominator = 1 + mean * even;
  return (
    (even + mean) / denominator +
    (mean * (1 - mean * mean) * (1 - even * even)) / (2 * denominator * denominator)
  );
}

/**
 * One step of a condensed history, by the random hinge method (Fernández-Varea and others, 1993): the
 * electron goes straight, but for one random point where it is deflected and leaves the step's energy.
 */
function slowDown(electron: Particle, material: Material, range: f64, energyAfter: f64): void {
  const path = range - (energyAfter < LOWEST_ENERGY ? 0 : material.at(RANGE, energyAfter));
  const transportPath = material.at(TRANSPORT_PATH, max(LOWEST_ENERGY, (electron.energy + energyAfter) / 2));
  const meanCosine = Math.exp(-path / transportPath);
  // This length gives the exact mean advance, λ (1 − exp(−path/λ)), even if the path is much longer than λ.
  const length = (2 * transportPath * (1 - meanCosine)) / (1 + meanCosine);
  const toHinge = length * uniform();
  electron.move(toHinge);
  // A step across a boundary then costs energy with the probability that it lies inside, which is right on average.
  if (electron.material !== material) return;
  if (electron === primary) pathLength += path;
  deposit(electron, electron.energy - energyAfter);
  electron.energy = energyAfter;
  if (energyAfter === 0) return;
  electron.deflect(multipleScatteringCosine(meanCosine));
  electron.move(length - toHinge);
}

/** The energy that an electron has after its next step, unless it radiates. */
function energyAfterStep(electron: Particle, range: f64): f64 {
  if (range <= max(NEGLIGIBLE_RANGE, min(electron.clearance, resolution / 2))) return 0;
  // The range grows no faster than the square of the energy, so this share keeps the step within the clearance.
  const share = electron.clearance / (2 * range);
  return electron.energy * (1 - min(LONGEST_STEP, max(SHORTEST_STEP, share)));
}

function annihilate(positron: Particle): void {
  positron.scatterIsotropically();
  followPhoton(positron.secondary(ELECTRON_MASS));
  positron.aim(-positron.u, -positron.v, -positron.w);
  followPhoton(positron.secondary(ELECTRON_MASS));
}

/** Follows an electron or a positron, and all that it makes, until it has stopped or left. */
export function followElectron(electron: Particle, isPositron: bool): void {
  let emission: f64 = 0;
  let emissionDrawnIn: Material | null = null;
  while (true) {
    if (isDecided()) return;
    if (!electron.material && !crossVacuum(electron)) {
      loseEnergy(electron.energy + (isPositron ? 2 * ELECTRON_MASS : 0));
      return;
    }
    if (electron.energy <= LOWEST_ENERGY) break;
    const material = changetype<Material>(electron.material);
    const range = material.at(RANGE, electron.energy);
    // The clearance shrinks with each move, so it may be far too small by now.
    if (electron.clearance < range) electron.locate();
    if (emissionDrawnIn !== material) emission = nextEmission(material, electron.energy);
    emissionDrawnIn = material;
    slowDown(electron, material, range, max(emission, energyAfterStep(electron, range)));
    if (electron.energy === emission && emission > LOWEST_ENERGY) {
      radiate(electron);
      emissionDrawnIn = null;
    }
  }
  deposit(electron, electron.energy);
  if (isPositron) annihilate(electron);
}
