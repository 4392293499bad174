import { flags, inNs, int64s } from "../../jobs/deposits/columns.js";
import type { NdArray } from "../../lh5/containers/nd-array.js";
import { Table } from "../../lh5/containers/table.js";
import { VectorOfVectors } from "../../lh5/containers/vector-of-vectors.js";
import type { Store } from "../../lh5/store.js";
import type { HitReader } from "../evt/merge-hits.js";
import { type Channel, hitReader, readTierFile } from "../hit/hit-file.js";
import { USABILITIES } from "../runs/conditions.js";
import { type ListedRun, statusIn } from "../runs/runs.js";
import type { Pulses } from "./photoelectrons.js";

/** Hits in the argon. Each SiPM's table has a row for each, whether or not it saw light. */
export interface ArgonHits {
  readonly event: Float64Array;
  /** ns, of the first step. */
  readonly time: Float64Array;
  /** The position of the hit's run in the runlist. */
  readonly run: Uint32Array;
}

/** Gives the function that makes a SiPM's table for these hits, under legend-simflow's names. */
export function sipmTables(
  hits: ArgonHits,
  runs: readonly ListedRun[],
): (name: string, pulses: Pulses) => Table {
  const byRun = (value: (run: ListedRun) => number): NdArray => {
    const values = runs.map(value);
    return int64s(hits.run.map((run) => values[run]));
  };
  const [t0, evtid] = [inNs(hits.time), int64s(hits.event)];
  const [period, run] = [byRun(({ period }) => period), byRun(({ run }) => run)];
  return (name, { time, amplitude, ends, isSaturated }) =>
    new Table({
      t0,
      evtid,
      time: new VectorOfVectors(new Float32Array(time), ends, { units: "ns" }),
      energy: new VectorOfVectors(new Float32Array(amplitude), ends),
      is_saturated: flags(isSaturated),
      period,
      run,
      usability: byRun((listed) => USABILITIES.indexOf(statusIn(listed, name).usability)),
    });
}

/** One SiPM's pulses in some rows of its table. */
export interface StoredPulses extends Pick<Pulses, "ends"> {
  readonly time: ArrayLike<number>;
  readonly amplitude: ArrayLike<number>;
  readonly isSaturated: ArrayLike<number>;
}

export interface OptFile {
  readonly file: string;
  readonly primaries: number;
  /** In order of uid. */
  readonly sipms: readonly Channel[];
  /** The hits in the argon, as those of the detector with this number. */
  hits(detector: number): HitReader;
  /** For each SiPM. */
  pulses(rows: ArrayLike<number>): StoredPulses[];
}

export function readOptFile(store: Store): OptFile {
  const { primaries, channels } = readTierFile(store, "opt");
  const sipms = channels.toSorted((a, b) => a.uid - b.uid);
  const tables = sipms.map(({ name }) => store.table(`hit/${name}`));
  const pulses = (indices: ArrayLike<number>): StoredPulses[] =>
    tables.map((table) => {
      const rows = table.read({ indices, fields: ["time", "energy", "is_saturated"] });
      const [time, energy] = ["time", "energy"].map((name) => rows.get(name, VectorOfVectors));
      return {
        time: time.leaves.numbers(),
        amplitude: energy.leaves.numbers(),
        ends: time.cumulativeLength.data,
        isSaturated: rows.numbers("is_saturated"),
      };
    });
  return {
    file: store.name,
    primaries,
    sipms,
    pulses,
    hits: (detector) => hitReader(tables[0], detector, false),
  };
}
