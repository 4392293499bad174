// The path of one carrier: dx/dt = v(E(x)), integrated by Kutta's 3/8 rule with adaptive steps, and by short
// straight steps at a surface. It does not use the weighting potentials, so one path serves every contact.
import { cross, dot, norm, plusScaled, scaled, spreadSum } from "../shared/vector";
import { Carrier, inside, lastField, velocityAt } from "./carrier";
import {
  absorbed,
  cell,
  enter,
  findWall,
  lengthScale,
  projectInside,
  resume,
  storeContactWeights,
  undepletedNearby,
} from "./medium";
import { FIRST_CONTACT, PASSIVATED, shareToWall, wallDistance, wallKind, wallNormal } from "./wall";

/** A point of a path. Between two, the position is the cubic with these velocities (Hermite interpolation). */
@unmanaged
export class PathNode {
  position: v128;
  arriving: v128;
  leaving: v128;
  field: v128;
  time: f32;
  /** The standard deviation in time of a cloud around the carrier, in ns. */
  spread: f32;
  cell: usize;
  /** A cell about midway from the node before, from which searches within the step are short. */
  middleCell: usize;
}

// A step here is one of the integrator. Unless a constant says otherwise, it was halved and doubled on 200 points in
// each example detector, and at a charged passivated surface: the times to 10, 50 and 90 % stayed within 0.25 ns of
// converged ones.

/**
 * The error allowed in a step, in mm. Where the field is strong it is less: see `usePath`. Those times are then
 * within 0.2 ns of converged ones, and 95 % within 0.05 ns. Doubling the value gives 0.1 ns for those 95 %,
 * and saves 3 % of the work.
 */
const POSITION_TOLERANCE: f32 = 1e-2;
const LEAST_TOLERANCE: f32 = 2e-4;
const FIRST_STEP_MM: f32 = 1.5;
const LONGEST_STEP_NS: f32 = 400;
/**
 * At a surface the steps are straight, and between these lengths in mm. A carrier that slides along a surface
 * arrives within 0.25 ns. That error is proportional to the longer length, and the work to its inverse.
 */
const LONGEST_STRAIGHT: f32 = 0.1;
const SHORTEST_STRAIGHT: f32 = 2e-4;
/** A carrier is at rest if it is slower than it would be in this field, in V/mm. */
const RESTING_FIELD: f32 = 2e-3;
/**
 * The field in V/mm at one Debye length L from undepleted germanium, kT/(e·L), and the time that diffusion takes from
 * there, L²/D. At 77 K and 1e10 impurities a cm³, L is 24 µm, and these are 0.3 V/mm and 15 to 25 ns.
 * Halving or doubling either changes such a pulse by up to 2.4 % of its height, but not its final charge.
 */
const DEBYE_FIELD: f32 = 0.4;
const DEBYE_NS: f32 = 20;
/** A carrier touches a wall that lies within this share of a straight step. */
const TOUCHING_SHARE: f32 = 0.01;
/** A guard against moving to and fro for ever: a carrier stops after this many steps that hardly advance it. */
const MOST_IDLE_STEPS = 8;

let nodes: usize = 0;
let capacity = 0;
let contactWeights: usize = 0;
let potentialTolerance: f32 = 0;
export let nodeCount = 0;
/** Whether the path ends on a contact. */
export let reachedContact = false;
/** If it ends on a contact or in undepleted germanium, the address of the weighting potentials there; else 0. */
export let finalWeights: usize = 0;

// The carrier's velocity at the last node, and the size of its next step.
let velocity = f32x4.splat(0);
let step: f32 = 0;
let straightLength: f32 = 0;
let lastStraight = f32x4.splat(0);
let idleSteps = 0;
let stopped = false;

/**
 * Gives room for `room` nodes, and for one set of weighting potentials. A step's error in position, times
 * the field, stays below `volts`: near a small contact the signal changes as quickly as the potential.
 */
export function usePath(address: usize, room: i32, weights: usize, volts: f32): void {
  nodes = address;
  capacity = room;
  contactWeights = weights;
  potentialTolerance = volts;
}

export function nodeAt(index: i32): PathNode {
  return changetype<PathNode>(nodes + index * offsetof<PathNode>());
}

/** The position at the share `s` of the time from one node to the next. */
export function positionBetween(from: PathNode, to: PathNode, s: f32): v128 {
  const bend = (to.time - from.time) * s * (1 - s);
  const blend = plusScaled(from.position, f32x4.sub(to.position, from.position), s * s * (3 - 2 * s));
  return plusScaled(plusScaled(blend, from.leaving, bend * (1 - s)), to.arriving, -bend * s);
}

