import { plusScaled } from "../shared/vector";

// What lies across an edge of the crystal, as `packMesh` writes it.
const READ_CONTACT = -2;
const OTHER_CONTACT = -3;
/** Positions are single precision, so a point this far outside a triangle, in mm, still counts as in it. */
const SLACK: f32 = 3e-5;
const UNDEPLETED = 8;
const LONGEST_WALK = 2000;

/** As `packMesh` in src/signal/drift/packed-mesh.ts writes it. */
@unmanaged
export class Triangle {
  /** The distance inside each edge is normalR·r + normalZ·z + offset. */
  normalR: v128;
  normalZ: v128;
  offset: v128;
  /** Across each edge: a triangle's address, or a negative code. */
  across0: i32;
  across1: i32;
  across2: i32;
  /** A bit for each edge that has a triangle across it, and `UNDEPLETED`. */
  inner: i32;
  originR: f32;
  originZ: f32;
  originWeighting: f32;
  /** The weighting potential of undepleted germanium in or near the triangle; NaN if there is none. */
  shore: f32;
  /** (Er, Ez, dW/dr, dW/dz) as a polynomial in the distance from the origin. */
  constant: v128;
  byR: v128;
  byZ: v128;
  byRR: v128;
  byRZ: v128;
  byZZ: v128;
}

/** Where the last search ended, and the next starts. */
export let triangle = changetype<Triangle>(0);
/** After a failed search: the edge of `triangle` beyond which the point lies. */
let exit = 0;

export function startAt(start: Triangle): void {
  triangle = start;
}

export function isUndepleted(address: usize): bool {
  return (changetype<Triangle>(address).inner & UNDEPLETED) !== 0;
}

export function radiusOf(p: v128): f32 {
  const squares = f32x4.mul(p, p);
  return sqrt<f32>(f32x4.extract_lane(squares, 0) + f32x4.extract_lane(squares, 1) + 1e-20);
}

/** Walks to the triangle that holds a point; false if the crystal's surface is in the way. */
export function seek(r: f32, z: f32): bool {
  let here = triangle;
  let beyond = 0;
  for (let steps = 0; ; steps++) {
    const inside = plusScaled(plusScaled(here.offset, here.normalZ, z), here.normalR, r);
    beyond = i32x4.bitmask(f32x4.lt(inside, f32x4.splat(-SLACK)));
    const open = beyond & here.inner;
    if (open === 0 || steps === LONGEST_WALK) break;
    // A walk that always preferred the same edge could circle in a mesh that is not Delaunay.
    const edge = steps & 16 ? 31 - clz(open) : ctz(open);
    here = load<Triangle>(changetype<usize>(here) + (edge << 2), offsetof<Triangle>("across0"));
  }
  triangle = here;
  exit = ctz(beyond);
  return beyond === 0;
}

export function seekPoint(p: v128): bool {
  return seek(radiusOf(p), f32x4.extract_lane(p, 2));
}

/** The weighting potential at a point of `triangle`. Its gradient is linear, so the mid-point rule is exact. */
export function weightingAt(p: v128): f32 {
  const here = triangle;
  const a = radiusOf(p) - here.originR;
  const b = f32x4.extract_lane(p, 2) - here.originZ;
  const middle = plusScaled(plusScaled(here.constant, here.byR, a / 2), here.byZ, b / 2);
  return here.originWeighting + f32x4.extract_lane(middle, 2) * a + f32x4.extract_lane(middle, 3) * b;
}

function ofExit(field: usize): usize {
  return changetype<usize>(triangle) + field + (exit << 2);
}

/** Whether the last failed search met a contact, as against a passivated surface. */
export function metContact(): bool {
  const across = load<i32>(ofExit(offsetof<Triangle>("across0")));
  return across === READ_CONTACT || across === OTHER_CONTACT;
}

/** That contact's weighting potential. The search may have ended too far off to extrapolate it. */
export function contactWeighting(): f32 {
  return load<i32>(ofExit(offsetof<Triangle>("across0"))) === READ_CONTACT ? 1 : 0;
}

/** How far a point is inside the wall that the last failed search met. */
export function wallDistance(p: v128): f32 {
  const r = load<f32>(ofExit(offsetof<Triangle>("normalR"))) * radiusOf(p);
  const z = load<f32>(ofExit(offsetof<Triangle>("normalZ"))) * f32x4.extract_lane(p, 2);
  return load<f32>(ofExit(offsetof<Triangle>("offset"))) + z + r;
}

/** That wall's inward normal, at the azimuth of a point. */
export function wallNormal(p: v128): v128 {
  const radial = load<f32>(ofExit(offsetof<Triangle>("normalR"))) / radiusOf(p);
  const axial = load<f32>(ofExit(offsetof<Triangle>("normalZ")));
  return f32x4(radial * f32x4.extract_lane(p, 0), radial * f32x4.extract_lane(p, 1), axial, 0);
}

/** The share of the way from `from`, inside, to `to`, beyond that wall, at which the wall lies. */
export function shareToWall(from: v128, to: v128): f32 {
  const start = max<f32>(wallDistance(from), 0);
  return start / (start - min<f32>(wallDistance(to), -SLACK));
}

/** Whether the last `settle` ended on a contact. */
export let collected = false;

/** Brings a point just beyond the surface back onto it; gives `fallback`, which lies in `home`, if it cannot. */
export function settle(point: v128, fallback: v128, home: Triangle): v128 {
  let p = point;
  collected = false;
  for (let tries = 0; tries < 4; tries++) {
    if (seekPoint(p)) return p;
    collected = metContact();
    p = plusScaled(p, wallNormal(p), -wallDistance(p));
    if (collected) return p;
  }
  triangle = home;
  return fallback;
}
