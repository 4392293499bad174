export type { Estimate } from "../numerics/estimate.js";
export type { EndCap } from "./bodies.js";
export {
  type Efficiency,
  type EfficiencyOptions,
  efficiencyAt,
  relativeEfficiency,
} from "./efficiency.js";
export { type SourceEvents, sourceEvents } from "./source-events.js";
export type { SourceOptions } from "./source-settings.js";
