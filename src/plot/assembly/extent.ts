import type { Assembly } from "../../assembly/assembly.js";
import { bodiesOf, crystalInWorld, withinWalls } from "../../assembly/bodies.js";
import { boundsOf } from "../../csg/bounds.js";
import { place, rotationAbout } from "../../csg/transform.js";
import type { Extent, Section } from "../section/planes.js";

/** The ranges of the bodies in the given roles, between the world's walls. */
export function extentOf(assembly: Assembly, roles: readonly string[]): Extent {
  const bodies = bodiesOf(assembly).filter(({ role }) => roles.includes(role));
  const parts = bodies.map(({ solid }) => withinWalls(solid, assembly.world));
  const [x, y, z] = boundsOf({ kind: "union", parts });
  // The largest radius is the farthest reach along x or y, as the bodies turn through 90°.
  // Steps of 5° miss it by at most 1 − cos 2.5°, or 0.1 %.
  const reaches = Array.from({ length: 18 }, (_, step) => {
    const turned = place({ kind: "union", parts }, { rotation: rotationAbout(2, (step * Math.PI) / 36) });
    return Math.max(...boundsOf(turned).slice(0, 2).flat().map(Math.abs));
  });
  return { x, y, z, r: [0, Number(Math.max(...reaches).toPrecision(12))] };
}

/** Through the axis if that runs through the crystal, and else through the crystal's middle. */
export function defaultSection(assembly: Assembly): Section {
  const [x, y] = boundsOf(crystalInWorld(assembly));
  const holdsAxis = [x, y].every(([from, to]) => from < 0 && to > 0);
  return holdsAxis && assembly.world.coordinates === "cylindrical" ? { phi: 0 } : { y: (y[0] + y[1]) / 2 };
}
