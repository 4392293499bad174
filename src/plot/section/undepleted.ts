import { EDGE, type FieldMap } from "../../field/field-map.js";
import type { Polyline } from "../frame/clip.js";

/** One connected piece of undepleted germanium. */
export interface UndepletedRegion {
  /** It touches no contact: a pinch-off. */
  readonly floating: boolean;
  /** Its borders in r-z, to be filled by the even-odd rule. */
  readonly polygons: Polyline[];
}

/** Joins sides, given as the nodes that follow each node, into closed polygons. */
function loopsOf(following: Map<number, number[]>, { r, z }: FieldMap): Polyline[] {
  const loops: Polyline[] = [];
  for (const [start, ends] of following) {
    while (ends.length > 0) {
      const loop: number[] = [];
      let node: number | undefined = start;
      do {
        loop.push(r[node], z[node]);
        node = following.get(node)?.pop();
      } while (node !== undefined && node !== start);
      loops.push(loop);
    }
  }
  return loops;
}

/** The mesh follows the edge of the depleted zone, so whole triangles make up each region. */
export function undepletedRegions(map: FieldMap): UndepletedRegion[] {
  const { triangles, neighbours, undepleted } = map;
  const isUndepleted = (triangle: number): boolean =>
    triangle >= 0 && triangles.subarray(6 * triangle, 6 * triangle + 6).every((node) => undepleted[node]);
  const regions: UndepletedRegion[] = [];
  const seen = new Set<number>();
  for (let seed = 0; 6 * seed < triangles.length; seed++) {
    if (!undepleted[triangles[6 * seed]] || seen.has(seed) || !isUndepleted(seed)) continue;
    const members = new Set([seed]);
    const following = new Map<number, number[]>();
    let floating = true;
    for (const triangle of members) {
      seen.add(triangle);
      for (let side = 0; side < 3; side++) {
        const across = neighbours[3 * triangle + side];
        if (across === EDGE.pplus || across === EDGE.nplus) floating = false;
        const from = triangles[6 * triangle + side];
        if (isUndepleted(across)) members.add(across);
        else
          following.set(from, [...(following.get(from) ?? []), triangles[6 * triangle + ((side + 1) % 3)]]);
      }
    }
    regions.push({ floating, polygons: loopsOf(following, map) });
  }
  return regions;
}
