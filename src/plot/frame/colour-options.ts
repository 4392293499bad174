import { HpgeError } from "../../core/errors.js";
import type { ColourMap } from "../colours.js";
import type { ColourBar } from "./layer.js";
import { checkLimits, type Limits, padded } from "./scale.js";

/** What every figure with a colour bar takes. */
export interface ColourOptions {
  readonly colourMap?: ColourMap;
  /** Limits of the colour bar, in the units shown. */
  readonly colourRange?: Limits;
  /** A logarithmic colour bar. */
  readonly log?: boolean;
}

interface ColourDefaults {
  readonly label: string;
  readonly map: ColourMap;
  /** The range of the data. */
  readonly range: Limits;
  /** The limits to show, when they are not `range`. */
  readonly limits?: Limits;
  readonly log?: boolean;
}

const DEFAULT_DECADES = 3;

/** The colour bar that the options and a layer's defaults give. */
export function chooseColours(options: ColourOptions, defaults: ColourDefaults): ColourBar {
  const log = options.log ?? defaults.log;
  if (options.colourRange) checkLimits(options.colourRange, "colour range", log);
  let [low, high] = options.colourRange ?? padded(defaults.limits ?? defaults.range, 0);
  if (log && high <= 1e-9 * -low) {
    throw new HpgeError(`${defaults.label} is nowhere above 0, so it has no logarithm`, {
      remedy: "Use linear colours.",
    });
  }
  if (log && low <= 0) low = high / 10 ** DEFAULT_DECADES;
  const slack = 1e-3 * (log ? low : high - low);
  return {
    label: defaults.label,
    map: options.colourMap ?? defaults.map,
    limits: [low, high],
    log,
    beyond: [defaults.range[0] < low - slack, defaults.range[1] > high + slack],
  };
}
