import { HpgeError } from "../../core/errors.js";
import { checkLimit, LIMITS } from "../../core/limits.js";
import type { Field } from "../../field/field.js";
import { fieldAt } from "../../field/field-at.js";
import { activeRegion } from "../../geometry/active-region.js";
import type { Polyline } from "../frame/clip.js";
import { filled, inView, type Layer, pathData, stroked, type View } from "../frame/layer.js";
import { INK, rounded } from "../frame/svg.js";
import { surfaceRuns } from "./polygons.js";
import { requireAxis, type SectionLayer } from "./section.js";

/** Where field lines start, and how far they go. */
export interface FieldLineOptions {
  /** The distance between starting points along a contact, in mm (default: a 20th of the crystal's size). */
  readonly spacing?: number;
  /** How far under the contact the lines start, in mm (default 0.1). */
  readonly offset?: number;
  /** The contact from which no lines start (default `pplus`, where most end). */
  readonly skip?: "pplus" | "nplus" | "none";
  /** Steps a line may take, each at most a 200th of the crystal's size (default 5000). */
  readonly maxSteps?: number;
}

type Pair = [number, number];

/** The unit vector of the field in a plane, where there is one. */
export type DirectionField = (u: number, v: number) => Pair | undefined;

/** A line from its contact on: with the field for a `sense` of 1, and against it for −1. */
interface FieldLine {
  readonly line: Polyline;
  readonly sense: number;
}

/** Starting points about `spacing` mm apart and `offset` mm inside a surface, each with the inward normal. */
function startsOn(line: Polyline, spacing: number, offset: number): { point: Pair; inward: Pair }[] {
  const lengths = Array.from({ length: line.length / 2 - 1 }, (_, edge) =>
    Math.hypot(line[2 * edge + 2] - line[2 * edge], line[2 * edge + 3] - line[2 * edge + 1]),
  );
  const total = lengths.reduce((sum, length) => sum + length, 0);
  const count = Math.max(1, Math.round(total / spacing));
  checkLimit(count, LIMITS.figureFieldLines, "field lines", { remedy: "Use a wider spacing." });
  const starts: { point: Pair; inward: Pair }[] = [];
  let next = total / count / 2;
  for (const [edge, length] of lengths.entries()) {
    const [r, z] = [line[2 * edge], line[2 * edge + 1]];
    const [dr, dz] = [(line[2 * edge + 2] - r) / length, (line[2 * edge + 3] - z) / length];
    for (; next < length; next += total / count)
      starts.push({ point: [r + next * dr - offset * dz, z + next * dz + offset * dr], inward: [-dz, dr] });
    next -= length;
  }
  return starts;
}

/** E/|E| in depleted germanium. At negative r the field is the mirror image. */
function radialDirection(field: Field, r: number, z: number): Pair | undefined {
  const here = fieldAt(field, Math.abs(r), z);
  const strength = here?.depleted ? Math.hypot(here.fieldR, here.fieldZ) : 0;
  return here && strength > 0
    ? [((r < 0 ? -1 : 1) * here.fieldR) / strength, here.fieldZ / strength]
    : undefined;
}

/**
 * A step is halved when the direction turns by more than 3° within it. In the four example detectors the lines
 * then lie within 0.01 mm of those for 0.3°.
 */
const STRAIGHT = Math.cos((3 * Math.PI) / 180);

/**
 * Integrates dx/ds = sense · E/|E| by the midpoint method, with an adaptive step of at most `longest` mm.
 * The line ends where the field does, or after `maxSteps`.
 */
function integrateLine(
  directionAt: DirectionField,
  [r, z]: Pair,
  sense: number,
  longest: number,
  maxSteps: number,
): number[] {
  const line = [r, z];
  let direction = directionAt(r, z);
  for (let step = longest; direction && line.length <= 2 * maxSteps && step > longest / 500; ) {
    const middle = directionAt(r + (sense * step * direction[0]) / 2, z + (sense * step * direction[1]) / 2);
    const next: Pair | undefined = middle && [r + sense * step * middle[0], z + sense * step * middle[1]];
    const after = next && directionAt(...next);
    if (!next || !after || after[0] * direction[0] + after[1] * direction[1] < STRAIGHT) {
      step /= 2;
      continue;
    }
    [r, z] = next;
    line.push(r, z);
    direction = after;
    step = Math.min(longest, 1.5 * step);
  }
  return line;
}

