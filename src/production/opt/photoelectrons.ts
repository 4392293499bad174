import { checkLimit, LIMITS } from "../../core/limits.js";
import { Random } from "../../core/random.js";
import type { Grouped } from "../../jobs/deposits/group.js";
import type { Steps } from "../../jobs/deposits/steps.js";
import { FWHM_PER_SIGMA } from "../../signal/constants.js";
import type { OptSettings } from "../config/settings.js";
import { type OpticalMap, voxelAt } from "./optical-map.js";
import { poisson } from "./poisson.js";
import { PDG, SINGLET_LIFETIME, scintillationOf } from "./scintillation.js";

/** One SiPM's pulses in some hits of the argon, end to end. */
export interface Pulses {
  /** ns */
  readonly time: number[];
  /** In photoelectrons. */
  readonly amplitude: number[];
  /** Where each hit's pulses end. */
  readonly ends: Uint32Array;
  readonly isSaturated: Uint8Array;
}

/** The pulses of each SiPM, in the hits from `start` up to `end`. */
export interface Light {
  readonly start: number;
  readonly end: number;
  readonly sipms: readonly Pulses[];
}

/** The light of no hits. */
export function noLight(sipms: number): Light {
  const none = { time: [], amplitude: [], ends: new Uint32Array(0), isSaturated: new Uint8Array(0) };
  return { start: 0, end: 0, sipms: Array(sipms).fill(none) };
}

export interface LightSetup {
  readonly map: OpticalMap;
  readonly settings: OptSettings;
  /** The most photoelectrons that a SiPM counts in one hit. */
  readonly saturation: number;
  readonly seed: number;
  /** Tells apart the groups of SiPMs that a large map is split into. All of them see the same emitted photons. */
  readonly group: number;
}

// "emi" and "det" in ASCII.
const [EMISSION_STREAM, DETECTION_STREAM] = [0x656d69, 0x646574];
// Pulses, and hits times SiPMs, that are held at once. A quarter is 25 % slower, and four times is no faster.
const PULSES_AT_ONCE = 2 ** 20;
const ROWS_AT_ONCE = 2 ** 20;
const TOO_MUCH_LIGHT = { remedy: "Set opt.max_pe_per_sipm or opt.max_pe_combined." };

/**
 * Turns steps in the argon into pulses. A step of energy E emits N photons, drawn from a Poisson
 * distribution of mean Y E. A SiPM with the probability p detects a Poisson number of mean N p.
 */
export class LightSampler {
  /** keV of all steps, of those outside the map, and of those in voxels without simulated photons. */
  readonly energies = { all: 0, outside: 0, unmapped: 0 };
  readonly #setup: LightSetup;
  readonly #emission: Random;
  readonly #random: Random;
  /** For each SiPM: its arrival times in the present hit, in ns. */
  readonly #arrivals: number[][];
  /** In ascending order: the SiPM of each photon that is detected from the present step. */
  readonly #detectors: number[] = [];
  #inHit = 0;

  constructor(setup: LightSetup) {
    this.#setup = setup;
    this.#emission = new Random(setup.seed, EMISSION_STREAM);
    this.#random = new Random(setup.seed, DETECTION_STREAM, setup.group);
    this.#arrivals = Array.from({ length: setup.map.sipms }, () => []);
  }

