// The requirements of the geometry on a grid: planes on which elements must end, and places where they must
// be narrow. Widths are shares of a length scale: the distance over which the potential changes at that place.
//
// The constants here and in `spacing.ts` were tuned on the cases of `tests/references/` and on closed forms, for
// the fewest nodes that leave about half of each tolerance unused. Those cases are therefore no independent test
// of them, and another detector may come nearer to a tolerance. The figures below are from halving and doubling
// each constant on five cases: bege, ppc, V90001A, the cracked P00664B, and the pixel of the closed forms. An
// "error" is the largest ratio of an error to its tolerance; with the values here it is 0.16 to 0.58.
import { longestSide } from "../../assembly/bodies.js";
import { SURFACE_TOLERANCE } from "../../csg/distance.js";
import type { Vector3 } from "../../csg/solid.js";
import { curvatureAt, type Face, normalAt } from "./faces.js";
import type { EdgeSample, Features, SurfaceSample } from "./features.js";
import { AXES, componentsOf, type Frame, lengthPerUnit, toFrame } from "./frame.js";
import { CRYSTAL, NO_CONDUCTOR, type Scene } from "./scene.js";

/**
 * The width of the element at a sheet's edge, as a share of the edge's length scale. Half costs 10 to 50 % more
 * nodes; double saves 20 to 30 %, with errors up to 0.8.
 */
const FINEST = 0.005;
/**
 * Away from an edge, an element's width grows by this share of its distance. Half costs 30 to 60 % more nodes;
 * double saves at most 11 %.
 */
const STEEP_GROWTH = 1.6;
/**
 * The same beside a gap between conductors at one potential, where only weighting potentials change fast. For
 * the pixel, half costs 2.8 times the nodes, and double gives an error of 1.25.
 */
const GAP_GROWTH = 1.35;
/**
 * The same where the field must be accurate: in the crystal, from `FIELD_REACH` length scales of an edge. Half
 * costs twice the nodes; double gives errors up to 2.1.
 */
const GENTLE_GROWTH = 0.9;

// Half or double of any of the next constants changes the nodes by −30 to +45 %, and leaves all errors below 0.8.
const FIELD_REACH = 0.1;
/** A gap between conductors at one potential has a length scale of this many times its width. */
const SCALE_PER_GAP = 80;
/** Such a gap gets `GAP_GROWTH` if it is narrower than this share of the length scale that its edge has otherwise. */
const NARROW_GAP = 0.125;
/** A face's length scale is at most these multiples of its own size and of its radius of curvature. */
const SCALE_PER_FACE = 2;
const SCALE_PER_RADIUS = 4;
/** This share of the crystal's size is added to it, so that a small face does not refine the whole grid. */
const ADDED_SCALE = 0.1;
/** An edge of metal has a length scale of at most this many times its distance from metal at another potential. */
const SCALE_PER_CLEARANCE = 3;
/** The same for a bare edge and any metal, but no less than `LEAST_BARE_SCALE` of the crystal's size. */
const SCALE_PER_BARE_CLEARANCE = 4;
const LEAST_BARE_SCALE = 0.125;
/** The factor on `quadraticWidth` at the crystal's own edges, which raises the degrees there. */
const AT_CRYSTAL_EDGE = 0.4;

// A surface or edge is "cut" if it runs across the grid. Half or double of any of the next constants changes the
// nodes by −18 to +66 %. Errors change by at most 0.16, except with `AT_CUT`, where they reach 0.7.
/** Widths at a cut surface and at a sheet's cut edge, as shares of their length scales. */
const AT_CUT = 0.04;
const AT_CUT_EDGE = 0.025;
/** The width at a cut surface is divided by the normal's component along the axis, but by no less than this. */
const LEAST_SLOPE = 0.25;
/** Away from a cut surface or edge, an element's width grows by this share of its distance. */
const CUT_GROWTH = 0.7;
/**
 * Along the grid, a blunt edge may have elements k times as wide as those at a sheet's edge. If it is cut, that
 * factor is k to this power.
 */
const CUT_EDGE_POWER = 0.2;

// These act only on metal away from the crystal. On two spheres, a disc and a pin above a slab, half or double
// changes the nodes by −22 to +60 %, and the capacitances by at most 0.3 of their tolerance.
/** `CUT_EDGE_POWER` for such metal. */
const OUTER_CUT_EDGE_POWER = 0.5;
/** Its cut surfaces have a length scale of this many times their size. */
const SCALE_PER_OUTER_FACE = 4;
/** At a contact's free rim, the finest width is at most this many times that in the crystal. */
const OUTER_RIM_FACTOR = 3;

