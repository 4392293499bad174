import { WaveformTable } from "../../lh5/containers/waveform-table.js";
import { withStore } from "../../lh5/node/open.js";
import type { StoredTable } from "../../lh5/stored/stored-table.js";
import type { Trace } from "../../plot/data/waveforms.js";
import { plotAoeFile, plotSpectrumFile } from "../plot/histograms.js";

/** What the report shows of the events; its size does not grow with their number. */
export interface Survey {
  readonly events: number;
  readonly waveforms: readonly Trace[];
  /** The spectrum and, if any event has an A/E, that against energy, as SVG. */
  readonly figures: readonly string[];
  /** Medians over the sampled events above `AOE_THRESHOLD`; NaN where there is none. */
  readonly medianAoe: { readonly singleSite: number; readonly multiSite: number };
}

/** Below this many keV, A/E is mostly noise. */
export const AOE_THRESHOLD = 200;

const SAMPLED_EVENTS = 20_000;
const WAVEFORMS_SHOWN = 6;

function median(values: number[]): number {
  const sorted = Float64Array.from(values.filter(Number.isFinite)).sort();
  return sorted[sorted.length >> 1] ?? Number.NaN;
}

function survey(
  raw: StoredTable,
  truth: StoredTable,
  dsp: StoredTable,
): Omit<Survey, "figures"> & { hasAoe: boolean } {
  const sample = dsp.read({ count: SAMPLED_EVENTS, fields: ["energy", "aoe"] });
  const [energy, aoe] = [sample.numbers("energy"), sample.numbers("aoe")];
  const sites = truth.read({ count: SAMPLED_EVENTS, fields: ["n_sites"] }).numbers("n_sites");
  const rows = [...energy.keys()];
  const large = rows.filter((row) => energy[row] > AOE_THRESHOLD);
  const aoeOf = (chosen: number[]): number[] => chosen.map((row) => aoe[row]);

  const shown = (large.length > 0 ? large : rows).slice(0, WAVEFORMS_SHOWN);
  const traces = raw.read({ indices: shown, fields: ["waveform"] }).get("waveform", WaveformTable);
  const waveforms = shown.map((row, index) => ({
    values: traces.values.row(index) as ArrayLike<number>,
    period: Number(traces.dt.row(index)),
    label: `${energy[row].toFixed(0)} keV, ${sites[row]} ${sites[row] === 1 ? "site" : "sites"}`,
  }));
  return {
    events: dsp.length,
    waveforms,
    hasAoe: aoe.some(Number.isFinite),
    medianAoe: {
      singleSite: median(aoeOf(large.filter((row) => sites[row] === 1))),
      multiSite: median(aoeOf(large.filter((row) => sites[row] > 1))),
    },
  };
}

export async function surveyEvents(rawFile: string, dspFile: string, name: string): Promise<Survey> {
  const { hasAoe, ...found } = await withStore(rawFile, "r", (raw) =>
    withStore(dspFile, "r", (dsp) =>
      survey(raw.table(`${name}/raw`), raw.table(`${name}/truth`), dsp.table(`${name}/dsp`)),
    ),
  );
  const figures = [await plotSpectrumFile(dspFile, { title: "Energy spectrum" })];
  if (hasAoe) figures.push(await plotAoeFile(dspFile, { title: "A/E against energy" }));
  return { ...found, figures };
}
