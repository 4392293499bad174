import { dot, norm, plusScaled, scaled, spreadSum } from "../shared/vector";
import { Carrier, fieldSquared, inside, slope } from "./carrier";
import {
  collected,
  contactWeighting,
  metContact,
  seekPoint,
  settle,
  shareToWall,
  startAt,
  Triangle,
  triangle,
  wallDistance,
  wallNormal,
  weightingAt,
} from "./mesh";

/** A point of a path. Between two, (x, y, z, weighting potential) is the cubic with these slopes. */
@unmanaged
export class PathNode {
  state: v128;
  arriving: v128;
  leaving: v128;
  time: f32;
  fieldSquared: f32;
}

/** The error allowed in a step: 10 µm of position, 1.5e-4 of the charge. */
const POSITION_TOLERANCE: f32 = 1e-2;
const CHARGE_TOLERANCE: f32 = 1.5e-4;
const FIRST_STEP_MM: f32 = 1.5;
const LONGEST_STEP_NS: f32 = 400;
/** At a surface the steps are straight, and between these lengths in mm. */
const LONGEST_CREEP: f32 = 0.1;
const SHORTEST_CREEP: f32 = 2e-4;
/** In mm/ns: the speed in about 0.02 V/cm. */
const STANDSTILL: f32 = 1e-5;
/** The speed about one Debye length from undepleted germanium, and the time that diffusion takes from there. */
const SHORE_SPEED: f32 = 2e-3;
const SHORE_NS: f32 = 20;
const MOST_IDLE_STEPS = 8;

let nodes: usize = 0;
let capacity = 0;
export let nodeCount = 0;
/** Whether the path ends on a contact. */
export let reachedContact = false;

// The carrier's slope at the last node, and the size of its next step.
let heading = f32x4.splat(0);
let step: f32 = 0;
let creepLength: f32 = 0;
let lastCreep = f32x4.splat(0);
let idleSteps = 0;
let stopped = false;

export function usePath(address: usize, room: i32): void {
  nodes = address;
  capacity = room;
}

export function nodeAt(index: i32): PathNode {
  return changetype<PathNode>(nodes + (index << 6));
}

function append(state: v128, leaving: v128, arriving: v128, duration: f32): void {
  const last = nodeAt(nodeCount - 1);
  const next = nodeAt(nodeCount++);
  last.leaving = leaving;
  next.state = state;
  next.arriving = arriving;
  next.time = last.time + duration;
  next.fieldSquared = fieldSquared;
}

/** Shortens the step so that it ends just before the wall; false if the wall is too near for that. */
function aimAtWall(from: v128, to: v128, duration: f32, home: Triangle): bool {
  const reach: f32 = duration * (wallDistance(from) > 0 ? shareToWall(from, to) : 0.5);
  const margin: f32 = (0.5 * LONGEST_CREEP) / norm(heading);
  startAt(home);
  step = max(reach - margin, margin);
  return reach > 2 * margin;
}

/** Stops a slow carrier that nears undepleted germanium, or whose steps only circle a point of rest. */
function checkRest(state: v128, before: v128, meanSpeed: f32): void {
  idleSteps = meanSpeed < 0.2 * norm(before) ? idleSteps + 1 : 0;
  const absorbed = !isNaN(triangle.shore) && norm(heading) < norm(before);
  stopped = absorbed || idleSteps === MOST_IDLE_STEPS;
  if (!absorbed || nodeCount === capacity) return;
  const end = f32x4.replace_lane(state, 3, triangle.shore);
  const rate = scaled(f32x4.sub(end, state), 1 / SHORE_NS);
  append(end, rate, rate, SHORE_NS);
}