function place(node: PathNode, position: v128, time: f32): void {
  node.position = position;
  node.field = lastField;
  node.time = time;
  node.spread = 0;
  node.cell = cell();
  node.middleCell = cell();
}

function append(position: v128, leaving: v128, arriving: v128, duration: f32): void {
  const last = nodeAt(nodeCount - 1);
  const next = nodeAt(nodeCount++);
  last.leaving = leaving;
  next.arriving = arriving;
  place(next, position, last.time + duration);
}

/** Shortens the step so that it ends just before the wall; false if the wall is too near for that. */
function aimAtWall(from: v128, to: v128, duration: f32, home: usize): bool {
  findWall(from, to);
  const reach: f32 = duration * (wallDistance(from) > 0 ? shareToWall(from, to) : 0.5);
  const margin: f32 = (0.5 * LONGEST_STRAIGHT * lengthScale) / norm(velocity);
  resume(home);
  step = max(reach - margin, margin);
  return reach > 2 * margin;
}

/** Stops a carrier that slows down near undepleted germanium, or that only moves to and fro about a zero of the field. */
function checkRest(position: v128, before: v128, meanSpeed: f32): void {
  idleSteps = meanSpeed < 0.2 * norm(before) ? idleSteps + 1 : 0;
  const joins = undepletedNearby() !== 0 && norm(velocity) < norm(before);
  stopped = joins || idleSteps === MOST_IDLE_STEPS;
  if (!joins || nodeCount === capacity) return;
  finalWeights = undepletedNearby();
  append(position, f32x4.splat(0), f32x4.splat(0), DEBYE_NS);
}

/** Tries one step of Kutta's 3/8 rule, with its third-order error estimate; false if a wall prevents it. */
function kuttaStep(carrier: Carrier, p: v128): bool {
  const none = f32x4.splat(0);
  const home = cell();
  const h = step;
  const k1 = velocity;
  let q = plusScaled(p, k1, h / 3);
  const k2 = velocityAt(carrier, q, none);
  if (!inside) return aimAtWall(p, q, h / 3, home);
  q = plusScaled(plusScaled(p, k1, -h / 3), k2, h);
  const k3 = velocityAt(carrier, q, none);
  if (!inside) return aimAtWall(p, q, (2 * h) / 3, home);
  const middleCell = cell();
  q = plusScaled(plusScaled(p, f32x4.sub(k1, k2), h), k3, h);
  const k4 = velocityAt(carrier, q, none);
  if (!inside) return aimAtWall(p, q, h, home);
  q = plusScaled(plusScaled(plusScaled(p, k1, h / 8), f32x4.add(k2, k3), (3 * h) / 8), k4, h / 8);
  const k5 = velocityAt(carrier, q, none);
  if (!inside) return aimAtWall(p, q, h, home);

  const third = plusScaled(plusScaled(k1, f32x4.add(f32x4.sub(k3, k2), k4), 3), k5, -4);
  const error = (h / 24) * f32x4.extract_lane(spreadSum(f32x4.abs(third)), 0);
  const strength = norm(lastField);
  const tolerance = min(POSITION_TOLERANCE * lengthScale, potentialTolerance / (strength + RESTING_FIELD));
  const excess = error / max(tolerance, LEAST_TOLERANCE * lengthScale);
  // The usual control of the step size: the error grows as h⁴, and 0.8 is a margin of safety.
  step = h * max<f32>(0.2, min<f32>(3, 0.8 / sqrt<f32>(sqrt<f32>(excess))));
  if (excess <= 1) {
    append(q, k1, k5, h);
    nodeAt(nodeCount - 1).middleCell = middleCell;
    velocity = k5;
    if (strength < DEBYE_FIELD) checkRest(q, k1, norm(f32x4.sub(q, p)) / h);
    else idleSteps = 0;
    straightLength = LONGEST_STRAIGHT * lengthScale;
    return true;
  }
  resume(home);
  // If the step has become too short or NaN, the caller takes a straight step, which always advances.
  return step * norm(k1) > SHORTEST_STRAIGHT * lengthScale;
}

