import type { Domain } from "./domain.js";
import type { Field } from "./field.js";
import type { FieldMap } from "./field-map.js";
import { Locator } from "./locator.js";

/** The bulk lies this far from the surface, in mm, as for siggen: convex corners have no field. */
const BULK_DEPTH = 3;
/**
 * The search tries this many directions, turned by the golden ratio in each round. With twice as many, twice its first
 * radius and a tenth of its last, the minimum fields of the example detectors change by under 0.04 %.
 */
const DIRECTIONS = 16;

/**
 * The weakest field in the part of the bulk that `isInPart` marks; infinite if that has no node. It starts at
 * the weakest node, and closes in on the weakest point around it by a pattern search.
 */
export function minimumFieldIn(
  map: FieldMap,
  domain: Domain,
  isInPart: (r: number, z: number) => boolean,
  depth = BULK_DEPTH,
): Field["minimumField"] {
  const { toSurface, scale } = domain;
  const isInBulk = (r: number, z: number): boolean => isInPart(r, z) && toSurface.least(r, z, depth) >= depth;
  let best = { strength: Infinity, r: 0, z: 0 };
  for (let node = 0; node < map.r.length; node++) {
    const strength = Math.sqrt(map.fieldR[node] ** 2 + map.fieldZ[node] ** 2);
    if (strength < best.strength && isInBulk(map.r[node], map.z[node]))
      best = { strength, r: map.r[node], z: map.z[node] };
  }
  if (best.strength === Infinity) return best;
  const locator = Locator.of(map);
  for (let radius = scale / 40, round = 0; radius > scale * 1e-5 && round < 200; round++) {
    const centre = best;
    for (let k = 0; k < DIRECTIONS; k++) {
      const angle = (2 * Math.PI * (k + 0.382 * round)) / DIRECTIONS;
      const r = Math.max(0, centre.r + radius * Math.cos(angle));
      const z = centre.z + radius * Math.sin(angle);
      const triangle = locator.find(r, z);
      if (triangle < 0) continue;
      const strength = Math.hypot(locator.value(map.fieldR, triangle), locator.value(map.fieldZ, triangle));
      if (strength < best.strength && isInBulk(r, z)) best = { strength, r, z };
    }
    if (best === centre) radius *= 0.6;
  }
  return best;
}

/** The weakest field in the bulk. In a thin crystal the depth is halved until there is a bulk. */
export function minimumField(map: FieldMap, domain: Domain, depth = BULK_DEPTH): Field["minimumField"] {
  const weakest = minimumFieldIn(map, domain, () => true, depth);
  return weakest.strength < Infinity ? weakest : minimumField(map, domain, depth / 2);
}
