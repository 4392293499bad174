import { HpgeError } from "../../core/errors.js";
import type { OutputOptions } from "../../core/node/output.js";
import { withTurns } from "../../core/node/turns.js";
import { provenance } from "../../core/provenance.js";
import { Random } from "../../core/random.js";
import { activeVolume } from "../../geometry/active-region.js";
import { type DetectorArray, type Placement, toWorldFrame } from "../../geometry/array-layout.js";
import type { Detector } from "../../geometry/detector.js";
import { emptyPoints, type Points } from "../../geometry/points.js";
import { samplePoints } from "../../geometry/sampling.js";
import { rowsByValue } from "../../jobs/deposits/steps.js";
import { NdArray } from "../../lh5/containers/nd-array.js";
import { Table } from "../../lh5/containers/table.js";
import { saveStore } from "../../lh5/node/save.js";
import { wholeName } from "../config/config-file.js";
import type { Entry, Simulation } from "../config/simconfig.js";

export const VERTEX_TABLE = "vtx/pos";

/** Each block draws from streams of its own, so another size would give other vertices. */
const BLOCK_VERTICES = 2 ** 16;

/** The detectors in which vertices may lie, each with its share of them. */
export interface VertexRegions extends Pick<Entry, "region" | "surface"> {
  readonly placements: readonly Placement[];
  readonly weights: readonly number[];
}

/** A surface counts by its area, a volume by its mass. */
function weightOf(detector: Detector, { region, surface }: Entry): number {
  if (region === "surface") return detector.area[surface ?? "total"];
  if (region === "bulk") return detector.mass;
  return detector.deadLayer > 0 ? detector.mass * (1 - activeVolume(detector) / detector.volume) : 0;
}

export function vertexRegions(
  array: DetectorArray,
  { entry, place }: Pick<Simulation, "entry" | "place">,
): VertexRegions {
  const pattern = wholeName(entry.detectors ?? ".*", { ...place, field: `${place.field}.detectors` });
  const weighed = array.placements
    .filter(({ detector }) => pattern.test(detector.name))
    .map((placement) => ({ placement, weight: weightOf(placement.detector, entry) }))
    .filter(({ weight }) => weight > 0);
  if (weighed.length === 0) {
    throw new HpgeError("no detector of the array has such a region", {
      ...place,
      remedy: '`detectors` is a regular expression for whole names, such as "V.*".',
    });
  }
  return {
    region: entry.region,
    surface: entry.surface,
    placements: weighed.map(({ placement }) => placement),
    weights: weighed.map(({ weight }) => weight),
  };
}

/** Vertices in the world, in mm. The detectors come in random order, so that any part of them is a fair sample. */
export function* sampleVertices(
  regions: VertexRegions,
  count: number,
  seed: number,
): Generator<Points<Float64Array>> {
  const { placements, weights, surface } = regions;
  const region = regions.region === "dead_layer" ? "dead-layer" : regions.region;
  const total = weights.reduce((sum, weight) => sum + weight, 0);
  const random = new Random(seed);
  let stream = 0;
  for (let done = 0; done < count; done += BLOCK_VERTICES) {
    const owners = new Float64Array(Math.min(BLOCK_VERTICES, count - done)).map(() => {
      let owner = 0;
      for (
        let left = random.uniform(0, total);
        owner < weights.length - 1 && left >= weights[owner];
        owner++
      ) {
        left -= weights[owner];
      }
      return owner;
    });
    const block = emptyPoints(owners.length);
    for (const [owner, rows] of rowsByValue(owners)) {
      const local = samplePoints(placements[owner].detector, rows.length, {
        region,
        surface,
        seed,
        stream: stream++,
      });
      const world = toWorldFrame(placements[owner], local);
      for (const axis of ["x", "y", "z"] as const) {
        for (let point = 0; point < rows.length; point++) block[axis][rows[point]] = world[axis][point];
      }
    }
    yield block;
  }
}

export function inMetres(millimetres: Float64Array): NdArray {
  return new NdArray(
    millimetres.map((value) => value / 1000),
    { units: "m" },
  );
}

export function positionTable({ x, y, z }: Points<Float64Array>): Table {
  return new Table({ xloc: inMetres(x), yloc: inMetres(y), zloc: inMetres(z) });
}

/** Writes vertices as remage reads them. */
export async function writeVertices(
  regions: VertexRegions,
  output: string,
  { count, seed, inputs, ...options }: OutputOptions & { count: number; seed: number; inputs: string[] },
): Promise<void> {
  const { region, surface, placements } = regions;
  const settings = { region, surface, count, detectors: placements.map(({ detector }) => detector.name) };
  const origin = provenance("ver", { inputs, settings, seed });
  await saveStore(output, { ...options, provenance: origin }, async (store) => {
    for await (const block of withTurns(sampleVertices(regions, count, seed)))
      store.write(VERTEX_TABLE, positionTable(block));
  });
}
