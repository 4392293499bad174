import { expect, it } from "vitest";
import { createDetector } from "../../src/geometry/detector.js";
import { distanceToSurface } from "../../src/geometry/distance.js";
import { exampleDescription } from "../../src/metadata/examples.js";
import { plotSolid, type SolidOptions } from "../../src/plot/index.js";
import { edgesOf, meridiansOf, pointsOn } from "../../src/plot/solid/facets.js";
import { sceneFacets } from "../../src/plot/solid/parts.js";
import { longTest } from "../support/needs.js";
import { elements, picture, texts } from "./read-figure.js";

const bege = createDetector(exampleDescription("bege"));
const cracked = createDetector({ ...bege.description, cut: { x0: 24, slope: 0.6 } });
const small = { width: 300, height: 300, title: "", segments: 48 };
const primaries = { pplus: { colour: "#f00" }, nplus: { colour: "#00f" }, crystal: { colour: "#0f0" } };

async function colourAt(options: SolidOptions, detector = bege) {
  const svg = await plotSolid(detector, { ...small, ...options, parts: { ...primaries, ...options.parts } });
  const [x, y, width, height] = ["x", "y", "width", "height"].map((name) =>
    Number(elements(svg, "image")[0].getAttribute(name)),
  );
  return (await picture(svg)).pixel(x + width / 2, y + height / 2);
}
const strongest = (colour: number[]) => ["red", "green", "blue"][colour.indexOf(Math.max(...colour))];

longTest.each<[string, SolidOptions]>([
  ["red", { elevation: -90 }],
  ["blue", { elevation: 90 }],
  ["green", { elevation: 90, parts: { nplus: { style: "hidden" } } }],
  ["red", { elevation: 90, parts: { nplus: { style: "wireframe" } }, verticalLines: 0 }],
  ["green", { elevation: 0, azimuth: -60, opening: 90, lookAt: [15, 0, 15] }],
])("shows the nearest face, %s, for %o", async (colour, options) => {
  expect(strongest(await colourAt({ lookAt: [2, 1, 0], ...options }))).toBe(colour);
});

it("lets a contact show through a translucent one", async () => {
  const [red, , blue] = await colourAt({
    elevation: 90,
    lookAt: [2, 1, 0],
    parts: { nplus: { colour: "#00f", opacity: 0.25 } },
  });
  expect(red / blue).toBeGreaterThan(2);
  expect(blue).toBeGreaterThan(50);
});

it("shows a crack as a real cut", async () => {
  const side = { azimuth: -90, elevation: 0, lookAt: [33, 0, 4] } as const;
  expect(strongest(await colourAt(side))).toBe("blue");
  expect(await colourAt(side, cracked)).toEqual([255, 255, 255]);
});

it("puts samples and wires on the true surface, as many as asked", async () => {
  const facets = await sceneFacets(cracked, {});
  const samples = pointsOn(facets, 0.5, 1, 0);
  expect(samples.length / (0.5 * cracked.area.total)).toBeCloseTo(1, 2);
  const points = [...samples, ...meridiansOf(facets, 7).flat(), ...edgesOf(facets, [1, 0, 0]).flat()];
  const [x, y, z] = [0, 1, 2].map((axis) => points.map((point) => point[axis]));
  expect(Math.max(...distanceToSurface(cracked, { x, y, z }).map(Math.abs))).toBeLessThan(0.02);
  const azimuths = meridiansOf(facets, 7).map(([, far]) => Math.atan2(far[1], far[0]).toFixed(3));
  expect(new Set(azimuths).size).toBe(7);
});

longTest.each(["solid", "wireframe", "mesh", "samples"] as const)(
  "draws %s with surroundings and whole labels",
  async (style) => {
    const metal = {
      can: { radius: 45, bottom: -12, top: 40 },
      holders: [{ innerRadius: 0, radius: 3, bottom: -9, top: -1 }],
    };
    const svg = await plotSolid(
      { ...cracked, name: "A&B" },
      { ...small, ...metal, title: undefined, style, units: ["cm"], width: 420, height: 420 },
    );
    expect(texts(svg)).toEqual(
      expect.arrayContaining(["A&B", "x (cm)", "y (cm)", "z (cm)", "can", "holder"]),
    );
    expect((await picture(svg)).touchesEdge()).toBe(false);
  },
);

it.each<[SolidOptions, RegExp]>([
  [{ style: "hidden" }, /every part is hidden/],
  [{ parts: { nplas: {} } as never }, /Did you mean "nplus"/],
  [{ parts: { nplus: { colour: '"><script>' } } }, /not a colour/],
  [{ style: "samples", density: 1e6 }, /exceed the limit/],
])("refuses %o", async (options, message) => {
  await expect(plotSolid(bege, options)).rejects.toThrow(message);
});
