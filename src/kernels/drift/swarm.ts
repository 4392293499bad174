import { fillNormal } from "../shared/noise";
import { dot, norm, plusScaled, scaled, spreadSum } from "../shared/vector";
import { Carrier, fieldSquared, inside, mobilities, slope } from "./carrier";
import { induce } from "./induction";
import {
  collected,
  contactWeighting,
  isUndepleted,
  metContact,
  seekPoint,
  settle,
  shareToWall,
  startAt,
  Triangle,
  triangle,
  wallNormal,
  weightingAt,
} from "./mesh";
import { trace } from "./path";
import { addCurve, extendCurve, Pulse, pieceCount, pieceRoom, startCurve } from "./pulse";

/** Many carriers that move as one, as `scatter` in src/signal/drift/swarm.ts writes them. */
@unmanaged
class Packet {
  /** (x, y, z, weighting potential) */
  state: v128;
  /** In keV; 0 once collected. */
  charge: f32;
  birth: f32;
  home: Triangle;
}

/** Steps start short, while the cloud is dense, and grow to the longest. */
const FIRST_STEP_NS: f32 = 0.1;
const LONGEST_STEP_NS: f32 = 2;
/** Softens the force between packets, in mm². */
const SOFTENING: f32 = 0.02 * 0.02;

function packetAt(packets: usize, index: i32): Packet {
  return changetype<Packet>(packets + (index << 5));
}

/** Lays out the live packets in groups of four: their x, y, z and charge. Returns the groups' end. */
function gather(packets: usize, count: i32, time: f32, groups: usize): usize {
  let live = 0;
  for (let index = 0; index < count; index++) {
    const packet = packetAt(packets, index);
    if (packet.charge === 0 || packet.birth > time) continue;
    const group = groups + ((live >> 2) << 6);
    if ((live & 3) === 0) memory.fill(group, 0, 64);
    const at = group + ((live++ & 3) << 2);
    store<f32>(at, f32x4.extract_lane(packet.state, 0));
    store<f32>(at, f32x4.extract_lane(packet.state, 1), 16);
    store<f32>(at, f32x4.extract_lane(packet.state, 2), 32);
    store<f32>(at, packet.charge, 48);
  }
  return groups + (((live + 3) >> 2) << 6);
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
  const xy = v128.shuffle<f32>(spreadSum(x), spreadSum(y), 0, 4, 0, 4);
  return f32x4.replace_lane(v128.shuffle<f32>(xy, spreadSum(z), 0, 1, 4, 4), 3, 0);
}

/** Moves a packet through one step of the mid-point rule, and returns the charge that this induces. */
function advance(carrier: Carrier, packet: Packet, h: f32, extra: v128, kick: v128): f32 {
  const p = packet.state;
  startAt(packet.home);
  let velocity = slope(carrier, p, extra);
  const middle = slope(carrier, plusScaled(p, velocity, h / 2), extra);
  if (inside) velocity = middle;
  const diffusion = carrier.thermalVoltage * f32x4.extract_lane(mobilities(carrier, fieldSquared), 2);
  const move = plusScaled(scaled(velocity, h), kick, sqrt<f32>(2 * diffusion * h));
  let q = f32x4.add(p, move);
  if (!seekPoint(q) && !metContact()) {
    const share = shareToWall(p, q);
    const normal = wallNormal(p);
    const along = plusScaled(move, normal, -dot(move, normal));
    q = plusScaled(plusScaled(p, move, share), along, (1 - share) * carrier.surfaceFactor);
  }
  q = settle(q, p, packet.home);
  const weighting = collected ? contactWeighting() : weightingAt(q);
  const loss = carrier.trappingRate(norm(velocity)) * h;
  const kept: f32 = loss > 0 ? Mathf.exp(-loss / 2) : 1;
  const induced = packet.charge * kept * (weighting - f32x4.extract_lane(p, 3));
  packet.charge = collected || isUndepleted(changetype<usize>(triangle)) ? 0 : packet.charge * kept * kept;
  packet.state = f32x4.replace_lane(q, 3, weighting);
  packet.home = triangle;
  return induced;
}

/** Packets that outlast the trace only add to its final level, so each goes on as a single carrier. */
function finishAlone(carrier: usize, packet: Packet, pulse: Pulse, time: f32, horizon: f32): void {
  const p = packet.state;
  const home = changetype<usize>(packet.home);
  trace(carrier, home, f32x4.extract_lane(p, 0), f32x4.extract_lane(p, 1), f32x4.extract_lane(p, 2), horizon);
  induce(carrier);
  addCurve(pulse, packet.charge, time, 0);
}

/**
 * Drifts packets of like charge together, with diffusion and repulsion, and adds their signal to a pulse.
 * They are sorted by birth. `scratch` has room for 8 numbers a packet and 32 more. `charge` is +1 or −1.
 * Those that still move at the trace's end are followed for at most `horizon` ns more.
 */
export function driftSwarm(
  carrierAddress: usize,
  charge: f32,
  packets: usize,
  count: i32,
  scratch: usize,
  pulseAddress: usize,
  horizon: f32,
): void {
  const carrier = changetype<Carrier>(carrierAddress);
  const pulse = changetype<Pulse>(pulseAddress);
  const kicks = scratch + (((count + 3) >> 2) << 6);
  for (let index = 0; index < count; index++) {
    const packet = packetAt(packets, index);
    startAt(packet.home);
    packet.state = f32x4.replace_lane(packet.state, 3, weightingAt(packet.state));
  }
  const duration = <f32>pulse.capacity * pulse.period;
  let born = 0;
  let time: f32 = 0;
  let curveStart: f32 = 0;
  let step = FIRST_STEP_NS;
  startCurve();
  while (time < duration) {
    for (; born < count && packetAt(packets, born).birth <= time; born++) step = FIRST_STEP_NS;
    const end = gather(packets, born, time, scratch);
    if (end === scratch && born === count) break;
    const nextBirth = born < count ? packetAt(packets, born).birth : f32.MAX_VALUE;
    const next = end === scratch ? nextBirth : min(time + max<f32>(step, time * 1e-6), nextBirth);
    fillNormal(kicks, born << 2, 1);
    let induced: f32 = 0;
    for (let index = 0; index < born; index++) {
      const packet = packetAt(packets, index);
      if (packet.charge === 0) continue;
      const extra =
        carrier.coulomb > 0
          ? scaled(coulombSum(packet.state, scratch, end), charge * carrier.coulomb)
          : f32x4.splat(0);
      induced += advance(carrier, packet, next - time, extra, v128.load(kicks + (index << 4)));
    }
    time = next;
    step = min<f32>(step * 1.3, LONGEST_STEP_NS);
    extendCurve(time - curveStart, induced, induced, induced);
    if (pieceCount === pieceRoom) {
      addCurve(pulse, carrier.sign, curveStart, 0);
      curveStart = time;
      startCurve();
    }
  }
  addCurve(pulse, carrier.sign, curveStart, 0);
  for (let index = 0; index < count; index++) {
    const packet = packetAt(packets, index);
    if (packet.charge > 0) finishAlone(carrierAddress, packet, pulse, time, horizon);
  }
}
