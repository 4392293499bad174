import type { Assembly } from "../../assembly/assembly.js";
import type { Kernel } from "../../core/kernel.js";
import { containsPoint, signedDistance } from "../../csg/distance.js";
import type { PointFunction } from "../../csg/primitive-distance.js";
import type { Vector3 } from "../../csg/solid.js";
import { type Rotation, transformPoint } from "../../csg/transform.js";
import { difference, norm, plusScaled } from "../../csg/vector.js";
import type { FieldSampler } from "../../field/sampler.js";
import { contactWall, type Medium, NO_START, type Start, WALL } from "./medium.js";
import { depthIn, type Plane, planeThrough, RegionSurface } from "./region-surface.js";

const REGION_CODES = { outside: 0, depleted: 1, undepleted: 2 } as const;
/** A sampler finds its own cells, so any number but 0 will do. */
const ANY_CELL = 1;

// The two distances below were halved and doubled, and so was 1 − w for the two weighting potentials w. No pulse
// changed by more than 5e-4 of its charge. The detectors were the example BEGe in 3D, fully and partly depleted,
// and the segmented example.

/** The kernel's positions are single precision, so its walls lie this many mm inside the true ones. */
const WALL_MARGIN = 5e-5;
/** A conductor within this many mm of a wall lies on it. */
const TOUCHING = 0.01;
/** A wall belongs to a contact whose weighting potential there exceeds this. */
const SURELY_CONTACT = 0.995;
/** Above this, a wall belongs to the contact if it touches the contact's solid, and undepleted material is joined to it. */
const POSSIBLY_CONTACT = 0.8;

/** The functions that src/kernels/drift/sampler.ts declares. */
export type SamplerImports = Record<
  "moveTo" | "storeField" | "storeWeights" | "storeWall",
  (...numbers: number[]) => unknown
>;

export interface SampledSetup {
  readonly sampler: FieldSampler;
  readonly assembly: Pick<Assembly, "contacts" | "passives" | "deadVolumes">;
  /** Turns the crystal's axes into the detector's. */
  readonly axes: Rotation;
  /** The place of each channel among the contacts. */
  readonly read: readonly number[];
  /** At most 1: the factor on lengths for a thin crystal. */
  readonly lengthScale: number;
}

/** Serves any solver's field to the drift kernel, point by point. */
export class SampledMedium implements Medium {
  readonly #setup: SampledSetup;
  readonly #surface: RegionSurface;
  readonly #deadVolumes: PointFunction<boolean>[];
  readonly #contactDistances: PointFunction<number>[];
  readonly #conductorDistances: PointFunction<number>[];
  readonly #weights: Float64Array;
  /** The passivated wall last found. A carrier that slides meets the same plane again and again. */
  #lastPlane?: Plane;

  constructor(setup: SampledSetup) {
    const { contacts, passives, deadVolumes = [] } = setup.assembly;
    this.#setup = setup;
    this.#surface = new RegionSurface((x, y, z) => this.#moveTo(x, y, z) !== 0);
    this.#deadVolumes = deadVolumes.map(containsPoint);
    this.#contactDistances = contacts.map(({ solid }) => signedDistance(solid));
    this.#conductorDistances = passives
      .filter(({ potential }) => potential !== undefined)
      .map(({ solid }) => signedDistance(solid));
    this.#weights = new Float64Array(setup.sampler.contacts.length);
  }

  #moveTo(a: number, b: number, c: number): number {
    const m = this.#setup.axes;
    const x = m[0] * a + m[1] * b + m[2] * c;
    const y = m[3] * a + m[4] * b + m[5] * c;
    const z = m[6] * a + m[7] * b + m[8] * c;
    for (const contains of this.#deadVolumes) if (contains(x, y, z)) return REGION_CODES.outside;
    const region = this.#setup.sampler.moveTo(x, y, z);
    return region === "depleted" ? REGION_CODES.depleted : REGION_CODES[region];
  }

  cellAt(x: number, y: number, z: number): number {
    return this.#moveTo(Math.fround(x), Math.fround(y), Math.fround(z)) === 0 ? 0 : ANY_CELL;
  }

