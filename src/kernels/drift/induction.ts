// Induction, by the Shockley-Ramo theorem: a charge q that moves induces q·ΔW on a contact, where W is the
// contact's weighting potential. Trapped charge keeps inducing where it stopped.
import { norm, plusScaled, scaled } from "../shared/vector";
import { Carrier } from "./carrier";
import { extendCurve, pieceCount, pieceRoom, setRise, startCurve } from "./curve";
import { channels, enter, resume, storeWeightsHere, weightBytes } from "./medium";
import { finalWeights, nodeAt, nodeCount, PathNode, positionBetween, reachedContact } from "./path";

// On 200 points in each example detector, these limits keep pulses within 1.4e-4 of the charge of converged ones.
// Doubling one saves at most 3 % of the work. It raises that error to 2e-4 for the first, and hardly for the others.

/** The error allowed in a weighting potential between the points where it is read. */
const TOLERANCE: f32 = 1e-4;
/** The test at an interval's middle cannot see errors of odd order, so the cubic term has this limit too. */
const MOST_ODD: f32 = 2e-3;
/** If no weighting potential changes by more than this over half an interval, a parabola is within tolerance. */
const SMALL_CHANGE: f32 = 4e-3;
/** Guards at sharp corners: an interval is halved at most this often, and not if it is shorter than this many ns. */
const MOST_HALVINGS = 6;
const SHORTEST_NS: f32 = 0.05;

let scratch: usize = 0;
// The step being induced, and its rate of trapping in 1/ns.
let from = changetype<PathNode>(0);
let to = changetype<PathNode>(0);
let trappingRate: f32 = 0;
/** The charge that is still free, with its sign. */
let freeCharge: f32 = 0;

/** Gives room for 17 sets of weighting potentials: three for a step, and two for each depth of halving. */
export function useInduction(address: usize): void {
  scratch = address;
}

function slot(index: i32): usize {
  return scratch + index * weightBytes;
}

/** Stores the weighting potentials at the share `s` of the step, which is midway between two known sets. */
function storeWeightsAt(s: f32, address: usize, before: usize, after: usize): void {
  // A step that grazes the surface can bulge out of the crystal.
  if (enter(positionBetween(from, to, s))) storeWeightsHere(address);
  else {
    for (let at: usize = 0; at < weightBytes; at += 16)
      v128.store(address + at, scaled(f32x4.add(v128.load(before + at), v128.load(after + at)), 0.5));
  }
}

function exceeds(differences: v128, limit: f32): bool {
  return v128.any_true(f32x4.gt(f32x4.abs(differences), f32x4.splat(limit)));
}

function changesLittle(start: usize, middle: usize, end: usize): bool {
  for (let at: usize = 0; at < weightBytes; at += 16) {
    const centre = v128.load(middle + at);
    if (exceeds(f32x4.sub(centre, v128.load(start + at)), SMALL_CHANGE)) return false;
    if (exceeds(f32x4.sub(centre, v128.load(end + at)), SMALL_CHANGE)) return false;
  }
  return true;
}

/** Stores the value at 1/4 of the parabola through three sets at 0, 1/2 and 1. */
function storeQuarter(address: usize, start: usize, middle: usize, end: usize): void {
  for (let at: usize = 0; at < weightBytes; at += 16) {
    const near = plusScaled(scaled(v128.load(start + at), 0.375), v128.load(middle + at), 0.75);
    v128.store(address + at, plusScaled(near, v128.load(end + at), -0.125));
  }
}

/** Whether the cubic through the sets at 0, 1/4, 3/4 and 1 (Chebyshev's points) meets the set at 1/2. */
function cubicFits(start: usize, early: usize, middle: usize, late: usize, end: usize): bool {
  for (let at: usize = 0; at < weightBytes; at += 16) {
    const inner = scaled(f32x4.add(v128.load(early + at), v128.load(late + at)), 2.0 / 3);
    const cubic = plusScaled(inner, f32x4.add(v128.load(start + at), v128.load(end + at)), -1.0 / 6);
    if (exceeds(f32x4.sub(cubic, v128.load(middle + at)), TOLERANCE)) return false;
    const whole = f32x4.sub(v128.load(end + at), v128.load(start + at));
    const odd = plusScaled(whole, f32x4.sub(v128.load(late + at), v128.load(early + at)), -2);
    if (exceeds(odd, MOST_ODD)) return false;
  }
  return true;
}