// These two sort edges by their exponents (`edge-shape.ts`), of which a sheet's rim has the least, 1/2.
/** Up to this, π/2θ, a contact ends on a surface that is flat to within 7°. */
const FLAT_RIM_EXPONENT = 0.52;
/** Below this, π/θ, free metal is a wedge of under 60°. That leaves out the right angles of a block, at 2/3. */
const FREE_RIM_EXPONENT = 0.6;

/** No edge has a length scale below this share of the crystal's size, since conductors that touch would give 0. */
const LEAST_SCALE = 0.01;
/** A direction's component below this counts as zero. */
const ALIGNED = 1e-6;

/** A limit on the width of elements near a place on an axis: `width` + `growth` × their distance from it. */
export interface Demand {
  readonly at: number;
  readonly width: number;
  readonly growth: number;
  /** An element this wide needs the degree 2, and a wider one more (`spacing.ts`). 0 gives the highest degree. */
  readonly quadraticWidth: number;
  readonly onlyInCrystal?: boolean;
}

/** What the geometry requires along one axis, in mm or radians. */
interface AxisNeeds {
  readonly planes: number[];
  readonly demands: Demand[];
  /** The ranges that the crystal and all objects cover. */
  readonly crystal: [number, number];
  readonly objects: [number, number];
}

/**
 * A factor on the widths at an edge that runs across the grid. If the field in the crystal has no bound there,
 * the error falls only as width^(2·exponent). The rim of a flat contact has its own correction (`cut-element.ts`).
 */
function cutEdgeFactor({ sectors }: EdgeSample): number {
  const singular = sectors.filter(
    ({ material, exponent }) => material === CRYSTAL && exponent > FLAT_RIM_EXPONENT,
  );
  return Math.min(1, ...singular.map(({ exponent }) => exponent ** 2));
}

/** The needs of all features of a scene in one frame. */
export class GridNeeds {
  readonly frame: Frame;
  /** The crystal's largest extent, in mm. */
  readonly size: number;
  readonly axes: readonly AxisNeeds[] = AXES.map(() => ({
    planes: [],
    demands: [],
    crystal: [Infinity, -Infinity],
    objects: [Infinity, -Infinity],
  }));
  /** The faces that run across the grid. */
  readonly cutFaces = new Set<Face>();
  /**
   * How much of the geometry runs across the grid: a count of samples, in which a sheet's edge weighs most. It only
   * ranks frames. Half or double the weight of surfaces gives the same grids for 14 test detectors.
   */
  misfit = 0;
  /** Whether a narrow gap between conductors runs across the grid, which leaves an error of first order. */
  hasCutGap = false;
  readonly #scene: Scene;

  constructor(scene: Scene, { surfaces, edges }: Features, frame: Frame, size: number) {
    this.frame = frame;
    this.size = size;
    this.#scene = scene;
    for (const surface of surfaces) this.#addSurface(surface);
    for (const edge of edges) this.#addEdge(edge);
  }

