// The cloud model `carriers`: packets of like charge drift together by the mid-point rule. Each feels the Coulomb
// field of all others, and diffuses by a Gaussian random step with the variance 2·D·dt along each axis.
import { fillNormal } from "../shared/noise";
import { dot, norm, plusScaled, scaled } from "../shared/vector";
import { Carrier, inside, laneSums, lastField, mobilities, velocityAt } from "./carrier";
import { extendCurve, pieceCount, pieceRoom, setRise, startCurve } from "./curve";
import { induce } from "./induction";
import {
  absorbed,
  cell,
  channels,
  enter,
  findWall,
  inUndepleted,
  lengthScale,
  projectInside,
  resume,
  storeContactWeights,
  storeWeightsHere,
  weightBytes,
} from "./medium";
import { followCarrier } from "./path";
import { addCurve, Pulse } from "./pulse";
import { FIRST_CONTACT, PASSIVATED, shareToWall, wallKind, wallNormal } from "./wall";

/** Many carriers that move as one, as `scatter` in src/signal/drift/swarm.ts writes them. */
@unmanaged
class Packet {
  position: v128;
  /** In keV; 0 once collected. */
  charge: f32;
  birth: f32;
  home: usize;
  /** The address of the weighting potentials at its position. */
  weights: usize;
}

// These were halved and doubled on deposits and tracks of 200 and 2039 keV in the example ICPC. A/E moved by up to
// 0.035 % for half the longest step, by 0.12 % for twice that step, and by under 0.02 % for the first step and the softening.

/** Time steps start short, while the cloud is dense, and grow to the longest. */
const FIRST_STEP_NS: f32 = 0.1;
const LONGEST_STEP_NS: f32 = 2;
/** Plummer softening: this is added to the squared distance between packets, in mm². */
const SOFTENING: f32 = 0.02 * 0.02;
/**
 * With fewer packets than this, the moments of the random steps (kicks) are not matched. Matching takes four degrees
 * of freedom, a quarter of those of 16 packets. It lowers the scatter of their A/E from 0.35 % to 0.06 %.
 */
const LEAST_MATCHED = 16;

// The charge that the present step induces on each channel, and room for one set of weighting potentials.
let induced: usize = 0;
let newWeights: usize = 0;

function packetAt(packets: usize, index: i32): Packet {
  return changetype<Packet>(packets + (index << 5));
}

/** Lays out the live packets in groups of four: their x, y, z and charge. Returns how many they are. */
function gather(packets: usize, count: i32, time: f32, groups: usize): i32 {
  let live = 0;
  for (let index = 0; index < count; index++) {
    const packet = packetAt(packets, index);
    if (packet.charge === 0 || packet.birth > time) continue;
    const group = groups + ((live >> 2) << 6);
    if ((live & 3) === 0) memory.fill(group, 0, 64);
    const at = group + ((live++ & 3) << 2);
    store<f32>(at, f32x4.extract_lane(packet.position, 0));
    store<f32>(at, f32x4.extract_lane(packet.position, 1), 16);
    store<f32>(at, f32x4.extract_lane(packet.position, 2), 32);
    store<f32>(at, packet.charge, 48);
  }
  return live;
}

/** The sum of charge over squared distance, pointing away from the packets. */
function coulombSum(p: v128, groups: usize, end: usize): v128 {
  let x = f32x4.splat(0);
  let y = x;
  let z = x;
  for (let group = groups; group < end; group += 64) {
    const dx = f32x4.sub(v128.shuffle<f32>(p, p, 0, 0, 0, 0), v128.load(group));
    const dy = f32x4.sub(v128.shuffle<f32>(p, p, 1, 1, 1, 1), v128.load(group, 16));
    const dz = f32x4.sub(v128.shuffle<f32>(p, p, 2, 2, 2, 2), v128.load(group, 32));
    const flat = f32x4.add(f32x4.mul(dx, dx), f32x4.mul(dy, dy));
    const squared = f32x4.add(flat, f32x4.add(f32x4.mul(dz, dz), f32x4.splat(SOFTENING)));
    const strength = f32x4.div(v128.load(group, 48), f32x4.mul(squared, f32x4.sqrt(squared)));
    x = f32x4.add(x, f32x4.mul(dx, strength));
    y = f32x4.add(y, f32x4.mul(dy, strength));
    z = f32x4.add(z, f32x4.mul(dz, strength));
  }
  return laneSums(x, y, z);
}

