import { expect, it } from "vitest";
import { Random } from "../../src/core/random.js";
import { gradientsOf } from "../../src/field/fem/gradients.js";
import { COLUMNS, SparseSystem, withKernel } from "../../src/field/fem/sparse-system.js";
import { MATERIAL, twiceArea, withMiddles } from "../../src/field/mesh/mesh.js";
import { sizingOf } from "../../src/field/mesh/sizing.js";
import { triangulate } from "../../src/field/mesh/triangulate.js";
import { problemOf } from "../../src/field/problem.js";
import { fieldSettings } from "../../src/field/settings.js";
import { cutAlong } from "../../src/field/undepleted/cut.js";
import { activeRegion } from "../../src/geometry/index.js";
import { volumeWithin } from "../../src/geometry/measures.js";
import { edgesOf } from "../../src/geometry/plane.js";
import { randomCase } from "./detectors.js";

function meshOf(seed: number) {
  const [detector, options] = randomCase(seed);
  const problem = problemOf(detector, fieldSettings(detector, options));
  return { detector, options, problem, mesh: triangulate(problem.domain, sizingOf(problem.domain, 2, [])) };
}

it("meshes fill the active volume of 100 random detectors, also once cut", () => {
  for (let seed = 0; seed < 100; seed++) {
    const { detector, options, mesh } = meshOf(seed);
    const cut = withMiddles(
      cutAlong(
        mesh,
        mesh.r.map((r, i) => Math.sin(r / 3) + Math.cos(mesh.z[i] / 5)),
      ),
    );
    let [volume, smallest, unmatched] = [0, Infinity, 0];
    for (const [t, material] of cut.materials.entries()) {
      const [a, b, c] = cut.corners.subarray(3 * t, 3 * t + 3);
      smallest = Math.min(smallest, twiceArea(cut, a, b, c));
      if (material !== MATERIAL.outside)
        volume += (Math.PI / 3) * twiceArea(cut, a, b, c) * (cut.r[a] + cut.r[b] + cut.r[c]);
      for (let k = 0; k < 3; k++) {
        const isInner = cut.walls[3 * t + k] === 0 && cut.r[cut.triangles[6 * t + 3 + k]] > 0;
        if (isInner && material !== MATERIAL.outside && cut.neighbours[3 * t + k] < 0) unmatched++;
      }
    }
    expect([smallest > 0, unmatched]).toEqual([true, 0]);
    expect(volume / volumeWithin(edgesOf(activeRegion(detector, options.deadLayer).profile))).toBeCloseTo(
      1,
      10,
    );
  }
});

it.each([3, 6])("the factorisation solves a random sum of elements of %i nodes", (per) => {
  const random = new Random(per);
  const [nodes, elements] = [120, 200];
  const dense = Array.from({ length: nodes }, () => new Float64Array(nodes));
  const [connectivity, packed]: number[][] = [[], []];
  for (let e = 0; e < elements; e++) {
    const own = new Set([e % nodes]);
    while (own.size < per) own.add((e + random.integer(15)) % nodes);
    const members = [...own];
    connectivity.push(...members);
    for (let j = 0; j < per; j++) {
      for (let i = j; i < per; i++) {
        const entry = i === j ? per + random.uniform() : random.uniform(-1, 1);
        packed.push(entry);
        dense[members[i]][members[j]] += entry;
        if (i !== j) dense[members[j]][members[i]] += entry;
      }
    }
  }
  const fixed = Uint8Array.from(dense, () => (random.uniform() < 0.2 ? 1 : 0));
  const [loads, given] = [0, 1].map(() =>
    Float64Array.from({ length: COLUMNS * nodes }, () => random.normal()),
  );
  const values = given.slice();
  withKernel((fem) => {
    const system = new SparseSystem(
      fem,
      Int32Array.from(connectivity),
      per,
      nodes,
      fem.copyIn(Float64Array.from(packed)),
    );
    system.factorise(fixed);
    system.solve(loads, values);
  });
  for (let at = 0; at < values.length; at++) {
    const [node, column] = [Math.floor(at / COLUMNS), at % COLUMNS];
    const product = dense[node].reduce(
      (sum, entry, other) => sum + entry * values[COLUMNS * other + column],
      0,
    );
    if (fixed[node]) expect(values[at]).toBe(given[at]);
    else expect(product).toBeCloseTo(loads[at], 10);
  }
});

it("an element's matrix and charges are its integrals", () => {
  const [r, z] = [
    [1, 3, 1, 2, 2, 1],
    [0, 0, 2, 0, 1, 1],
  ].map((values) => Float64Array.from(values));
  const u = (r: number, z: number) => r * z + z * z;
  const density = (r: number, z: number) => r * r - z;
  // The midpoint rule on the triangle, mapped from a square.
  let [energy, charge] = [0, 0];
  for (let s = 0.00125; s < 1; s += 0.0025) {
    for (let t = 0.00125; t < 1; t += 0.0025) {
      const [x, y] = [1 + 2 * s, 2 * t * (1 - s)];
      const weight = 4 * (1 - s) * 0.0025 ** 2 * x;
      energy += weight * 16 * (y * y + (x + 2 * y) ** 2);
      charge += weight * density(x, y) * u(x, y);
    }
  }
  withKernel((fem) => {
    const [matrixAt, chargesAt] = [fem.allocate(8 * 21), fem.allocate(8 * 6)];
    const inputs = [
      Int32Array.of(0, 1, 2, 3, 4, 5),
      r,
      z,
      Float64Array.of(16),
      r.map((x, i) => density(x, z[i])),
    ];
    fem.exports.assemble(1, ...inputs.map((input) => fem.copyIn(input)), matrixAt, chargesAt);
    const matrix = fem.view(Float64Array, matrixAt, 21);
    const values = r.map((x, i) => u(x, z[i]));
    let found = 0;
    for (let j = 0, entry = 0; j < 6; j++)
      for (let i = j; i < 6; i++) found += (i === j ? 1 : 2) * matrix[entry++] * values[i] * values[j];
    expect(found / energy).toBeCloseTo(1, 4);
    expect(
      fem.view(Float64Array, chargesAt, 6).reduce((sum, q, i) => sum + q * values[i], 0) / charge,
    ).toBeCloseTo(1, 4);
  });
});

it("recovered gradients are exact for cubics", () => {
  const { mesh: linear, problem } = meshOf(22);
  const mesh = withMiddles(linear);
  const values = new Float64Array(COLUMNS * mesh.r.length);
  for (const [node, r] of mesh.r.entries())
    values[COLUMNS * node + 2] = r * r * mesh.z[node] - mesh.z[node] ** 3;
  const { alongR, alongZ } = gradientsOf({ mesh, values, induced: values, capacitance: 0 }, problem);
  let worst = 0;
  for (const [i, node] of mesh.triangles.entries()) {
    if (mesh.materials[Math.floor(i / 6)] === MATERIAL.outside) continue;
    const [r, z] = [mesh.r[node], mesh.z[node]];
    worst = Math.max(
      worst,
      Math.hypot(alongR[COLUMNS * node + 2] - 2 * r * z, alongZ[COLUMNS * node + 2] - r * r + 3 * z * z),
    );
  }
  expect(worst).toBeLessThan(1e-6);
});
