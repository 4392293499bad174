// Draws the viewer's section through the detector on a canvas: the field in colour, the surfaces, drift paths and axes.
import type { Profile } from "../../metadata/shape.js";
import { COLOURS, colourTable } from "../../plot/colours.js";
import { fractionOf, type Limits, ticksOf } from "../../plot/frame/scale.js";
import type { ShownEvent } from "../event.js";
import type { Picture } from "../picture.js";
import type { Site } from "../study.js";
import type { Solution } from "../workers/solver.js";

type Context = CanvasRenderingContext2D;

/** Where millimetres lie on the canvas: x = `originX` + `scale`·r and y = `originY` − `scale`·z. */
export interface View {
  readonly originX: number;
  readonly originY: number;
  readonly scale: number;
}

export interface Scene {
  readonly solution: Solution;
  readonly picture: Picture;
  readonly event?: ShownEvent;
  readonly cursor?: Site;
}

const MARGIN = { left: 46, right: 72, top: 10, bottom: 42 };
const GAP = 8;
const INK = "#1a1a1a";

export function fitView({ window: { r, z } }: Picture, width: number, height: number): View {
  const across = width - MARGIN.left - MARGIN.right;
  const up = height - MARGIN.top - MARGIN.bottom;
  const scale = Math.min(across / (2 * r[1]), up / (z[1] - z[0]));
  return {
    scale,
    // The axis lies on the border between two pixels. Otherwise a seam shows where the halves meet.
    originX: Math.round((MARGIN.left + across / 2) * devicePixelRatio) / devicePixelRatio,
    originY: MARGIN.top + up / 2 + (scale * (z[0] + z[1])) / 2,
  };
}

function pathThrough(xs: ArrayLike<number>, ys: ArrayLike<number>): Path2D {
  const path = new Path2D();
  for (let i = 0; i < xs.length; i++) path.lineTo(xs[i], ys[i]);
  return path;
}

function pathOf(lines: readonly ArrayLike<number>[]): Path2D {
  const path = new Path2D();
  for (const line of lines) {
    path.moveTo(line[0], line[1]);
    for (let i = 2; i < line.length; i += 2) path.lineTo(line[i], line[i + 1]);
  }
  return path;
}

function stroke(context: Context, path: Path2D, colour: string, width: number): void {
  Object.assign(context, { strokeStyle: colour, lineWidth: width, lineCap: "round", lineJoin: "round" });
  context.stroke(path);
}

/** Runs `draw` in millimetres, on the right half (1) or the left (−1). */
function inMillimetres(
  context: Context,
  { originX, originY, scale }: View,
  side: number,
  draw: () => void,
): void {
  context.save();
  context.transform(side * scale, 0, 0, -scale, originX, originY);
  draw();
  context.restore();
}

function drawInterior(
  context: Context,
  { outline, active }: Solution,
  picture: Picture,
  image: OffscreenCanvas,
  pixel: number,
): void {
  const { r, z } = picture.window;
  context.fillStyle = COLOURS.deadLayer;
  context.fill(pathThrough(outline.r, outline.z));
  context.clip(pathThrough(active.r, active.z));
  context.save();
  context.transform(1, 0, 0, -1, 0, z[1]);
  context.drawImage(image, 0, 0, r[1], z[1] - z[0]);
  context.restore();
  stroke(context, pathOf(picture.lines), "#ffffff90", 0.8 * pixel);
  context.fillStyle = COLOURS.undepleted;
  context.fill(pathOf(picture.undepleted), "evenodd");
}

function drawSurfaces(context: Context, { r, z, surfaces }: Profile, pixel: number): void {
  for (const [from, surface] of surfaces.entries()) {
    const to = (from + 1) % r.length;
    stroke(context, pathThrough([r[from], r[to]], [z[from], z[to]]), COLOURS[surface], 2.5 * pixel);
  }
}

