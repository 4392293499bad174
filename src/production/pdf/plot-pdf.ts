import { basename, join } from "node:path";
import { checkNamed, checkOutput, type OutputOptions } from "../../core/node/output.js";
import { saveFigure } from "../../jobs/plot/save-figure.js";
import { Histogram } from "../../lh5/containers/histogram.js";
import { Scalar } from "../../lh5/containers/scalar.js";
import { withStore } from "../../lh5/node/open.js";
import type { Store } from "../../lh5/store.js";
import { plotAoe } from "../../plot/data/aoe.js";
import { plotSpectrum } from "../../plot/data/spectrum.js";
import { checkTier } from "../hit/hit-file.js";
import { PDF_PRIMARIES } from "./build-pdf.js";

function histogramsIn(store: Store, path: string): string[] {
  const names = store.list(path);
  return names.includes("binning") ? [path] : names.flatMap((name) => histogramsIn(store, `${path}/${name}`));
}

/** One range for all of a file's spectra, a little beyond the highest energy in any. */
function filledRange(all: Histogram): [number, number] {
  const { edges } = all.axes[0];
  const counts = all.weights.numbers();
  let filled = counts.length;
  while (filled > 0 && counts[filled - 1] === 0) filled--;
  return [edges[0], edges[Math.min(Math.ceil(1.1 * (filled || counts.length)), counts.length)]];
}

/** Draws each histogram of a `pdf` file as an SVG in `folder`, under its path in the file. Gives their number. */
export function plotPdf(input: string, folder: string, options: OutputOptions): Promise<number> {
  checkNamed(folder);
  return withStore(input, "r", async (store) => {
    checkTier(store, "pdf");
    const paths = ["pdf", "detectors", "runs"]
      .filter((top) => store.has(top))
      .flatMap((top) => histogramsIn(store, top));
    const target = (path: string): string => join(folder, `${path.replace(/^pdf\//, "")}.svg`);
    for (const path of paths) checkOutput(target(path), options);
    const xRange = filledRange(store.read("pdf/hit/all").as(Histogram));
    const name = basename(input).replace(/(-tier_pdf)?\.\w+$/, "");
    for (const path of paths) {
      const { axes, weights, attrs } = store.read(path).as(Histogram);
      const counter = path.startsWith("runs/")
        ? `runs/${path.split("/")[1]}/${PDF_PRIMARIES}`
        : PDF_PRIMARIES;
      const subtitle = `${attrs.description}; ${store.read(counter).as(Scalar).value} primaries`;
      const labels = { title: `${name}: ${path.replace(/^\w+\//, "")}`, subtitle };
      const counts = weights.numbers();
      const svg =
        axes.length === 1
          ? plotSpectrum({ edges: axes[0].edges, counts }, { ...labels, xRange })
          : plotAoe(
              { energyEdges: axes[0].edges, aoeEdges: axes[1].edges, counts },
              {
                ...labels,
                xRange,
                yRange: xRange,
                xLabel: "Lower energy (keV)",
                yLabel: "Higher energy (keV)",
              },
            );
      await saveFigure(svg, target(path), options);
    }
    return paths.length;
  });
}
