import { HpgeError } from "../../core/errors.js";
import { ownEntry } from "../../core/structured.js";
import { inKeV, inNs, int64s } from "../../jobs/deposits/columns.js";
import { BY_UID, PRIMARIES, readUids } from "../../jobs/deposits/remage.js";
import { NdArray } from "../../lh5/containers/nd-array.js";
import { Scalar } from "../../lh5/containers/scalar.js";
import { Table } from "../../lh5/containers/table.js";
import type { Store } from "../../lh5/store.js";
import type { StoredTable } from "../../lh5/stored/stored-table.js";
import type { HitReader } from "../evt/merge-hits.js";
import type { Hits } from "./hit-job.js";
import { noPulseShapes } from "./pulse-shapes.js";

/** A detector as the files from the hit tier on describe it. */
export interface Channel {
  readonly name: string;
  readonly uid: number;
  /** Such as "icpc"; empty if the shape is unknown. */
  readonly type: string;
  /** The rows of its table; NaN if the file does not say. */
  readonly hits: number;
}

/** Where channels share a uid, the one of the highest rank keeps it. The others, and those without one, get new ones. */
export function withDistinctUids<T extends { readonly uid?: number }>(
  channels: readonly T[],
  rank: (channel: T) => number,
): (T & { readonly uid: number })[] {
  const owners = new Map(
    channels
      .toSorted((a, b) => rank(b) - rank(a))
      .reverse()
      .map((channel) => [channel.uid, channel]),
  );
  let highest = Math.max(0, ...channels.map(({ uid = 0 }) => uid));
  return channels.map((channel) => ({
    ...channel,
    uid: channel.uid !== undefined && owners.get(channel.uid) === channel ? channel.uid : ++highest,
  }));
}

const NONE = new Float64Array(0);
const NO_HITS: Hits = { event: NONE, time: NONE, deposited: NONE, energy: NONE, ...noPulseShapes(0) };

export function hitTable({
  event,
  time,
  deposited,
  energy,
  aoe,
  correctedAoe,
  peakTime,
}: Hits = NO_HITS): Table {
  return new Table({
    evtid: int64s(event),
    t0: inNs(time),
    edep: inKeV(deposited),
    energy: inKeV(energy),
    aoe: new NdArray(aoe),
    aoe_corr: new NdArray(correctedAoe),
    drift_time_amax: inNs(peakTime),
  });
}

/** Refuses a file that is not of this tier, or that a later release wrote. */
export function checkTier(store: Store, tier: "opt" | "hit" | "evt" | "pdf"): void {
  const format = store.provenance?.format;
  if (format === tier || (tier === "evt" && format === "cvt")) return;
  throw new HpgeError(format ? `this is a ${format} file` : "hpge did not write this file", {
    file: store.name,
    remedy: `Give a file from \`hpge flow ${tier}\`.`,
  });
}

export interface HitFile {
  readonly primaries: number;
  /** ns */
  readonly window: number;
  readonly channels: readonly Channel[];
  readonly readers: readonly HitReader[];
  /** The runs whose voltages the pulses were simulated at, if they depend on the run. */
  readonly runlist?: readonly string[];
}

/** A table's hits, as those of the detector with this number. Of the argon's hits only the times are read. */
export function hitReader(table: StoredTable, detector: number, isGermanium: boolean): HitReader {
  const fields = isGermanium ? undefined : ["evtid", "t0"];
  return {
    length: table.length,
    events: (start, end) => table.read({ start, count: end - start, fields: ["evtid"] }).numbers("evtid"),
    read(start, end) {
      const rows = table.read({ start, count: end - start, fields });
      const filled = (value: number): Float64Array => new Float64Array(end - start).fill(value);
      const column = (name: string): Float64Array =>
        rows.fields.has(name) ? new Float64Array(rows.numbers(name)) : filled(Number.NaN);
      return {
        event: column("evtid"),
        time: column("t0"),
        deposited: column("edep"),
        energy: column("energy"),
        aoe: column("aoe"),
        // Release 1.0.0 wrote neither of these two.
        correctedAoe: column(rows.fields.has("aoe_corr") ? "aoe_corr" : "aoe"),
        peakTime: column("drift_time_amax"),
        row: filled(start).map((first, index) => first + index),
        detector: filled(detector),
      };
    },
  };
}

function scalarAt(store: Store, path: string): number {
  return Number(store.read(path).as(Scalar).value);
}

/** What the files of the `hit` and `opt` tiers have in common. */
export function readTierFile(store: Store, tier: "hit" | "opt"): Pick<HitFile, "primaries" | "channels"> {
  checkTier(store, tier);
  const names = store.has("hit") ? store.list("hit").filter((name) => name !== BY_UID) : [];
  const uidOf = readUids(store, "hit");
  const channels = names.sort().map((name) => {
    const { attrs, length } = store.table(`hit/${name}`);
    return { name, uid: uidOf(name) ?? 0, type: String(attrs.detector_type ?? ""), hits: length };
  });
  return { primaries: scalarAt(store, PRIMARIES), channels };
}

export function readHitFile(store: Store): HitFile {
  const { primaries, channels } = readTierFile(store, "hit");
  return {
    primaries,
    channels,
    window: scalarAt(store, "time_window"),
    readers: channels.map(({ name }, detector) => hitReader(store.table(`hit/${name}`), detector, true)),
    runlist: ownEntry(store.provenance?.settings, "runlist") as string[] | undefined,
  };
}
