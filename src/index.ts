export { type FaultContext, HpgeError } from "./core/errors.js";
export type { OutputOptions } from "./core/node/output.js";
export type { ThreadOptions } from "./core/node/pool.js";
export type { Observer, Progress } from "./core/observer.js";
export type { Provenance } from "./core/provenance.js";
export { version } from "./generated/version.js";
export type { Detector } from "./geometry/detector.js";
export { type LoadDetectorOptions, loadDetector } from "./jobs/detector/load-detector.js";
export { type SaveFigureOptions, saveFigure } from "./jobs/plot/save-figure.js";
