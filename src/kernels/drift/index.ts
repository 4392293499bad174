import { Carrier, velocityIn } from "./carrier";
import { reachedContact } from "./path";
import { addCurve, Pulse } from "./pulse";

export { seedNoise } from "../shared/noise";
export { addCloud, growCloud } from "./cloud";
export { blendLevels, induce, induceLevels, peakCurrentTime } from "./induction";
export { isUndepleted } from "./mesh";
export { trace, usePath } from "./path";
export { clearPulse, finishPulse, pulseCrossing, pulseLevel, useCurve } from "./pulse";
export { driftSwarm } from "./swarm";
export { addDiffused } from "./transition";

/** Adds the curve for a cloud of no size. */
export function addPoint(pulse: usize, weight: f32, delay: f32): void {
  addCurve(changetype<Pulse>(pulse), weight, delay, 0);
}

export function pathReachedContact(): i32 {
  return <i32>reachedContact;
}

/** Writes a carrier's velocity in a field, as three numbers. */
export function velocity(carrier: usize, x: f32, y: f32, z: f32, result: usize): void {
  v128.store(result, velocityIn(changetype<Carrier>(carrier), f32x4(x, y, z, 0)));
}
