// Assembles the network of network.ts: the conductances, volumes and charges of each element, and the walls.

import { type Contents, nodeConductors } from "./contents.js";
import { addCutElement } from "./cut-element.js";
import { AXES, isAngle, toWorld } from "./frame.js";
import type { Element, Grid } from "./grid.js";
import { FILLED, markFiniteVolumes, type Network } from "./network.js";
import { CRYSTAL, NO_CONDUCTOR, type Scene } from "./scene.js";

function addUniformElement(network: Network, scene: Scene, element: Element, material: number): void {
  const { grid, conductances, crystalVolumes, passiveCharges, inCrystal } = network;
  const { count, strides, frame } = grid;
  const { permittivity, charge } = scene.materials[material];
  const [first, second, third] = element.spans;
  for (let a = 0; a <= first.degree; a++) {
    const position = first.nodes[a];
    const weight = first.weights[a];
    const alongFirst = a < first.degree ? permittivity * first.conductances[a] : 0;
    const acrossSecond = permittivity * weight * grid.linkFactor(1, position);
    const acrossThird = permittivity * weight * grid.linkFactor(2, position);
    for (let b = 0; b <= second.degree; b++) {
      const line = first.indices[a] * strides[0] + second.indices[b] * strides[1];
      const alongSecond = b < second.degree ? acrossSecond * second.conductances[b] : 0;
      const area = weight * grid.volumeFactor(position) * second.weights[b];
      for (let c = 0; c <= third.degree; c++) {
        const node = line + third.indices[c];
        conductances[node] += alongFirst * second.weights[b] * third.weights[c];
        conductances[count + node] += alongSecond * third.weights[c];
        if (c < third.degree)
          conductances[2 * count + node] += acrossThird * second.weights[b] * third.conductances[c];
        if (material === CRYSTAL) {
          crystalVolumes[node] += area * third.weights[c];
          inCrystal[node] = 1;
        } else if (charge)
          passiveCharges[node] +=
            area * third.weights[c] * charge(...toWorld(frame, position, second.nodes[b], third.nodes[c]));
      }
    }
  }
  if (material === CRYSTAL) network.filled[element.index] = FILLED.wholly;
}

/**
 * Grounds the grounded walls, and lets the potential fall as 1/distance through the open ones. Between two
 * mirror or periodic walls the objects repeat without end, so their charges cancel and no flux leaves.
 */
function addWalls({ grid, conductors, leaks }: Network, scene: Scene): void {
  const { frame, axes, strides } = grid;
  const closes = (wall: string): boolean => wall === "mirror" || wall === "periodic";
  const isEndless = frame.limits.some(({ walls }, axis) => !isAngle(frame, axis) && walls.every(closes));
  const centre = axes.map(({ breaks }, axis) => {
    const ends = [breaks[0], breaks[breaks.length - 1]];
    return ends[frame.limits[axis].walls.findIndex((wall) => wall !== "open")] ?? (ends[0] + ends[1]) / 2;
  });
  for (const axis of AXES) {
    const [second, third] = AXES.filter((other) => other !== axis);
    for (const [side, wall] of frame.limits[axis].walls.entries()) {
      if (closes(wall) || (wall === "open" && isEndless)) continue;
      const at = [0, 0, 0];
      at[axis] = side * (axes[axis].count - 1);
      for (at[second] = 0; at[second] < axes[second].count; at[second]++) {
        for (at[third] = 0; at[third] < axes[third].count; at[third]++) {
          const node = at[0] * strides[0] + at[1] * strides[1] + at[2];
          if (conductors[node] !== NO_CONDUCTOR) continue;
          if (wall === "grounded") {
            conductors[node] = scene.ground;
            continue;
          }
          const away = AXES.map((each) =>
            isAngle(frame, each) ? 0 : axes[each].nodes[at[each]] - centre[each],
          );
          const area =
            axes[second].weights[at[second]] *
            axes[third].weights[at[third]] *
            grid.volumeFactor(axes[0].nodes[at[0]]);
          const perArea = (scene.materials[0].permittivity * Math.abs(away[axis])) / Math.hypot(...away) ** 2;
          leaks.push({ node, conductor: scene.ground, conductance: perArea * area, axis, offset: 0 });
        }
      }
    }
  }
}

function addSpaceCharges({ grid, crystalVolumes, spaceCharges }: Network, scene: Scene): void {
  const { charge } = scene.materials[CRYSTAL];
  if (!charge) return;
  const [first, second, third] = grid.axes;
  for (let i = 0, node = 0; i < first.count; i++) {
    for (let j = 0; j < second.count; j++) {
      const [x, y, z] = toWorld(grid.frame, first.nodes[i], second.nodes[j], 0);
      const [, , dx, , , dy, , , dz] = grid.frame.rotation;
      for (let k = 0; k < third.count; k++, node++) {
        const height = third.nodes[k];
        if (crystalVolumes[node] !== 0)
          spaceCharges[node] =
            crystalVolumes[node] * charge(x + height * dx, y + height * dy, z + height * dz);
      }
    }
  }
}

/** Discretises a scene on a grid. */
export function networkOf(scene: Scene, grid: Grid, contents: Contents): Network {
  const { count } = grid;
  const network: Network = {
    grid,
    conductors: nodeConductors(grid, contents),
    conductances: new Float32Array(3 * count),
    finiteVolumes: new Uint8Array(count),
    leaks: [],
    crystalVolumes: new Float32Array(count),
    spaceCharges: new Float32Array(count),
    passiveCharges: new Float32Array(count),
    inCrystal: new Uint8Array(count),
    filled: new Uint8Array(contents.materials.length),
  };
  const cut: Element[] = [];
  for (const element of grid.elements()) {
    const faces = contents.cuts.get(element.index);
    const material = contents.materials[element.index];
    if (faces) {
      network.filled[element.index] = FILLED[addCutElement(network, scene, element, faces)];
      cut.push(element);
    } else if (material >= 0) addUniformElement(network, scene, element, material);
  }
  for (const element of cut) markFiniteVolumes(network, element);
  addWalls(network, scene);
  addSpaceCharges(network, scene);
  return network;
}