/**
 * Takes from the random kicks their mean and their correlation with position (moment matching, by Gram-Schmidt).
 * The swarm's covariance then grows as that of the real carriers, which are thousands of times as many.
 */
function matchMoments(packets: usize, count: i32, live: i32, kicks: usize, basis: usize): void {
  if (live < LEAST_MATCHED) return;
  // This removes four degrees of freedom, so the kicks are scaled up to keep their variance.
  const gain = sqrt<f32>(<f32>live / <f32>(live - 4));
  for (let index = 0; index < count; index++) {
    const p = f32x4.replace_lane(packetAt(packets, index).position, 3, 1);
    v128.store(basis + (index << 4), v128.shuffle<f32>(p, p, 3, 0, 1, 2));
    v128.store(kicks + (index << 4), scaled(v128.load(kicks + (index << 4)), gain));
  }
  // The four functions of a packet are 1, x, y and z, one in each lane of `basis`.
  for (let lane = 0; lane < 4; lane++) {
    let squared: f32 = 1e-20;
    let ofBasis = f32x4.splat(0);
    let ofKicks = f32x4.splat(0);
    for (let index = 0; index < count; index++) {
      const value = load<f32>(basis + (index << 4) + (lane << 2));
      const weight = packetAt(packets, index).charge * value;
      squared += weight * value;
      ofBasis = plusScaled(ofBasis, v128.load(basis + (index << 4)), weight);
      ofKicks = plusScaled(ofKicks, v128.load(kicks + (index << 4)), weight);
    }
    for (let at: usize = 0; at < <usize>(count << 4); at += 16) {
      const share = -load<f32>(basis + at + (lane << 2)) / squared;
      v128.store(basis + at, plusScaled(v128.load(basis + at), ofBasis, share));
      v128.store(kicks + at, plusScaled(v128.load(kicks + at), ofKicks, share));
    }
  }
}

/** Adds to `induced` the signal of a charge that goes from the packet's weighting potentials to `newWeights`. */
function induceMove(packet: Packet, charge: f32): void {
  for (let at: usize = 0; at < weightBytes; at += 16) {
    const change = f32x4.sub(v128.load(newWeights + at), v128.load(packet.weights + at));
    v128.store(induced + at, plusScaled(v128.load(induced + at), change, charge));
    v128.store(packet.weights + at, v128.load(newWeights + at));
  }
}

/** Moves a packet through one step of the mid-point rule. `kick` holds normal random numbers for diffusion. */
function advance(carrier: Carrier, packet: Packet, h: f32, extra: v128, kick: v128): void {
  const p = packet.position;
  resume(packet.home);
  let velocity = velocityAt(carrier, p, extra);
  const middle = velocityAt(carrier, plusScaled(p, velocity, h / 2), extra);
  if (inside) velocity = middle;
  const mobility = f32x4.extract_lane(mobilities(carrier, dot(lastField, lastField)), 2);
  const jump = sqrt<f32>(2 * carrier.thermalVoltage * mobility * h);
  const move = plusScaled(scaled(velocity, h), f32x4.replace_lane(kick, 3, 0), jump);
  let q = f32x4.add(p, move);
  if (!enter(q)) {
    findWall(p, q);
    if (wallKind === PASSIVATED) {
      const share = shareToWall(p, q);
      const normal = wallNormal(p);
      const along = plusScaled(move, normal, -dot(move, normal));
      q = plusScaled(plusScaled(p, move, share), along, (1 - share) * carrier.surfaceFactor);
    }
  }
  q = projectInside(q, p, packet.home);
  const loss = carrier.trappingRate(norm(velocity)) * h;
  const kept: f32 = loss > 0 ? Mathf.exp(-loss / 2) : 1;
  if (absorbed && wallKind <= FIRST_CONTACT) storeContactWeights(newWeights);
  else if (!absorbed || enter(q)) storeWeightsHere(newWeights);
  else memory.copy(newWeights, packet.weights, weightBytes);
  induceMove(packet, packet.charge * kept);
  packet.charge = absorbed || inUndepleted() ? 0 : packet.charge * kept * kept;
  packet.position = q;
  packet.home = cell();
}

