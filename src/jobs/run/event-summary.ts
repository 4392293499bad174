import { median } from "d3-array";
import { WaveformTable } from "../../lh5/containers/waveform-table.js";
import { withStore } from "../../lh5/node/open.js";
import type { StoredTable } from "../../lh5/stored/stored-table.js";
import type { Trace } from "../../plot/data/waveforms.js";
import { plotAoeFile, plotSpectrumFile } from "../plot/histograms.js";

/** What the report shows of the events; its size does not grow with their number. */
export interface EventSummary {
  readonly events: number;
  /** Of several events; where several contacts are read, those of one event. */
  readonly waveforms: readonly Trace[];
  /** Where contacts are numbered: the one that collects most, such as `contact1`. The rest describes its table. */
  readonly leadingContact?: string;
  /** The path of that table. */
  readonly dspTable: string;
  /** The spectrum and, if any event has an A/E, that against energy, as SVG. */
  readonly figures: readonly string[];
  /** In 1/µs: medians over the sampled events above `AOE_THRESHOLD`; NaN where there is none. */
  readonly medianAoe: { readonly singleSite: number; readonly multiSite: number };
}

/** Below this many keV, A/E is mostly noise. */
export const AOE_THRESHOLD = 200;

/** The medians and the traces shown come from the first events, which bounds the memory. */
const SAMPLED_EVENTS = 20_000;
const WAVEFORMS_SHOWN = 6;

const finiteMedian = (values: number[]): number => median(values.filter(Number.isFinite)) ?? Number.NaN;

const groupOf = (rawPath: string): string => rawPath.slice(0, -"/raw".length);
const contactOf = (rawPath: string): string => rawPath.split("/").at(-2) as string;

/** The table whose pulses are highest in sum; the first of those within 1 %. */
function leadingTable(tables: readonly StoredTable[]): StoredTable {
  const sums = tables.map((table) => {
    const heights = table.read({ count: SAMPLED_EVENTS, fields: ["daqenergy"] }).numbers("daqenergy");
    return Float64Array.from(heights).reduce((sum, height) => sum + height, 0);
  });
  return tables[sums.findIndex((sum) => sum >= 0.99 * Math.max(...sums))];
}

function traceOf(table: StoredTable, row: number, label: string): Trace {
  const traces = table.read({ indices: [row], fields: ["waveform"] }).get("waveform", WaveformTable);
  return { values: traces.values.row(0) as ArrayLike<number>, period: Number(traces.dt.row(0)), label };
}

/** One event's traces on the contacts that respond most, in the contacts' order. */
function strongestTraces(tables: readonly StoredTable[], row: number): Trace[] {
  const traces = tables.map((table) => traceOf(table, row, contactOf(table.path)));
  const ranges = traces.map(({ values }) => {
    const sorted = Float64Array.from(values).sort();
    return sorted[sorted.length - 1] - sorted[0];
  });
  const strongest = [...ranges.keys()].sort((a, b) => ranges[b] - ranges[a]).slice(0, WAVEFORMS_SHOWN);
  return traces.filter((_, index) => strongest.includes(index));
}

function summarise(
  tables: readonly StoredTable[],
  leading: StoredTable,
  truth: StoredTable,
  dsp: StoredTable,
): Omit<EventSummary, "figures" | "dspTable"> & { hasAoe: boolean } {
  const sample = dsp.read({ count: SAMPLED_EVENTS, fields: ["energy", "aoe"] });
  const [energy, aoe] = [sample.numbers("energy"), sample.numbers("aoe")];
  const sites = truth.read({ count: SAMPLED_EVENTS, fields: ["n_sites"] }).numbers("n_sites");
  const rows = [...energy.keys()];
  const large = rows.filter((row) => energy[row] > AOE_THRESHOLD);
  const aoeOf = (chosen: number[]): number[] => chosen.map((row) => aoe[row]);

  const shown = (large.length > 0 ? large : rows).slice(0, WAVEFORMS_SHOWN);
  const label = (row: number): string =>
    `${energy[row].toFixed(0)} keV, ${sites[row]} ${sites[row] === 1 ? "site" : "sites"}`;
  const waveforms =
    tables.length > 1
      ? strongestTraces(tables, shown[0])
      : shown.map((row) => traceOf(leading, row, label(row)));
  return {
    events: dsp.length,
    waveforms,
    hasAoe: aoe.some(Number.isFinite),
    medianAoe: {
      singleSite: finiteMedian(aoeOf(large.filter((row) => sites[row] === 1))),
      multiSite: finiteMedian(aoeOf(large.filter((row) => sites[row] > 1))),
    },
  };
}

/**
 * Reads what the report shows from a run's files. `contactTables` are the paths of the raw tables, if those
 * are not just `<name>/raw`.
 */
export async function summariseEvents(
  rawFile: string,
  dspFile: string,
  name: string,
  contactTables?: readonly string[],
): Promise<EventSummary> {
  const { hasAoe, leadingPath, ...found } = await withStore(rawFile, "r", (raw) =>
    withStore(dspFile, "r", (dsp) => {
      const paths = contactTables ?? [`${name}/raw`];
      const tables = paths.map((path) => raw.table(path));
      const leading = leadingTable(tables);
      const leadingPath = paths[tables.indexOf(leading)];
      const results = dsp.table(`${groupOf(leadingPath)}/dsp`);
      return { leadingPath, ...summarise(tables, leading, raw.table(`${name}/truth`), results) };
    }),
  );
  const dspTable = `${groupOf(leadingPath)}/dsp`;
  const group = contactTables && dspTable;
  const figures = [
    await plotSpectrumFile(dspFile, { title: "Energy spectrum", groups: group ? [group] : undefined }),
  ];
  if (hasAoe) figures.push(await plotAoeFile(dspFile, { title: "A/E against energy", group }));
  return { ...found, leadingContact: contactTables && contactOf(leadingPath), dspTable, figures };
}
