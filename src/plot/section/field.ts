import type { Field } from "../../field/field.js";
import { COLOURS } from "../colours.js";
import { joinOrigins } from "../frame/page.js";
import { crystalLayer, outlineLayer } from "./detector-layers.js";
import { fieldLayer, undepletedLayer } from "./field-layers.js";
import { type FieldLineOptions, fieldLinesLayer } from "./field-lines.js";
import { type CarrierPaths, pathsLayer } from "./paths.js";
import type { Quantity, QuantityOptions } from "./quantities.js";
import { plotSection, type SectionLayer, type SectionOptions } from "./section.js";

/** What `plotField` shows, and what it lays over it. */
export interface FieldFigureOptions extends SectionOptions, Omit<QuantityOptions, "quantity"> {
  /** Default `potential`. `point-types` shows depleted, undepleted and dead germanium. */
  readonly quantity?: Quantity | "point-types";
  /** Adds field lines; they take the place of contour lines, unless `contours` is given. */
  readonly fieldLines?: boolean | FieldLineOptions;
  /** Drift paths to add, as `driftPaths` gives them. */
  readonly paths?: readonly CarrierPaths[];
}

const depletedKey: SectionLayer = {
  place: () => ({
    name: "point types",
    legend: [{ label: "depleted", colour: COLOURS.germanium, mark: "area" }],
  }),
};

/** `main` over the crystal, under the undepleted region, any field lines and paths, and the outline. */
export function plotOverField(field: Field, main: SectionLayer, options: FieldFigureOptions): string {
  const { fieldLines, paths, quantity } = options;
  const lineOptions = {
    colour: quantity === "point-types" ? undefined : "#fff",
    ...(fieldLines === true ? {} : fieldLines),
  };
  const layers = [
    crystalLayer({ deadLayer: field.settings.deadLayer, ignoreCrack: true }),
    main,
    // The impurities are the same there.
    ...(quantity === "impurity" ? [] : [undepletedLayer(field)]),
    ...(fieldLines ? [fieldLinesLayer(field, lineOptions)] : []),
    outlineLayer({ ignoreCrack: true }),
    ...(paths?.length ? [pathsLayer(paths)] : []),
  ];
  const origin = joinOrigins({ settings: field.settings }, options.origin);
  return plotSection(field.detector, layers, { ...options, origin });
}

/**
 * A section through a solved field, as SVG.
 *
 * ```ts
 * const field = await solveField(await loadDetector("example:icpc"));
 * const svg = plotField(field, { quantity: "field", fieldLines: true, units: ["cm", "kV/cm"] });
 * ```
 */
export function plotField(field: Field, options: FieldFigureOptions = {}): string {
  const { quantity, fieldLines, contours = fieldLines ? 0 : undefined } = options;
  return plotOverField(
    field,
    quantity === "point-types" ? depletedKey : fieldLayer(field, { ...options, quantity, contours }),
    options,
  );
}