/** Tries one step of Kutta's 3/8 rule, with its third-order error estimate; false if a wall prevents it. */
function stride(carrier: Carrier, p: v128): bool {
  const none = f32x4.splat(0);
  const home = triangle;
  const h = step;
  const k1 = heading;
  let q = plusScaled(p, k1, h / 3);
  const k2 = slope(carrier, q, none);
  if (!inside) return aimAtWall(p, q, h / 3, home);
  q = plusScaled(plusScaled(p, k1, -h / 3), k2, h);
  const k3 = slope(carrier, q, none);
  if (!inside) return aimAtWall(p, q, (2 * h) / 3, home);
  q = plusScaled(plusScaled(p, f32x4.sub(k1, k2), h), k3, h);
  const k4 = slope(carrier, q, none);
  if (!inside) return aimAtWall(p, q, h, home);
  q = plusScaled(plusScaled(plusScaled(p, k1, h / 8), f32x4.add(k2, k3), (3 * h) / 8), k4, h / 8);
  const k5 = slope(carrier, q, none);
  if (!inside) return aimAtWall(p, q, h, home);

  const state = f32x4.replace_lane(q, 3, weightingAt(q));
  const third = plusScaled(plusScaled(k1, f32x4.add(f32x4.sub(k3, k2), k4), 3), k5, -4);
  // The integrated weighting potential must also meet the true one.
  const error = plusScaled(f32x4.abs(f32x4.sub(q, state)), f32x4.abs(third), h / 24);
  const position: f32 = 1 / POSITION_TOLERANCE;
  const relative = f32x4.mul(error, f32x4(position, position, position, 1 / CHARGE_TOLERANCE));
  const excess = f32x4.extract_lane(spreadSum(relative), 0);
  step = h * max<f32>(0.2, min<f32>(3, 0.8 / sqrt<f32>(sqrt<f32>(excess))));
  if (excess <= 1) {
    append(state, k1, k5, h);
    heading = k5;
    if (norm(k5) < SHORE_SPEED) checkRest(state, k1, norm(f32x4.sub(state, p)) / h);
    else idleSteps = 0;
    creepLength = LONGEST_CREEP;
    return true;
  }
  startAt(home);
  // Also for NaN: a straight step always makes progress.
  return step * norm(k1) > SHORTEST_CREEP;
}

/** Takes one short, straight step: free, up to a wall, or along a passivated one. True while on a wall. */
function creep(carrier: Carrier, p: v128): bool {
  const home = triangle;
  let speed = norm(heading);
  let move = scaled(heading, creepLength / speed);
  const blocked = !seekPoint(f32x4.add(p, move));
  const arrives = blocked && metContact();
  let slides = false;
  if (blocked) {
    const share = shareToWall(p, f32x4.add(p, move));
    slides = !arrives && share < 0.01;
    if (slides) {
      const normal = wallNormal(p);
      const along = plusScaled(heading, normal, -dot(heading, normal));
      stopped = !(norm(along) > STANDSTILL && carrier.surfaceFactor > 0);
      if (stopped) return true;
      move = scaled(along, creepLength / norm(along));
      speed = norm(along) * carrier.surfaceFactor;
    } else {
      move = scaled(move, share);
    }
  }
  const q = arrives ? f32x4.add(p, move) : settle(f32x4.add(p, move), p, home);
  reachedContact = arrives || collected;
  const state = f32x4.replace_lane(q, 3, reachedContact ? contactWeighting() : weightingAt(q));
  const change = f32x4.sub(state, p);
  const duration = max<f32>(norm(change) / speed, 1e-3);
  if (!reachedContact) heading = slope(carrier, q, f32x4.splat(0));
  append(state, scaled(change, 1 / duration), scaled(change, 1 / duration), duration);
  // A carrier that turns back or gains no ground is closing in on a point where it rests.
  const hindered = dot(change, lastCreep) < 0 || norm(change) < 0.1 * norm(move);
  creepLength = min<f32>(creepLength * (hindered ? 0.5 : 1.2), LONGEST_CREEP);
  lastCreep = change;
  stopped = reachedContact || creepLength < SHORTEST_CREEP;
  step = (3 * LONGEST_CREEP) / norm(heading);
  return blocked;
}

/** Follows a carrier from a point of `start` for at most `horizon` ns. Returns the number of nodes. */
export function trace(carrierAddress: usize, start: usize, x: f32, y: f32, z: f32, horizon: f32): i32 {
  const carrier = changetype<Carrier>(carrierAddress);
  const origin = f32x4(x, y, z, 0);
  startAt(changetype<Triangle>(start));
  heading = slope(carrier, origin, f32x4.splat(0));
  const first = nodeAt(0);
  first.state = f32x4.replace_lane(origin, 3, weightingAt(origin));
  first.time = 0;
  first.fieldSquared = fieldSquared;
  nodeCount = 1;
  reachedContact = false;
  stopped = false;
  idleSteps = 0;
  step = FIRST_STEP_MM / norm(heading);
  creepLength = LONGEST_CREEP;
  lastCreep = f32x4.splat(0);
  // Little charge may be trapped within one step.
  const longest = min<f32>(LONGEST_STEP_NS, 0.2 / carrier.trappingRate(0.1));
  let onWall = false;
  while (!stopped && nodeCount < capacity && norm(heading) > STANDSTILL) {
    const last = nodeAt(nodeCount - 1);
    if (last.time >= horizon) break;
    step = min(step, longest);
    if (onWall || !stride(carrier, last.state)) onWall = creep(carrier, last.state);
  }
  return nodeCount;
}
