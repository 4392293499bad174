import { extname } from "node:path";
import { HpgeError } from "../../core/errors.js";
import { checkOutput, type OutputOptions, saveFile } from "../../core/node/output.js";

/** How `saveFigure` writes. */
export interface SaveFigureOptions extends OutputOptions {
  /** PNG pixels for each pixel of the figure (default 2, which is 192 an inch). */
  readonly scale?: number;
}

/** Refuses a path that `saveFigure` would refuse, before the figure is computed. */
export function checkFigurePath(path: string, options: OutputOptions): void {
  if (!/^\.(svg|png)$/i.test(extname(path))) {
    throw new HpgeError("figures are SVG or PNG", { file: path, remedy: "End the name with .svg or .png." });
  }
  checkOutput(path, options);
}

/**
 * Writes a figure from `hpge/plot` as SVG or PNG, by the file's extension.
 *
 * ```ts
 * await saveFigure(plotProfile(await loadDetector("example:icpc")), "profile.png");
 * ```
 */
export async function saveFigure(svg: string, path: string, options: SaveFigureOptions = {}): Promise<void> {
  checkFigurePath(path, options);
  if (extname(path).toLowerCase() === ".svg") return saveFile(path, `${svg}\n`, options);
  const { renderPng } = await import("../../plot/node/png.js");
  return saveFile(path, await renderPng(svg, options.scale), options);
}
