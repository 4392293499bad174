import { HpgeError } from "../../core/errors.js";
import type { Kernel } from "../../core/kernel.js";
import type { Exports } from "../../generated/kernels/drift.js";
import type { Detector } from "../../geometry/detector.js";
import { intervalOf } from "../../numerics/arrays.js";
import type { Start } from "../drift/medium.js";
import { depthsAt, type MapGrid } from "./grid.js";
import type { PulseLibrary } from "./library.js";

/**
 * A library as the times at which each pulse reaches fixed levels. A mean of two pulses has two
 * current peaks, like an event with two sites; a mean of these times keeps the shape of one.
 */
export interface LevelTable extends MapGrid {
  /** For each node, the times at 0° and then at 45°. */
  readonly times: Float32Array;
  /** Each node's weight in an interpolation: 1 in the crystal, very little in the padding, 0 without a pulse. */
  readonly nodeWeights: Float32Array;
}

/** On the example ICPC, 48 and 192 levels give the same errors within a tenth: the grid's spacing decides them. */
const COUNT = 96;
/** Shares of the final charge. They lie closer together near 0 and 1, where pulses rise slowly. */
const LEVELS = Float32Array.from(
  { length: COUNT },
  (_, k) => Math.sin((Math.PI * (k + 1)) / (2 * COUNT)) ** 2,
);
/** The top of a pulse is flat, so the last level is timed a little below it. */
const TOP = 1 - 1e-4;
/** So small that the padding counts only in a cell with no node in the crystal. */
const PADDING_WEIGHT = 1e-6;
/** How far a library's axes may reach beyond the crystal, in spacings of the grid. The padding takes three. */
const MOST_PADDING = 4.5;

/** False if the pulse is missing, or not complete within its samples. */
function writeLevelTimes(pulse: Float32Array, period: number, times: Float32Array): boolean {
  let i = 0;
  for (let k = 0; k < COUNT; k++) {
    const level = Math.min(LEVELS[k], TOP);
    while (i < pulse.length && !(pulse[i] >= level)) i++;
    if (i === pulse.length) return false;
    times[k] = i === 0 ? 0 : period * (i - (pulse[i] - level) / (pulse[i] - pulse[i - 1]));
  }
  return true;
}

function checkExtent({ name, radius, height }: Detector, { r, z }: MapGrid): void {
  const covers = (axis: Float64Array, extent: number): boolean => {
    const widest = axis.reduce((most, value, i) => Math.max(most, i > 0 ? value - axis[i - 1] : 0), 0);
    const beyond = axis[axis.length - 1] - extent;
    return beyond > -1e-3 && beyond < MOST_PADDING * widest;
  };
  if (covers(r, radius) && covers(z, height)) return;
  throw new HpgeError(`the library's grid does not fit ${name}`, {
    field: "library",
    remedy: "Make one for this detector with `hpge maps --library`.",
  });
}

export function levelTable(detector: Detector, library: PulseLibrary): LevelTable {
  const { r, z, period, samples, along100, along110 } = library;
  checkExtent(detector, library);
  const times = new Float32Array(2 * COUNT * r.length * z.length);
  const nodeWeights = new Float32Array(r.length * z.length);
  for (let column = 0; column < r.length; column++) {
    const depths = depthsAt(detector, r[column], z);
    for (let row = 0; row < z.length; row++) {
      const node = column * z.length + row;
      const complete = [along100, along110].every((pulses, plane) =>
        writeLevelTimes(
          pulses.subarray(node * samples, (node + 1) * samples),
          period,
          times.subarray((2 * node + plane) * COUNT),
        ),
      );
      nodeWeights[node] = complete ? (depths[row] >= 0 ? 1 : PADDING_WEIGHT) : 0;
    }
  }
  return { r, z, times, nodeWeights };
}

/** Those corners of a point's cell that have a pulse, with their bilinear weights. */
export function nodesAround(
  { r, z, nodeWeights }: LevelTable,
  radius: number,
  height: number,
): [node: number, weight: number][] {
  const column = intervalOf(r, radius);
  const row = intervalOf(z, height);
  const u = Math.min(Math.max((radius - r[column]) / (r[column + 1] - r[column]), 1e-9), 1 - 1e-9);
  const v = Math.min(Math.max((height - z[row]) / (z[row + 1] - z[row]), 1e-9), 1 - 1e-9);
  const nodes: [number, number][] = [];
  for (let corner = 0; corner < 4; corner++) {
    const node = (column + (corner >> 1)) * z.length + row + (corner & 1);
    const weight = (corner >> 1 ? u : 1 - u) * (corner & 1 ? v : 1 - v) * nodeWeights[node];
    if (weight > 0) nodes.push([node, weight]);
  }
  return nodes;
}

/** Puts the pulse of any point into the drift kernel: bilinear in r and z, and as cos 4φ in the azimuth. */
export class LevelInterpolator {
  readonly #run: Exports;
  readonly #table: LevelTable;
  readonly #times: number;
  readonly #levels: number;
  readonly #blend: number;

  constructor(kernel: Kernel<Exports>, table: LevelTable) {
    this.#run = kernel.exports;
    this.#table = table;
    this.#times = kernel.copyIn(table.times);
    this.#levels = kernel.copyIn(LEVELS);
    this.#blend = kernel.allocate(4 * COUNT);
  }

  induce({ x, y, z: height }: Start): void {
    const squared = x * x + y * y;
    const towards110 = squared > 0 ? ((2 * x * y) / squared) ** 2 : 0;
    const radius = Math.sqrt(squared);
    let total = 0;
    for (const [node, weight] of nodesAround(this.#table, radius, height)) {
      total += weight;
      this.#run.blendLevels(this.#blend, this.#times + 8 * COUNT * node, COUNT, towards110, weight / total);
    }
    if (total === 0) {
      throw new HpgeError(
        `the library has no complete pulse near r = ${radius.toFixed(1)} mm, z = ${height.toFixed(1)} mm`,
        {
          field: "library",
          remedy: "Make it with more samples, at a bias that depletes the detector.",
        },
      );
    }
    this.#run.induceLevels(this.#blend, this.#levels, COUNT);
  }
}
