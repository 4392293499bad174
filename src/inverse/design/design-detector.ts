import { HpgeError } from "../../core/errors.js";
import type { FieldOptions } from "../../field/settings.js";
import { createDetector, type Detector } from "../../geometry/detector.js";
import { type Batch, collecting, inTurn } from "../batch.js";
import {
  checkUncertainties,
  type DepletionSpread,
  fixedSettings,
  spreadAround,
  type Uncertainties,
} from "../spread.js";
import type { BouleOptions } from "./boule.js";
import { diodeMetadataOf, unwrittenSettings } from "./diode-metadata.js";
import { excessOver, type Limit, type LimitOptions, limitsOf } from "./limits.js";
import { findOptimum, type SolveShapes } from "./optimum.js";
import { type Performance, type ShapeTask, type SolvedShape, solveShape } from "./performance.js";
import { type Ranges, ShapeSpace } from "./space.js";
import { type Dimensions, detectorWith, type Template, templateOf, unlessRefused } from "./template.js";
import { type TradeOff, tradeOffAround } from "./trade-off.js";

/** V. siggen's and LegendDetectorDesign.jl's searches also judge the field this far above depletion. */
const OVERBIAS = 500;
/** A limit is reported as binding if the design is within this share of it: a little more than the solver's 0.2 %. */
const BINDING = 3e-3;
/** The boule's end, or an impossible shape, binds if it is this near, in mm or degrees: twice the rounding of a dimension. */
const TOUCHING = 0.02;

/** What `designDetector` may vary, and what the design must meet. `accuracy: "draft"` searches more quickly. */
export interface DesignOptions extends LimitOptions, BouleOptions, FieldOptions {
  /** Keys are dotted paths under `geometry`, or `detector_offset_in_mm` for the position in the boule. */
  readonly vary: Ranges;
  /** Each shape runs this far above its depletion voltage, in V, unless `bias` is given. Default: 500. */
  readonly overbias?: number;
  /** Standard errors, for the spread of the design's depletion voltage. */
  readonly uncertainties?: Uncertainties;
  /** Also computes the map `tradeOff`. */
  readonly tradeOff?: boolean;
}

/** The result of `designDetector`. */
export interface Design {
  readonly detector: Detector;
  /** The same as LEGEND's diode metadata. */
  readonly diode: Readonly<Record<string, unknown>>;
  /** The value of each key that was varied. */
  readonly dimensions: Dimensions;
  /** At high accuracy. */
  readonly performance: Performance;
  readonly limits: readonly (Limit & { readonly binds: boolean })[];
  /** What else keeps the design from being heavier, in words: the ends of ranges or of the boule, or impossible shapes. */
  readonly bounds: readonly string[];
  /** Every shape that was solved on the way. */
  readonly tried: readonly Performance[];
  readonly spread?: DepletionSpread;
  readonly tradeOff?: TradeOff;
}

function boundsAt(space: ShapeSpace, dimensions: Dimensions): string[] {
  const { template, keys, ranges } = space;
  const inRanges = keys.flatMap((key) => {
    const end = ranges[key].indexOf(dimensions[key]);
    if (end >= 0) return `${key} is at the ${end === 0 ? "lower" : "upper"} end of its range`;
    const isBlocked = [-TOUCHING, TOUCHING].some(
      (move) =>
        !unlessRefused(() => detectorWith(template, { ...dimensions, [key]: dimensions[key] + move })),
    );
    return isBlocked ? `${key} borders on an impossible shape` : [];
  });
  const inBoule = space
    .roomAround(dimensions)
    .flatMap((room, end) =>
      room < TOUCHING && (end > 0 || template.boule.direction < 0 || template.boule.length < Infinity)
        ? `the detector reaches the ${end === 0 ? "start" : "end"} of the boule`
        : [],
    );
  return [...inRanges, ...inBoule];
}

