import { quantile } from "d3-array";
import { HpgeError } from "../../core/errors.js";
import { type ColourOptions, chooseColours } from "../frame/colour-options.js";
import { chosenLimits, drawFigure, type FigureOptions } from "../frame/figure.js";
import { colourImage, imageElement } from "../frame/image.js";
import type { Layer } from "../frame/layer.js";
import { checkLimits, type Limits, padded, rangeOf } from "../frame/scale.js";
import { type Unit, unitOf } from "../frame/units.js";
import { binEdges, binOf, checkEdges } from "./histogram.js";

/** A/E and energy (keV) of each event. */
export interface AoeEvents {
  readonly energies: ArrayLike<number>;
  readonly aoe: ArrayLike<number>;
}

/** Events already in even bins: `counts[energyBin * aoeBins + aoeBin]`. */
export interface AoeCounts {
  readonly energyEdges: ArrayLike<number>;
  readonly aoeEdges: ArrayLike<number>;
  readonly counts: ArrayLike<number>;
}

export interface AoeOptions extends FigureOptions, ColourOptions {
  /** Replaces "Energy" and its unit, for values that are not in keV. */
  readonly xLabel?: string;
  readonly yLabel?: string;
}

/** Where nearly all values lie: A/E of events with almost no energy is anywhere. */
function bulkOf(values: ArrayLike<number>): Limits {
  const finite = Float64Array.from(values).filter(Number.isFinite);
  const [low, lower, upper, high] = [0.002, 0.25, 0.75, 0.998].map((p) => quantile(finite, p) ?? Number.NaN);
  const reach = Math.max(4 * (upper - lower), Math.abs(upper));
  return padded([Math.max(low, lower - reach), Math.min(high, upper + reach)], 0.15);
}

type Tally = AoeCounts & { readonly counts: Float64Array };

const energyUnit = ({ xLabel, units }: AoeOptions): Unit | undefined =>
  xLabel === undefined ? unitOf("energy", units) : undefined;

/** Empty bins that suit the options, or else a range of energies and a sample of A/E. */
export function aoeBins(energies: Limits, aoe: ArrayLike<number>, options: AoeOptions): Tally {
  if (options.xRange) checkLimits(options.xRange, "x range");
  if (options.yRange) checkLimits(options.yRange, "y range");
  const energyEdges = binEdges(
    chosenLimits(options.xRange, energyUnit(options), padded(energies, 0.02)),
    140,
  );
  const aoeEdges = binEdges(options.yRange ?? bulkOf(aoe), 90);
  return {
    energyEdges,
    aoeEdges,
    counts: new Float64Array((energyEdges.length - 1) * (aoeEdges.length - 1)),
  };
}

/** Adds events to `tally`, and returns it. */
export function countAoe(tally: Tally, { energies, aoe }: AoeEvents): Tally {
  if (energies.length !== aoe.length)
    throw new HpgeError(`${energies.length} energies do not fit ${aoe.length} values of A/E`);
  const rows = tally.aoeEdges.length - 1;
  for (let event = 0; event < energies.length; event++) {
    const [column, row] = [binOf(energies[event], tally.energyEdges), binOf(aoe[event], tally.aoeEdges)];
    if (column >= 0 && row >= 0) tally.counts[column * rows + row]++;
  }
  return tally;
}

function checkEven(edges: ArrayLike<number>): void {
  checkEdges(edges, edges.length - 1);
  const [least, most] = rangeOf(
    Array.from({ length: edges.length - 1 }, (_, bin) => edges[bin + 1] - edges[bin]),
  );
  if (most - least > 1e-2 * most)
    throw new HpgeError("the bins differ in width", { remedy: "Use even bins." });
}

/** Viewers that smooth images blur only the rim of a bin this many pixels wide. */
const IMAGE_SIDE = 800;

function densityLayer({ energyEdges, aoeEdges, counts }: AoeCounts, options: AoeOptions): Layer {
  const [columns, rows] = [energyEdges.length - 1, aoeEdges.length - 1];
  if (counts.length !== columns * rows)
    throw new HpgeError(`${counts.length} counts do not fit ${columns} by ${rows} bins`);
  const [least, most] = rangeOf(Array.from(counts).filter((count) => count > 0));
  const range: Limits = most > 0 ? [least, Math.max(most, 10 * least)] : [1, 10];
  const colourBar = chooseColours(options, { label: "Events / bin", map: "viridis", range, log: true });
  const [wide, tall] = [columns, rows].map((bins) => Math.ceil(IMAGE_SIDE / bins));
  const width = columns * wide;
  const pixels = new Float32Array(width * rows * tall);
  for (let y = 0; y < rows * tall; y++) {
    const row = rows - 1 - Math.floor(y / tall);
    for (let x = 0; x < width; x++)
      pixels[y * width + x] = counts[Math.floor(x / wide) * rows + row] || Number.NaN;
  }
  return {
    colourBar,
    draw(view) {
      const [x, y] = [view.x(energyEdges[0]), view.y(aoeEdges[rows])];
      const box = { x, y, width: view.x(energyEdges[columns]) - x, height: view.y(aoeEdges[0]) - y };
      return imageElement(colourImage(pixels, width, colourBar), box, true);
    },
  };
}

/**
 * The density of events in A/E against energy, as SVG.
 *
 * ```ts
 * const svg = plotAoe({ energies: [1592, 1620, 2614], aoe: [1.0, 0.8, 0.7] });
 * ```
 */
export function plotAoe(data: AoeEvents | AoeCounts, options: AoeOptions = {}): string {
  const binned = "counts" in data ? data : countAoe(aoeBins(rangeOf(data.energies), data.aoe, options), data);
  checkEven(binned.energyEdges);
  checkEven(binned.aoeEdges);
  return drawFigure(
    {
      title: "A/E against energy",
      x: { name: options.xLabel ?? "Energy", unit: energyUnit(options), limits: rangeOf(binned.energyEdges) },
      y: { name: options.yLabel ?? "A/E", limits: rangeOf(binned.aoeEdges) },
      layers: [densityLayer(binned, options)],
    },
    options,
  );
}
