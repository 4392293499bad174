import type { Assembly, WallKind, World, WorldAxis } from "../../assembly/assembly.js";
import { boundsOf, enclosingBounds } from "../../csg/bounds.js";
import type { Interval } from "../../csg/solid.js";
import type { Segment } from "../../geometry/plane.js";
import { FAR } from "../domain.js";

/**
 * Between two closed walls a disturbance decays at least as exp(−π·distance/(2·width)). From an end that is 4 widths
 * away, it returns with 3e-6 of its size.
 */
const CHANNEL_WIDTHS = 4;

/** The rectangle of the r-z half-plane in which a field is solved. */
export interface AxialWorld {
  readonly r: Interval;
  readonly z: Interval;
  /** Whether each side is at 0 V; otherwise no field crosses it. */
  readonly grounded: Readonly<Record<"outer" | "bottom" | "top", boolean>>;
  /** 2 if one mirror in z makes the world half of the detector, else 1. */
  readonly copies: number;
}

const wallsOf = (axis?: WorldAxis): readonly WallKind[] => axis?.walls ?? ["open", "open"];

/** Whether the walls are the same at every azimuth, and none is periodic in z. */
function hasAxisymmetricWalls(world: World): boolean {
  if (wallsOf(world.z).includes("periodic")) return false;
  if (world.coordinates === "cylindrical") return !wallsOf(world.phi).includes("grounded");
  return [...wallsOf(world.x), ...wallsOf(world.y)].every((wall) => wall === "open");
}

/** `undefined` if the walls do not allow a solution in r and z. */
export function axialWorld({ world, semiconductor, contacts, passives }: Assembly): AxialWorld | undefined {
  if (!hasAxisymmetricWalls(world)) return undefined;
  const [x, , z] = enclosingBounds(
    [semiconductor, ...contacts, ...passives].map(({ solid }) => boundsOf(solid)),
  );
  const radial = world.coordinates === "cylindrical" ? world.r : undefined;
  const walls = [wallsOf(radial)[1], ...wallsOf(world.z)];
  const stated = [radial?.range[1], ...(world.z?.range ?? [])];
  const ends = [Math.max(-x[0], x[1]), ...z].map((end, side) =>
    walls[side] === "open" ? end : (stated[side] as number),
  );
  const [radius, height] = [ends[0], ends[2] - ends[1]];
  const isOpenSpace = walls[0] === "open" && walls.lastIndexOf("open") > 0;
  // Between closed walls the world is an infinite slab or tube, where the potential need not vanish far away.
  // Its open sides become mirrors, so the charges on all conductors add up to 0.
  const channelWidth = walls[0] === "open" ? height : radius;
  const margin = isOpenSpace ? FAR * Math.max(radius, height) : CHANNEL_WIDTHS * channelWidth;
  const [outer, bottom, top] = ends.map((end, side) =>
    walls[side] === "open" ? end + (side === 1 ? -margin : margin) : end,
  );
  const isGrounded = (side: number): boolean =>
    walls[side] === "grounded" || (walls[side] === "open" && isOpenSpace);
  return {
    r: [0, outer],
    z: [bottom, top],
    grounded: { outer: isGrounded(0), bottom: isGrounded(1), top: isGrounded(2) },
    copies: (walls[1] === "mirror") !== (walls[2] === "mirror") ? 2 : 1,
  };
}

/** Whether a segment lies on a grounded side of the world. */
export function isOnGround({ r, z, grounded }: AxialWorld, { from, to }: Segment): boolean {
  if (from.r === r[1] && to.r === r[1]) return grounded.outer;
  return from.z === to.z && ((from.z === z[0] && grounded.bottom) || (from.z === z[1] && grounded.top));
}