/** Packets that outlast the trace only add to its final level, so each goes on as a single carrier. */
function finishAlone(carrier: usize, packet: Packet, pulses: usize, time: f32, horizon: f32): void {
  const p = packet.position;
  followCarrier(
    carrier,
    packet.home,
    f32x4.extract_lane(p, 0),
    f32x4.extract_lane(p, 1),
    f32x4.extract_lane(p, 2),
    horizon,
  );
  induce(carrier);
  addCurve(pulses, packet.charge, time, 0);
}

/**
 * Drifts packets of like charge together, with diffusion and repulsion, and adds their signal to the pulses.
 * They are sorted by birth. `charge` is +1 or −1. `scratch` has room for 12 numbers a packet and 48 more, and
 * `weights` for a set of weighting potentials a packet and two more.
 * Those that still move at the trace's end are followed for at most `horizon` ns more.
 */
export function driftSwarm(
  carrierAddress: usize,
  charge: f32,
  packets: usize,
  count: i32,
  scratch: usize,
  weights: usize,
  pulses: usize,
  horizon: f32,
): void {
  const carrier = changetype<Carrier>(carrierAddress);
  const sampling = changetype<Pulse>(pulses);
  induced = weights;
  newWeights = weights + weightBytes;
  const kicks = scratch + (((count + 3) >> 2) << 6);
  for (let index = 0; index < count; index++) {
    const packet = packetAt(packets, index);
    packet.weights = weights + (index + 2) * weightBytes;
    resume(packet.home);
    enter(packet.position);
    storeWeightsHere(packet.weights);
  }
  const duration = <f32>sampling.capacity * sampling.period;
  let born = 0;
  let time: f32 = 0;
  let curveStart: f32 = 0;
  let step = FIRST_STEP_NS;
  startCurve();
  while (time < duration) {
    for (; born < count && packetAt(packets, born).birth <= time; born++) step = FIRST_STEP_NS;
    const live = gather(packets, born, time, scratch);
    const end = scratch + (((live + 3) >> 2) << 6);
    if (live === 0 && born === count) break;
    const nextBirth = born < count ? packetAt(packets, born).birth : f32.MAX_VALUE;
    const next = live === 0 ? nextBirth : min(time + max<f32>(step, time * 1e-6), nextBirth);
    fillNormal(kicks, born << 2, 1);
    matchMoments(packets, born, live, kicks, kicks + ((count + 4) << 4));
    memory.fill(induced, 0, weightBytes);
    for (let index = 0; index < born; index++) {
      const packet = packetAt(packets, index);
      if (packet.charge === 0) continue;
      const extra =
        carrier.coulomb > 0
          ? scaled(coulombSum(packet.position, scratch, end), charge * carrier.coulomb)
          : f32x4.splat(0);
      advance(carrier, packet, next - time, extra, v128.load(kicks + (index << 4)));
    }
    time = next;
    step = min<f32>(step * 1.3, LONGEST_STEP_NS * sqrt<f32>(lengthScale));
    extendCurve(time - curveStart, 0);
    for (let channel = 0; channel < channels; channel++) {
      const rise = load<f32>(induced + (channel << 2));
      setRise(channel, rise, rise, rise);
    }
    if (pieceCount === pieceRoom) {
      addCurve(pulses, carrier.sign, curveStart, 0);
      curveStart = time;
      startCurve();
    }
  }
  addCurve(pulses, carrier.sign, curveStart, 0);
  for (let index = 0; index < count; index++) {
    const packet = packetAt(packets, index);
    if (packet.charge > 0) finishAlone(carrierAddress, packet, pulses, time, horizon);
  }
}
