import { place } from "../../../src/csg/transform.js";
import { nodeCount } from "../../../src/field/grid/axis.js";
import { GridSampler } from "../../../src/field/grid/grid-sampler.js";
import { planOf } from "../../../src/field/grid/plan.js";
import { Scene } from "../../../src/field/grid/scene.js";
import { solveGrid } from "../../../src/field/grid/solve-grid.js";
import { surveyOf } from "../../../src/field/grid/survey.js";

export const material = (permittivity) => ({ name: `ε = ${permittivity}`, permittivity, density: 1 });
export const uniform = (offset) => ({ kind: "linear", offset, gradient: [0, 0, 0] });
export const between = (wall, from, to) => ({ range: [from, to], walls: [wall, wall] });
export const sphere = (inner, outer) => ({ kind: "sphere", radius: [inner, outer] });
export const tube = (r0, r1, z0, z1, phi?) => ({
  kind: "polycone",
  r: [r0, r1, r1, r0],
  z: [z0, z0, z1, z1],
  phi,
});

/** From its ranges along x, y and z. */
export function box(...ranges) {
  const solid = { kind: "box", halfWidths: ranges.map(([from, to]) => (to - from) / 2) };
  return place(solid, { translation: ranges.map(([from, to]) => (from + to) / 2) });
}

/** Each contact is a potential and a solid. */
export function assembly({
  solid,
  density = 0,
  contacts,
  passives = [],
  world = { coordinates: "cartesian" },
}) {
  return {
    name: "test",
    inputs: ["test.yaml"],
    semiconductor: { material: material(16), solid, impurity: uniform(density), temperature: 77 },
    contacts: contacts.map(([potential, solid], index) => ({
      id: index + 1,
      name: `c${index}`,
      potential,
      solid,
    })),
    passives,
    medium: material(1),
    world,
  };
}

export function valuesAt(sampler, point) {
  const region = sampler.moveTo(...point);
  if (region === "outside") return { region };
  const [field, weighting] = [new Float64Array(3), new Float64Array(sampler.contacts.length)];
  sampler.electricField(field);
  sampler.weightingPotentials(weighting);
  return { region, potential: sampler.potential(), field: [...field], weighting: [...weighting] };
}

/** The number of nodes of a detector's grid, and the warnings that come before it is solved. */
export function planned(detector, accuracy = "normal") {
  const warnings = [];
  const observer = { onWarning: (text) => warnings.push(text) };
  const { axes } = planOf(surveyOf(detector, new Scene(detector), observer), accuracy, true, observer);
  return { nodes: nodeCount(axes), warnings };
}

/** A solution, its warnings, and `at(x, y, z)` for its values at a point. */
export async function solved(detector, accuracy = "normal") {
  const warnings = [];
  const solution = await solveGrid(detector, accuracy, { onWarning: (text) => warnings.push(text) });
  const sampler = new GridSampler(solution.map, detector);
  return { ...solution, warnings, at: (...point) => valuesAt(sampler, point) };
}

/**
 * A slab of the given thickness between mirrors `width` apart, with a back contact at z = `thickness` and the
 * face z = 0 covered by a pad and, `gap` away from it, one more sheet. The pad is the first contact.
 */
export function padDetector({ width, thickness, pad: [a, b], gap }) {
  const full = [-width / 2, width / 2];
  const centred = (size) => [-size / 2, size / 2];
  const others = {
    kind: "difference",
    parts: [box(full, full, [0, 0]), box(centred(a + gap), centred(b + gap), [-1, 1])],
  };
  return assembly({
    solid: box(full, full, [0, thickness]),
    contacts: [
      [0, box(centred(a - gap), centred(b - gap), [0, 0])],
      [100, box(full, full, [thickness, thickness])],
      [0, others],
    ],
    world: {
      coordinates: "cartesian",
      x: between("mirror", ...full),
      y: between("mirror", ...full),
      z: between("mirror", 0, thickness),
    },
  });
}

/** The weighting potential of that detector's pad without gaps, as a double Fourier series. */
export function padSeries({ width, thickness, pad }, [x, y, z]) {
  const wave = (n) => (2 * Math.PI * n) / width;
  const term = (n, size, at) => {
    const covered = Math.min(size, width);
    return n === 0
      ? covered / width
      : (2 * Math.sin((wave(n) * covered) / 2) * Math.cos(wave(n) * at)) / (Math.PI * n);
  };
  let sum = 0;
  for (let m = 0; m < 120; m++) {
    for (let n = 0; n < 120; n++) {
      const k = Math.hypot(wave(m), wave(n));
      const decay =
        k === 0
          ? 1 - z / thickness
          : (Math.exp(-k * z) * Math.expm1(-2 * k * (thickness - z))) / Math.expm1(-2 * k * thickness);
      sum += term(m, pad[0], x) * term(n, pad[1], y) * decay;
    }
  }
  return sum;
}
