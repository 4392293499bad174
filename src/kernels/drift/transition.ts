// Slow pulses from the n+ layer: a pulse is convolved with the first-passage time of diffusion between two absorbing
// walls, written as a Fourier series of exponential decays.
import { plusScaled, spreadSum } from "../shared/vector";
import { Pulse } from "./pulse";

/** At 4 ns in the example ICPC, 32 and 64 modes both give pulses within 1e-4 of the charge, and 16 within 1e-3. */
const MODES = 32;
/** After this many time constants, about 1e-4 of the charge is still to come. */
const TIME_CONSTANTS: f32 = 9;

/**
 * Adds a pulse as it arrives after diffusing between two absorbing walls: from the share `start` of the
 * way from the wall that destroys it to the one that lets it drift. `tau` is the slowest mode's lifetime in
 * ns, and `kappa` is `tau` over the carriers' own lifetime. `share` of them arrive, after `meanDelay` ns.
 */
export function addDiffused(
  targetAddress: usize,
  inputAddress: usize,
  start: f32,
  tau: f32,
  kappa: f32,
  share: f32,
  meanDelay: f32,
): void {
  const target = changetype<Pulse>(targetAddress);
  const input = changetype<Pulse>(inputAddress);
  const end = target.sampleAt(<f32>(input.filled + 1) * input.period + (TIME_CONSTANTS * tau) / (1 + kappa));
  input.fillTo(end);
  target.fillTo(end);
  for (let i = 0; i < end; i += 4) {
    const at = target.values + (i << 2);
    const kept = i32x4.lt_s(i32x4(i, i + 1, i + 2, i + 3), i32x4.splat(end));
    v128.store(at, plusScaled(v128.load(at), v128.and(v128.load(input.values + (i << 2)), kept), share));
  }
  // The share that has not yet arrived decays as a sum of modes. Each mode is a high-pass filter of the input.
  // The last mode replaces all faster ones, so that the mean delay is exact.
  let delayLeft: f32 = (share * meanDelay) / tau;
  for (let first = 1; first <= MODES; first += 4) {
    let survival = f32x4.splat(0);
    let uptake = f32x4.splat(0);
    for (let n = first; n < first + 4; n++) {
      const rate = <f32>(n * n) + kappa;
      const own: f32 = (2 * <f32>n * Mathf.sin(<f32>n * Mathf.PI * (1 - start))) / (Mathf.PI * rate);
      const amplitude = n < MODES ? own : delayLeft * rate;
      delayLeft -= own / rate;
      const decay = (input.period * rate) / tau;
      const lost = Mathf.expm1(-decay);
      survival = v128.shuffle<f32>(survival, f32x4.splat(1 + lost), 1, 2, 3, 4);
      uptake = v128.shuffle<f32>(uptake, f32x4.splat((-amplitude * lost) / decay), 1, 2, 3, 4);
    }
    subtractModes(target, input, end, survival, uptake);
  }
  target.raiseFrom(end, share * input.level);
}

function subtractModes(target: Pulse, input: Pulse, end: i32, survival: v128, uptake: v128): void {
  const negligible = f32x4.splat(1e-7 * abs(input.level));
  let pending = f32x4.splat(0);
  let before: f32 = 0;
  for (let i = 0; i < end; i++) {
    const charge = load<f32>(input.values + (i << 2));
    pending = plusScaled(f32x4.mul(pending, survival), uptake, charge - before);
    before = charge;
    const at = target.values + (i << 2);
    store<f32>(at, load<f32>(at) - f32x4.extract_lane(spreadSum(pending), 0));
    if (charge === input.level && i32x4.all_true(f32x4.le(f32x4.abs(pending), negligible))) return;
  }
}