/** The template of a detector, with a warning if a config's shape changes as a diode. */
function checkedTemplate(detector: Detector, options: DesignOptions): Template {
  const template = templateOf(detector, options);
  const change = detectorWith(template, {}).mass / detector.mass - 1;
  if (Math.abs(change) > 1e-3)
    options.onWarning?.(
      `as a diode, the shape of ${detector.name} differs in mass by ${(100 * change).toFixed(2)} %`,
    );
  return template;
}

/** `designDetector`, with the shapes solved by `batch`. */
export async function designWith(
  detector: Detector,
  options: DesignOptions,
  batch: Batch<ShapeTask, SolvedShape | undefined>,
): Promise<Design> {
  const { onWarning, onProgress, bias, uncertainties } = options;
  if (bias !== undefined && options.overbias !== undefined)
    throw new HpgeError("both a bias and an overbias are given", { remedy: "Give one." });
  const overbias = bias === undefined ? (options.overbias ?? OVERBIAS) : undefined;
  if (overbias !== undefined && !(overbias > 0 && overbias < Infinity))
    throw new HpgeError(`${overbias} V is not above 0`, { field: "overbias" });
  const limits = limitsOf(options, bias);
  const template = checkedTemplate(detector, options);
  const space = new ShapeSpace(template, options.vary);
  if (uncertainties) checkUncertainties(template, uncertainties);
  // The result is a diode, so it is solved in a diode's default surroundings.
  const settings = fixedSettings(detector, {
    ...options,
    bias: bias ?? detector.bias,
    surroundings: options.surroundings ?? "vacuum",
  });
  space.warnOfIdleKeys(space.sample(4).at(-1) ?? [], options);

  const tried: Performance[] = [];
  let done = 0;
  const solveAll = collecting(batch, () => onProgress?.({ task: "design", done: ++done, unit: "shapes" }));
  const conditions = { template, settings, overbias, needsDriftTime: options.maxDriftTime !== undefined };
  const solveShapes: SolveShapes = async (shapes, accuracy) => {
    const results = await solveAll(shapes.map((dimensions) => ({ ...conditions, dimensions, accuracy })));
    tried.push(...results.flatMap((result) => result?.performance ?? []));
    return results;
  };
  const optimum = await findOptimum(
    space,
    limits,
    solveShapes,
    settings.accuracy === "draft" ? "draft" : "normal",
  );
  const tradeOff =
    options.tradeOff && space.keys.length > 0 ? await tradeOffAround(space, optimum, solveShapes) : undefined;
  onProgress?.({ task: "design", done, total: done, unit: "shapes" });

  const { dimensions, performance } = optimum;
  const shaped = detectorWith(template, dimensions);
  const diode = diodeMetadataOf(template, dimensions, shaped, performance, settings);
  const unwritten = unwrittenSettings(shaped, settings);
  if (unwritten.length > 0)
    onWarning?.(`a diode file cannot hold the design's ${unwritten.join(", or its ")}`);
  const operating = {
    bias: Math.sign(settings.bias) * Math.ceil(performance.bias),
    deadLayer: settings.deadLayer,
  };
  return {
    detector: createDetector({ ...shaped.description, ...operating, metadata: diode }),
    diode,
    dimensions,
    performance,
    limits: limits.map((limit) => ({ ...limit, binds: excessOver(limit, performance) > -BINDING })),
    bounds: boundsAt(space, dimensions),
    tried,
    spread: uncertainties && spreadAround(template, dimensions, settings, uncertainties),
    tradeOff,
  };
}

/**
 * The heaviest detector within limits on its depletion voltage, field, drift time and capacitance. If no shape
 * meets them, the error names the nearest.
 *
 * ```ts
 * import { designDetector } from "hpge/inverse";
 * const options = { vary: { height_in_mm: [20, 40] }, maxDepletionVoltage: 2000 } as const;
 * const { dimensions, performance } = await designDetector(await loadDetector("example:bege"), options);
 * console.log(dimensions.height_in_mm, performance.mass); // mm, g
 * ```
 */
export function designDetector(detector: Detector, options: DesignOptions): Promise<Design> {
  return designWith(detector, options, inTurn(solveShape));
}
