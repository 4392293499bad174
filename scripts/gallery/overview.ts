import { solveField } from "../../src/field/index.js";
import { loadDetector } from "../../src/index.js";
import { plotAoeFile } from "../../src/jobs/plot/histograms.js";
import {
  crystalLayer,
  fieldLayer,
  fieldLinesLayer,
  outlineLayer,
  pathsLayer,
  plotPulse,
  plotSection,
  plotSolid,
} from "../../src/plot/index.js";
import { driftPaths } from "../../src/signal/index.js";

const HEIGHT = 520;

/** Columns of figures as one, each starting at the top. */
function sideBySide(columns: readonly string[][]): string {
  const sizeOf = (svg: string): number[] =>
    (/width="(\d+)" height="(\d+)"/.exec(svg) ?? []).slice(1).map(Number);
  let [left, body] = [0, ""];
  for (const column of columns) {
    const sizes = column.map(sizeOf);
    let top = 0;
    const width = Math.max(...sizes.map(([each]) => each));
    for (const [row, svg] of column.entries()) {
      body += `<g transform="translate(${left + width - sizes[row][0]} ${top})">${svg}</g>`;
      top += sizes[row][1];
    }
    left += width;
  }
  return `<svg xmlns="http://www.w3.org/2000/svg" width="${left}" height="${HEIGHT}">${body}</svg>`;
}

/** The README's picture: one detector, from its shape to the A/E of the events in the file `dsp`. */
export async function drawOverview(dsp: string): Promise<string> {
  const detector = await loadDetector("example:icpc");
  const field = await solveField(detector);
  const deposits = [
    { x: 27, y: 0, z: 68, energy: 1300 },
    { x: -29, y: 0, z: 28, energy: 739 },
  ];
  const layers = [
    crystalLayer(),
    fieldLayer(field, { quantity: "field", colourMap: "magma", colourRange: [0, 2500] }),
    fieldLinesLayer(field, { colour: "#ffffffaa", spacing: 4 }),
    outlineLayer({ surfaces: false }),
    pathsLayer(deposits.map((deposit) => driftPaths(field, deposit))),
  ];
  const large = { height: HEIGHT, subtitle: "" };
  const small = { width: 420, height: HEIGHT / 2, subtitle: "" };
  return sideBySide([
    [
      await plotSolid(detector, {
        ...large,
        width: 465,
        field,
        opening: 100,
        azimuth: -55,
        elevation: 18,
        axes: false,
        title: "Shape and potential",
      }),
    ],
    [plotSection(detector, layers, { ...large, title: "Field and drift paths" })],
    [
      plotPulse(field, deposits, { ...small, amplitude: "adc", baseline: 200, tail: 500, title: "Waveform" }),
      await plotAoeFile(dsp, { ...small, title: "Pulse-shape analysis" }),
    ],
  ]);
}
