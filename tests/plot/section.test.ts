import fc from "fast-check";
import { beforeAll, describe, expect, it } from "vitest";
import type { Field } from "../../src/field/field.js";
import { fieldAt } from "../../src/field/field-at.js";
import { solveField } from "../../src/field/solve-field.js";
import { activeVolume } from "../../src/geometry/active-region.js";
import { createDetector } from "../../src/geometry/detector.js";
import { isInside } from "../../src/geometry/distance.js";
import { exampleDescription } from "../../src/metadata/examples.js";
import { COLOURS, parseColour } from "../../src/plot/colours.js";
import { plotDriftTime, plotField, plotProfile, plotPulse, type Section } from "../../src/plot/index.js";
import { contourLines, gridContourLines } from "../../src/plot/section/contours.js";
import { fieldLinesOf } from "../../src/plot/section/field-lines.js";
import { showQuantity } from "../../src/plot/section/quantities.js";
import { rasterise } from "../../src/plot/section/raster.js";
import { undepletedRegions } from "../../src/plot/section/undepleted.js";
import { driftPaths } from "../../src/signal/drift-paths.js";
import { longTest } from "../support/needs.js";
import { elements, linesIn, picture, scales, texts } from "./read-figure.js";

const icpc = createDetector(exampleDescription("icpc"));
const bege = createDetector(exampleDescription("bege"));
const cracked = createDetector({ ...bege.description, cut: { x0: 24, slope: 0.6 } });
const pairs = (line: readonly number[]) =>
  Array.from({ length: line.length / 2 }, (_, at) => [line[2 * at], line[2 * at + 1]]);
const WHITE = [255, 255, 255];

let field: Field;
beforeAll(async () => {
  field = await solveField(bege, { accuracy: "draft" });
});

it("the colours of the field's strength end at the 99th percentile of the picture", () => {
  const paint = (nodal: Float64Array, side = 100) =>
    rasterise(field.map, nodal, { r: [0, bege.radius], z: [0, bege.height], width: side, height: side });
  const { nodal, colourBar } = showQuantity(field, { quantity: "field" }, paint);
  const pixels = paint(nodal, 300).filter(Number.isFinite);
  expect(pixels.filter((value) => value > colourBar.limits[1]).length / pixels.length).toBeCloseTo(0.01, 3);
});

