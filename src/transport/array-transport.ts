import { Random } from "../core/random.js";
import type { Vector3 } from "../csg/solid.js";
import type { DetectorArray } from "../geometry/array-layout.js";
import { placedCrystal } from "./bodies.js";
import { STREAM } from "./constants.js";
import type { Emitter } from "./emitters.js";
import { type Deposit, MEDIUM, Transporter } from "./transporter.js";

/** What starts at each vertex. */
export type ArraySource =
  | {
      readonly emitters: readonly Emitter[];
      /** Of all particles. Without it they fly in all directions. */
      readonly direction?: Vector3;
    }
  | {
      /** keV, of a particle that is not transported. */
      readonly energyAtVertex: number;
    };

/** The deposits of each decay of one primary. Their `body` is an index into the placements, or `MEDIUM`. */
export type ArrayTransport = (event: number, vertex: Vector3) => Deposit[][];

/** mm. A vertex on a surface lies on either side of it after rounding. */
const ON_SURFACE = 1e-6;

/** Transport through an array's crystals and its argon, which has no end. An event depends on its number and vertex. */
export function arrayTransport(
  { placements, medium }: DetectorArray,
  source: ArraySource,
  seed: number,
): ArrayTransport {
  const transporter = new Transporter(placements.map(placedCrystal), {
    medium: medium === "argon" ? medium : undefined,
  });
  if ("energyAtVertex" in source) {
    return (_, [x, y, z]) => {
      const body = placements.findIndex((_, index) => transporter.run.depthIn(index, x, y, z) > -ON_SURFACE);
      return body === MEDIUM && medium === "vacuum"
        ? []
        : [[{ x, y, z, energy: source.energyAtVertex, body }]];
    };
  }
  const { emitters, direction } = source;
  return (event, vertex) => {
    const random = new Random(seed, STREAM.decays, event);
    transporter.seed(random);
    const decays: Deposit[][] = [];
    for (const { rate, draw } of emitters) {
      // The members of a decay chain make separate hits, so only the mean number of each matters.
      for (let left = rate - random.uniform(); left > 0; left--) {
        transporter.run.startEvent();
        if (direction) for (const particle of draw(random)) transporter.emit(particle, vertex, direction);
        else transporter.emitDecay(draw(random), vertex, random);
        decays.push(transporter.deposits());
      }
    }
    return decays;
  };
}
