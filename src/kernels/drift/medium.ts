// The field in which carriers drift: r-z triangles in this memory, or any solver's field on the host.
// Each contact that is read is a channel. Positions are mm in the crystal's axes, and their fourth lane is 0.
import { plusScaled } from "../shared/vector";
import { findMeshWall, isUndepleted, meshField, seek, startAt, storeMeshWeights, triangle } from "./mesh";
import { moveTo, storeField, storeWall, storeWeights } from "./sampler";
import { FIRST_CONTACT, PASSIVATED, setWall, wallDistance, wallKind, wallNormal } from "./wall";

const OUTSIDE = 0;
const UNDEPLETED = 2;
const exchange = memory.data(16, 16);

export let channels = 0;
/** The size of one set of weighting potentials: a number for each channel, padded to a multiple of four. */
export let weightBytes: usize = 0;
/** Steps and tolerances are set for crystals of some centimetres, and shrink by this factor in thinner ones. */
export let lengthScale: f32 = 1;
let sampled = false;
let region = OUTSIDE;

export function useMedium(onHost: bool, channelCount: i32, scale: f32): void {
  sampled = onHost;
  channels = channelCount;
  weightBytes = ((channelCount + 3) >> 2) << 4;
  lengthScale = scale;
}

/** Where the last search ended. `resume` starts the next one from there. */
export function cell(): usize {
  return changetype<usize>(triangle);
}

export function resume(start: usize): void {
  startAt(start);
}

/** Goes to a point; false if it is outside the active crystal. */
export function enter(p: v128): bool {
  if (!sampled) return seek(p);
  region = moveTo(f32x4.extract_lane(p, 0), f32x4.extract_lane(p, 1), f32x4.extract_lane(p, 2));
  return region !== OUTSIDE;
}

/** The field in V/mm at `p`, the point last entered. */
export function fieldAt(p: v128): v128 {
  if (!sampled) return meshField(p);
  storeField(exchange);
  return f32x4.replace_lane(v128.load(exchange), 3, 0);
}

/** Stores the weighting potentials of the point last entered. */
export function storeWeightsHere(address: usize): void {
  if (sampled) storeWeights(address);
  else storeMeshWeights(address, <i32>(weightBytes >> 4));
}

export function inUndepleted(): bool {
  return sampled ? region === UNDEPLETED : isUndepleted(cell());
}

/** The address of the weighting potentials of undepleted germanium near the point last entered, or 0. */
export function undepletedNearby(): usize {
  return sampled ? 0 : triangle.undepletedWeights;
}

/** After `enter` has failed for `outside`: sets the wall that lies between the two points. */
export function findWall(inside: v128, outside: v128): void {
  if (!sampled) {
    findMeshWall();
    return;
  }
  const kind = storeWall(
    exchange,
    f32x4.extract_lane(inside, 0),
    f32x4.extract_lane(inside, 1),
    f32x4.extract_lane(inside, 2),
    f32x4.extract_lane(outside, 0),
    f32x4.extract_lane(outside, 1),
    f32x4.extract_lane(outside, 2),
  );
  setWall(kind, 0, f32x4.replace_lane(v128.load(exchange), 3, 0), load<f32>(exchange, 12));
}

/** Stores the weighting potentials on the contact that the wall belongs to: 1 for its own channel, else 0. */
export function storeContactWeights(address: usize): void {
  memory.fill(address, 0, weightBytes);
  const channel = FIRST_CONTACT - wallKind;
  if (channel < channels) store<f32>(address + (channel << 2), 1);
}

/** Whether the last `projectInside` ended on a contact or at a dead volume. */
export let absorbed = false;

/** Brings a point just beyond the surface back onto it; gives `fallback`, which lies in `home`, if it cannot. */
export function projectInside(point: v128, fallback: v128, home: usize): v128 {
  let p = point;
  absorbed = false;
  // At most three walls meet in a corner, and the fourth try finds the point inside.
  for (let tries = 0; tries < 4; tries++) {
    if (enter(p)) return p;
    findWall(fallback, p);
    absorbed = wallKind !== PASSIVATED;
    p = plusScaled(p, wallNormal(p), -wallDistance(p));
    if (absorbed) return p;
  }
  resume(home);
  enter(fallback);
  return fallback;
}
