import { FWHM_PER_SIGMA } from "./constants.js";
import type { Medium, Start } from "./drift/medium.js";
import { SURFACE_TOLERANCE } from "./sensor.js";

/** A deposit that gives a signal. */
export interface ActiveDeposit {
  readonly start: Start;
  /** keV. */
  readonly energy: number;
  /** ns. */
  readonly delay: number;
}

/** The carriers of nearby deposits, which drift as one Gaussian. */
export interface Cloud extends ActiveDeposit {
  /** The charge that causes its self-repulsion, in keV: its own, and a share of its neighbours'. */
  repelling: number;
  /** In mm²: xx, yy, zz, xy, xz and yz. */
  readonly covariance: readonly [number, number, number, number, number, number];
}

// The figures below are for tracks of 2039 keV and 1 or 2 mm in the example ICPC.

/**
 * Deposits merge within twice a cloud's first FWHM, and at most within this many mm. Against no merging, that changes
 * A/E by 0.03 %, and takes a sixth of the work for 50 steps.
 */
const MERGING_MM = 0.2;
/** In the n+ layer, their depths must also agree within this many mm: 2 % of a transition layer of 0.5 mm. */
const MERGING_DEPTH_MM = 0.01;
/** A typical drift speed in mm/ns, which turns a delay into a distance. */
const SPEED = 0.1;
/** The σ of a typical cloud over its drift, in mm. Half or twice that changes A/E by up to 0.2 %. */
const TYPICAL_SIGMA = 0.2;
/** Clouds further apart do not repel each other. Half of it changes A/E by 0.08 %, and twice by 0.02 %. */
const REACH_MM = 3;

function squaredDistance(
  { start: a, delay: early }: ActiveDeposit,
  { start: b, delay: late }: ActiveDeposit,
): number {
  return (a.x - b.x) ** 2 + (a.y - b.y) ** 2 + (a.z - b.z) ** 2 + (SPEED * (late - early)) ** 2;
}

function atOneDepth({ start: { moved: a } }: ActiveDeposit, { start: { moved: b } }: ActiveDeposit): boolean {
  return a < SURFACE_TOLERANCE === b < SURFACE_TOLERANCE && Math.abs(a - b) < MERGING_DEPTH_MM;
}

/** Groups of deposits within `radius` of their first. They are taken in the order of z, so the search is short. */
function groupsOf(deposits: readonly ActiveDeposit[], radius: number): ActiveDeposit[][] {
  const groups: ActiveDeposit[][] = [];
  for (const deposit of deposits.toSorted((a, b) => a.start.z - b.start.z)) {
    let home: ActiveDeposit[] | undefined;
    for (
      let i = groups.length - 1;
      i >= 0 && !home && groups[i][0].start.z >= deposit.start.z - radius;
      i--
    ) {
      const first = groups[i][0];
      if (squaredDistance(first, deposit) <= radius ** 2 && atOneDepth(first, deposit)) home = groups[i];
    }
    if (home) home.push(deposit);
    else groups.push([deposit]);
  }
  return groups;
}

/** The cloud with the charge, centre and covariance of a group, whose members each have the given variance. */
function merge(group: readonly ActiveDeposit[], variance: number, medium: Medium): Cloud {
  const energy = group.reduce((sum, deposit) => sum + deposit.energy, 0);
  const { start, delay } = group[0];
  if (group.length === 1)
    return { start, energy, delay, repelling: energy, covariance: [variance, variance, variance, 0, 0, 0] };
  let [x, y, z, moved, meanDelay] = [0, 0, 0, 0, 0];
  for (const each of group) {
    const share = each.energy / energy;
    x += share * each.start.x;
    y += share * each.start.y;
    z += share * each.start.z;
    moved += share * each.start.moved;
    meanDelay += share * each.delay;
  }
  let [xx, yy, zz, xy, xz, yz] = [variance, variance, variance, 0, 0, 0];
  for (const each of group) {
    const share = each.energy / energy;
    const [dx, dy, dz] = [each.start.x - x, each.start.y - y, each.start.z - z];
    xx += share * dx * dx;
    yy += share * dy * dy;
    zz += share * dz * dz;
    xy += share * dx * dy;
    xz += share * dx * dz;
    yz += share * dy * dz;
  }
  // Beside a concave surface the centre can lie outside the crystal.
  const cell = medium.cellAt(x, y, z);
  return {
    start: cell ? { x, y, z, cell, moved } : { ...start, moved },
    energy,
    delay: meanDelay,
    repelling: energy,
    covariance: [xx, yy, zz, xy, xz, yz],
  };
}

/**
 * By the virial theorem, the variance of a whole deposit grows with Σ qᵢ·qⱼ·⟨1/r⟩. For two Gaussians at a
 * distance d, ⟨1/r⟩ is about 1/√(πσ² + d²), so a neighbour counts as 1/√(1 + d²/πσ²) of a cloud's own charge.
 */
function addNeighbours(clouds: readonly Cloud[]): void {
  const sorted = clouds.toSorted((a, b) => a.start.z - b.start.z);
  for (const [index, cloud] of sorted.entries()) {
    for (let i = index + 1; i < sorted.length && sorted[i].start.z < cloud.start.z + REACH_MM; i++) {
      const squared = squaredDistance(cloud, sorted[i]);
      if (squared >= REACH_MM ** 2) continue;
      const share = (1 - squared / REACH_MM ** 2) / Math.sqrt(1 + squared / (Math.PI * TYPICAL_SIGMA ** 2));
      cloud.repelling += share * sorted[i].energy;
      sorted[i].repelling += share * cloud.energy;
    }
  }
}

/** An event's deposits as clouds, which do not depend on how finely the deposits are divided. `size` is a deposit's FWHM in mm. */
export function cloudsOf(deposits: readonly ActiveDeposit[], size: number, medium: Medium): Cloud[] {
  const variance = (size / FWHM_PER_SIGMA) ** 2;
  const clouds = groupsOf(deposits, Math.min(2 * size, MERGING_MM)).map((group) =>
    merge(group, variance, medium),
  );
  // Carriers leave the n+ layer one by one, long after the others.
  addNeighbours(clouds.filter(({ start }) => start.moved < SURFACE_TOLERANCE));
  return clouds;
}