  /** Widens the ranges to hold a point, and returns its coordinates. */
  #include(point: Vector3, touchesCrystal: boolean): Vector3 {
    const at = toFrame(this.frame, point);
    for (const [axis, { crystal, objects }] of this.axes.entries()) {
      for (const range of touchesCrystal ? [crystal, objects] : [objects]) {
        range[0] = Math.min(range[0], at[axis]);
        range[1] = Math.max(range[1], at[axis]);
      }
    }
    return at;
  }

  /** Takes widths in mm. */
  #addDemand(
    axis: number,
    at: Vector3,
    width: number,
    growth: number,
    quadraticWidth = 0,
    onlyInCrystal = false,
  ): void {
    const length = lengthPerUnit(this.frame, axis, at[0]);
    if (length < SURFACE_TOLERANCE) return;
    this.axes[axis].demands.push({
      at: at[axis],
      width: width / length,
      growth,
      quadraticWidth: quadraticWidth / length,
      onlyInCrystal,
    });
  }

  /** The sizes of a direction's components, and the axes along which it has any. */
  #resolve(direction: Vector3, at: Vector3): [parts: number[], axes: number[]] {
    const parts = componentsOf(this.frame, direction, at).map(Math.abs);
    return [parts, AXES.filter((axis) => parts[axis] > ALIGNED)];
  }

  /** The length over which the potential changes near a face, in mm. */
  #scaleOf(face: Face, point: Vector3): number {
    const own = Math.min(
      SCALE_PER_FACE * longestSide(face.bounds),
      SCALE_PER_RADIUS / curvatureAt(face, point),
    );
    return Math.min(this.size, own + ADDED_SCALE * this.size);
  }

  #addSurface({ face, point, normal, touchesCrystal }: SurfaceSample): void {
    const at = this.#include(point, touchesCrystal);
    const [across, crossed] = this.#resolve(normal, at);
    if (crossed.length === 1) {
      this.axes[crossed[0]].planes.push(at[crossed[0]]);
      return;
    }
    this.cutFaces.add(face);
    this.misfit += touchesCrystal ? 0.1 : 0.01;
    const scale = touchesCrystal
      ? this.#scaleOf(face, point)
      : SCALE_PER_OUTER_FACE * Math.max(ADDED_SCALE * this.size, longestSide(face.bounds));
    for (const axis of crossed)
      this.#addDemand(axis, at, (AT_CUT * scale) / Math.max(across[axis], LEAST_SLOPE), CUT_GROWTH);
  }

  /** The length over which the potential changes around an edge, and whether that is set by a gap. */
  #edgeScale({ point, conductor, faces }: EdgeSample): [mm: number, isGap: boolean] {
    const { conductors, potentials, crystal } = this.#scene;
    const own = conductor === NO_CONDUCTOR ? Infinity : longestSide(conductors[conductor].bounds);
    let [scale, gap] = [Math.min(...faces.map((face) => this.#scaleOf(face, point))), Infinity];
    for (const [index, other] of conductors.entries()) {
      if (index === conductor) continue;
      const distance = Math.abs(other.distance(...point));
      if (conductor === NO_CONDUCTOR)
        scale = Math.min(scale, Math.max(SCALE_PER_BARE_CLEARANCE * distance, LEAST_BARE_SCALE * this.size));
      else if (potentials[index] === potentials[conductor]) gap = Math.min(gap, distance);
      else scale = Math.min(scale, SCALE_PER_CLEARANCE * distance);
    }
    const away = Math.max(0, crystal.distance(...point));
    return [
      Math.max(LEAST_SCALE * this.size, Math.min(own, away + Math.min(scale, SCALE_PER_GAP * gap))),
      gap < NARROW_GAP * scale,
    ];
  }

  /**
   * The width of the element at an edge, as a share of its length scale. That element misses a share of the
   * energy of about ε·width^(2·exponent), which is made the same for every edge. A contact's free rim is
   * resolved also where ε is low, since it sets that contact's capacitance.
   */
  #finestShare({ sectors, conductor }: EdgeSample): number {
    const { materials, contactCount } = this.#scene;
    const shares = sectors.map(({ material, exponent }) => {
      const permittivityRatio = Math.max(
        1,
        materials[CRYSTAL].permittivity / materials[material].permittivity,
      );
      const isFreeRim = sectors.length === 1 && exponent < FREE_RIM_EXPONENT && conductor < contactCount;
      return (
        (FINEST * (isFreeRim ? Math.min(OUTER_RIM_FACTOR, permittivityRatio) : permittivityRatio)) **
        (1 / (2 * exponent))
      );
    });
    return Math.min(...shares);
  }

  #addEdge(edge: EdgeSample): void {
    const touchesCrystal = edge.sectors.some(({ material }) => material === CRYSTAL);
    const at = this.#include(edge.point, touchesCrystal);
    const [scale, isGap] = this.#edgeScale(edge);
    const share = this.#finestShare(edge);
    const shapesField = touchesCrystal && !isGap;
    const quadraticWidth = FINEST * scale * (shapesField ? AT_CRYSTAL_EDGE : 1);
    const [along, followed] = this.#resolve(edge.tangent, at);
    for (const axis of AXES) {
      if (!followed.includes(axis)) {
        const growth = isGap ? GAP_GROWTH : STEEP_GROWTH;
        this.axes[axis].planes.push(at[axis]);
        this.#addDemand(axis, at, (share * scale * growth) / Math.expm1(growth), growth, quadraticWidth);
        if (shapesField)
          this.#addDemand(
            axis,
            at,
            GENTLE_GROWTH * Math.max(FIELD_REACH, share) * scale,
            GENTLE_GROWTH,
            quadraticWidth,
            true,
          );
      } else if (followed.length > 1) {
        // The finite volumes there are of second order, so even a weak edge needs narrow elements.
        const width =
          AT_CUT_EDGE *
          (share / FINEST) ** (touchesCrystal ? CUT_EDGE_POWER : OUTER_CUT_EDGE_POWER) *
          cutEdgeFactor(edge) *
          scale;
        this.#addDemand(axis, at, width / Math.sqrt(1 - along[axis] ** 2 + 1e-12), CUT_GROWTH);
      }
    }
    if (followed.length > 1) this.misfit += FINEST / share;
    this.hasCutGap ||= followed.length > 1 && isGap && touchesCrystal;
    for (const face of edge.faces)
      if (this.#resolve(normalAt(face, edge.point), at)[1].length > 1) this.cutFaces.add(face);
  }
}
