// A Gaussian cloud around a path, by its covariance matrix Σ (RMS envelope equations: Sacherer, 1971):
//   dΣ/dt = J·Σ + Σ·Jᵀ + M·A + A·M + 2D,
// where J is the gradient of the drift velocity, M the mobility tensor, D the diffusion constant, and
// A = ⟨E·xᵀ⟩ the moment of the cloud's own field. J shears the cloud, which turns its width into a spread in time.
import { cross, dot, plusScaled, scaled, spreadSum } from "../shared/vector";
import { Carrier, inside, mobilities, velocityAt } from "./carrier";
import { pieceAt, pieceCount } from "./curve";
import { channels, lengthScale, resume } from "./medium";
import { nodeAt, nodeCount, PathNode } from "./path";
import { addCurve } from "./pulse";

/** The mean inverse distance within a round Gaussian cloud, halved, in units of its σ: 1/(2√π). */
const GAUSSIAN_VIRIAL: f32 = 0.2820948;

// On deposits of 200 and 2039 keV in the example detectors, A/E is within 0.04 % of that from far finer steps, and
// within 0.003 % in the median. Halving or doubling a constant keeps it there, unless its comment gives other figures.

/** mm². Repulsion needs a cloud of some size. */
const LEAST_VARIANCE: f32 = 0.004 * 0.004;
/**
 * J is a finite difference over this distance, in mm: about a cloud's size. Half of it moves the worst A/E by 0.16 %,
 * and twice by 0.8 %.
 */
const DIFFERENCE_MM: f32 = 0.1;
/** J is kept for at least this many ns. That is as good as J at every node; with twice, the worst A/E is 0.13 % off. */
const GRADIENT_NS: f32 = 25;
/** A step of the path is divided into at most this many rounds, in each of which Σ changes by at most this share. */
const MOST_CHANGE: f32 = 0.5;
const MOST_ROUNDS = 100;
/**
 * Copies of the curve cover this many spreads on each side, which leaves out 0.14 % of a Gaussian; 2.5 and 4 do as
 * well. The copies are this many ns apart if their number allows.
 */
const REACH: f32 = 3.2;
const COPY_SPACING_NS: f32 = 12;
const MOST_COPIES_A_SIDE: f32 = 16;

const X = f32x4(1, 0, 0, 0);
const Y = f32x4(0, 1, 0, 0);
const Z = f32x4(0, 0, 1, 0);

/** A 3 × 3 matrix, as its columns. */
@unmanaged
class Matrix {
  x: v128;
  y: v128;
  z: v128;

  set(x: v128, y: v128, z: v128): void {
    this.x = x;
    this.y = y;
    this.z = z;
  }

  @inline times(v: v128): v128 {
    const x = f32x4.mul(this.x, v128.shuffle<f32>(v, v, 0, 0, 0, 0));
    const y = f32x4.mul(this.y, v128.shuffle<f32>(v, v, 1, 1, 1, 1));
    return f32x4.add(f32x4.add(x, y), f32x4.mul(this.z, v128.shuffle<f32>(v, v, 2, 2, 2, 2)));
  }

  /** Adds u·vᵀ. */
  @inline addProduct(u: v128, v: v128): void {
    this.x = plusScaled(this.x, u, f32x4.extract_lane(v, 0));
    this.y = plusScaled(this.y, u, f32x4.extract_lane(v, 1));
    this.z = plusScaled(this.z, u, f32x4.extract_lane(v, 2));
  }

  /** Becomes `own`·itself + `weight`·`other`. */
  @inline blend(own: f32, other: Matrix, weight: f32): void {
    this.x = plusScaled(scaled(this.x, own), other.x, weight);
    this.y = plusScaled(scaled(this.y, own), other.y, weight);
    this.z = plusScaled(scaled(this.z, own), other.z, weight);
  }

  @inline addDiagonal(value: f32): void {
    this.set(plusScaled(this.x, X, value), plusScaled(this.y, Y, value), plusScaled(this.z, Z, value));
  }

  trace(): f32 {
    return f32x4.extract_lane(this.x, 0) + f32x4.extract_lane(this.y, 1) + f32x4.extract_lane(this.z, 2);
  }

  determinant(): f32 {
    return dot(this.x, cross(this.y, this.z));
  }
}

const covariance = changetype<Matrix>(memory.data(48, 16));
/** J at the last node, and its mean over the step that ends there. */
const nodeGradient = changetype<Matrix>(memory.data(48, 16));
const gradient = changetype<Matrix>(memory.data(48, 16));
const work = changetype<Matrix>(memory.data(48, 16));

