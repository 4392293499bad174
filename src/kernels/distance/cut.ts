import { DR, DZ, EDGE_BYTES, END_Z, INVERSE_SQUARE, ON_SURFACE, R, SLOPE, Z } from "./edges";

/** One for each bit of a float64's fraction. */
const BISECTIONS = 52;

function encloses(edges: usize, end: usize, r: f64, z: f64): bool {
  let inside = false;
  for (let edge = edges; edge < end; edge += EDGE_BYTES) {
    const startZ = load<f64>(edge, Z);
    const spans = startZ > z !== load<f64>(edge, END_Z) > z;
    if (spans && r < load<f64>(edge, R) + (z - startZ) * load<f64>(edge, SLOPE)) inside = !inside;
  }
  return inside;
}

/**
 * The squared distance from a point with y ≥ 0 to the conic section in which the plane meets an edge's cone.
 * It is convex along the edge (y is the geometric mean of two linear functions), so bisection on the sign of
 * its derivative finds the minimum.
 */
function squareToConic(edge: usize, x0: f64, slope: f64, px: f64, py: f64, pz: f64): f64 {
  const startR = load<f64>(edge, R);
  const startZ = load<f64>(edge, Z);
  const startX = x0 + slope * startZ;
  const dr = load<f64>(edge, DR);
  const dz = load<f64>(edge, DZ);
  const dx = slope * dz;
  let low: f64 = 0;
  let high: f64 = 1;
  for (let side: f64 = -1; side <= 1; side += 2) {
    const first = startR + side * startX;
    const last = first + dr + side * dx;
    if (first < 0 && last < 0) return Infinity;
    if (first < 0) low = max(low, first / (first - last));
    if (last < 0) high = min(high, first / (first - last));
  }
  if (low > high) return Infinity;
  let square: f64 = 0;
  for (let iteration = 0; iteration < BISECTIONS; iteration++) {
    const t = (low + high) / 2;
    const r = startR + t * dr;
    const x = startX + t * dx;
    const offZ = startZ + t * dz - pz;
    const y = sqrt(max<f64>(0, (r - x) * (r + x)));
    const rises = y * (r * dr - px * dx + offZ * dz) > py * (r * dr - x * dx);
    high = select(t, high, rises);
    low = select(low, t, rises);
    square = (x - px) * (x - px) + (y - py) * (y - py) + offZ * offZ;
  }
  return square;
}

/**
 * Corrects the results of `signedDistances` for a plane that removes x > x0 + slope·z. The face that
 * it leaves counts if `withFace`. Only points nearer to the plane than to the edges, or beyond it, change.
 */
export function applyCut(
  edges: usize,
  chosen: i32,
  edgeCount: i32,
  x0: f64,
  slope: f64,
  withFace: bool,
  x: usize,
  y: usize,
  z: usize,
  out: usize,
  count: i32,
): void {
  const chosenEnd = edges + <usize>chosen * EDGE_BYTES;
  const edgesEnd = edges + <usize>edgeCount * EDGE_BYTES;
  const cosine = 1 / sqrt(1 + slope * slope);
  for (let at: usize = 0; at < <usize>count * 8; at += 8) {
    const uncut = load<f64>(out + at);
    const px = load<f64>(x + at);
    const pz = load<f64>(z + at);
    const depth = (x0 + slope * pz - px) * cosine;
    if (depth >= abs(uncut) || isNaN(uncut)) continue;
    const py = abs(load<f64>(y + at));
    const pr = sqrt(px * px + py * py);
    const footX = px + depth * cosine;
    const footZ = pz - depth * cosine * slope;
    const facesCut = withFace && encloses(edges, edgesEnd, sqrt(footX * footX + py * py), footZ);
    let least = facesCut ? depth * depth : Infinity;
    const end = withFace && !facesCut ? edgesEnd : chosenEnd;
    for (let edge = edges; edge < end; edge += EDGE_BYTES) {
      const dr = load<f64>(edge, DR);
      const dz = load<f64>(edge, DZ);
      const fromR = pr - load<f64>(edge, R);
      const fromZ = pz - load<f64>(edge, Z);
      const t = min<f64>(1, max<f64>(0, (fromR * dr + fromZ * dz) * load<f64>(edge, INVERSE_SQUARE)));
      const offR = fromR - t * dr;
      const offZ = fromZ - t * dz;
      const square = offR * offR + offZ * offZ;
      if (square >= least) continue;
      // For a point on the axis all azimuths are equally near. Take −x, which the cut removes last.
      const nearestX = (pr - offR) * (pr > 0 ? px / pr : -1);
      if (edge < chosenEnd && nearestX <= x0 + slope * (pz - offZ)) least = square;
      else if (depth * depth < least) least = min(least, squareToConic(edge, x0, slope, px, py, pz));
    }
    const inside = copysign<f64>(1, uncut) > 0 && depth >= -ON_SURFACE;
    store<f64>(out + at, inside ? sqrt(least) : -sqrt(least));
  }
}
