import { decode } from "fast-png";
import { create } from "xmlbuilder2";
import { renderPng } from "../../src/plot/node/png.js";

/** Elements by tag, after a real XML parser has read the figure. */
export function elements(svg: string, tag: string): Element[] {
  return Array.from((create(svg).node as unknown as Document).getElementsByTagName(tag));
}

const unescaped = (text: string) =>
  text.replaceAll("&lt;", "<").replaceAll("&gt;", ">").replaceAll("&quot;", '"').replaceAll("&amp;", "&");

export const texts = (svg: string) =>
  [...svg.matchAll(/<text[^>]*>(.*?)<\/text>/gs)].map(([, inner]) =>
    unescaped(inner.replace(/<[^>]*>/g, "")),
  );

/** Reads a figure as a person does: from the labels on its ticks. */
export function scales(svg: string) {
  const ticks = elements(svg, "text").filter(
    (text) => text.getAttribute("font-size") === "12" && /^−?[\d.]+$/.test(text.textContent ?? ""),
  );
  const line = (anchor: string | null, coordinate: string, shift: number) => {
    const own = ticks.filter((text) => text.getAttribute("text-anchor") === anchor);
    const [[a, p], [b, q]] = [own[0], own.at(-1)].map((text) => [
      Number(text?.textContent?.replace("−", "-")),
      Number(text?.getAttribute(coordinate)) + shift,
    ]);
    const perUnit = (q - p) / (b - a);
    return {
      perUnit,
      pixel: (value: number) => p + (value - a) * perUnit,
      value: (pixel: number) => a + (pixel - p) / perUnit,
    };
  };
  return { x: line("middle", "x", 0), y: line("end", "y", -4.2), bar: line(null, "y", -4.2) };
}

/** The points, in the units shown, of every line stroked in `colour`. */
export function linesIn(svg: string, colour: string): number[][][] {
  const { x, y } = scales(svg);
  return elements(svg, "path")
    .filter((path) => path.getAttribute("stroke") === colour)
    .flatMap((path) => (path.getAttribute("d") ?? "").split("M").slice(1))
    .filter((line) => /^[-\d., Z]+$/.test(line))
    .map((line) =>
      line
        .replace("Z", "")
        .split(" ")
        .map((point) => point.split(",").map(Number))
        .map(([px, py]) => [x.value(px), y.value(py)]),
    );
}

/** The rendered figure. */
export async function picture(svg: string) {
  const scale = 1;
  const { data, width, height } = decode(await renderPng(svg, scale));
  const pixel = (x: number, y: number) => {
    const at = 3 * (Math.floor(scale * y) * width + Math.floor(scale * x));
    return [data[at], data[at + 1], data[at + 2]];
  };
  let axes: ReturnType<typeof scales> | undefined;
  const at = (x: number, y: number) => {
    axes ??= scales(svg);
    return pixel(axes.x.pixel(x), axes.y.pixel(y));
  };
  /** The value whose colour on the bar is nearest to the colour at a point. */
  const reading = (x: number, y: number) => {
    const colour = at(x, y);
    const bar = elements(svg, "image").at(-1);
    const [left, top, length] = ["x", "y", "height"].map((name) => Number(bar?.getAttribute(name)));
    const rows = Array.from({ length: Math.floor(length) }, (_, row) => Math.floor(top) + row + 0.5);
    const distance = (row: number) =>
      Math.hypot(...pixel(left + 7, row).map((channel, index) => channel - colour[index]));
    return scales(svg).bar.value(rows.reduce((best, row) => (distance(row) < distance(best) ? row : best)));
  };
  /** Whether anything is drawn on the outermost pixels, as a clipped label is. */
  const touchesEdge = () =>
    data.some((channel, index) => {
      if (channel === 255) return false;
      const [column, row] = [Math.floor(index / 3) % width, Math.floor(index / 3 / width)];
      return column === 0 || row === 0 || column === width - 1 || row === height - 1;
    });
  return { data, width: width / scale, height: height / scale, pixel, at, reading, touchesEdge };
}