/** The change of the velocity per mm along an axis, towards whichever side lies in the crystal. */
function derivative(carrier: Carrier, node: PathNode, velocity: v128, axis: v128): v128 {
  for (let side = 0, distance = DIFFERENCE_MM * lengthScale; side < 2; side++, distance = -distance) {
    resume(node.cell);
    const beside = velocityAt(carrier, plusScaled(node.position, axis, distance), f32x4.splat(0));
    if (inside) return scaled(f32x4.sub(beside, velocity), 1 / distance);
  }
  return f32x4.splat(0);
}

function findNodeGradient(carrier: Carrier, node: PathNode): void {
  const v = carrier.velocityIn(node.field);
  nodeGradient.set(
    derivative(carrier, node, v, X),
    derivative(carrier, node, v, Y),
    derivative(carrier, node, v, Z),
  );
}

/**
 * Sets `work` to A = (k/2)·∫ Σ·(Σ + s)⁻¹ / √det(Σ + s) ds, with k = Q/(8π^1.5·ε). By the Cayley-Hamilton
 * theorem that is three scalar integrals, which the trapezoidal rule takes in ln s, at s = tr Σ·e⁻¹⁰ … tr Σ·e⁴.
 */
function findOwnField(k: f32): void {
  const trace = covariance.trace();
  work.set(covariance.times(covariance.x), covariance.times(covariance.y), covariance.times(covariance.z));
  const minors = max<f32>(trace * trace - work.trace(), 0) / (2 * trace * trace);
  const determinant = max<f32>(covariance.determinant(), 0) / (trace * trace * trace);
  let constant = f32x4.splat(0);
  let linear = constant;
  let quadratic = constant;
  // s is in units of tr Σ: e⁻¹⁰, e⁻⁸, e⁻⁶ and e⁻⁴, and then e⁸ times those.
  let s = f32x4(4.54e-5, 3.3546e-4, 2.4788e-3, 1.8316e-2);
  for (let half = 0; half < 2; half++, s = scaled(s, 2980.96)) {
    const inner = f32x4.add(f32x4.mul(f32x4.add(s, f32x4.splat(1)), s), f32x4.splat(minors));
    const polynomial = f32x4.add(f32x4.mul(inner, s), f32x4.splat(determinant));
    const weight = f32x4.div(s, f32x4.mul(polynomial, f32x4.sqrt(polynomial)));
    constant = f32x4.add(constant, weight);
    linear = f32x4.add(linear, f32x4.mul(weight, s));
    quadratic = f32x4.add(quadratic, f32x4.mul(weight, f32x4.mul(s, s)));
  }
  const factor = k / sqrt<f32>(trace);
  const first = factor * f32x4.extract_lane(spreadSum(linear), 0);
  const second = factor * f32x4.extract_lane(spreadSum(quadratic), 0);
  work.blend(-first / (trace * trace), covariance, (first + second) / trace);
  work.addDiagonal(factor * determinant * f32x4.extract_lane(spreadSum(constant), 0));
}

/** Lets the cloud diffuse and repel itself for at most `longest` ns. Returns how long it did. */
function expand(carrier: Carrier, k: f32, field: v128, longest: f32): f32 {
  const squared = dot(field, field);
  const mobility = mobilities(carrier, squared);
  // Across the field a small extra field acts with v/E, and along it with dv/dE.
  const across = f32x4.extract_lane(mobility, 2);
  const along = f32x4.extract_lane(mobility, 3);
  findOwnField(k);
  const correction = scaled(work.times(field), (along - across) / (squared + 1e-20));
  work.blend(2 * across, work, 0);
  work.addProduct(field, correction);
  work.addProduct(correction, field);
  const rate = work.trace() / covariance.trace();
  const duration = min(longest, MOST_CHANGE / max<f32>(rate, 1e-20));
  // The rate falls as 1/√Σ, which this factor follows to second order.
  covariance.blend(1, work, duration * (1 - (rate * duration) / 4));
  covariance.addDiagonal(2 * carrier.thermalVoltage * across * duration);
  return duration;
}

/** Σ becomes Φ·Σ·Φᵀ, with Φ = exp(J·t) to second order, corrected to turn `before` exactly into `after`. */
function shear(t: f32, before: v128, after: v128): void {
  work.set(gradient.times(gradient.x), gradient.times(gradient.y), gradient.times(gradient.z));
  work.blend((t * t) / 2, gradient, t);
  work.addDiagonal(1);
  work.addProduct(f32x4.sub(after, work.times(before)), scaled(before, 1 / (dot(before, before) + 1e-20)));
  const x = work.times(covariance.x);
  const y = work.times(covariance.y);
  const z = work.times(covariance.z);
  covariance.blend(0, covariance, 0);
  covariance.addProduct(x, work.x);
  covariance.addProduct(y, work.y);
  covariance.addProduct(z, work.z);
}