describe("profiles", () => {
  it("are to scale, in the unit asked for", () => {
    const svg = plotProfile(icpc, { units: ["cm"], half: true });
    const { x, y } = scales(svg);
    expect(x.perUnit / -y.perUnit).toBeCloseTo(1, 3);
    const drawn = [COLOURS.pplus, COLOURS.passive, COLOURS.nplus].flatMap((colour) =>
      linesIn(svg, colour).flat(),
    );
    for (const [point, r] of icpc.profile.r.entries()) {
      expect(
        Math.min(...drawn.map(([u, v]) => Math.hypot(10 * u - r, 10 * v - icpc.profile.z[point]))),
      ).toBeLessThan(0.02);
    }
    expect(texts(svg)).toEqual(
      expect.arrayContaining([icpc.name, "r (cm)", "z (cm)", `R ${icpc.radius / 10}`]),
    );
  });

  longTest.each<[Section, (u: number, v: number) => number[]]>([
    [{ phi: 30 }, (u, v) => [u * Math.cos(Math.PI / 6), u / 2, v]],
    [{ x: 28 }, (u, v) => [28, u, v]],
    [{ y: -9 }, (u, v) => [u, -9, v]],
    [{ z: 1.5 }, (u, v) => [u, v, 1.5]],
    [{ r: 33 }, (u, v) => [33 * Math.cos((u * Math.PI) / 180), 33 * Math.sin((u * Math.PI) / 180), v]],
  ])("fill just the germanium of a cracked crystal at %o", async (section, place) => {
    const { at } = await picture(plotProfile(cracked, { section, dimensions: false, deadLayer: 0 }));
    const inside = (u: number, v: number) => {
      const [x, y, z] = place(u, v);
      return isInside(cracked, { x: [x], y: [y], z: [z] })[0];
    };
    const [wide, bottom] = ["r" in section ? 5 : 1, "z" in section ? -35 : 0.7];
    const seen = new Set<number>();
    for (let u = -35 * wide; u < 35 * wide; u += 1.7 * wide) {
      for (let v = bottom; v < 30; v += 1.3) {
        const around = [-0.5, 0.5].flatMap((du) => [-0.5, 0.5].map((dv) => inside(u + du * wide, v + dv)));
        const colour = at(u, v);
        if (new Set(around).size > 1) continue;
        seen.add(around[0]);
        // The dotted outline of what the crack removed is grey.
        if (around[0]) expect(colour).toEqual(parseColour(COLOURS.germanium));
        else expect(new Set(colour).size).toBe(1);
      }
    }
    expect(seen.size).toBe(2);
  });

  it("shade the dead layer, also under a crack", async () => {
    const { at } = await picture(plotProfile(cracked, { deadLayer: 2, dimensions: false }));
    for (const [r, z] of [
      [-35.4, 15],
      [0, 29.8],
      [28.8, 10],
    ])
      expect(at(r, z)).toEqual(parseColour(COLOURS.deadLayer));
    expect(at(26.8, 10)).toEqual(parseColour(COLOURS.germanium));
    expect(at(32, 10)).toEqual(WHITE);
  });

  it("shorten dimensions that do not fit", () => {
    expect(texts(plotProfile(icpc))).toContain("groove Ø 25, 2 deep");
    expect(texts(plotProfile(icpc, { width: 300, height: 300 }))).toContain("Ø 25");
  });

  it.each(["<script>", "A&B"])("keep the name %s as text", (name) => {
    const svg = plotProfile({ ...bege, name });
    expect(texts(svg)).toContain(name);
    expect(elements(svg, "script")).toEqual([]);
  });
});

describe("rasters and contours", () => {
  it("rasterises as the point look-up reads", () => {
    const window = fc.tuple(
      fc.integer({ min: -40, max: 30 }),
      fc.integer({ min: -3, max: 25 }),
      fc.integer({ min: 1, max: 70 }),
    );
    const holds = fc.property(window, ([left, bottom, side]) => {
      const pixels = rasterise(field.map, field.map.potential, {
        r: [left, left + side],
        z: [bottom, bottom + side],
        width: 32,
        height: 16,
      });
      for (const [at, value] of pixels.entries()) {
        const expected = fieldAt(
          field,
          Math.abs(left + (((at % 32) + 0.5) / 32) * side),
          bottom + (1 - ((at >> 5) + 0.5) / 16) * side,
        );
        if (expected ? Math.abs(value - expected.potential) < 1e-3 : Number.isNaN(value)) continue;
        throw new Error(`pixel ${at} is ${value}, not ${expected?.potential}`);
      }
    });
    fc.assert(holds, { seed: 1, numRuns: 50 });
  });

  it("joins the contour of a quadratic into one closed circle", () => {
    const { map } = field;
    const [{ lines }] = contourLines(
      map,
      map.r.map((r, node) => (r - 20) ** 2 + (map.z[node] - 15) ** 2),
      [100],
    );
    expect(lines).toHaveLength(1);
    expect(lines[0].slice(0, 2)).toEqual(lines[0].slice(-2));
    for (const [r, z] of pairs(lines[0]))
      expect(Math.abs(Math.hypot(r - 20, z - 15) - 10)).toBeLessThan(0.03);
  });

  it("follows a plane across an uneven grid", () => {
    const [r, z] = [
      [0, 1, 5, 10],
      [0, 4, 10],
    ];
    const [{ lines }] = gridContourLines({ r, z, values: r.flatMap((a) => z.map((b) => a + 2 * b)) }, [11]);
    expect(lines).toHaveLength(1);
    for (const [a, b] of pairs(lines[0])) expect(a + 2 * b).toBeCloseTo(11, 9);
  });
});

