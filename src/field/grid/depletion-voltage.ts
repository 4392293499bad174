// Finds the depletion voltage. With all contacts' voltages times s, the potential is s·applied + rest. The crystal
// is depleted when majority carriers can rest nowhere: the field at their contact draws them in, and the bulk has
// no potential well. The definition, and the corners left out, are those of `docs/fields.md`.
import type { Vector3 } from "../../csg/solid.js";
import { cross, difference, norm, plusScaled } from "../../csg/vector.js";
import type { EdgeSample } from "./features.js";
import { Interpolator } from "./interpolator.js";
import { pointsInCrystal } from "./points.js";
import type { GridPotentials } from "./potentials.js";
import { CRYSTAL, NO_CONDUCTOR, type Scene } from "./scene.js";
import type { Survey } from "./survey.js";

// Lengths are shares of the crystal's scale, √(size × thickness / 2). For a cylinder that is √A of the manual.
/** The radii that the definition leaves out around a field-free corner of a contact (a pocket) and around its rim. */
const POCKET_REACH = 0.1;
const RIM_REACH = 0.01;
/**
 * The field at a contact is found from the potential this far below it. On bege and ppc, half changes the depletion
 * voltage by up to 0.04 %, and double by up to 0.15 %.
 */
const DEPTH = 0.01;

// Half or double of any of the next four changes the depletion voltages of bege, ppc and B99000A by under 1e-5.
/** Carriers are released at this many points. */
const SEEDS = 120;
/** A carrier is moved at most so many times, and by at most so far. One that has not left by then is in a well. */
const MOST_MOVES = 4000;
const LONGEST_MOVE = 0.02;
/** Each sample of an edge stands for a straight piece that is this long in both directions. */
const SAMPLE_REACH = 0.25;

/** The bisection ends when its two factors differ by this ratio: 4 % of the depletion voltage's tolerance. */
const RESOLUTION = 1.0002;
/** If a well remains at this factor on the voltages, the crystal is taken as never depleted. */
const HIGHEST_FACTOR = 1e6;

/** Finds the factor s at which the crystal just depletes. */
export class DepletionSearch {
  readonly #scene: Scene;
  readonly #scale: number;
  /** Points just under the contacts that collect the majority carriers, each with its contact's voltage. */
  readonly #underContacts: { point: Vector3; voltage: number }[];
  readonly #pockets: EdgeSample[];

  constructor({ needs: { size }, thickness, features: { surfaces, edges } }: Survey, scene: Scene) {
    this.#scene = scene;
    this.#scale = Math.sqrt((size * thickness) / 2);
    const voltages = scene.potentials.slice(0, scene.contactCount);
    const collects = (conductor: number, point: Vector3): boolean =>
      conductor !== NO_CONDUCTOR &&
      voltages[conductor] === (this.#curvature(point) < 0 ? Math.max : Math.min)(...voltages);
    const rims = edges.filter(({ conductor, point }) => collects(conductor, point));
    this.#pockets = rims.filter(({ isPocket }) => isPocket);
    const isClear = (point: Vector3): boolean =>
      !this.#isInPocket(point) && !this.#isNear(point, rims, RIM_REACH);
    this.#underContacts = surfaces
      .filter(
        ({ point, touchesCrystal }) =>
          touchesCrystal && collects(scene.conductorAt(...point), point) && isClear(point),
      )
      .flatMap(({ point, normal }) =>
        [1, -1].map((side) => ({
          point: plusScaled(point, normal, side * DEPTH * this.#scale),
          voltage: voltages[scene.conductorAt(...point)],
        })),
      );
  }

  /** The Laplacian of the potential in V/mm²: positive in p-type material. */
  #curvature([x, y, z]: Vector3): number {
    const { charge, permittivity } = this.#scene.materials[CRYSTAL];
    return charge ? -charge(x, y, z) / permittivity : 0;
  }

  /** Whether a point lies within `reach` of any of some edges. */
  #isNear(point: Vector3, edges: readonly EdgeSample[], reach: number): boolean {
    return edges.some((edge) => {
      const offset = difference(point, edge.point);
      return (
        norm(offset) < SAMPLE_REACH * this.#scale && norm(cross(offset, edge.tangent)) < reach * this.#scale
      );
    });
  }

  #isInPocket(point: Vector3): boolean {
    return this.#isNear(point, this.#pockets, POCKET_REACH);
  }

  /** The factor on `potentials`' voltages. It is 0 for a crystal that is depleted without them. */
  factorFor({ layout, applied, rest }: GridPotentials): number {
    if (!this.#scene.materials[CRYSTAL].charge) return 0;
    const interpolator = new Interpolator(layout, this.#scene);
    const [fromApplied, fromRest] = [new Float64Array(3), new Float64Array(3)];
    const readFields = (point: Vector3): boolean => {
      if (!interpolator.moveTo(point[0], point[1], point[2])) return false;
      interpolator.read(applied, fromApplied);
      interpolator.read(rest, fromRest);
      return true;
    };

    /**
     * Follows a majority carrier, and returns where it comes to rest. The second derivatives in a well add up
     * to the Laplacian, so a move by field/Laplacian never passes the bottom of the well.
     */
    const restingPlace = (factor: number, start: Vector3): Vector3 | undefined => {
      const sign = Math.sign(this.#curvature(start));
      let point = start;
      for (let move = 0; move < MOST_MOVES; move++) {
        const curvature = this.#curvature(point);
        if (curvature * sign <= 0 || !readFields(point)) return undefined;
        const field: Vector3 = [
          factor * fromApplied[0] + fromRest[0],
          factor * fromApplied[1] + fromRest[1],
          factor * fromApplied[2] + fromRest[2],
        ];
        const length = norm(field) / Math.abs(curvature);
        if (length < 1e-6 * this.#scale) break;
        point = plusScaled(point, field, Math.min(1, (LONGEST_MOVE * this.#scale) / length) / curvature);
      }
      return this.#isInPocket(point) ? undefined : point;
    };

    let factor = 0;
    for (const { point, voltage } of this.#underContacts) {
      if (!interpolator.moveTo(...point)) continue;
      // With no field at the contact, the potential at depth d differs from the contact's by curvature·d²/2.
      const curvature = this.#curvature(point);
      const rise = interpolator.read(applied, fromApplied) - voltage;
      const lacking = (curvature * (DEPTH * this.#scale) ** 2) / 2 - interpolator.read(rest, fromRest);
      if (rise * curvature > 0) factor = Math.max(factor, lacking / rise);
    }
    for (const seed of pointsInCrystal(layout, this.#scene, this.#scale / 100, SEEDS)) {
      let well = restingPlace(RESOLUTION * factor, seed);
      if (!well) continue;
      // The factor is raised by a quarter at a time until the well is gone, and then bisected. An eighth or a half
      // gives the same voltages for bege and ppc.
      let gone = Infinity;
      while (gone > RESOLUTION * factor + 1e-9) {
        if (factor > HIGHEST_FACTOR) return Infinity;
        const tried = gone === Infinity ? 1.25 * factor + 0.01 : (factor + gone) / 2;
        const moved = restingPlace(tried, well);
        if (moved) [factor, well] = [tried, moved];
        else gone = tried;
      }
      factor = gone;
    }
    return factor;
  }
}