function growOverStep(carrier: Carrier, k: f32, from: PathNode, to: PathNode, arrivedWith: v128): void {
  const h = to.time - from.time;
  const size = dot(gradient.x, gradient.x) + dot(gradient.y, gradient.y) + dot(gradient.z, gradient.z);
  const longest = max<f32>(MOST_CHANGE / sqrt<f32>(size + 1e-20), h / 16);
  let velocity = arrivedWith;
  for (let left = h, rounds = 0; left > 0 && rounds < MOST_ROUNDS; rounds++) {
    const field = plusScaled(
      to.field,
      f32x4.sub(from.field, to.field),
      max<f32>(left - longest / 2, left / 2) / h,
    );
    const duration = expand(carrier, k, field, min(left, longest));
    left -= duration;
    const next = plusScaled(to.arriving, f32x4.sub(from.leaving, to.arriving), left / h);
    shear(min(duration, MOST_CHANGE / sqrt<f32>(size + 1e-20)), velocity, next);
    velocity = next;
  }
}

/**
 * Grows a cloud along the last path, and gives each node its spread in time. `energy` is the charge that
 * repels, in keV; the other numbers are the first covariance, in mm².
 */
export function growCloud(
  carrierAddress: usize,
  energy: f32,
  xx: f32,
  yy: f32,
  zz: f32,
  xy: f32,
  xz: f32,
  yz: f32,
): void {
  const carrier = changetype<Carrier>(carrierAddress);
  const k: f32 = GAUSSIAN_VIRIAL * carrier.coulomb * energy;
  covariance.set(f32x4(xx, xy, xz, 0), f32x4(xy, yy, yz, 0), f32x4(xz, yz, zz, 0));
  covariance.addDiagonal(max<f32>(LEAST_VARIANCE * lengthScale - min(xx, min(yy, zz)), 0));
  findNodeGradient(carrier, nodeAt(0));
  let gradientTime: f32 = 0;
  for (let index = 1; index < nodeCount; index++) {
    const from = nodeAt(index - 1);
    const to = nodeAt(index);
    gradient.set(nodeGradient.x, nodeGradient.y, nodeGradient.z);
    if (index < nodeCount - 1 && to.time >= gradientTime + GRADIENT_NS * lengthScale) {
      findNodeGradient(carrier, to);
      gradientTime = to.time;
    }
    gradient.blend(0.5, nodeGradient, 0.5);
    growOverStep(carrier, k, from, to, index > 1 ? from.arriving : from.leaving);
    const v = to.arriving;
    const spread = sqrt<f32>(dot(v, covariance.times(v))) / dot(v, v);
    // The spread's rate of change is limited, so that time runs forward in every shifted copy of the curve.
    const most = (to.time - from.time) / (REACH + 0.1);
    to.spread = isFinite(spread) ? min(max(spread, from.spread - most), from.spread + most) : from.spread;
  }
}

/** The curve's spread in time, averaged over the charge that it induces. */
function typicalSpread(): f32 {
  let weighted: f32 = 0;
  let induced: f32 = 1e-30;
  for (let index = 1; index < pieceCount; index++) {
    const piece = pieceAt(index);
    for (let channel = 0; channel < channels; channel++) {
      const rise = abs(piece.charge(channel) - pieceAt(index - 1).charge(channel));
      weighted += piece.spread * rise;
      induced += rise;
    }
  }
  return weighted / induced;
}

/** Adds the curve as a Gaussian mixture of early and late copies. */
export function addCloud(pulses: usize, weight: f32, delay: f32): void {
  const side = <i32>(
    min(max<f32>(ceil<f32>((REACH * typicalSpread()) / COPY_SPACING_NS), 2), MOST_COPIES_A_SIDE)
  );
  // Five copies that are 1.4 spreads apart have 99.5 % of the Gaussian's variance.
  const spacing = min<f32>(REACH / <f32>side, 1.4);
  let total: f32 = 1;
  for (let k = 1; k <= side; k++) total += 2 * Mathf.exp(-0.5 * spacing * spacing * <f32>(k * k));
  for (let k = -side; k <= side; k++) {
    const lag = spacing * <f32>k;
    addCurve(pulses, (weight * Mathf.exp(-0.5 * lag * lag)) / total, delay, lag);
  }
}