describe("field sections", () => {
  it.each<[Section, number, number, number, number]>([
    [{ phi: 0 }, -12, 9, 12, 9],
    [{ x: 6 }, 8, 7, 10, 7],
    [{ y: -8 }, -6, 20, 10, 20],
    [{ z: 6 }, 3, -4, 5, 6],
    [{ r: 4 }, 100, 5, 4, 5],
  ])("colour the potential at %o as the bar says", async (section, u, v, r, z) => {
    const { reading, touchesEdge } = await picture(plotField(field, { section, contours: 0, units: ["kV"] }));
    expect(Math.abs(1000 * reading(u, v) - Number(fieldAt(field, r, z)?.potential))).toBeLessThan(
      0.012 * field.bias,
    );
    expect(touchesEdge()).toBe(false);
  });

  it("show the field in V/cm, within the colour limits given", async () => {
    const { reading } = await picture(plotField(field, { quantity: "field", colourRange: [500, 2000] }));
    const { fieldR = 0, fieldZ = 0 } = fieldAt(field, 3, 8) ?? {};
    expect(Math.abs(reading(3, 8) - 10 * Math.hypot(fieldR, fieldZ))).toBeLessThan(25);
  });

  it("fit the field's colours to a close-up", async () => {
    const { reading } = await picture(
      plotField(field, { quantity: "field", xRange: [5, 9], yRange: [0, 3] }),
    );
    const { fieldR = 0, fieldZ = 0 } = fieldAt(field, 7, 0.8) ?? {};
    expect(reading(7, 0.8) / (10 * Math.hypot(fieldR, fieldZ))).toBeCloseTo(1, 1);
  });

  it("refuse logarithmic colours for values that are all negative", () => {
    const map = { ...field.map, potential: field.map.potential.map((value) => -value) };
    expect(() => plotField({ ...field, map }, { log: true })).toThrow(/nowhere above 0/);
  });

  it("show the impurities that were solved with", async () => {
    const impurity = {
      profile: { model: "table", z: [0, 30], values: [4, 7] },
      scale: 1,
      offset: 0,
    } as const;
    const svg = plotField(
      { ...field, detector: { ...bege, impurity }, impurityScale: 2 },
      { quantity: "impurity" },
    );
    expect(texts(svg)).toContain("Acceptors − donors (1010 cm−3)");
    expect((await picture(svg)).reading(10, 20)).toBeCloseTo(1.2, 1.6);
  });

  it("put equipotentials on their value, off the axis too", () => {
    const points = linesIn(plotField(field, { section: { x: 5 }, contours: [1000] }), "#fff").flat();
    expect(points.length).toBeGreaterThan(10);
    for (const [y, z] of points.filter(([, height]) => height > 2.1)) {
      expect(Math.abs(Number(fieldAt(field, Math.hypot(5, y), z)?.potential) - 1000)).toBeLessThan(6);
    }
  });

  it("draw a drift-time grid, and paths over it", async () => {
    const paths = [driftPaths(field, { x: -25, y: 0, z: 20 })];
    const svg = plotDriftTime(
      field,
      { r: [0, 40], z: [0, 40], values: [0, 800, 400, 1200] },
      { paths, contours: 0 },
    );
    expect(Math.abs((await picture(svg)).reading(20, 10) - 400)).toBeLessThan(15);
    const [holes] = linesIn(svg, COLOURS.hole);
    expect(holes[0].map(Math.round)).toEqual([-25, 20]);
    expect(holes.at(-1)?.[1]).toBeCloseTo(0, 1);
  });

  it("render at any close-up", async () => {
    for (const [left, bottom, side] of [
      [7, -1, 0.01],
      [30, 2, 4],
      [500, 500, 10],
      [-900, -900, 2000],
    ]) {
      const svg = plotField(
        { ...field, detector: cracked },
        { xRange: [left, left + side], yRange: [bottom, bottom + side], fieldLines: true, width: 300 },
      );
      expect((await picture(svg)).touchesEdge()).toBe(false);
    }
  });

  it("refuse a section that misses the crystal, or cannot hold field lines", () => {
    expect(() => plotField(field, { section: { z: 99 } })).toThrow(/misses the crystal/);
    expect(() => plotField(field, { section: { z: 9 }, fieldLines: true })).toThrow(/constant phi/);
  });

  it("outline as much undepleted germanium as the solver finds", async () => {
    const partly = await solveField(bege, { bias: 600, accuracy: "draft" });
    const regions = undepletedRegions(partly.map);
    let volume = 0;
    for (const polygon of regions.flatMap(({ polygons }) => polygons.map(pairs))) {
      for (const [at, [r0, z0]] of polygon.entries()) {
        const [r1, z1] = polygon[(at + 1) % polygon.length];
        volume += (Math.PI / 3) * (r0 * r0 + r0 * r1 + r1 * r1) * (z1 - z0);
      }
    }
    expect(regions.map(({ floating }) => floating)).toEqual([false]);
    expect(volume / activeVolume(bege)).toBeCloseTo(1 - partly.depletedFraction, 4);
    expect((await picture(plotField(partly, { quantity: "point-types" }))).at(0, 5)).toEqual(
      parseColour(COLOURS.undepleted),
    );
  });
});

