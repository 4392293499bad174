// The r-z triangles of a 2D field: finds the one that holds a point, by walking from the last, and evaluates it.
import { plusScaled, scaled } from "../shared/vector";
import { radiusOf, SLACK, setWall } from "./wall";

const UNDEPLETED = 8;
/** A guard against a walk that never ends, in triangles. */
const LONGEST_WALK = 2000;
/** Four quadratic functions: their coefficients of 1, a, b, a², ab and b², with (a, b) measured from the origin. */
const POLYNOMIAL_BYTES = 96;

/**
 * As `packMesh` in src/signal/drift/packed-mesh.ts writes it. Polynomials follow it: one for (Er, Ez), then
 * one for the weighting potentials of each four channels.
 */
@unmanaged
export class Triangle {
  /** The distance inside each edge is normalR·r + normalZ·z + offset. */
  normalR: v128;
  normalZ: v128;
  offset: v128;
  /** Across each edge: a triangle's address, or a kind of wall. */
  across0: i32;
  across1: i32;
  across2: i32;
  /** A bit for each edge that has a triangle across it, and `UNDEPLETED`. */
  inner: i32;
  originR: f32;
  originZ: f32;
  /** The address of the weighting potentials of undepleted germanium in or near the triangle, or 0. */
  undepletedWeights: usize;
  padding: i32;

  /** One of the polynomials at a point. */
  @inline evaluate(polynomial: i32, r: f32, z: f32): v128 {
    const at = changetype<usize>(this) + offsetof<Triangle>() + polynomial * POLYNOMIAL_BYTES;
    const a = r - this.originR;
    const b = z - this.originZ;
    const byA = plusScaled(plusScaled(v128.load(at, 16), v128.load(at, 64), b), v128.load(at, 48), a);
    const byB = plusScaled(v128.load(at, 32), v128.load(at, 80), b);
    return plusScaled(plusScaled(v128.load(at), byB, b), byA, a);
  }
}

/** Where the last search ended, and the next starts. */
export let triangle = changetype<Triangle>(0);
// The point last sought.
let pointR: f32 = 0;
let pointZ: f32 = 0;
/** After a failed search: a bit for each edge of `triangle` beyond which the point lies. */
let exits = 0;

export function startAt(start: usize): void {
  triangle = changetype<Triangle>(start);
}

export function isUndepleted(address: usize): bool {
  return (changetype<Triangle>(address).inner & UNDEPLETED) !== 0;
}

/** Walks to the triangle that holds a point; false if the crystal's surface is in the way. */
export function seek(p: v128): bool {
  const r = radiusOf(p);
  const z = f32x4.extract_lane(p, 2);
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
  pointR = r;
  pointZ = z;
  exits = beyond;
  return beyond === 0;
}

/** The field at `p`, the point last sought. */
export function meshField(p: v128): v128 {
  const values = triangle.evaluate(0, pointR, pointZ);
  const outward = v128.shuffle<f32>(scaled(p, 1 / pointR), f32x4(1, 1, 1, 0), 0, 1, 6, 7);
  return f32x4.mul(v128.shuffle<f32>(values, values, 0, 0, 1, 1), outward);
}

export function storeMeshWeights(address: usize, groups: i32): void {
  for (let group = 0; group < groups; group++)
    v128.store(address + (group << 4), triangle.evaluate(group + 1, pointR, pointZ));
}

/** Sets the wall to the edge at which the last search failed. */
export function findMeshWall(): void {
  const edge = changetype<usize>(triangle) + (ctz(exits) << 2);
  setWall(
    load<i32>(edge, offsetof<Triangle>("across0")),
    load<f32>(edge, offsetof<Triangle>("normalR")),
    f32x4(0, 0, load<f32>(edge, offsetof<Triangle>("normalZ")), 0),
    load<f32>(edge, offsetof<Triangle>("offset")),
  );
}
