import { distanceToSurface } from "../geometry/distance.js";
import { FANO_FACTOR, FWHM_PER_SIGMA, PAIR_ENERGY, STREAM } from "./constants.js";
import { checkDepositBlock, type DepositBlock } from "./deposit-block.js";
import { Drifter, type DriftField, SHORTEST_HORIZON } from "./drift/drifter.js";
import type { CarrierKind } from "./drift/models.js";
import { Pulse, type Sampling } from "./drift/pulse.js";
import { driftSwarms, type Source } from "./drift/swarm.js";
import { eventRandom } from "./event-random.js";
import { LevelInterpolator, type LevelTable } from "./maps/levels.js";
import type { ChargeSettings } from "./settings.js";

/** Steps this far outside the crystal or its active part, in mm, count as inside: files round positions. */
export const SURFACE_TOLERANCE = 1e-3;
/** Of holes in the n+ layer, in mm²/ns (279 cm²/s). */
const LAYER_DIFFUSION = 2.79e-5;

/** What became of one event's deposits, in keV. */
export interface EnergyTally {
  /** Weighted by the share that the n+ layer lets through. */
  active: number;
  /** Inside the n+ layer's inner edge. */
  bulk: number;
  /** Deposited after the trace's end. */
  late: number;
}

export interface ChargeSetup {
  readonly settings: ChargeSettings;
  readonly sampling: Sampling;
  /** Keep the signals of electrons and holes apart. */
  readonly separate?: boolean;
  /** Interpolate these pulses instead of drifting. */
  readonly levels?: LevelTable;
}

/** 1 for each step that lies in the crystal. Refuses a block that holds anything but numbers. */
export function stepsInside({ detector }: DriftField, block: DepositBlock): Uint8Array {
  checkDepositBlock(block);
  const depths = distanceToSurface(detector, block);
  return new Uint8Array(depths.length).map((_, step) => Number(depths[step] > -SURFACE_TOLERANCE));
}

/** Turns one event after another into induced charge. */
export class ChargeSimulator {
  /** The last event's charge. Unless the set-up keeps them separate, both are the same pulse. */
  readonly pulses: Readonly<Record<CarrierKind, Pulse>>;
  readonly #drifter: Drifter;
  readonly #settings: ChargeSettings;
  readonly #duration: number;
  /** The thickness of the layer from which some charge is collected, in mm. */
  readonly #transition: number;
  readonly #undiffused: Pulse;
  readonly #library?: LevelInterpolator;

  constructor(field: DriftField, { settings, sampling, separate, levels }: ChargeSetup) {
    this.#drifter = new Drifter(field, settings);
    const { kernel } = this.#drifter;
    const hole = new Pulse(kernel, sampling);
    this.pulses = { hole, electron: separate ? new Pulse(kernel, sampling) : hole };
    this.#undiffused = new Pulse(kernel, sampling);
    this.#settings = settings;
    this.#duration = sampling.period * sampling.samples;
    this.#transition =
      settings.nplusLayer === "transition" ? (1 - settings.deadFraction) * field.settings.deadLayer : 0;
    this.#library = levels && new LevelInterpolator(kernel, levels);
  }

  /** Leaves an event's charge in `pulses`. `inside` is from `stepsInside`. */
  simulate(block: DepositBlock, event: number, inside: Uint8Array): EnergyTally {
    const settings = this.#settings;
    const { sources, tally } = this.#sources(block, event, inside);
    const swarming = settings.cloud === "carriers";
    const random =
      settings.fano || swarming ? eventRandom(settings.seed, STREAM.charge, block, event) : undefined;
    const fanoWidth =
      settings.fano && tally.active > 0 ? Math.sqrt((FANO_FACTOR * PAIR_ENERGY) / tally.active) : 0;
    const yielded = Math.max(0, random?.normal(1, fanoWidth) ?? 1);
    const swarm: Source[] = [];
    this.pulses.hole.clear();
    this.pulses.electron.clear();
    for (const { start, energy, delay } of yielded > 0 ? sources : []) {
      const source = { start, energy: energy * yielded, delay };
      const share = this.#collectedShare(start.moved);
      if (share < 1) this.#addFromLayer(source, share);
      else if (swarming) swarm.push(source);
      else {
        this.#add("hole", source, this.pulses.hole);
        if (!this.#library) this.#add("electron", source, this.pulses.electron);
      }
    }
    if (random && swarm.length > 0) driftSwarms(this.#drifter, swarm, settings, random, this.pulses);
    return tally;
  }

  #collectedShare(distanceFromActive: number): number {
    if (distanceFromActive < SURFACE_TOLERANCE || this.#settings.nplusLayer === "active") return 1;
    return Math.max(0, 1 - distanceFromActive / this.#transition);
  }

  #sources(
    block: DepositBlock,
    event: number,
    inside: Uint8Array,
  ): { sources: Source[]; tally: EnergyTally } {
    const [first, end] = [block.offsets[event], block.offsets[event + 1]];
    const sources: Source[] = [];
    const tally = { active: 0, bulk: 0, late: 0 };
    let timeZero = Infinity;
    for (let step = first; step < end; step++)
      if (inside[step] && block.energy[step] > 0) timeZero = Math.min(timeZero, block.time[step]);
    for (let step = first; step < end; step++) {
      const energy = block.energy[step];
      if (!inside[step] || energy === 0) continue;
      const start = this.#drifter.startNear(block.x[step], block.y[step], block.z[step]);
      const share = this.#collectedShare(start.moved);
      const delay = block.time[step] - timeZero;
      tally.active += share * energy;
      if (start.moved < SURFACE_TOLERANCE) tally.bulk += energy;
      if (delay >= this.#duration) tally.late += share * energy;
      else if (share > 0) sources.push({ start, energy, delay });
    }
    return { sources, tally };
  }

  /** Adds the signal of one kind of carrier; from a library, that of both. */
  #add(kind: CarrierKind, { start, energy, delay }: Source, pulse: Pulse): void {
    const { run, carriers } = this.#drifter;
    if (!this.#library) this.#drifter.follow(kind, start, Math.max(this.#duration, SHORTEST_HORIZON));
    // The library's padding reaches into undepleted germanium.
    else if (run.isUndepleted(start.home)) return;
    else this.#library.induce(start);
    if (this.#settings.cloud === "none") run.addPoint(pulse.address, energy, delay);
    else {
      run.growCloud(carriers[kind], energy, this.#settings.cloudSize / FWHM_PER_SIGMA);
      run.addCloud(pulse.address, energy, delay);
    }
  }

  /** Only the minority carriers leave the layer; the others are on their contact already. */
  #addFromLayer(source: Source, share: number): void {
    const { run, collected } = this.#drifter;
    const slowestMode = (this.#transition / Math.PI) ** 2 / LAYER_DIFFUSION;
    this.#undiffused.clear();
    this.#add(collected, source, this.#undiffused);
    run.addDiffused(this.pulses[collected].address, this.#undiffused.address, share, slowestMode);
  }
}