describe("field lines", () => {
  it("run along the field to the p+ contact", () => {
    for (const line of fieldLinesOf(field).map((each) => pairs(each.line))) {
      for (let at = 1; at < line.length; at++) {
        const [[r0, z0], [r1, z1]] = [line[at - 1], line[at]];
        const { fieldR = 0, fieldZ = 0 } = fieldAt(field, (r0 + r1) / 2, (z0 + z1) / 2) ?? {};
        expect(
          ((r1 - r0) * fieldR + (z1 - z0) * fieldZ) /
            Math.hypot(r1 - r0, z1 - z0) /
            Math.hypot(fieldR, fieldZ),
        ).toBeGreaterThan(0.999);
      }
      const [r, z] = line[line.length - 1];
      expect(r < 10.6 && z < 2.01).toBe(true);
    }
  });

  it("obey spacing, offset, skipped contact and step limit", () => {
    const lines = fieldLinesOf(field, { skip: "nplus", spacing: 1.5, offset: 0.4, maxSteps: 7 }).map((each) =>
      pairs(each.line),
    );
    expect(lines.map((line) => line[0])).toEqual([0.75, 2.25, 3.75, 5.25, 6.75].map((r) => [r, 0.4]));
    expect(lines.map((line) => line.length)).toEqual([8, 8, 8, 8, 8]);
  });
});

it("shows equal and opposite charge on the two contacts, and ADC at the set gain", () => {
  const deposits = [{ x: 20, y: 0, z: 20, energy: 2039 }];
  const ends = (svg: string, colour: string) =>
    [0, -1].map((end) => Number(linesIn(svg, colour)[0].at(end)?.[1]));
  const svg = plotPulse(field, deposits);
  expect(Math.abs(ends(svg, COLOURS.pplus)[1] - 2039)).toBeLessThan(5);
  expect(Math.abs(ends(svg, COLOURS.nplus)[1] + 2039)).toBeLessThan(5);
  const electronics = { gain_in_adc_per_keV: 2, baseline_in_adc: 500 };
  const [before, after] = ends(
    plotPulse(field, deposits, { amplitude: "adc", tail: 500, signal: { electronics, noise: false } }),
    COLOURS.pplus,
  );
  expect(before).toBeCloseTo(500, 0);
  expect((after - before) / 2).toBeGreaterThan(2030);
  expect((after - before) / 2).toBeLessThan(2040);
});
