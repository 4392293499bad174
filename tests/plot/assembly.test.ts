import { beforeAll, describe, expect, it } from "vitest";
import type { Assembly } from "../../src/assembly/assembly.js";
import { readAssemblyConfig } from "../../src/assembly/config/read-config.js";
import type { AnyField } from "../../src/field/any-field.js";
import { loadAnyDetector } from "../../src/jobs/detector/load-detector.js";
import { solveAnyField } from "../../src/jobs/field/solve-any-field.js";
import { plotWaveformFile } from "../../src/jobs/plot/traces.js";
import { simulateFile } from "../../src/jobs/simulate/simulate-file.js";
import { COLOURS, contactColour, parseColour } from "../../src/plot/colours.js";
import { plotField, plotProfile, plotPulse, plotSolid } from "../../src/plot/index.js";
import { longTest } from "../support/needs.js";
import { scratchFolder } from "../support/scratch.js";
import { linesIn, picture, texts } from "./read-figure.js";

const WHITE = [255, 255, 255];
const PAGE = { width: 400, height: 360 };
const colourOf = (index: number, count: number) => [...parseColour(contactColour(index, count))];

/** A coax without end, bored by a flush cut, whose potential is 1000 V · ln(r/5) / ln 4. */
const coax = readAssemblyConfig({
  file: "coax.yaml",
  data: {
    units: { length: "mm" },
    grid: { coordinates: "cylindrical", axes: { z: { from: -10, to: 10, boundaries: "reflecting" } } },
    detectors: [
      {
        semiconductor: {
          material: "HPGe",
          geometry: { difference: [20, 5].map((r) => ({ tube: { r, h: 20 } })) },
        },
        contacts: [5, 20].map((r, index) => ({
          name: ["<core>", "mantle"][index],
          potential: 1000 * index,
          geometry: { tube: { r: { from: r, to: r }, h: 20 } },
        })),
      },
    ],
  },
});

describe("a segmented detector", () => {
  let detector: Assembly;
  beforeAll(async () => {
    detector = (await loadAnyDetector("example:segmented")) as Assembly;
  });

  longTest("shows each contact where a section cuts it", async () => {
    const level = plotProfile(detector, { ...PAGE, section: { z: 20 } });
    expect(texts(level)).not.toContain("support");
    const { at } = await picture(level);
    expect([at(15, 15), at(0, 0)]).toEqual([[...parseColour(COLOURS.germanium)], WHITE]);
    const unrolled = await picture(plotProfile(detector, { ...PAGE, section: { r: 30 } }));
    expect([0, 90, 170, -90].map((phi) => unrolled.at(phi, 25))).toEqual(
      [1, 2, 3, 4].map((each) => colourOf(each, 5)),
    );
  });

  longTest("styles each body on its own in 3D", async () => {
    const parts = { contacts: { style: "hidden" }, "Segment A": { style: "solid", colour: "#f00" } } as const;
    const svg = await plotSolid(detector, {
      ...PAGE,
      parts,
      azimuth: 0,
      elevation: 0,
      axes: false,
      segments: 24,
    });
    expect(texts(svg)).toEqual(["segmented", "HPGe", "segment A", "support"]);
    const { pixel, width, height } = await picture(svg);
    const [red, green] = pixel(width / 2 + 5, height / 2);
    expect([red > 200, green < 60]).toEqual([true, true]);
    await expect(plotSolid(detector, { parts: { suport: {} } })).rejects.toThrow(/Did you mean "support"/);
  });
});

it("draws no skin over the mouth of a flush cut", async () => {
  const open = { ...coax, world: { coordinates: "cylindrical" } } as const;
  const { at } = await picture(plotProfile(open, PAGE));
  for (const z of [-10.1, -10, 9.9, 10]) expect(at(0, z)).toEqual(WHITE);
});

describe("a sampled field", () => {
  const scratch = scratchFolder();
  const exact = (r: number) => Math.log(r / 5) / Math.log(4);
  let field: AnyField;
  beforeAll(async () => {
    field = await solveAnyField(coax, { accuracy: "draft" });
  });

  it.each([
    [{ phi: 30 }, -12, 3, 12],
    [{ x: 6 }, 8, 3, 10],
    [{ y: -9 }, 12, 3, 15],
    [{ z: 2 }, -5, 12, 13],
  ])("has its potential in the section %j", async (section, u, v, r) => {
    const { reading } = await picture(plotField(field, { ...PAGE, section, contours: 0 }));
    expect(Math.abs(reading(u, v) - 1000 * exact(r))).toBeLessThan(15);
  });

  it("has contour lines at their radii, and any contact's weighting potential", async () => {
    const svg = plotField(field, {
      ...PAGE,
      section: { z: 0 },
      quantity: "weighting",
      contact: "<core>",
      contours: [0.3],
    });
    expect(texts(svg)).toContain("coax: weighting potential of <core>");
    const radii = linesIn(svg, "#fff")
      .flat()
      .map(([x, y]) => Math.hypot(x, y));
    expect(radii.length).toBeGreaterThan(20);
    for (const r of radii) expect(1 - exact(r)).toBeCloseTo(0.3, 2);
    expect(() => plotField(field, { quantity: "weighting", contact: 3 })).toThrow(/no contact "3"/);
  });

  it("has radial field lines from the outer contact to the inner", () => {
    const lines = linesIn(plotField(field, { ...PAGE, section: { z: 0 }, fieldLines: true }), "#fff");
    expect(lines.length).toBeGreaterThan(40);
    for (const line of lines) {
      const [[x, y], [endX, endY]] = [line[0], line[line.length - 1]];
      expect(Math.hypot(endX - (5 * x) / Math.hypot(x, y), endY - (5 * y) / Math.hypot(x, y))).toBeLessThan(
        0.1,
      );
    }
  });

  it("shows an event on every contact, from memory and from a file", async () => {
    const svg = plotPulse(field, [{ x: 10, y: 0, z: 0, energy: 500 }]);
    const ends = [0, 1].map((index) => linesIn(svg, contactColour(index, 2))[0].at(-1)?.[1] ?? 0);
    expect(ends.map((end) => Math.round(end / 5))).toEqual([100, -100]);
    await simulateFile(field, 3, scratch("raw.lh5"), { threads: 1 });
    const stored = await plotWaveformFile(scratch("raw.lh5"), { rows: [2] });
    expect(texts(stored)).toEqual(
      expect.arrayContaining(["coax: row 2 on each contact", "contact 1", "contact 2"]),
    );
  });
});
