import { WaveformTable } from "../../lh5/containers/waveform-table.js";
import { withStore } from "../../lh5/node/open.js";
import type { StoredTable } from "../../lh5/stored/stored-table.js";
import type { AoeCounts } from "../../plot/data/aoe.js";
import { type BinnedCounts, binEdges, binOf } from "../../plot/data/histogram.js";
import type { Trace } from "../../plot/data/waveforms.js";

/** What the report shows of the events; its size does not grow with their number. */
export interface Survey {
  readonly events: number;
  readonly waveforms: readonly Trace[];
  readonly spectrum: BinnedCounts;
  /** Absent if no event has an A/E. */
  readonly aoe?: AoeCounts;
  /** Medians over the sampled events above `AOE_THRESHOLD`; NaN where there is none. */
  readonly medianAoe: { readonly singleSite: number; readonly multiSite: number };
}

/** Below this many keV, A/E is mostly noise. */
export const AOE_THRESHOLD = 200;

const SAMPLED_EVENTS = 20_000;
const WAVEFORMS_SHOWN = 6;
const SPECTRUM_BINS = 600;
const AOE_BINS = { energy: 140, aoe: 80 };

function quantile(values: number[], share: number): number {
  const sorted = Float64Array.from(values.filter(Number.isFinite)).sort();
  return sorted[Math.floor(share * (sorted.length - 1))] ?? Number.NaN;
}

function highestEnergy(dsp: StoredTable): number {
  let highest = 1;
  for (const block of dsp.blocks({ fields: ["energy"] })) {
    for (const energy of block.numbers("energy")) if (energy > highest) highest = energy;
  }
  return highest;
}

function histograms(dsp: StoredTable, highestAoe: number): Pick<Survey, "spectrum" | "aoe"> {
  const range = [0, 1.03 * highestEnergy(dsp)] as const;
  const edges = binEdges(range, SPECTRUM_BINS);
  const energyEdges = binEdges(range, AOE_BINS.energy);
  const aoeEdges = binEdges([0, highestAoe || 1], AOE_BINS.aoe);
  const counts = new Float64Array(edges.length - 1);
  const cells = new Float64Array((energyEdges.length - 1) * (aoeEdges.length - 1));
  for (const block of dsp.blocks({ fields: ["energy", "aoe"] })) {
    const aoe = block.numbers("aoe");
    for (const [row, measured] of block.numbers("energy").entries()) {
      // Noise makes some empty events slightly negative.
      const energy = Math.max(measured, 0);
      if (Number.isNaN(energy)) continue;
      counts[binOf(energy, edges)]++;
      const aoeBin = binOf(aoe[row], aoeEdges);
      if (aoeBin >= 0) cells[binOf(energy, energyEdges) * (aoeEdges.length - 1) + aoeBin]++;
    }
  }
  return { spectrum: { edges, counts }, aoe: cells.some(Boolean) ? { energyEdges, aoeEdges, counts: cells } : undefined };
}

function survey(raw: StoredTable, truth: StoredTable, dsp: StoredTable): Survey {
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
    ...histograms(dsp, 1.5 * quantile(aoeOf(large.length > 0 ? large : rows), 0.95)),
    medianAoe: {
      singleSite: quantile(aoeOf(large.filter((row) => sites[row] === 1)), 0.5),
      multiSite: quantile(aoeOf(large.filter((row) => sites[row] > 1)), 0.5),
    },
  };
}

export function surveyEvents(rawFile: string, dspFile: string, name: string): Promise<Survey> {
  return withStore(rawFile, "r", (raw) =>
    withStore(dspFile, "r", (dsp) => survey(raw.table(`${name}/raw`), raw.table(`${name}/truth`), dsp.table(`${name}/dsp`))),
  );
}
