export type { Estimate } from "../numerics/estimate.js";
export { type Calibration, type CalibrationOptions, calibrate } from "./calibrate.js";
export type { HitConfig, HitOperation } from "./hit/config.js";
export { applyHit } from "./hit/plan.js";
