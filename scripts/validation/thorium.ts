import { mkdtempSync, rmSync } from "node:fs";
import { tmpdir } from "node:os";
import { join } from "node:path";
import { type Calibration, calibrate } from "../../src/calibration/calibrate.js";
import { applyHit } from "../../src/calibration/hit/plan.js";
import { KEV } from "../../src/calibration/sources.js";
import { type Survival, survivalSamples, survivalUnder } from "../../src/calibration/survival.js";
import type { Block } from "../../src/dsp/block.js";
import { createDetector, type Detector } from "../../src/geometry/detector.js";
import { PLACE_NAMES, shown } from "../../src/jobs/calibrate/summary.js";
import { readForCalibration } from "../../src/jobs/run/calibration-section.js";
import { runDetector } from "../../src/jobs/run/run-detector.js";
import { describeSiggen } from "../../src/metadata/siggen.js";
import type { Estimate } from "../../src/numerics/estimate.js";
import { plotSpectrum } from "../../src/plot/data/spectrum.js";
import { type DepositBlock, sliceDepositBlock } from "../../src/signal/deposit-block.js";
import { sourceEvents } from "../../src/transport/source-events.js";
import { sharedData } from "../../tests/support/environment.js";
import { sum } from "../../tests/support/numbers.js";
import { markdownTable, savedFigure } from "./support/markdown.js";

/** Dimensions from L. Pertoldi's thesis; contact, impurities and bias from the siggen config in EH-Drift. */
const IC48A = `xtal_length 80.4
xtal_radius 37.3
pc_radius 10
wrap_around_radius 13
ditch_depth 2
ditch_thickness 3
hole_length 47.4
hole_radius 5.25
impurity_z0 -1.5
impurity_gradient 0.0617
xtal_HV 3400`;
/** mm. Assumed. */
const DEAD_LAYER = 1;
/** mm: beside the crystal, as LEGEND's sources hang. */
const SOURCE_AT = [150, 0, 40] as const;
/** keV. The measured file starts here. */
const THRESHOLD = 800;
const EVENTS = 500_000;
const BLOCK_EVENTS = 10_000;
/** LEGEND's own low cut on the A/E classifier for the measured run, in σ. */
const LEGEND_CUT = -1.6;

/** The events above the threshold, so that no time goes into the waveforms of the others. */
function* largeEvents(detector: Detector): Generator<DepositBlock> {
  for (let first = 0; first < EVENTS; first += BLOCK_EVENTS) {
    const block = sourceEvents(detector, BLOCK_EVENTS, { at: SOURCE_AT, first });
    const { offsets, energy } = block;
    const kept = [...block.eventNumbers.keys()]
      .filter((event) => sum(energy.subarray(offsets[event], offsets[event + 1])) > THRESHOLD)
      .map((event) => sliceDepositBlock(block, event, event + 1));
    const joined = (column: keyof DepositBlock): Float64Array =>
      Float64Array.from(kept.flatMap((event) => [...event[column]]));
    const ends = new Uint32Array(kept.length + 1);
    for (const [index, event] of kept.entries()) ends[index + 1] = ends[index] + event.energy.length;
    yield {
      ...{ eventNumbers: joined("eventNumbers"), offsets: ends, time: joined("time") },
      ...{ x: joined("x"), y: joined("y"), z: joined("z"), energy: joined("energy") },
    };
  }
}

async function simulatedRun(): Promise<Block> {
  const description = { ...describeSiggen(IC48A, "IC48A"), deadLayer: DEAD_LAYER, siggen: undefined };
  const detector = createDetector(description);
  const folder = mkdtempSync(join(tmpdir(), "hpge-thorium-"));
  try {
    await runDetector(detector, largeEvents(detector), folder, {
      surroundings: "argon",
      temperature: 87,
      threads: 1,
    });
    return await readForCalibration(join(folder, "dsp.lh5"), "IC48A/dsp", EVENTS);
  } finally {
    rmSync(folder, { recursive: true });
  }
}

interface Analysis extends Calibration {
  /** keV; NaN for an event that fails the quality cuts. */
  readonly energies: Float64Array;
  readonly atLegendCut: Survival;
}

function analysed(dsp: Block): Analysis {
  const calibration = calibrate(dsp);
  const { columns } = applyHit(calibration.config, dsp);
  const column = (name: string): Float64Array => Float64Array.from(columns[name].values as ArrayLike<number>);
  const isValid = column("is_valid_cal");
  const energies = column(`${calibration.energyColumn}_ctc_cal`).map((keV, row) =>
    isValid[row] ? keV : Number.NaN,
  );
  const samples = survivalSamples(energies, calibration.lines, calibration.resolution?.atQbb?.val);
  const passes = column("AoE_Classifier").map((classifier) => Number(classifier > LEGEND_CUT));
  return { ...calibration, energies, atLegendCut: survivalUnder(samples, passes) };
}

const countsAt = ({ lines }: Analysis, energy: number): Estimate | undefined =>
  lines.find((line) => Math.abs(line.energy - energy) < 1)?.counts;

