import { Ints, Reals, takeInts, useWorkspace } from "./arrays";

/** Of a cubic in two variables. */
const TERMS = 10;
/** A patch grows by rings of triangles until it has this many nodes, as five triangles do, and they determine a cubic. */
const ENOUGH_NODES = 16;
const MOST_RINGS = 3;
const MONOMIALS = memory.data(TERMS * 8);
const NORMAL = memory.data(TERMS * TERMS * 8);
const COEFFICIENTS = memory.data(TERMS * 4 * 8);

/** Adds a node, at (x, y) from the patch's centre, to the normal equations of the cubic. */
function addSample(x: f64, y: f64, weight: f64, first: v128, second: v128): void {
  const terms = changetype<Reals>(MONOMIALS);
  const coefficients = changetype<Reals>(COEFFICIENTS);
  terms.setPair(0, f64x2(1, x));
  terms.setPair(2, f64x2(y, x * x));
  terms.setPair(4, f64x2(x * y, y * y));
  terms.setPair(6, f64x2(x * x * x, x * x * y));
  terms.setPair(8, f64x2(x * y * y, y * y * y));
  for (let i = 0; i < TERMS; i++) {
    const term = f64x2.splat(weight * terms[i]);
    const row = changetype<Reals>(NORMAL).from(i * TERMS);
    for (let j = i & ~1; j < TERMS; j += 2)
      row.setPair(j, f64x2.add(row.pair(j), f64x2.mul(term, terms.pair(j))));
    coefficients.setPair(4 * i, f64x2.add(coefficients.pair(4 * i), f64x2.mul(term, first)));
    coefficients.setPair(4 * i + 2, f64x2.add(coefficients.pair(4 * i + 2), f64x2.mul(term, second)));
  }
}

function subtractRow(target: i32, source: i32, times: f64): void {
  const rows = changetype<Reals>(COEFFICIENTS);
  for (let half = 0; half < 4; half += 2) {
    const scaled = f64x2.mul(f64x2.splat(times), rows.pair(4 * source + half));
    rows.setPair(4 * target + half, f64x2.sub(rows.pair(4 * target + half), scaled));
  }
}

/** Solves the normal equations. Returns false if they are nearly singular, so that the patch needs more nodes. */
function solveNormalEquations(): bool {
  let determined = true;
  const normal = changetype<Reals>(NORMAL);
  const coefficients = changetype<Reals>(COEFFICIENTS);
  const reciprocals = changetype<Reals>(MONOMIALS);
  for (let i = 0; i < TERMS; i++) reciprocals[i] = normal[i * TERMS + i];
  for (let p = 0; p < TERMS; p++) {
    const pivot = normal[p * TERMS + p];
    // Shares of the diagonal: below the first the patch grows, and below the second a term is dropped. On the example
    // detectors, a tenth of both gives the same field error, and ten times both a third more.
    if (!(pivot > 2e-3 * reciprocals[p])) determined = false;
    reciprocals[p] = pivot > 1e-5 * reciprocals[p] ? 1 / pivot : 0;
    for (let i = p + 1; i < TERMS; i++) {
      const times = normal[p * TERMS + i] * reciprocals[p];
      for (let j = i; j < TERMS; j++) normal[i * TERMS + j] -= times * normal[p * TERMS + j];
      subtractRow(i, p, times);
    }
  }
  for (let p = TERMS - 1; p >= 0; p--) {
    for (let i = p + 1; i < TERMS; i++) subtractRow(p, i, normal[p * TERMS + i]);
    for (let k = 0; k < 4; k++) coefficients[4 * p + k] *= reciprocals[p];
  }
  return determined;
}

/** Fits the cubics to a patch whose first node is its centre, with lengths multiplied by `scale`. */
function fitCubics(patch: Ints, count: i32, scale: f64, r: Reals, z: Reals, values: Reals): bool {
  const centre = patch[0];
  changetype<Reals>(NORMAL).clear(TERMS * TERMS);
  changetype<Reals>(COEFFICIENTS).clear(4 * TERMS);
  for (let i = 0; i < count; i++) {
    const node = patch[i];
    const x = (r[node] - r[centre]) * scale;
    const y = (z[node] - z[centre]) * scale;
    const first = f64x2.sub(values.pair(4 * node), values.pair(4 * centre));
    const second = f64x2.sub(values.pair(4 * node + 2), values.pair(4 * centre + 2));
    // Far nodes count less, as the quartic terms that the fit lacks grow with distance. That halves the field's
    // error on the example detectors; half and twice the 0.25 raise it by a tenth.
    const nearness = 1 / (0.25 + x * x + y * y);
    const weight = nearness * nearness * nearness;
    addSample(x, y, weight, first, second);
    if (r[centre] === 0 && x > 0) addSample(-x, y, weight, first, second);
  }
  return solveNormalEquations();
}