  nearest(point: Vector3, reach: number): Start {
    const found = this.#surface.nearest(point, reach);
    if (!found) return NO_START;
    const moved = norm(difference(found, point));
    const inwards = this.#surface.tangentPlane(found)?.normal ?? [0, 0, 0];
    const [x, y, z] = plusScaled(found, inwards, WALL_MARGIN);
    return this.cellAt(x, y, z) ? { x, y, z, cell: ANY_CELL, moved } : NO_START;
  }

  #kindOfWall(onWall: Vector3, outside: Vector3): number {
    const { sampler, axes, read, lengthScale } = this.#setup;
    const [here, beyond] = [onWall, outside].map((point) =>
      transformPoint({ rotation: axes, translation: [0, 0, 0] }, point),
    );
    const touches = (distance: PointFunction<number>): boolean => distance(...here) < TOUCHING * lengthScale;
    if (sampler.moveTo(...here) !== "outside") {
      sampler.weightingPotentials(this.#weights);
      const contact = this.#weights.findIndex(
        (weight, index) =>
          weight > SURELY_CONTACT || (weight > POSSIBLY_CONTACT && touches(this.#contactDistances[index])),
      );
      if (contact >= 0) return contactWall(read.indexOf(contact), read.length);
    }
    const stops =
      this.#deadVolumes.some((contains) => contains(...beyond)) || this.#conductorDistances.some(touches);
    return stops ? WALL.deadVolume : WALL.passivated;
  }

  #findWall(inside: Vector3, outside: Vector3): { kind: number; plane: Plane } {
    const onWall = this.#surface.crossing(inside, outside);
    const kind = this.#kindOfWall(onWall, outside);
    const headOn = planeThrough(onWall, difference(inside, outside));
    if (kind !== WALL.passivated) return { kind, plane: headOn };
    const last = this.#lastPlane;
    const fits = last && Math.abs(depthIn(last, onWall)) < WALL_MARGIN / 4 && depthIn(last, outside) < 0;
    const plane = fits ? last : (this.#surface.tangentPlane(onWall) ?? headOn);
    this.#lastPlane = plane;
    return { kind, plane };
  }

  /** Forgets the last wall, so that an event does not depend on the one before. */
  reset(): void {
    this.#lastPlane = undefined;
  }

  /** What the kernel calls. `kernelOf` is first called once the kernel exists. */
  imports(kernelOf: () => Kernel<unknown>): SamplerImports {
    const { sampler, axes: m, read } = this.#setup;
    const field = new Float64Array(3);
    const weights = this.#weights;
    let region: number = REGION_CODES.outside;
    let floats: Float32Array = new Float32Array(0);
    // A view is emptied when the kernel's memory grows.
    const memory = (): Float32Array => {
      if (floats.length === 0) floats = new Float32Array(kernelOf().view(Uint8Array, 0, 0).buffer);
      return floats;
    };
    return {
      moveTo: (x, y, z) => {
        region = this.#moveTo(x, y, z);
        return region;
      },
      storeField(address) {
        // Undepleted material conducts, so what a solver interpolates there is its error.
        if (region === REGION_CODES.undepleted) field.fill(0);
        else sampler.electricField(field);
        const into = memory();
        for (let axis = 0; axis < 3; axis++)
          into[(address >> 2) + axis] = m[axis] * field[0] + m[3 + axis] * field[1] + m[6 + axis] * field[2];
      },
      storeWeights(address) {
        sampler.weightingPotentials(weights);
        if (region === REGION_CODES.undepleted) {
          const joined = weights.findIndex((weight) => weight > POSSIBLY_CONTACT);
          if (joined >= 0) weights.fill(0)[joined] = 1;
        }
        const into = memory();
        for (let channel = 0; channel < read.length; channel++)
          into[(address >> 2) + channel] = weights[read[channel]];
      },
      storeWall: (address, x0, y0, z0, x1, y1, z1) => {
        const { kind, plane } = this.#findWall([x0, y0, z0], [x1, y1, z1]);
        memory().set([...plane.normal, plane.offset - WALL_MARGIN], address >> 2);
        return kind;
      },
    };
  }
}
