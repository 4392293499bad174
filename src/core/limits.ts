import { type FaultContext, HpgeError } from "./errors.js";

/** The largest inputs accepted. `docs/limits.md` explains each. */
export const LIMITS = {
  textFileBytes: 8 * 2 ** 20,
  textLineCharacters: 65_536,
  nestingDepth: 64,
  yamlAliases: 100,
  threads: 256,
  profilePoints: 2000,
  metadataFiles: 10_000,
  arrayDetectors: 2000,
  meshTriangles: 2_000_000,
  sampledPoints: 50_000_000,
  meshNodes: 1_000_000,
  holders: 32,
  probePoints: 1_000_000,
  biasPoints: 1000,
  waveformSamples: 2 ** 20,
  smootherSamples: 2000,
  filterScanPoints: 500,
  optimizedRows: 1_000_000,
  qcExamples: 50_000,
  qcFeatures: 16_000_000,
  qcClasses: 64,
  qcModelBytes: 256 * 2 ** 20,
  events: 2 ** 31 - 1,
  driftTableRows: 1000,
  carriers: 10_000,
  mapNodes: 2 ** 22,
  librarySamples: 2 ** 27,
  stepsPerEvent: 2 ** 21,
  hitStretches: 100_000,
  figurePixels: 2400,
  figureBins: 1_000_000,
  figureContours: 200,
  figureFieldLines: 1000,
  figureFieldLineSteps: 20_000,
  figureTraces: 200,
  figureSamples: 200_000,
  pngPixels: 8000,
  lh5Objects: 500_000,
  jobsPerSimulation: 10_000,
  lh5RowBytes: 2 ** 29,
  histogramBins: 2 ** 27,
  chainProcessors: 5000,
  chainDepth: 500,
} as const;

/** Refuses a count above its limit, before anything of that size is allocated. */
export function checkLimit(count: number, limit: number, what: string, context: FaultContext = {}): void {
  if (count > limit) throw new HpgeError(`${count} ${what} exceed the limit of ${limit}`, context);
}
