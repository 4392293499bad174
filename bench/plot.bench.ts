import { solveField } from "../dist/field/index.js";
import { loadDetector } from "../dist/index.js";
import { colourise } from "../dist/plot/colours.js";
import { plotField } from "../dist/plot/index.js";
import { rasterise } from "../dist/plot/section/raster.js";
import { bestTime, type Figure } from "./support/measure.js";

export async function measure(): Promise<Figure[]> {
  const field = await solveField(await loadDetector("example:icpc"));
  const { map, detector, bias } = field;
  const window = {
    r: [-detector.radius, detector.radius],
    z: [0, detector.height],
    width: 500,
    height: 500,
  } as const;
  const pixels = await bestTime(20, () =>
    colourise(rasterise(map, map.potential, window), { map: "viridis", limits: [0, bias] }),
  );
  const figure = await bestTime(5, () => plotField(field));
  return [
    { name: "ICPC potential to 500 × 500 pixels", value: 1000 * pixels, unit: "ms", atMost: 20 },
    { name: "ICPC potential as an SVG figure", value: 1000 * figure, unit: "ms" },
  ];
}
