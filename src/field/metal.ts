import { HpgeError } from "../core/errors.js";
import { checkLimit, LIMITS } from "../core/limits.js";
import { encloses, type Point, type Segment } from "../geometry/plane.js";
import type { FieldSettings, Holder } from "./settings.js";

/** The least gap between metal parts and the crystal, in mm. */
const SMALLEST_GAP = 0.01;
/** The furthest that metal may lie from the origin, in mm. */
const LARGEST_METAL = 10_000;

/** The four corners of each holder's section, anticlockwise, and then those of the can. */
export function metalOutlines({ can, holders = [] }: Pick<FieldSettings, "can" | "holders">): Point[][] {
  const parts = can ? [...holders, { ...can, innerRadius: 0 }] : holders;
  return parts.map(({ innerRadius, radius, bottom, top }) => [
    { r: innerRadius, z: bottom },
    { r: radius, z: bottom },
    { r: radius, z: top },
    { r: innerRadius, z: top },
  ]);
}

/** Whether a segment enters a holder's section, widened by the smallest gap. */
function comesNear({ from, to }: Segment, { innerRadius, radius, bottom, top }: Holder): boolean {
  let [enters, leaves] = [0, 1];
  for (const [start, step, low, high] of [
    [from.r, to.r - from.r, innerRadius - SMALLEST_GAP, radius + SMALLEST_GAP],
    [from.z, to.z - from.z, bottom - SMALLEST_GAP, top + SMALLEST_GAP],
  ]) {
    const crossings = [(low - start) / step, (high - start) / step];
    enters = Math.max(enters, Math.min(...crossings));
    leaves = Math.min(leaves, Math.max(...crossings));
  }
  return enters < leaves;
}

function adjoin(a: Holder, b: Holder): boolean {
  const gaps = [a.innerRadius - b.radius, b.innerRadius - a.radius, a.bottom - b.top, b.bottom - a.top];
  return Math.max(...gaps) < SMALLEST_GAP;
}

/** Refuses metal that touches the crystal or other metal. */
export function checkClearances({ can, holders = [] }: FieldSettings, crystal: readonly Segment[]): void {
  checkLimit(holders.length, LIMITS.holders, "holders");
  const remedy = `Leave a gap of ${SMALLEST_GAP} mm or more; the origin is the centre of the p+ face.`;
  for (const [index, holder] of holders.entries()) {
    const field = `holder ${index + 1}`;
    const isBuried = encloses(crystal, { r: holder.radius, z: holder.top });
    if (isBuried || crystal.some((edge) => comesNear(edge, holder)))
      throw new HpgeError("it touches the crystal", { field, remedy });
    if (holders.slice(0, index).some((other) => adjoin(holder, other)))
      throw new HpgeError("it touches another holder", { field, remedy });
  }
  const contents = [...crystal.flatMap(({ from, to }) => [from, to]), ...metalOutlines({ holders }).flat()];
  const fits = ({ r, z }: Point): boolean =>
    !can || Math.min(can.radius - r, z - can.bottom, can.top - z) >= SMALLEST_GAP;
  if (!contents.every(fits))
    throw new HpgeError("it does not enclose the crystal and its holders", { field: "can", remedy });
  const reach = Math.max(
    ...metalOutlines({ can, holders }).flatMap((points) =>
      points.map(({ r, z }) => Math.max(r, Math.abs(z))),
    ),
  );
  if (reach > LARGEST_METAL)
    throw new HpgeError(`metal lies ${reach} mm away, beyond the limit of ${LARGEST_METAL} mm`, {
      remedy: "Give lengths in mm.",
    });
}