function term(index: i32, half: i32, times: f64): v128 {
  return f64x2.mul(changetype<Reals>(COEFFICIENTS).pair(4 * index + half), f64x2.splat(times));
}

/** Adds `share` of the cubic's gradient at (x, y) to a node's four slopes along r and along z. */
function addGradient(x: f64, y: f64, share: f64, alongR: Reals, alongZ: Reals): void {
  for (let h = 0; h < 4; h += 2) {
    const lowR = f64x2.add(f64x2.add(term(1, h, 1), term(3, h, 2 * x)), term(4, h, y));
    const highR = f64x2.add(f64x2.add(term(6, h, 3 * x * x), term(7, h, 2 * x * y)), term(8, h, y * y));
    const lowZ = f64x2.add(f64x2.add(term(2, h, 1), term(4, h, x)), term(5, h, 2 * y));
    const highZ = f64x2.add(f64x2.add(term(7, h, x * x), term(8, h, 2 * x * y)), term(9, h, 3 * y * y));
    alongR.setPair(h, f64x2.add(alongR.pair(h), f64x2.mul(f64x2.add(lowR, highR), f64x2.splat(share))));
    alongZ.setPair(h, f64x2.add(alongZ.pair(h), f64x2.mul(f64x2.add(lowZ, highZ), f64x2.splat(share))));
  }
}

/**
 * Continuous gradients of four interleaved quadratic functions, by polynomial-preserving recovery
 * (Zhang and Naga): a cubic is fitted around each corner, and an edge's middle takes the mean of
 * its ends' cubics. Patches on the axis are mirrored. The workspace holds 4·nodes + 3·elements integers.
 */
export function recover(
  elements: i32,
  nodes: i32,
  trianglesAt: usize,
  rAt: usize,
  zAt: usize,
  valuesAt: usize,
  alongRAt: usize,
  alongZAt: usize,
  workspace: usize,
): void {
  const triangles = changetype<Ints>(trianglesAt);
  const r = changetype<Reals>(rAt);
  const z = changetype<Reals>(zAt);
  const values = changetype<Reals>(valuesAt);
  const alongR = changetype<Reals>(alongRAt);
  const alongZ = changetype<Reals>(alongZAt);
  useWorkspace(workspace);
  const firstSlot = takeInts(nodes, -1);
  const nextSlot = takeInts(3 * elements, -1);
  const gatheredBy = takeInts(nodes, -1);
  const servedBy = takeInts(nodes, -1);
  const patch = takeInts(nodes, 0);
  for (let slot = 0; slot < 3 * elements; slot++) {
    const corner = triangles[6 * (slot / 3) + (slot % 3)];
    nextSlot[slot] = firstSlot[corner];
    firstSlot[corner] = slot;
  }
  alongR.clear(4 * nodes);
  alongZ.clear(4 * nodes);

  for (let centre = 0; centre < nodes; centre++) {
    if (firstSlot[centre] < 0) continue;
    patch[0] = centre;
    gatheredBy[centre] = centre;
    const enough = r[centre] === 0 ? ENOUGH_NODES - 4 : ENOUGH_NODES;
    let count = 1;
    let scale: f64 = 0;
    for (let grown = 0, ring = 1; ring <= MOST_RINGS; ring++) {
      for (const end = count; grown < end; grown++) {
        for (let slot = firstSlot[patch[grown]]; slot >= 0; slot = nextSlot[slot]) {
          for (let k = 0; k < 6; k++) {
            const node = triangles[6 * (slot / 3) + k];
            if (gatheredBy[node] !== centre) patch[count++] = node;
            gatheredBy[node] = centre;
          }
        }
      }
      if (count < enough && ring < MOST_RINGS) continue;
      let spread: f64 = 0;
      for (let i = 1; i < count; i++) spread += abs(r[patch[i]] - r[centre]) + abs(z[patch[i]] - z[centre]);
      scale = f64(count) / spread;
      if (fitCubics(patch, count, scale, r, z, values)) break;
    }
    addGradient(0, 0, scale, alongR.from(4 * centre), alongZ.from(4 * centre));
    for (let slot = firstSlot[centre]; slot >= 0; slot = nextSlot[slot]) {
      for (let side = 0; side < 3; side += 2) {
        const node = triangles[6 * (slot / 3) + 3 + ((slot + side) % 3)];
        if (servedBy[node] === centre) continue;
        servedBy[node] = centre;
        const x = (r[node] - r[centre]) * scale;
        const y = (z[node] - z[centre]) * scale;
        addGradient(x, y, scale / 2, alongR.from(4 * node), alongZ.from(4 * node));
      }
    }
  }
  for (let node = 0; node < nodes; node++) if (r[node] === 0) alongR.from(4 * node).clear(4);
}
