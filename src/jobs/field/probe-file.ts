import { HpgeError } from "../../core/errors.js";
import { checkLimit, LIMITS } from "../../core/limits.js";
import { readCsvColumns } from "../../core/node/csv-table.js";
import type { Field } from "../../field/field.js";
import { type FieldPoint, fieldAt } from "../../field/field-at.js";
import { distanceTo, edgesOf, encloses, type Point, SAME_POINT } from "../../geometry/plane.js";

export interface Probe extends Point {
  /** Absent outside the crystal. */
  readonly value?: FieldPoint;
}

/** Reads the points of a table with the columns `r_in_mm` and `z_in_mm`. */
export async function readProbePoints(path: string): Promise<Point[]> {
  const points: Point[] = [];
  for await (const { columns, lines } of readCsvColumns(path, ["r_in_mm", "z_in_mm"])) {
    for (const [row, r] of columns.r_in_mm.entries()) {
      if (r < 0) {
        const field = `line ${lines[row]}, column r_in_mm`;
        throw new HpgeError(`${r} is negative`, {
          file: path,
          field,
          remedy: "Give the distance from the axis.",
        });
      }
      points.push({ r, z: columns.z_in_mm[row] });
    }
    checkLimit(points.length, LIMITS.probePoints, "points", { file: path });
  }
  return points;
}

/** The field at each point. The dead layer is part of the n+ contact. */
export function probeField(field: Field, points: readonly Point[]): Probe[] {
  const edges = edgesOf(field.detector.profile);
  const dead = { potential: field.bias, fieldR: 0, fieldZ: 0, weightingPotential: 0, depleted: false };
  const isInCrystal = (point: Point): boolean =>
    encloses(edges, point) || edges.some((edge) => distanceTo(edge, point) <= SAME_POINT);
  return points.map((point) => ({
    ...point,
    value: fieldAt(field, point.r, point.z) ?? (isInCrystal(point) ? dead : undefined),
  }));
}