  /** The light of the hits, in pieces of bounded size. */
  *sample({ rows, offsets }: Grouped<Steps>): Generator<Light> {
    const hits = offsets.length - 1;
    for (let start = 0, end = 0; start < hits; start = end) {
      const room = Math.min(hits - start, Math.ceil(ROWS_AT_ONCE / this.#arrivals.length));
      const sipms = this.#arrivals.map(
        (): Pulses => ({
          time: [],
          amplitude: [],
          ends: new Uint32Array(room),
          isSaturated: new Uint8Array(room),
        }),
      );
      for (let held = 0; end < start + room && held < PULSES_AT_ONCE; end++) {
        this.#inHit = 0;
        for (let step = offsets[end]; step < offsets[end + 1]; step++) this.#addStep(rows, step);
        for (let sipm = 0; sipm < sipms.length; sipm++) this.#formPulses(sipm, sipms[sipm], end - start);
        held += this.#inHit;
      }
      const filled = ({ ends, isSaturated, ...pulses }: Pulses): Pulses => ({
        ...pulses,
        ends: ends.subarray(0, end - start),
        isSaturated: isSaturated.subarray(0, end - start),
      });
      yield { start, end, sipms: sipms.map(filled) };
    }
  }

  #addStep({ x, y, z, energy, time, particle }: Steps, step: number): void {
    const { map, settings } = this.#setup;
    const voxel = voxelAt(map.grid, x[step], y[step], z[step]);
    this.energies.all += energy[step];
    if (voxel < 0) {
      this.energies.outside += energy[step];
      return;
    }
    if (map.totals[voxel] < 0) this.energies.unmapped += energy[step];
    const { yieldFactor, singletShare } = scintillationOf(particle ? particle[step] : PDG.electron);
    const photons = poisson(this.#emission, settings.photons_per_keV * yieldFactor * energy[step]);
    const mean = photons * map.totals[voxel];
    if (mean > map.sipms) this.#detectEach(voxel, photons, time[step], singletShare);
    else if (mean > 0) this.#detectFew(voxel, mean, time[step], singletShare);
  }

  /** Draws a count for each SiPM. */
  #detectEach(voxel: number, photons: number, time: number, singletShare: number): void {
    const { probabilities, sipms } = this.#setup.map;
    const counts = Array.from({ length: sipms }, (_, sipm) =>
      poisson(this.#random, photons * probabilities[voxel * sipms + sipm]),
    );
    for (const [sipm, count] of counts.entries()) this.#addArrivals(sipm, count, time, singletShare);
  }

  /**
   * Independent Poisson counts are equal in distribution to one count of their summed `mean`, shared out at
   * random. That takes fewer draws if there are fewer photons than SiPMs.
   */
  #detectFew(voxel: number, mean: number, time: number, singletShare: number): void {
    const { probabilities, totals, sipms } = this.#setup.map;
    const first = voxel * sipms;
    const detectors = this.#detectors;
    const detected = poisson(this.#random, mean);
    for (let photon = 0; photon < detected; photon++) {
      let left = this.#random.uniform() * totals[voxel];
      let sipm = 0;
      while (sipm < sipms - 1 && left >= probabilities[first + sipm]) left -= probabilities[first + sipm++];
      let place = photon;
      for (; place > 0 && detectors[place - 1] > sipm; place--) detectors[place] = detectors[place - 1];
      detectors[place] = sipm;
    }
    for (let start = 0, end = 1; start < detected; start = end++) {
      while (end < detected && detectors[end] === detectors[start]) end++;
      this.#addArrivals(detectors[start], end - start, time, singletShare);
    }
  }

  /** Each photon comes after an exponential delay, with the lifetime of the singlet or the triplet state. */
  #addArrivals(sipm: number, detected: number, time: number, singletShare: number): void {
    const { settings, saturation } = this.#setup;
    const arrivals = this.#arrivals[sipm];
    const count = Math.min(detected, saturation - arrivals.length);
    this.#inHit += count;
    checkLimit(this.#inHit, LIMITS.photoelectronsPerHit, "photoelectrons in one hit", TOO_MUCH_LIGHT);
    const isSampled = settings.singlet_photons === "sampled";
    const singlets = Math.floor(count * singletShare);
    for (let photon = 0; photon < count; photon++) {
      const isSinglet = isSampled ? this.#random.uniform() < singletShare : photon < singlets;
      const lifetime = isSinglet ? SINGLET_LIFETIME : settings.triplet_lifetime_in_ns;
      arrivals.push(time - lifetime * Math.log(1 - this.#random.uniform()));
    }
  }

  /** A pulse takes in the photoelectrons up to the time resolution after its first. */
  #formPulses(sipm: number, { time, amplitude, ends, isSaturated }: Pulses, row: number): void {
    const arrivals = this.#arrivals[sipm];
    if (arrivals.length > 0) {
      const { resolution_fwhm_in_pe: fwhm, time_resolution_in_ns: window } = this.#setup.settings;
      isSaturated[row] = Number(arrivals.length >= this.#setup.saturation);
      // Latest first, for `pop`. Emptying the list in that way keeps its memory for the next hit.
      if (arrivals.length > 1) arrivals.sort((a, b) => b - a);
      let pulseStart = -Infinity;
      while (arrivals.length > 0) {
        const arrival = arrivals.pop() as number;
        const height = Math.max(0, this.#random.normal(1, fwhm / FWHM_PER_SIGMA));
        if (window > 0 && arrival - pulseStart <= window) {
          amplitude[amplitude.length - 1] += height;
          continue;
        }
        pulseStart = arrival;
        time.push(arrival);
        amplitude.push(height);
      }
    }
    ends[row] = time.length;
  }
}
