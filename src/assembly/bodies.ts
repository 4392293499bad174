import { HpgeError } from "../core/errors.js";
import { type Bounds, boundsOf, enclosingBounds } from "../csg/bounds.js";
import type { Interval, Solid } from "../csg/solid.js";
import { place } from "../csg/transform.js";
import type { Assembly, Contact, ContactBody, Material, Passive, World, WorldAxis } from "./assembly.js";
import { straightAxes } from "./mirrors.js";

/** One object of an assembly, for exports and figures. */
export interface Body {
  readonly role: "crystal" | "contact" | "passive";
  /** `crystal`, `contact3` for the contact with the id 3, or `passive1` for the first passive. */
  readonly key: string;
  /** Its index among the bodies of its role, from 0. */
  readonly index: number;
  readonly name: string;
  readonly material: Material;
  readonly solid: Solid;
  /** V. */
  readonly potential?: number;
}

/** The crystal, the contacts and the passives, in that order. */
export function bodiesOf({ semiconductor, contacts, passives }: Assembly): Body[] {
  const { material, solid } = semiconductor;
  const ofContact = (contact: ContactBody, index: number): Body => ({
    material,
    ...contact,
    role: "contact",
    index,
    key: `contact${contact.id}`,
  });
  const ofPassive = (passive: Passive, index: number): Body => ({
    ...passive,
    role: "passive",
    index,
    key: `passive${index + 1}`,
  });
  return [
    { role: "crystal", index: 0, key: "crystal", name: material.name, material, solid },
    ...contacts.map(ofContact),
    ...passives.map(ofPassive),
  ];
}

export const boundsOfAll = (bodies: readonly Pick<Body, "solid">[]): Bounds =>
  enclosingBounds(bodies.map(({ solid }) => boundsOf(solid)));

/** The longest side of a box, in mm. */
export const longestSide = (bounds: readonly Interval[]): number =>
  Math.max(...bounds.map(([from, to]) => to - from));

/**
 * The range to which an axis clips a solid that lies within `extent`, if it does. A mirror opposite an open end
 * does not clip: the detector continues behind it.
 */
function clippedRange(axis: WorldAxis | undefined, extent: Interval): Interval | undefined {
  if (!axis?.walls.includes("open")) return axis?.range;
  const [low, high] = axis.range;
  if (axis.walls[0] === "grounded") return [low, Math.max(low, extent[1]) + 1];
  return axis.walls[1] === "grounded" ? [Math.min(high, extent[0]) - 1, high] : undefined;
}

/** The part of a solid between the world's walls, which is all of it in open space. */
export function withinWalls(solid: Solid, world: World): Solid {
  const bounds = boundsOf(solid);
  const ranges = straightAxes(world).map((axis, index) => clippedRange(axis, bounds[index]));
  const radial = world.coordinates === "cylindrical" ? world.r : undefined;
  const radius = radial?.walls[1] === "open" ? undefined : radial?.range[1];
  const [x, y, z] = ranges.map((range, axis) => range ?? [bounds[axis][0] - 1, bounds[axis][1] + 1]);
  const half = ([from, to]: readonly number[]): number => (to - from) / 2;
  const box = place(
    { kind: "box", halfWidths: [half(x), half(y), half(z)] },
    { translation: [x[0] + half(x), y[0] + half(y), z[0] + half(z)] },
  );
  const walls: Solid[] = ranges.some(Boolean) ? [box] : [];
  if (radius) walls.push({ kind: "polycone", r: [0, radius, radius, 0], z: [z[0], z[0], z[1], z[1]] });
  return walls.length > 0 ? { kind: "intersection", parts: [solid, ...walls] } : solid;
}

export const crystalInWorld = ({ semiconductor, world }: Assembly): Solid =>
  withinWalls(semiconductor.solid, world);

/** The index of the contact with the given id or name. The two of a diode are also `pplus` and `nplus`. */
export function contactIndex(
  contacts: readonly Contact[],
  wanted: string | number,
  isDiode: boolean,
): number {
  const word = String(wanted).trim().toLowerCase();
  const byId = contacts.findIndex(({ id }) => word === `${id}` || word === `contact${id}`);
  const byName = contacts.findIndex(({ name }) => word === name.toLowerCase());
  const index = [byId, byName, isDiode ? ["pplus", "nplus"].indexOf(word) : -1].find((found) => found >= 0);
  if (index !== undefined) return index;
  const remedy = isDiode
    ? "Give pplus or nplus."
    : `Give its name, or one of the ids ${contacts.map(({ id }) => id).join(", ")}.`;
  throw new HpgeError(`there is no contact "${wanted}"`, { remedy });
}
