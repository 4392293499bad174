import { transformPoint } from "../csg/transform.js";
import type { AnyField } from "../field/any-field.js";
import { Drifter, NODE_FLOATS } from "./drift/drifter.js";
import type { Start } from "./drift/medium.js";
import type { CarrierKind } from "./drift/velocity-law.js";
import { type Deposit, eventInside } from "./induced-signal.js";
import { LastUsed } from "./last-used.js";
import { planReadout } from "./readout.js";
import { SURFACE_TOLERANCE, sensorOf } from "./sensor.js";
import { chargeSettings, type DriftOptions } from "./settings.js";

/** Points at most 0.5 mm apart, in the detector's frame: mm and ns. */
export interface DriftPath {
  readonly x: Float64Array;
  readonly y: Float64Array;
  readonly z: Float64Array;
  readonly time: Float64Array;
  /** False for a carrier that rests in the n+ layer, in undepleted germanium, on a passivated surface or at a dead volume. */
  readonly reachedContact: boolean;
}

/** The mean distance between points is at most this, which leaves room for a change of speed within a step. */
const SPACING_MM = 0.4;
// Where the parts of a `PathNode` (src/kernels/drift/path.ts) lie.
const ARRIVING = 4;
const LEAVING = 8;
const TIME = 16;

function toPath(points: number[][], reachedContact: boolean): DriftPath {
  const [x, y, z, time] = [0, 1, 2, 3].map((column) => Float64Array.from(points, (point) => point[column]));
  return { x, y, z, time, reachedContact };
}

/** A carrier's path, with points filled in between the kernel's nodes by cubic Hermite interpolation. */
function interpolatedPath(drifter: Drifter, kind: CarrierKind, start: Start): DriftPath {
  const nodes = drifter.nodes(drifter.drift(kind, start));
  const points = [[nodes[0], nodes[1], nodes[2], 0]];
  for (let to = NODE_FLOATS; to < nodes.length; to += NODE_FLOATS) {
    const from = to - NODE_FLOATS;
    const h = nodes[to + TIME] - nodes[from + TIME];
    const rise = [0, 1, 2].map((axis) => nodes[to + axis] - nodes[from + axis]);
    const parts = Math.max(1, Math.ceil(Math.hypot(...rise) / SPACING_MM));
    for (let part = 1; part <= parts; part++) {
      const s = part / parts;
      const place = rise.map((change, axis) => {
        const bend =
          (1 - s) * (h * nodes[from + LEAVING + axis] - change) -
          s * (h * nodes[to + ARRIVING + axis] - change);
        return nodes[from + axis] + s * change + s * (1 - s) * bend;
      });
      points.push([...place, nodes[from + TIME] + s * h]);
    }
  }
  const toDetector = { rotation: drifter.axes, translation: [0, 0, 0] } as const;
  const turned = points.map(([x, y, z, time]) => [...transformPoint(toDetector, [x, y, z]), time]);
  return toPath(turned, drifter.run.pathReachedContact() === 1);
}

const drifters = new LastUsed<Drifter>();

/**
 * The paths of an electron and a hole from a point in the crystal. In the n+ layer neither moves.
 *
 * ```ts
 * import { loadDetector } from "hpge";
 * import { solveField } from "hpge/field";
 * import { driftPaths } from "hpge/signal";
 * const field = await solveField(await loadDetector("example:icpc"));
 * const { hole } = driftPaths(field, { x: 20, y: 0, z: 40 });
 * console.log(hole.time.at(-1), "ns to the p+ contact");
 * ```
 */
export function driftPaths(
  field: AnyField,
  { x, y, z }: Pick<Deposit, "x" | "y" | "z">,
  options: DriftOptions = {},
): Record<CarrierKind, DriftPath> {
  const sensor = sensorOf(field);
  const settings = chargeSettings(options, sensor);
  eventInside(field, [{ x, y, z, energy: 1 }]);
  const drifter = drifters.get(field, settings, () => new Drifter(field, settings, planReadout(sensor, {})));
  const start = drifter.startNear(x, y, z);
  const pathOf = (kind: CarrierKind): DriftPath =>
    start.moved < SURFACE_TOLERANCE ? interpolatedPath(drifter, kind, start) : toPath([[x, y, z, 0]], false);
  return { electron: pathOf("electron"), hole: pathOf("hole") };
}
