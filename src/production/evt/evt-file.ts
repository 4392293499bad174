import { countScalar, int64s } from "../../jobs/deposits/columns.js";
import { PRIMARIES } from "../../jobs/deposits/remage.js";
import { NdArray } from "../../lh5/containers/nd-array.js";
import { Scalar } from "../../lh5/containers/scalar.js";
import { Struct } from "../../lh5/containers/struct.js";
import { Table } from "../../lh5/containers/table.js";
import { VectorOfVectors } from "../../lh5/containers/vector-of-vectors.js";
import type { Store } from "../../lh5/store.js";
import { type Channel, checkTier } from "../hit/hit-file.js";
import type { CutInput } from "../pdf/tally.js";

const UIDS = "detector_uids";

/** A run's part of a simulation. */
export interface RunShare {
  readonly id: string;
  readonly livetime: number;
  readonly primaries: number;
}

/** Writes all that a file of events holds beside the events. */
export function writeLists(
  store: Store,
  shares: readonly RunShare[],
  channels: readonly Channel[],
  sipms: readonly Channel[],
): void {
  const texts = (values: string[]): NdArray => new NdArray(values, { dtype: "string" });
  const runs = new Table({
    id: texts(shares.map(({ id }) => id)),
    livetime: new NdArray(
      Float64Array.from(shares, ({ livetime }) => livetime),
      { units: "s" },
    ),
    nr_sim_events: int64s(Float64Array.from(shares, ({ primaries }) => primaries)),
  });
  store.write("runs", runs);
  const detectors = new Table({
    name: texts(channels.map(({ name }) => name)),
    type: texts(channels.map(({ type }) => type)),
    rawid: Uint32Array.from(channels, ({ uid }) => uid),
    hits: Float64Array.from(channels, ({ hits }) => hits),
  });
  store.write("detectors", detectors);
  store.write(UIDS, new Struct([...channels, ...sipms].map(({ name, uid }) => [name, countScalar(uid)])));
  store.write(PRIMARIES, countScalar(shares.reduce((sum, { primaries }) => sum + primaries, 0)));
}

export interface EvtFile {
  readonly file: string;
  /** The seed of the energy smearing; absent if the file joins several. */
  readonly seed?: number;
  readonly hasVeto: boolean;
  readonly shares: readonly RunShare[];
  readonly channels: readonly Channel[];
  readonly sipms: readonly Channel[];
  blocks(): Generator<CutInput>;
}

const VETO = "evt/coincident/spms";

const CUT_COLUMNS = {
  rawid: "geds/rawid",
  energy: "geds/energy",
  isOn: "geds/is_good_channel",
  hasPsd: "geds/psd/is_good",
  isSingleSite: "geds/psd/single_temp/is_single_site",
};

// A quarter or four times this changes the time of the pdf tier by less than 10 %.
const EVENTS_AT_ONCE = 2 ** 16;

function* cutInputs(store: Store, channels: readonly Channel[]): Generator<CutInput> {
  const runs = store.array("evt/trigger/run_idx");
  const columns = Object.values(CUT_COLUMNS).map((path) => store.column(`evt/${path}`));
  const positions = new Map(channels.map(({ uid }, index) => [uid, index]));
  for (let start = 0; start < runs.length; start += EVENTS_AT_ONCE) {
    const stop = Math.min(start + EVENTS_AT_ONCE, runs.length);
    const jagged = columns.map((column) => column.slice(start, stop).as(VectorOfVectors));
    const [rawid, energy, isOn, hasPsd, isSingleSite] = jagged.map(({ leaves }) => leaves.numbers());
    const hits = {
      detector: rawid.map((uid) => positions.get(uid) ?? 0),
      energy,
      isOn,
      hasPsd,
      isSingleSite,
    };
    const isVetoed = store.has(VETO) ? store.array(VETO).slice(start, stop).numbers() : undefined;
    yield {
      run: runs.slice(start, stop).numbers(),
      ends: jagged[0].cumulativeLength.data,
      isVetoed,
      hits,
    } as CutInput;
  }
}

export function readEvtFile(store: Store): EvtFile {
  checkTier(store, "evt");
  const rowsOf = (path: string): Record<string, unknown>[] => {
    const table = store.table(path).read();
    return Array.from({ length: table.length }, (_, row) => table.row(row));
  };
  const channels = rowsOf("detectors").map((row) => ({
    name: String(row.name),
    type: String(row.type),
    uid: Number(row.rawid),
    hits: Number(row.hits),
  }));
  const shares = rowsOf("runs").map((row) => ({
    id: String(row.id),
    livetime: Number(row.livetime),
    primaries: Number(row.nr_sim_events),
  }));
  const sipms = (store.has(UIDS) ? store.list(UIDS) : [])
    .filter((name) => !channels.some((channel) => channel.name === name))
    .map((name) => ({
      name,
      type: "",
      hits: Number.NaN,
      uid: Number(store.read(`${UIDS}/${name}`).as(Scalar).value),
    }));
  return {
    ...{ shares, channels, sipms },
    file: store.name,
    seed: store.provenance?.seed ?? undefined,
    hasVeto: store.has(VETO),
    blocks: () => cutInputs(store, channels),
  };
}