function overFep(run: Analysis, counts?: Estimate): string {
  const fep = countsAt(run, KEV.fep);
  if (!counts || !fep) return "–";
  const val = counts.val / fep.val;
  return shown({ val, unc: val * Math.hypot(counts.unc / counts.val, fep.unc / fep.val) });
}

function continuum({ energies }: Analysis, low: number, high: number): Estimate {
  const val = energies.filter((keV) => keV >= low && keV < high).length;
  return { val, unc: Math.sqrt(val) };
}

function spectrumFigure(simulated: Analysis, measured: Analysis): string {
  const edges = Float64Array.from({ length: 401 }, (_, bin) => THRESHOLD + 2 + 5 * bin);
  const spectrum = (run: Analysis, label: string) => {
    const counts = new Float64Array(edges.length - 1);
    const weight = (countsAt(measured, KEV.fep)?.val ?? 1) / (countsAt(run, KEV.fep)?.val ?? 1);
    for (const keV of run.energies)
      if (keV >= edges[0] && keV < edges[400]) counts[Math.floor((keV - edges[0]) / 5)] += weight;
    return { edges, counts, label };
  };
  const spectra = [
    spectrum(measured, "V02160A, measured"),
    spectrum(simulated, "IC48A, simulated, scaled to the same FEP"),
  ];
  return savedFigure(
    "thorium-spectra",
    "Simulated and measured Th-228 spectra",
    plotSpectrum(spectra, { title: "Th-228", width: 860 }),
  );
}

export async function section(): Promise<string> {
  const file = sharedData("measured", "l200-p03-r000-cal-20230311T235840Z-tier_dsp.lh5");
  const runs = [
    analysed(await simulatedRun()),
    analysed(await readForCalibration(file, "ch1104000/dsp", EVENTS)),
  ];
  const row = (title: string, cell: (run: Analysis) => string): string[] => [title, ...runs.map(cell)];
  const places = ["dep", "sep", "fep", "qbb"] as const;
  const table = markdownTable(
    ["", "IC48A, simulated", "V02160A, measured"],
    [
      row(`Events above ${THRESHOLD} keV`, ({ events }) => `${events}`),
      row("DEP over FEP", (run) => overFep(run, countsAt(run, KEV.dep))),
      row("SEP over FEP", (run) => overFep(run, countsAt(run, KEV.sep))),
      row("1620.5 keV over FEP", (run) => overFep(run, countsAt(run, KEV.bi1620))),
      row("Continuum from 1900 to 2090 keV over FEP", (run) => overFep(run, continuum(run, 1900, 2090))),
      row("Continuum from 2450 to 2590 keV over FEP", (run) => overFep(run, continuum(run, 2450, 2590))),
      row("FWHM at Qββ (keV)", ({ resolution }) => shown(resolution?.atQbb)),
      row("Width (σ) of the A/E band at the DEP (%)", ({ aoe }) => shown(aoe?.widthAtDep, "", 100)),
      ...places.map((place) =>
        row(`Survival at ${LEGEND_CUT} σ: ${PLACE_NAMES[place]} (%)`, (run) => shown(run.atLegendCut[place])),
      ),
      row("The cut that keeps 90 % of the DEP (σ)", ({ aoe }) => aoe?.lowCut?.toFixed(1) ?? "–"),
      ...places
        .slice(1)
        .map((place) =>
          row(`Survival at that cut: ${PLACE_NAMES[place]} (%)`, ({ aoe }) => shown(aoe?.survival[place])),
        ),
    ],
  );
  return `## A simulated Th-228 calibration beside a measured one

The simulation takes GERDA's inverted coax IC48A, with its real dimensions and an assumed dead layer of ${DEAD_LAYER} mm, through
transport, drift at 87 K, the default electronics and the DSP. The source is ${SOURCE_AT[0]} mm from the axis, at half the height. The
measurement is LEGEND's, of V02160A, another inverted coax of similar size whose dimensions are not public. Both go
through \`calibrate\`. Nothing is tuned. LEGEND's own low A/E cut for this run is ${LEGEND_CUT} σ.

${table}

${spectrumFigure(runs[0], runs[1])}

The differences, and their likely causes:

- **The measured continuum is much higher.** In LEGEND, photons scatter in the argon, the source's holder and the other
  detectors before they arrive. The simulated crystal stands in a vacuum.
- **The measured 1620.5 keV line is weaker**, because that same material absorbs it more than the 2614.5 keV line.
- **More events lie above the FEP** in the simulation, where a near and bare source lets more photons of a cascade sum.
- **The escape peaks** depend on the crystal alone, so their ratios to the FEP test the transport. They also depend on
  its size, which is only similar. Annihilation in flight, which is left out, would lower them by a few percent.
- **More multi-site events survive in the measurement.** The two crystals differ in contact, impurities and drift times,
  and the real A/E band has tails that the simulation lacks. The measured DEP has only about 180 counts, so the cut that
  keeps 90 % of it is poorly known and falls far out. The rows at ${LEGEND_CUT} σ are the fairer comparison.
- **The resolution** follows from the default electronics, which were not tuned to this channel.
`;
}
