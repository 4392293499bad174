import type { Observer } from "../../core/observer.js";
import { Random } from "../../core/random.js";
import { groupByTime } from "../../jobs/deposits/group.js";
import { FWHM_PER_SIGMA } from "../../signal/constants.js";
import { DEFAULT_AOE_ABOVE, type EvtSettings } from "../config/settings.js";
import type { Channel } from "../hit/hit-file.js";
import { runFinder } from "../runs/partition.js";
import { type Conditions, conditionsTable, type Run } from "../runs/runs.js";
import type { HitRows } from "./merge-hits.js";

/** A block of events. `hits` lists the hits that count: those above threshold, in a detector that is not off. */
export interface Events {
  readonly event: Float64Array;
  readonly time: Float64Array;
  /** The position of the event's run in the runlist. */
  readonly run: Uint32Array;
  /** keV in all detectors, whatever their state: deposited, and after the dead layer. */
  readonly deposited: Float64Array;
  readonly active: Float64Array;
  /** keV measured by the detectors that are on. */
  readonly energySum: Float64Array;
  /** Where each event's hits end. */
  readonly ends: Uint32Array;
  readonly hits: {
    readonly detector: Uint32Array;
    readonly row: Uint32Array;
    readonly energy: Float64Array;
    readonly aoe: Float32Array;
    readonly correctedAoe: Float32Array;
    /** The distance of the corrected A/E from 1, in units of the band's σ; NaN if that is not known. */
    readonly classifier: Float32Array;
    /** ns */
    readonly peakTime: Float32Array;
    readonly isOn: Uint8Array;
    /** Whether there is an A/E, and the run's status trusts it. */
    readonly hasPsd: Uint8Array;
    readonly isSingleSite: Uint8Array;
    readonly isHighAoe: Uint8Array;
  };
  /** All hits of the events, whether or not they count. */
  readonly members: {
    readonly detector: Float64Array;
    readonly row: Float64Array;
    readonly ends: Uint32Array;
  };
}

export interface EventSetup extends Observer {
  readonly runs: readonly Run[];
  /** The germanium detectors. Hits with the next number lie in the argon. */
  readonly detectors: readonly Pick<Channel, "name" | "uid">[];
  readonly primaries: number;
  /** ns */
  readonly window: number;
  readonly settings: EvtSettings;
  readonly seed: number;
}

export function emptyEvents(events: number, hits: number): Events {
  const columns = <T>(Kind: new (length: number) => T, count: number, length: number): T[] =>
    Array.from({ length: count }, () => new Kind(length));
  const [event, time, deposited, active, energySum] = columns(Float64Array, 5, events);
  const [run, ends] = columns(Uint32Array, 2, events);
  const [detector, row] = columns(Uint32Array, 2, hits);
  const [aoe, correctedAoe, classifier, peakTime] = columns(Float32Array, 4, hits);
  const [isOn, hasPsd, isSingleSite, isHighAoe] = columns(Uint8Array, 4, hits);
  return {
    ...{ event, time, deposited, active, energySum, run, ends },
    hits: {
      ...{ detector, row, aoe, correctedAoe, classifier, peakTime, isOn, hasPsd, isSingleSite, isHighAoe },
      energy: new Float64Array(hits),
    },
    members: { detector: new Float64Array(0), row: new Float64Array(0), ends: new Uint32Array(events) },
  };
}

function measured(energy: number, { resolution }: Conditions, random: Random): number {
  if (!resolution || energy === 0) return energy;
  const [a, b, c] = resolution;
  const fwhm = Math.sqrt(Math.max(0, a + energy * (b + c * energy)));
  return Math.max(0, random.normal(energy, fwhm / FWHM_PER_SIGMA));
}

/** Fills in a hit's classifier and flags. The cut is on the classifier if its width and cut are known, and no other is set. */
function classify(
  hits: Events["hits"],
  hit: number,
  energy: number,
  state: Conditions,
  settings: EvtSettings,
): void {
  const { aoeWidth: width, lowCut, highCut = Infinity } = state;
  const { aoe_above: above, aoe_below: below } = settings;
  const sigma = width ? Math.sqrt(width.a + (width.b / energy) ** width.c) : Number.NaN;
  hits.classifier[hit] = (hits.correctedAoe[hit] - 1) / sigma;
  if (sigma > 0 && lowCut !== undefined && (above ?? below) === undefined) {
    hits.isSingleSite[hit] = Number(hits.classifier[hit] > lowCut);
    hits.isHighAoe[hit] = Number(hits.classifier[hit] > highCut);
  } else {
    hits.isHighAoe[hit] = Number(hits.aoe[hit] >= (below ?? Infinity));
    hits.isSingleSite[hit] = Number(hits.aoe[hit] > (above ?? DEFAULT_AOE_ABOVE) && !hits.isHighAoe[hit]);
  }
}

/** Gives the function that turns blocks of hits, in order, into events under each run's conditions. */
export function eventBuilder(setup: EventSetup): (rows: HitRows) => Events {
  const { runs, detectors, primaries, window, settings, seed } = setup;
  const conditions = conditionsTable(runs, detectors, setup);
  const runOf = runFinder(primaries, runs);
  // A stream of its own, apart from that of the electronics' noise under the same seed. Its key is "evt" in ASCII.
  const random = new Random(seed, 0x657674);
  return (unsorted) => {
    const { rows, offsets } = groupByTime(unsorted, window);
    const events = emptyEvents(offsets.length - 1, rows.event.length);
    const { hits } = events;
    let count = 0;
    for (let index = 0; index < offsets.length - 1; index++) {
      events.event[index] = rows.event[offsets[index]];
      events.time[index] = rows.time[offsets[index]];
      events.run[index] = runOf(events.event[index]);
      let inGermanium = 0;
      for (let row = offsets[index]; row < offsets[index + 1]; row++) {
        if (rows.detector[row] === detectors.length) continue;
        if (inGermanium++ === 0) events.time[index] = rows.time[row];
        events.deposited[index] += rows.deposited[row];
        events.active[index] += rows.energy[row];
        const state = conditions[events.run[index]][rows.detector[row]];
        const energy = measured(rows.energy[row], state, random);
        if (state.usability === "off" || energy <= settings.threshold_in_keV) continue;
        hits.detector[count] = rows.detector[row];
        hits.row[count] = rows.row[row];
        hits.energy[count] = energy;
        hits.aoe[count] = rows.aoe[row];
        hits.correctedAoe[count] = rows.correctedAoe[row];
        hits.peakTime[count] = rows.peakTime[row];
        hits.isOn[count] = Number(state.usability === "on");
        hits.hasPsd[count] = Number(state.psd && !Number.isNaN(rows.aoe[row]));
        classify(hits, count++, rows.energy[row], state, settings);
        if (state.usability === "on") events.energySum[index] += energy;
      }
      events.ends[index] = count;
    }
    const kept = Object.entries(hits).map(([name, column]) => [name, column.subarray(0, count)]);
    const members = { detector: rows.detector, row: rows.row, ends: offsets.subarray(1) };
    return { ...events, members, hits: Object.fromEntries(kept) };
  };
}