/** Extends the curve by that cubic, which lasts `duration` ns and ends at the share `s` of the step. */
function appendCubic(s: f32, duration: f32, start: usize, early: usize, late: usize, end: usize): void {
  const before = freeCharge;
  let mean = before;
  const loss = trappingRate * duration;
  if (loss > 0) {
    const lost = Mathf.expm1(-loss);
    freeCharge = before * (1 + lost);
    mean = (-before * lost) / loss;
  }
  extendCurve(to.time - (1 - s) * (to.time - from.time), from.spread + s * (to.spread - from.spread));
  for (let channel = 0; channel < channels; channel++) {
    const at = channel << 2;
    const first = load<f32>(early + at) - load<f32>(start + at);
    const second = load<f32>(late + at) - load<f32>(start + at);
    const whole = load<f32>(end + at) - load<f32>(start + at);
    const leaving: f32 = 8 * first - (8.0 / 3) * second + whole;
    const arriving: f32 = (8.0 / 3) * first - 8 * second + (19.0 / 3) * whole;
    const rise = mean * whole + ((freeCharge - before) * (arriving - leaving)) / 12;
    setRise(channel, rise, before * leaving, freeCharge * arriving);
  }
}

/** Induces the part of the step from the share `s` on, which has been halved `depth` times. */
function induceInterval(s: f32, depth: i32, start: usize, middle: usize, end: usize): void {
  const width: f32 = 1 / <f32>(1 << depth);
  const duration = width * (to.time - from.time);
  const early = slot(3 + 2 * depth);
  const late = early + weightBytes;
  if (changesLittle(start, middle, end)) {
    storeQuarter(early, start, middle, end);
    storeQuarter(late, end, middle, start);
  } else {
    storeWeightsAt(s + width / 4, early, start, middle);
    if (depth === 0) resume(to.middleCell);
    storeWeightsAt(s + (3 * width) / 4, late, middle, end);
    // Halving may fill only half of the curve's memory, so that every remaining step still fits.
    const mayHalve = depth < MOST_HALVINGS && duration > SHORTEST_NS && pieceCount < (pieceRoom >> 1) - 8;
    if (mayHalve && !cubicFits(start, early, middle, late, end)) {
      induceInterval(s, depth + 1, start, early, middle);
      induceInterval(s + width / 2, depth + 1, middle, late, end);
      return;
    }
  }
  appendCubic(s + width, duration, start, early, late, end);
}

/** Ends the curve in a straight line, on the weighting potentials of the undepleted germanium nearby. */
function joinUndepleted(start: usize): void {
  const early = slot(3);
  const late = slot(4);
  for (let at: usize = 0; at < weightBytes; at += 16) {
    const change = f32x4.sub(v128.load(finalWeights + at), v128.load(start + at));
    v128.store(early + at, plusScaled(v128.load(start + at), change, 0.25));
    v128.store(late + at, plusScaled(v128.load(start + at), change, 0.75));
  }
  appendCubic(1, to.time - from.time, start, early, late, finalWeights);
}

/** Stores the weighting potentials at a node; false if it lies outside, as on the edge of a dead volume. */
function storeNodeWeights(node: PathNode, address: usize): bool {
  resume(node.cell);
  if (!enter(node.position)) return false;
  storeWeightsHere(address);
  return true;
}

/** Makes the curve of every channel from the last path. */
export function induce(carrierAddress: usize): void {
  const carrier = changetype<Carrier>(carrierAddress);
  const traps = carrier.perTime > 0 || carrier.perLength > 0;
  freeCharge = carrier.sign;
  startCurve();
  storeNodeWeights(nodeAt(0), slot(0));
  for (let index = 1; index < nodeCount; index++) {
    from = nodeAt(index - 1);
    to = nodeAt(index);
    const h = to.time - from.time;
    trappingRate = traps && h > 0 ? carrier.trappingRate(norm(f32x4.sub(to.position, from.position)) / h) : 0;
    const start = slot(1 - (index & 1));
    const end = slot(index & 1);
    const isFinal = index === nodeCount - 1 && finalWeights !== 0;
    if (isFinal && !reachedContact) joinUndepleted(start);
    else {
      if (isFinal) memory.copy(end, finalWeights, weightBytes);
      else if (!storeNodeWeights(to, end)) memory.copy(end, start, weightBytes);
      resume(to.middleCell);
      storeWeightsAt(0.5, slot(2), start, end);
      induceInterval(0, 0, start, slot(2), end);
    }
  }
}
