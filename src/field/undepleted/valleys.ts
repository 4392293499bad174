import type { Point } from "../../geometry/plane.js";
import type { FieldMap } from "../field-map.js";
import type { SegmentTree } from "../mesh/segment-tree.js";
import { GERMANIUM_PERMITTIVITY, type Problem } from "../problem.js";

/**
 * At a distance x from a smooth boundary the field is ρ·x/ε. A point is in a valley if its field is below
 * this share of that. The sample cases keep their tolerances with half and twice this.
 */
const WEAK = 0.25;

/**
 * Points on the valleys of the potential that continue from the tips of undepleted regions. A finer mesh
 * finds the tips further along them, and a bubble's saddle lies there. `spacing` is the size of the map's
 * largest triangles, in mm.
 */
export function valleysOf(
  { r, z, fieldR, fieldZ, undepleted }: FieldMap,
  toFront: SegmentTree,
  { domain, spaceCharge }: Problem,
  impurityScale: number,
  spacing: number,
): Point[] {
  const points: Point[] = [];
  for (let node = 0; node < r.length; node++) {
    if (undepleted[node]) continue;
    const laplacian = (-impurityScale * spaceCharge(r[node], z[node])) / GERMANIUM_PERMITTIVITY;
    // Across a valley the potential is a parabola, so E/∇²φ leads to its floor.
    const [shiftR, shiftZ] = [fieldR[node] / laplacian, fieldZ[node] / laplacian];
    const toFloor = Math.sqrt(shiftR ** 2 + shiftZ ** 2);
    if (!(toFloor < spacing / 4) || toFloor >= WEAK * toFront.least(r[node], z[node])) continue;
    // The field also vanishes in a contact's corners.
    if (domain.toSurface.least(r[node], z[node], spacing) < spacing) continue;
    points.push({ r: Math.max(0, r[node] + shiftR), z: z[node] + shiftZ });
  }
  return points;
}