function drawMarks(context: Context, { event, cursor }: Scene, pixel: number): void {
  const outlined = (path: Path2D, colour: string, width: number): void => {
    stroke(context, path, INK, (width + 1.5) * pixel);
    stroke(context, path, colour, width * pixel);
  };
  for (const { electron, hole } of event?.paths ?? []) {
    outlined(pathThrough(electron.x, electron.z), COLOURS.electron, 2);
    outlined(pathThrough(hole.x, hole.z), COLOURS.hole, 2);
    outlined(pathThrough([hole.x[0], hole.x[0] + pixel / 10], [hole.z[0], hole.z[0]]), "white", 7);
  }
  if (!cursor) return;
  const { x, z } = cursor;
  const arm = 8 * pixel;
  outlined(pathThrough([x - arm, x + arm, x, x, x], [z, z, z, z - arm, z + arm]), "white", 1);
}

function write(
  context: Context,
  text: string,
  x: number,
  y: number,
  align: CanvasTextAlign,
  upwards = false,
): void {
  context.save();
  Object.assign(context, {
    fillStyle: INK,
    font: "12px system-ui, sans-serif",
    textAlign: align,
    textBaseline: "middle",
  });
  context.translate(x, y);
  if (upwards) context.rotate(-Math.PI / 2);
  context.fillText(text, 0, 0);
  context.restore();
}

function labelled(limits: Limits, count: number, log?: boolean): { value: number; label: string }[] {
  return ticksOf(limits, count, log).flatMap(({ value, label }) =>
    label === undefined ? [] : [{ value, label }],
  );
}

function drawScales(context: Context, { originX, originY, scale }: View, picture: Picture): void {
  const { r, z } = picture.window;
  const [left, right] = [originX - scale * r[1] - GAP, originX + scale * r[1] + GAP];
  const [bottom, top] = [originY - scale * z[0], originY - scale * z[1]];
  const tick = (xs: number[], ys: number[]): void => stroke(context, pathThrough(xs, ys), INK, 1);
  tick([left, left, right - GAP], [top, bottom + GAP, bottom + GAP]);
  for (const { value, label } of labelled([-r[1], r[1]], (right - left) / 60)) {
    const x = originX + scale * value;
    tick([x, x], [bottom + GAP, bottom + GAP + 4]);
    write(context, label, x, bottom + 21, "center");
  }
  for (const { value, label } of labelled(z, (bottom - top) / 50)) {
    const y = originY - scale * value;
    tick([left, left - 4], [y, y]);
    write(context, label, left - 6, y, "right");
  }
  write(context, "x (mm)", originX, bottom + 35, "center");
  write(context, "z (mm)", left - 31, (top + bottom) / 2, "center", true);

  const { map, limits, log } = picture.scale;
  const gradient = context.createLinearGradient(0, bottom, 0, top);
  const colours = colourTable(map);
  for (const [step, colour] of colours.entries())
    gradient.addColorStop(step / (colours.length - 1), `rgb(${colour})`);
  context.fillStyle = gradient;
  context.fillRect(right, top, 10, bottom - top);
  for (const { value, label } of labelled(limits, (bottom - top) / 60, log)) {
    write(context, label, right + 13, bottom + (top - bottom) * fractionOf(limits, log)(value), "left");
  }
  write(context, picture.label, right + 56, (top + bottom) / 2, "center", true);
}

export function drawSection(context: Context, view: View, scene: Scene): void {
  const { solution, picture } = scene;
  const { width, height } = picture.window;
  const image = new OffscreenCanvas(width, height);
  image
    .getContext("2d", { willReadFrequently: true })
    ?.putImageData(new ImageData(picture.rgba, width, height), 0, 0);
  const pixel = 1 / view.scale;
  for (const side of [-1, 1]) {
    inMillimetres(context, view, side, () => drawInterior(context, solution, picture, image, pixel));
    inMillimetres(context, view, side, () => drawSurfaces(context, solution.outline, pixel));
  }
  inMillimetres(context, view, 1, () => drawMarks(context, scene, pixel));
  drawScales(context, view, picture);
}
