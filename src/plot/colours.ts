import {
  interpolateCividis,
  interpolateGreys,
  interpolateInferno,
  interpolateMagma,
  interpolatePlasma,
  interpolateRdBu,
  interpolateTurbo,
  interpolateViridis,
} from "d3-scale-chromatic";
import { HpgeError } from "../core/errors.js";
import { suggestFrom } from "../core/suggest.js";
import type { Surface } from "../metadata/shape.js";

/** The name of a colour map. All are safe for colour-blind readers. */
export type ColourMap = "viridis" | "cividis" | "inferno" | "magma" | "plasma" | "grey" | "diverging";

// All but the diverging map rise steadily in lightness, so they read without colour vision and in grey print.
const MAPS: Record<ColourMap, (fraction: number) => string> = {
  viridis: interpolateViridis,
  cividis: interpolateCividis,
  inferno: interpolateInferno,
  magma: interpolateMagma,
  plasma: interpolatePlasma,
  grey: (fraction: number): string => interpolateGreys(1 - fraction),
  diverging: (fraction: number): string => interpolateRdBu(1 - fraction),
};

export const COLOUR_MAPS = Object.keys(MAPS) as ColourMap[];

/** Red, green and blue, each from 0 to 255. */
export type Rgb = readonly [number, number, number];

/** Okabe and Ito's colours for lines, which all common kinds of colour blindness tell apart. */
export const SERIES = ["#0072b2", "#d55e00", "#009e73", "#cc79a7", "#e69f00", "#56b4e9", "#1a1a1a"] as const;

export const COLOURS = {
  pplus: "#d55e00",
  nplus: "#0072b2",
  passive: "#009e73",
  germanium: "#e3e6ea",
  deadLayer: "#a9cfe8",
  undepleted: "#9a9a9a",
  pinchOff: "#cc79a7",
  hole: "#ff8a3d",
  electron: "#56c4ff",
} as const;

/** The fractional part of the golden ratio. Its multiples, modulo 1, give neighbouring contacts distant colours. */
const GOLDEN_STEP = 0.618034;

/** The colour of a detector's contact, by its place among `count`. The first two are those of p⁺ and n⁺. */
export function contactColour(index: number, count: number): string {
  if (count < SERIES.length) return SERIES[index < 2 ? 1 - index : index];
  return index === 0 ? SERIES[6] : interpolateTurbo(0.08 + 0.87 * ((index * GOLDEN_STEP) % 1));
}

/** In an n-type crystal the read-out contact, still labelled `pplus`, is the n⁺ one. */
export function surfaceNames(polarity: "p" | "n"): Record<Surface, string> {
  const [pplus, nplus] =
    polarity === "p" ? ["p⁺ contact", "n⁺ contact"] : ["read-out contact", "biased contact"];
  return { pplus, nplus, passive: "passivated" };
}

/** Reads `#rgb`, `#rrggbb` or `rgb(r, g, b)`. */
export function parseColour(colour: string): Rgb {
  const long = colour.trim().replace(/^#?(\w)(\w)(\w)$/, "#$1$1$2$2$3$3");
  const hex = /^#?([\da-f]{2})([\da-f]{2})([\da-f]{2})$/i.exec(long);
  const match = hex ?? /^rgb\((\d{1,3}), *(\d{1,3}), *(\d{1,3})\)$/.exec(long);
  if (!match) throw new HpgeError(`"${colour}" is not a colour`, { remedy: "Write it in hex, as #0072b2." });
  const [red, green, blue] = match
    .slice(1)
    .map((part) => Math.min(255, Number.parseInt(part, hex ? 16 : 10)));
  return [red, green, blue];
}

/** The colours in a colour map. An indexed image has one more entry, which is transparent. */
export const COLOUR_COUNT = 255;

const tables = new Map<ColourMap, Rgb[]>();

/** The colours of a map, from its lower limit to its upper. */
export function colourTable(map: ColourMap): readonly Rgb[] {
  if (!Object.hasOwn(MAPS, map)) {
    throw new HpgeError(`unknown colour map "${map}"`, { remedy: suggestFrom(String(map), COLOUR_MAPS) });
  }
  const table =
    tables.get(map) ??
    Array.from({ length: COLOUR_COUNT }, (_, index) => parseColour(MAPS[map](index / (COLOUR_COUNT - 1))));
  tables.set(map, table);
  return table;
}

/** How values become colours. Values beyond the limits take the end colours. */
export interface ColourScale {
  readonly map: ColourMap;
  readonly limits: readonly [number, number];
  readonly log?: boolean;
}

/** Each value's place in the colour table; `COLOUR_COUNT` for NaN. */
export function colourIndices(
  values: ArrayLike<number>,
  { limits: [low, high], log }: ColourScale,
): Uint8Array {
  const indices = new Uint8Array(values.length);
  const start = log ? Math.log(low) : low;
  const perUnit = COLOUR_COUNT / ((log ? Math.log(high) : high) - start);
  for (let index = 0; index < indices.length; index++) {
    const value = values[index];
    if (Number.isNaN(value)) indices[index] = COLOUR_COUNT;
    else if (value > low)
      indices[index] = Math.min(COLOUR_COUNT - 1, ((log ? Math.log(value) : value) - start) * perUnit);
  }
  return indices;
}

/**
 * Values as RGBA bytes for a canvas; NaN is transparent.
 *
 * ```ts
 * const rgba = colourise([0, 0.5, 1], { map: "viridis", limits: [0, 1] });
 * ```
 */
export function colourise(values: ArrayLike<number>, scale: ColourScale): Uint8ClampedArray<ArrayBuffer> {
  const palette = new Uint8Array(4 * (COLOUR_COUNT + 1));
  palette.set(colourTable(scale.map).flatMap((colour) => [...colour, 255]));
  const words = new Uint32Array(palette.buffer);
  const indices = colourIndices(values, scale);
  const pixels = new Uint32Array(indices.length);
  for (let index = 0; index < indices.length; index++) pixels[index] = words[indices[index]];
  return new Uint8ClampedArray(pixels.buffer);
}

/** A colour for a line that lies on the colour of `value`: white on dark, and grey on light. */
export function contrastTo(value: number, scale: ColourScale): string {
  const [red, green, blue] = colourTable(scale.map)[colourIndices([value], scale)[0]];
  // The brightness, with the weights of ITU-R BT.601.
  return 0.3 * red + 0.59 * green + 0.11 * blue < 150 ? "#fff" : "#4a4a4a";
}
