import { HpgeError } from "../../core/errors.js";
import type { DetectorArray } from "../../geometry/array-layout.js";
import type { Detector } from "../../geometry/detector.js";
import { loadArray } from "./load-array.js";
import { type LoadDetectorOptions, loadDetector } from "./load-detector.js";
import { isFolder, kindOfFile, metadataFilesIn } from "./metadata-files.js";

function detectorFilesIn(folder: string): string[] {
  const files = metadataFilesIn(folder).filter((file) => kindOfFile(file) === "diode");
  if (files.length > 0) return files;
  throw new HpgeError("the folder holds no detector", {
    file: folder,
    remedy: "Name the folder of the diodes.",
  });
}

/** The geometry of one layout, or of detectors and folders of them. Only a crystal that is named is read. */
export async function loadScene(
  specs: readonly string[],
  options: LoadDetectorOptions,
): Promise<Detector[] | DetectorArray> {
  const layout = specs.find((spec) => !isFolder(spec) && kindOfFile(spec) === "layout");
  if (layout !== undefined && specs.length > 1) {
    const remedy = "Give it alone, and list the other detectors in it.";
    throw new HpgeError("a layout cannot be joined with other inputs", { file: layout, remedy });
  }
  if (layout !== undefined) return loadArray(layout, { ...options, crystal: false });
  const detectors: Detector[] = [];
  for (const file of specs.flatMap((spec) => (isFolder(spec) ? detectorFilesIn(spec) : [spec]))) {
    detectors.push(await loadDetector(file, { ...options, crystal: options.crystal ?? false }));
  }
  return detectors;
}