/** Field lines that start to the left of `surfaces`, in a crystal that is `size` mm across. */
export function fieldLinesFrom(
  surfaces: readonly Polyline[],
  directionAt: DirectionField,
  size: number,
  { spacing = size / 20, offset = 0.1, skip = "none", maxSteps = 5000 }: FieldLineOptions,
): FieldLine[] {
  if (!(spacing > 0 && offset >= 0 && maxSteps >= 1 && ["pplus", "nplus", "none"].includes(skip))) {
    throw new HpgeError("these field lines cannot be traced", {
      remedy:
        'Give a spacing and a step limit above 0, an offset of 0 or more, and skip "pplus", "nplus" or "none".',
    });
  }
  checkLimit(maxSteps, LIMITS.figureFieldLineSteps, "steps of a field line");
  return surfaces
    .flatMap((line) => startsOn(line, spacing, offset))
    .flatMap(({ point, inward }) => {
      const direction = directionAt(...point);
      if (!direction) return [];
      const sense = direction[0] * inward[0] + direction[1] * inward[1] < 0 ? -1 : 1;
      return [{ line: integrateLine(directionAt, point, sense, size / 200, maxSteps), sense }];
    });
}

/** Field lines in r-z. */
export function fieldLinesOf(field: Field, options: FieldLineOptions = {}): FieldLine[] {
  const { skip = "pplus" } = options;
  const contacts = surfaceRuns(activeRegion(field.detector, field.settings.deadLayer).profile)
    .filter(({ surface }) => surface !== "passive" && surface !== skip)
    .map(({ line }) => line);
  const size = Math.max(2 * field.detector.radius, field.detector.height);
  return fieldLinesFrom(contacts, (r, z) => radialDirection(field, r, z), size, options).map(
    ({ line, sense }) => ({
      line: line.map((value, at) => (at % 2 ? value : Math.abs(value))),
      sense,
    }),
  );
}

/** Pixels from a line's start to its arrow. */
const ARROW_AT = 22;

function arrowOn(line: Polyline, sense: number, view: View): string {
  let gone = 0;
  for (let at = 2; at < line.length - 2; at += 2) {
    const [x, y] = [view.x(line[at]), view.y(line[at + 1])];
    const [dx, dy] = [x - view.x(line[at - 2]), y - view.y(line[at - 1])];
    const step = Math.hypot(dx, dy);
    gone += step;
    if (gone < ARROW_AT || !inView(view, x, y)) continue;
    const [ax, ay] = [(sense * dx) / step, (sense * dy) / step];
    const corners = [
      [x + 3 * ax, y + 3 * ay],
      [x - 3 * ax - 2.2 * ay, y - 3 * ay + 2.2 * ax],
      [x - 3 * ax + 2.2 * ay, y - 3 * ay - 2.2 * ax],
    ];
    return `M${corners.map((corner) => corner.map(rounded)).join(" ")}Z`;
  }
  return "";
}

export function drawFieldLines(lines: readonly FieldLine[], colour: string = INK): Layer {
  return {
    note: lines.length === 0 ? "no field line starts in depleted germanium" : undefined,
    draw(view) {
      const arrows = lines.map(({ line, sense }) => arrowOn(line, sense, view)).join("");
      const data = pathData(
        lines.map(({ line }) => line),
        view,
      );
      return stroked(data, colour, 0.7) + filled(arrows, colour, { "fill-rule": undefined });
    },
  };
}

/** Electric field lines, with arrows. Their density says nothing about the field's strength. */
export function fieldLinesLayer(
  field: Field,
  options: FieldLineOptions & { readonly colour?: string } = {},
): SectionLayer {
  return {
    place({ plane }) {
      requireAxis(plane, "field lines");
      const lines = fieldLinesOf(field, options).flatMap(({ line, sense }) =>
        plane.lines(line).map((half) => ({ line: half, sense })),
      );
      return drawFieldLines(lines, options.colour);
    },
  };
}
