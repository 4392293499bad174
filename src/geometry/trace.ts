import { HpgeError } from "../core/errors.js";
import { checkLimit, LIMITS } from "../core/limits.js";
import type { Cut, Profile, Shape } from "../metadata/shape.js";
import { customOutline } from "./custom-outline.js";
import { featureFaults } from "./feature-faults.js";
import { type Dialect, featureField, featureWords } from "./feature-names.js";
import { featureOutline, type Labelling } from "./feature-outline.js";
import { volumeWithin } from "./measures.js";
import { mm, type Outline, profileOf, withRoundings } from "./outline.js";
import { along, distanceTo, leftOf, type Point, polygonThrough, SAME_POINT, type Segment } from "./plane.js";

/** A crack that leaves less than this share of the crystal is a mistake. */
const LEAST_REMAINDER = 0.01;

function outlineOf(shape: Shape, labelling: Labelling): Outline {
  return withRoundings("profile" in shape ? customOutline(shape) : featureOutline(shape, labelling));
}

/** The profile of a shape that has no `shapeFaults`. */
export function traceProfile(shape: Shape, labelling: Labelling): Profile {
  return profileOf(outlineOf(shape, labelling));
}

/** Where two segments cross or touch, other than at an end that they share. */
function meeting(a: Segment, b: Segment): Point | undefined {
  for (const axis of ["r", "z"] as const) {
    if (Math.min(a.from[axis], a.to[axis]) > Math.max(b.from[axis], b.to[axis]) + SAME_POINT)
      return undefined;
    if (Math.min(b.from[axis], b.to[axis]) > Math.max(a.from[axis], a.to[axis]) + SAME_POINT)
      return undefined;
  }
  const touching = (segment: Segment, { from, to }: Segment): Point | undefined =>
    [from, to].find(
      (end) => end !== segment.from && end !== segment.to && distanceTo(segment, end) <= SAME_POINT,
    );
  const touch = touching(a, b) ?? touching(b, a);
  if (touch || a.to === b.from || b.to === a.from) return touch;
  const [start, end] = [leftOf(b, a.from), leftOf(b, a.to)];
  const crosses = start * end < 0 && leftOf(a, b.from) * leftOf(a, b.to) < 0;
  return crosses && Math.abs(start - end) > SAME_POINT ? along(a, start / (start - end)) : undefined;
}

function checkCrossings({ corners, ring }: Outline): void {
  const edges = polygonThrough(corners).slice(0, ring ? undefined : -1);
  for (let i = 0; i < edges.length; i++) {
    for (let j = i + 1; j < edges.length; j++) {
      const point = meeting(edges[i], edges[j]);
      if (!point) continue;
      const [first, second] = [corners[i].feature, corners[j].feature];
      const place = `r = ${mm(point.r)}, z = ${mm(point.z)}`;
      throw new HpgeError(`${featureWords(first)} meets ${featureWords(second)} at ${place}`, {
        field: first === "radius" || first === "height" ? second : first,
        remedy: "Leave germanium between them.",
      });
    }
  }
}

function checkOutline(shape: Shape, cut?: Cut): void {
  const outline = outlineOf(shape, "surfaces");
  checkLimit(outline.corners.length, LIMITS.profilePoints, "profile points, with those on rounded edges,");
  checkCrossings(outline);
  const boundary = polygonThrough(outline.corners);
  const volume = volumeWithin(boundary);
  if (!(volume > 0)) throw new HpgeError("the profile encloses nothing", { remedy: "Check its sizes." });
  if (cut && volumeWithin(boundary, cut) < LEAST_REMAINDER * volume) {
    throw new HpgeError(`a crack that reaches x = ${mm(cut.x0)} leaves next to nothing of the crystal`, {
      field: "cut",
      remedy: "Make it shallower.",
    });
  }
}

/** Every reason why a shape is impossible, each naming the key at fault. */
export function shapeFaults(
  shape: Shape,
  cut: Cut | undefined,
  dialect: Dialect,
  file?: string,
): HpgeError[] {
  const faults = "profile" in shape ? [] : featureFaults(shape);
  try {
    if (faults.length === 0) checkOutline(shape, cut);
  } catch (error) {
    if (!(error instanceof HpgeError)) throw error;
    faults.push(error);
  }
  return faults.map(
    ({ problem, field, remedy }) =>
      new HpgeError(problem, { file, field: field && featureField(field, dialect), remedy }),
  );
}
