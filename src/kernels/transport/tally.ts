import { Particle } from "./particle";

/** The energy left near one point. `src/transport/transporter.ts` reads these five numbers. */
@unmanaged
class Deposit {
  x: f64;
  y: f64;
  z: f64;
  energy: f64;
  body: f64;
}

let deposits: usize = 0;
let capacity = 0;
let count = 0;
let escaped: f64 = 0;
/** keV left in the first body, and keV that escaped or went to another. */
let collected: f64 = 0;
let missing: f64 = 0;
let mostCollected = Infinity;
let mostMissing = Infinity;
let weight: f64 = 1;
let flights = 0;

/** mm: steps within this distance of each other make one deposit. */
export let resolution: f64 = 0;

// The last deposit takes in the steps within a ball, which lies in one body. So their centre does too.
let ballX: f64 = 0;
let ballY: f64 = 0;
let ballZ: f64 = 0;
let ballRadius: f64 = 0;

export function useDeposits(address: usize, room: i32, mergedWithin: f64): void {
  deposits = address;
  capacity = room;
  resolution = mergedWithin;
}

export function startEvent(): void {
  count = 0;
  escaped = 0;
  collected = 0;
  missing = 0;
  weight = 1;
  flights = 0;
}

/** From now on, an event is left unfinished once the first body has collected, or missed, more than these keV. */
export function endEventsBeyond(collectedEnergy: f64, missingEnergy: f64): void {
  mostCollected = collectedEnergy;
  mostMissing = missingEnergy;
}

/** Whether the event's outcome is already known, so that its other particles need not be followed. */
export function isDecided(): bool {
  return collected > mostCollected || missing > mostMissing || weight === 0;
}

/** Counts a photon's flight, and returns its number in the event, from 1. */
export function countFlight(): i32 {
  return ++flights;
}

export function multiplyWeight(factor: f64): void {
  weight *= factor;
}

/** The event's statistical weight: 1, unless `flight.ts` reduces the variance. */
export function eventWeight(): f64 {
  return weight;
}

function depositAt(index: i32): Deposit {
  return changetype<Deposit>(deposits + <usize>index * offsetof<Deposit>());
}

/** Leaves energy where a particle is. If there is no room for another deposit, it joins the last. */
export function deposit(particle: Particle, energy: f64): void {
  if (energy <= 0) return;
  if (particle.body === 0) collected += energy;
  else missing += energy;
  const dx = particle.x - ballX;
  const dy = particle.y - ballY;
  const dz = particle.z - ballZ;
  if (count === capacity || (count > 0 && dx * dx + dy * dy + dz * dz <= ballRadius * ballRadius)) {
    const last = depositAt(count - 1);
    last.energy += energy;
    const share = energy / last.energy;
    last.x += share * (particle.x - last.x);
    last.y += share * (particle.y - last.y);
    last.z += share * (particle.z - last.z);
    return;
  }
  const next = depositAt(count++);
  next.x = ballX = particle.x;
  next.y = ballY = particle.y;
  next.z = ballZ = particle.z;
  next.energy = energy;
  next.body = particle.body;
  ballRadius = min(resolution, particle.clearance);
}

export function loseEnergy(energy: f64): void {
  escaped += energy;
  missing += energy;
}

export function depositCount(): i32 {
  return count;
}

/** keV that left the scene in this event. */
export function escapedEnergy(): f64 {
  return escaped;
}

/** keV left in a body in this event. */
export function energyIn(body: i32): f64 {
  let sum: f64 = 0;
  for (let i = 0; i < count; i++) if (depositAt(i).body === body) sum += depositAt(i).energy;
  return sum;
}
