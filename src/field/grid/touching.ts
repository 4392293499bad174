// Two conductors that share an edge have an infinite capacitance, which any grid makes finite. This finds contacts
// that touch other metal or a grounded wall.
import type { Assembly } from "../../assembly/assembly.js";
import type { Bounds } from "../../csg/bounds.js";
import { SURFACE_TOLERANCE } from "../../csg/distance.js";
import type { Vector3 } from "../../csg/solid.js";
import { facesOf } from "./faces.js";
import { edgeCandidates, type Features } from "./features.js";
import { AXES, clampToWalls, type Frame, lengthPerUnit, toFrame, toWorld } from "./frame.js";
import { NO_CONDUCTOR, type Scene } from "./scene.js";

/** mm. A wall is looked at this far from a contact's rim, well beyond `SURFACE_TOLERANCE`. */
const BESIDE_RIM = 1e-3;
const EVERYWHERE: Bounds = [
  [-Infinity, Infinity],
  [-Infinity, Infinity],
  [-Infinity, Infinity],
];

/** A contact, as an index, and what it touches at a point. */
interface Touch {
  readonly contact: number;
  readonly what: string;
  readonly point: Vector3;
}

/** For each periodic wall on which a point lies, the same place on the opposite wall. */
function periodicImages(frame: Frame, point: Vector3): Vector3[] {
  const at = toFrame(frame, point);
  return frame.limits.flatMap(({ range, walls }, axis) => {
    const length = lengthPerUnit(frame, axis, at[0]);
    const side = range.findIndex((end) => Math.abs(at[axis] - end) * length < SURFACE_TOLERANCE);
    if (walls[0] !== "periodic" || side < 0) return [];
    const [a, b, c] = at.with(axis, range[1 - side]);
    return [toWorld(frame, a, b, c)];
  });
}

function touchOfMetal(scene: Scene, frame: Frame, { edges, surfaces }: Features): Touch | undefined {
  // Each pair of points is one place. A conductor that runs on through a wall has no edge there, only a surface.
  const places = [
    ...edges.map(({ point }) => [point, point]),
    ...[...edges, ...surfaces].flatMap(({ point }) =>
      periodicImages(frame, point).map((image) => [point, image]),
    ),
  ];
  for (const [point, image] of places) {
    const own = scene.conductorAt(...point);
    if (own === NO_CONDUCTOR) continue;
    const other = scene.conductors.findIndex((body, index) => index !== own && body.contains(...image));
    const contact = own < scene.contactCount ? own : other;
    if (other >= 0 && contact < scene.contactCount)
      return { contact, what: `other metal${image === point ? "" : " across the periodic wall"}`, point };
  }
  return undefined;
}

/** Whether the wall across `axis` has no metal on it somewhere right beside one of its points. */
function isBareBeside(scene: Scene, frame: Frame, axis: number, point: Vector3): boolean {
  const at = toFrame(frame, point);
  return AXES.filter((along) => along !== axis).some((along) =>
    [BESIDE_RIM, -BESIDE_RIM].some((mm) => {
      const length = Math.max(BESIDE_RIM, lengthPerUnit(frame, along, at[0]));
      const [a, b, c] = at.with(along, at[along] + mm / length);
      return scene.conductorAt(...clampToWalls(frame, toWorld(frame, a, b, c))) === NO_CONDUCTOR;
    }),
  );
}

/** A contact that covers a whole grounded wall takes its place. Only one that ends on the wall touches ground. */
function touchOfGround(scene: Scene, frame: Frame): Touch | undefined {
  const grounded = frame.limits.flatMap(({ range, walls }, axis) =>
    range.filter((_, side) => walls[side] === "grounded").map((end) => ({ axis, end })),
  );
  for (const { axis, end } of grounded) {
    const level = (x: number, y: number, z: number): number => toFrame(frame, [x, y, z])[axis] - end;
    for (const [contact, { solid }] of scene.conductors.slice(0, scene.contactCount).entries()) {
      const point = facesOf(solid)
        .flat()
        .flatMap((face) => edgeCandidates(face, [{ level, bounds: EVERYWHERE }]))
        .map((each) => clampToWalls(frame, each))
        .find(
          (each) =>
            Math.abs(level(...each)) < SURFACE_TOLERANCE &&
            scene.conductorAt(...each) === contact &&
            isBareBeside(scene, frame, axis, each),
        );
      if (point) return { contact, what: "a fixed wall", point };
    }
  }
  return undefined;
}

/** A warning for the first contact that touches other metal, and one for the first that touches a grounded wall. */
export function touchWarnings(
  { contacts }: Assembly,
  scene: Scene,
  frame: Frame,
  features: Features,
): string[] {
  return [touchOfMetal(scene, frame, features), touchOfGround(scene, frame)]
    .filter((touch) => touch !== undefined)
    .map(({ contact, what, point }) => {
      const place = point.map((mm) => mm.toFixed(3)).join(", ");
      return `contact ${contacts[contact].id} touches ${what} at x, y, z = ${place} mm, so its capacitance depends on the grid. Leave a gap`;
    });
}
