import type { Field } from "../../field/field.js";
import { COLOUR_STEPS, COLOURS, colourSteps, colourTable, parseColour } from "../colours.js";
import type { ColourBar } from "../frame/layer.js";
import { rangeOf } from "../frame/scale.js";
import { contourLines } from "../section/contours.js";
import { type QuantityOptions, showQuantity } from "../section/quantities.js";
import { rasterise } from "../section/raster.js";
import type { Vector } from "./camera.js";
import type { Segment } from "./facets.js";
import type { Finish } from "./shading.js";

export interface CutFaces {
  readonly name: string;
  readonly colourBar: ColourBar;
  readonly texture: Finish["texture"];
  readonly contours: Segment[];
}

const TEXELS = 1200;

/** A field's colours and contour lines on the two faces that an opening of `opening` degrees exposes. */
export function paintCutFaces(
  field: Field,
  opening: number,
  options: QuantityOptions,
  units?: readonly string[],
): CutFaces {
  const { map, detector } = field;
  const { name, nodal, colourBar } = showQuantity(field, options, units);
  const window = { r: rangeOf(map.r), z: rangeOf(map.z), width: TEXELS, height: TEXELS };
  const steps = colourSteps(rasterise(map, nodal, window), colourBar);
  const undepleted =
    field.depleted || options.quantity === "impurity" ? undefined : rasterise(map, map.undepleted, window);
  const [table, grey] = [colourTable(colourBar.map), parseColour(COLOURS.undepleted)];
  const texel = (part: number): number =>
    part >= -1e-6 && part <= 1 + 1e-6
      ? Math.max(0, Math.min(TEXELS - 1, Math.floor(part * TEXELS)))
      : Number.NaN;

  const { cut } = detector;
  const remains = ([x, , z]: Vector): boolean => !cut || x <= cut.x0 + cut.slope * z;
  const contours = contourLines(map, nodal, colourBar.levels ?? []).flatMap(({ lines }) =>
    [0, (-opening * Math.PI) / 180].flatMap((angle) =>
      lines.flatMap((line) => {
        const point = (at: number): Vector => [
          line[2 * at] * Math.cos(angle),
          line[2 * at] * Math.sin(angle),
          line[2 * at + 1],
        ];
        return Array.from(
          { length: line.length / 2 - 1 },
          (_, at): Segment => [point(at), point(at + 1)],
        ).filter((ends) => ends.every(remains));
      }),
    ),
  );
  return {
    name,
    colourBar,
    contours,
    texture(r, z) {
      const row = texel((window.z[1] - z) / (window.z[1] - window.z[0]));
      const at = row * TEXELS + texel((r - window.r[0]) / (window.r[1] - window.r[0]));
      if (!(steps[at] < COLOUR_STEPS)) return undefined;
      return undepleted?.[at] === 1 ? grey : table[steps[at]];
    },
  };
}
