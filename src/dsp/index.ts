export type { Block, BlockProcessor, Column, Numbers, TimeAxis } from "./block.js";
export { type ChainOptions, planChain, runChain } from "./chain/chain.js";
export type { ChainConfig, ChainEntry, ChainInput } from "./chain/config.js";
export { demand, type Probe, type Processor, type Setup } from "./engine/processor.js";
export type { BoundEstimator, Estimator } from "./estimators/estimator.js";
export { type Extremes, extremeStats, interpolatedMaximum } from "./estimators/extremes.js";
export { type Crossing, intersect, intersectMaximum, type Triggers } from "./estimators/intersect.js";
export { type MultiIntersectParameters, multiIntersect } from "./estimators/multi-intersect.js";
export { signalEstimator } from "./estimators/signal-estimator.js";
export {
  type Saturation,
  type SignalStats,
  saturation,
  signalStats,
  type TailStats,
  tailStats,
  thresholdStats,
} from "./estimators/statistics.js";
export type { Biquad } from "./filters/biquad.js";
export {
  biquad,
  cr,
  differentiator,
  firstOrderIir,
  integrator,
  integratorCr,
  integratorModCr,
  modCr,
  rc,
  secondOrderCr,
  simpleCsa,
} from "./filters/circuits.js";
export { convolution } from "./filters/convolution.js";
export { defineFilter, type FilterDefinition } from "./filters/custom.js";
export type { BoundFilter, Filter, Filtered } from "./filters/filter.js";
export { type GaussParameters, gauss, gaussCoefficients } from "./filters/gauss.js";
export type { IirFilter } from "./filters/iir.js";
export type { Sampling, TimeWindow, Waveforms } from "./filters/sampling.js";
export {
  type SavitzkyGolayParameters,
  savitzkyGolay,
  savitzkyGolayCoefficients,
} from "./filters/savitzky-golay.js";
export {
  type CuspParameters,
  cusp,
  cuspCoefficients,
  type TrapezoidParameters,
  trapezoid,
  trapezoidCoefficients,
  zac,
  zacCoefficients,
} from "./filters/shapers.js";
export {
  derivative,
  haar,
  movingWindow,
  movingWindowMulti,
  rescale,
  reverse,
  truncate,
} from "./filters/simple.js";
export { modifiedSinc, weightedSavitzkyGolay } from "./filters/smoothers.js";
export { whittakerHenderson } from "./filters/whittaker-henderson.js";
export type { Samples } from "./lanes/workspace.js";
export type { QcModel } from "./qc/classifier.js";
export { type QcTrainingOptions, trainQcModel } from "./qc/training.js";
export type { RoutineColumns } from "./routines/catalogue.js";
export type { RoutineName } from "./routines/names.js";
export { type OptimizeOptions, type Optimum, optimizeFilters } from "./routines/optimize/optimize.js";
export type { Matrix } from "./routines/outputs.js";
export { runRoutine } from "./routines/plan.js";
export { parseRoutineSettings } from "./routines/read-settings.js";
export type { RoutineSettings } from "./routines/settings.js";
export type { RoutineInput } from "./routines/tables.js";