/** The velocity along the passivated wall at `p`; along their edge, if that leads straight into a second wall. */
function slidingVelocity(carrier: Carrier, p: v128): v128 {
  const home = cell();
  const normal = wallNormal(p);
  const along = plusScaled(velocity, normal, -dot(velocity, normal));
  const ahead = plusScaled(p, along, straightLength / (norm(along) + 1e-20));
  const blocked = !enter(ahead);
  if (blocked) findWall(p, ahead);
  resume(home);
  if (!blocked || wallKind !== PASSIVATED || shareToWall(p, ahead) > TOUCHING_SHARE) return along;
  const edge = cross(normal, wallNormal(p));
  // Walls within 6° of each other are one curved surface.
  if (norm(edge) < 0.1) return along;
  const field = scaled(edge, dot(nodeAt(nodeCount - 1).field, edge) / dot(edge, edge));
  if (norm(field) < RESTING_FIELD) return along;
  return scaled(edge, dot(carrier.velocityIn(field), edge) / dot(edge, edge));
}

/** Takes one short, straight step: free, up to a wall, or along a passivated one. True while on a wall. */
function straightStep(carrier: Carrier, p: v128): bool {
  const home = cell();
  let speed = norm(velocity);
  let move = scaled(velocity, straightLength / speed);
  const blocked = !enter(f32x4.add(p, move));
  if (blocked) findWall(p, f32x4.add(p, move));
  const arrives = blocked && wallKind !== PASSIVATED;
  if (blocked) {
    const share = shareToWall(p, f32x4.add(p, move));
    if (!arrives && share < TOUCHING_SHARE) {
      const along = slidingVelocity(carrier, p);
      stopped = !(norm(along) > RESTING_FIELD * carrier.mobility && carrier.surfaceFactor > 0);
      if (stopped) return true;
      move = scaled(along, straightLength / norm(along));
      speed = norm(along) * carrier.surfaceFactor;
    } else {
      move = scaled(move, share);
    }
  }
  const q = arrives ? f32x4.add(p, move) : projectInside(f32x4.add(p, move), p, home);
  const ends = arrives || absorbed;
  reachedContact = ends && wallKind <= FIRST_CONTACT;
  if (reachedContact) {
    storeContactWeights(contactWeights);
    finalWeights = contactWeights;
  }
  const change = f32x4.sub(q, p);
  const duration = max<f32>(norm(change) / speed, 1e-3);
  if (!ends) velocity = velocityAt(carrier, q, f32x4.splat(0));
  append(q, scaled(change, 1 / duration), scaled(change, 1 / duration), duration);
  // A carrier that turns back or hardly moves is near its point of rest, so the step is halved.
  // On a wall with almost no field along it, that point is uncertain: 1.1 in place of 1.2 can move it by 0.2 mm.
  const hindered = dot(change, lastStraight) < 0 || norm(change) < 0.1 * norm(move);
  straightLength = min<f32>(straightLength * (hindered ? 0.5 : 1.2), LONGEST_STRAIGHT * lengthScale);
  lastStraight = change;
  stopped = ends || straightLength < SHORTEST_STRAIGHT * lengthScale;
  step = (3 * LONGEST_STRAIGHT * lengthScale) / norm(velocity);
  return blocked;
}

/** Follows a carrier from a point of the cell `start` for at most `horizon` ns. Returns the number of nodes. */
export function followCarrier(
  carrierAddress: usize,
  start: usize,
  x: f32,
  y: f32,
  z: f32,
  horizon: f32,
): i32 {
  const carrier = changetype<Carrier>(carrierAddress);
  const origin = f32x4(x, y, z, 0);
  resume(start);
  velocity = velocityAt(carrier, origin, f32x4.splat(0));
  place(nodeAt(0), origin, 0);
  nodeCount = 1;
  reachedContact = false;
  finalWeights = 0;
  stopped = false;
  idleSteps = 0;
  step = (FIRST_STEP_MM * lengthScale) / norm(velocity);
  straightLength = LONGEST_STRAIGHT * lengthScale;
  lastStraight = f32x4.splat(0);
  // Induction takes one trapping rate for a whole step, so a step may trap at most about 20 % of the charge.
  // 0.1 mm/ns is a typical speed.
  const longest = min<f32>(LONGEST_STEP_NS, 0.2 / carrier.trappingRate(0.1));
  let onWall = false;
  while (!stopped && nodeCount < capacity && norm(velocity) > RESTING_FIELD * carrier.mobility) {
    const last = nodeAt(nodeCount - 1);
    if (last.time >= horizon) break;
    step = min(step, longest);
    if (onWall || !kuttaStep(carrier, last.position)) onWall = straightStep(carrier, last.position);
  }
  return nodeCount;
}
