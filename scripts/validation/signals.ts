import { basename } from "node:path";
import type { FieldOptions } from "../../src/field/index.js";
import { samplePoints } from "../../src/geometry/index.js";
import { loadAnyDetector, loadDetector, solveAnyField } from "../../src/index.js";
import { plotPulse, plotWaveforms } from "../../src/plot/index.js";
import { type Deposit, inducedSignal, type SignalOptions } from "../../src/signal/index.js";
import { referenceCases, referenceDrift } from "../../tests/references/index.js";
import { crossing, currentAmplitude, exampleField } from "../../tests/signal/fields.js";
import { markdownTable, savedFigure } from "./support/markdown.js";

const LEVELS = [10, 50, 90];
const POINTS = 200;
const ENERGY_STEP = 250;

const timesOf = (charge: Float32Array): number[] => LEVELS.map((level) => crossing(charge, level));

async function referenceRows(): Promise<string[][]> {
  const drift = referenceDrift();
  const rows: string[][] = [];
  for (const { detector, probes: events } of referenceCases("pulses")) {
    const field = await solveAnyField(await loadDetector(detector));
    const errors = events.flatMap((event: Record<string, number>) => {
      const deposit = { x: event.x_in_mm, y: event.y_in_mm, z: event.z_in_mm, energy: 100 };
      const times = timesOf(inducedSignal(field, [deposit], { drift }).charge);
      return LEVELS.map((level, index) => Math.abs(times[index] - event[`t${level}_in_ns`]));
    });
    rows.push([basename(detector), `${events.length}`, Math.max(...errors).toFixed(2)]);
  }
  return rows;
}

async function spatialRow({
  detector: path,
  flags,
}: {
  detector: string;
  flags: string[];
}): Promise<string[]> {
  const flag = (name: string): string | undefined =>
    flags.includes(name) ? flags[flags.indexOf(name) + 1] : undefined;
  const options = {
    bias: Number(flag("--bias")),
    deadLayer: flag("--dead-layer") ? Number(flag("--dead-layer")) : undefined,
    surroundings: flag("--surroundings") as FieldOptions["surroundings"],
  };
  const detector = await loadDetector(path);
  const axial = await solveAnyField(detector, options);
  const spatial = await solveAnyField(detector, { ...options, threeDimensional: true, threads: 1 });
  const deadLayer = (axial.settings.deadLayer ?? 0) + 0.01;
  const { x, y, z } = samplePoints(detector, POINTS, { region: "active", deadLayer, seed: 1 });
  const errors = Array.from(x, (_, i) => {
    const [a, b] = [axial, spatial].map((field) =>
      timesOf(inducedSignal(field, [{ x: x[i], y: y[i], z: z[i], energy: 100 }], { samples: 8000 }).charge),
    );
    const differences = a.map((time, level) => Math.abs(time - b[level]));
    return {
      ns: Math.max(...differences),
      holds: differences.every((ns, level) => ns < Math.max(3, a[level] / 100)),
    };
  });
  const sorted = Float64Array.from(errors, ({ ns }) => ns).sort();
  const held = errors.filter(({ holds }) => holds).length;
  return [
    basename(path),
    sorted[POINTS / 2].toFixed(2),
    sorted[POINTS - 1].toFixed(2),
    `${held} of ${POINTS}`,
  ];
}

async function clouds(): Promise<{ rows: string[][]; figure: string }> {
  const field = await exampleField("icpc");
  const amplitude = (deposits: Deposit[], options: SignalOptions): number =>
    currentAmplitude(inducedSignal(field, deposits, { samples: 2500, ...options }).charge);
  const track = (energy: number, steps = 1, length = 0): Deposit[] =>
    Array.from({ length: steps }, (_, step) => {
      const along = length * ((step + 0.5) / steps - 0.5);
      return { x: 25 + 0.6 * along, y: 0, z: 74 + 0.8 * along, energy: energy / steps };
    });
  const point = amplitude(track(1), {});
  const models = ["analytic", "carriers"] as const;
  const fall = (deposits: Deposit[], cloud: SignalOptions["cloud"]): number =>
    100 * (1 - amplitude(deposits, { cloud }) / point);
  const cases: [string, Deposit[]][] = [
    ["200 keV, one step", track(200)],
    ["200 keV, 50 coincident steps", track(200, 50)],
    ["2039 keV, one step", track(2039)],
    ["2039 keV, 50 coincident steps", track(2039, 50)],
    ["2039 keV, 50 steps along 1 mm", track(2039, 50, 1)],
    ["2039 keV, 50 steps along 2 mm", track(2039, 50, 2)],
  ];
  const energies = Array.from({ length: 11 }, (_, step) => ENERGY_STEP * (step + 1));
  const curves = models.map((cloud) => ({
    label: `--cloud ${cloud}`,
    values: energies.map((energy) => -fall(track(energy), cloud)),
    start: ENERGY_STEP,
    period: ENERGY_STEP,
  }));
  const labels = { xLabel: "Energy (keV)", yLabel: "A/E against a point charge (%)" };
  const svg = plotWaveforms(curves, {
    ...labels,
    title: "example:icpc at r = 25, z = 74 mm",
    width: 560,
    height: 340,
  });
  return {
    rows: cases.map(([name, deposits]) => [name, ...models.map((cloud) => fall(deposits, cloud).toFixed(2))]),
    figure: savedFigure("signals-clouds", "A/E against energy in both cloud models", svg),
  };
}

async function contactsFigure(): Promise<string> {
  const field = await solveAnyField(await loadAnyDetector("example:segmented"), { threads: 1 });
  const svg = plotPulse(field, [{ x: 18, y: 11, z: 25, energy: 1000 }], { width: 640, height: 360 });
  return savedFigure("signals-contacts", "The charge on the core and four segments", svg);
}

export async function section(): Promise<string> {
  const spatialRows: string[][] = [];
  for (const entry of referenceCases("fields")) spatialRows.push(await spatialRow(entry));
  const { rows, figure } = await clouds();
  return `## Drift and induced signals

The times to 10, 50 and 90 % of the charge, against pulses from independent finite-element fields with steps of 0.25 ns and
siggen's velocity table. siggen itself agrees with those within 0.8 ns.

${markdownTable(["Detector", "Points", "Largest difference (ns)"], await referenceRows())}

The same times under \`--3d\`, against those in r-z, at random points of detectors without a crack.

${markdownTable(["Detector", "Median (ns)", "Largest (ns)", "Within 1 % or 3 ns"], spatialRows)}

The two cloud models share only the field and the velocities. This is the fall of A/E below that of a point charge, in %, with
the current smoothed three times over 48 ns. Along a track the analytic clouds widen each other but do not push each other
apart, so they stay a little too close. Neither model has been compared with a measured slope of A/E.

${markdownTable(["Deposit", "Analytic", "100 packets"], rows)}

${figure}

In the segmented example, the core and the segment that is hit end at the deposited charge, and the others at zero.

${await contactsFigure()}

The tests hold closed forms: every contact of a strip detector within 1.5e-4 of the charge, Hecht's equation, Einstein's
relation, the n+ layer's time of first passage, and the drift models' formulas within 1e-4.
`;
}
