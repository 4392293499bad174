import { norm } from "../shared/vector";
import { Carrier, mobilities } from "./carrier";
import { nodeAt, nodeCount } from "./path";
import { addCurve, Pulse, pieceAt } from "./pulse";

/** The mean inverse distance within a Gaussian cloud, halved, in units of its width: 1/(2√π). */
const GAUSSIAN_VIRIAL: f32 = 0.2820948;
const SMALLEST_WIDTH_MM: f32 = 0.004;
/** Copies of the curve cover this many spreads on each side, this many ns apart if their number allows. */
const REACH: f32 = 3.2;
const COPY_SPACING_NS: f32 = 12;
const MOST_COPIES_A_SIDE: f32 = 16;

/** The spread of the last cloud, averaged over the charge it induced. */
let typicalSpread: f32 = 0;

/**
 * Grows a Gaussian cloud along the last path, and gives the curve its spread in time. The cloud
 * stretches with its speed, diffuses, and repels itself as a spheroid. `width` is its first σ in mm.
 */
export function growCloud(carrierAddress: usize, energy: f32, width: f32): void {
  const carrier = changetype<Carrier>(carrierAddress);
  const repulsion: f32 = 2 * GAUSSIAN_VIRIAL * carrier.coulomb * energy;
  let across = max(width, SMALLEST_WIDTH_MM) * max(width, SMALLEST_WIDTH_MM);
  let along = across;
  let speed = norm(nodeAt(0).leaving);
  let weighted: f32 = 0;
  let induced: f32 = 1e-30;
  for (let index = 1; index < nodeCount; index++) {
    const from = nodeAt(index - 1);
    const to = nodeAt(index);
    const h = to.time - from.time;
    const change = f32x4.sub(to.state, from.state);
    const meanSpeed = max<f32>(norm(change) / max<f32>(h, 1e-3), 1e-6);
    const stretch = meanSpeed / max<f32>(speed, 1e-6);
    along *= stretch * stretch;
    speed = meanSpeed;
    const mobility = mobilities(carrier, sqrt<f32>(from.fieldSquared * to.fieldSquared));
    const diffusion: f32 = 2 * carrier.thermalVoltage * f32x4.extract_lane(mobility, 2);
    for (let left = h, rounds = 0; left > 0 && rounds < 200; rounds++) {
      const a = sqrt<f32>(across);
      const c = sqrt<f32>(along);
      const push = repulsion / (a + 2 * c);
      const acrossRate = diffusion + push * f32x4.extract_lane(mobility, 2);
      const alongRate = diffusion + ((push * c) / a) * f32x4.extract_lane(mobility, 3);
      // A small cloud grows fast, so it takes several rounds.
      const part = min<f32>(left, (0.3 * across) / acrossRate);
      across += acrossRate * part;
      along += alongRate * part;
      left -= part;
    }
    // The spread changes slowly enough that time runs forward in every copy of the curve.
    const before = pieceAt(index - 1).spread;
    const spread = min(max(sqrt<f32>(along) / speed, before - h / (REACH + 0.1)), before + h / (REACH + 0.1));
    pieceAt(index).spread = spread;
    weighted += spread * abs(f32x4.extract_lane(change, 3));
    induced += abs(f32x4.extract_lane(change, 3));
  }
  typicalSpread = weighted / induced;
}

/** Adds the curve as a Gaussian mixture of early and late copies. */
export function addCloud(pulseAddress: usize, weight: f32, delay: f32): void {
  const side = <i32>(
    min(max<f32>(ceil<f32>((REACH * typicalSpread) / COPY_SPACING_NS), 2), MOST_COPIES_A_SIDE)
  );
  const spacing = min<f32>(REACH / <f32>side, 1.4);
  let total: f32 = 1;
  for (let k = 1; k <= side; k++) total += 2 * Mathf.exp(-0.5 * spacing * spacing * <f32>(k * k));
  for (let k = -side; k <= side; k++) {
    const lag = spacing * <f32>k;
    addCurve(changetype<Pulse>(pulseAddress), (weight * Mathf.exp(-0.5 * lag * lag)) / total, delay, lag);
  }
}
