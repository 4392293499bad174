export type { DetectorDescription, DetectorType, SiggenSettings } from "./description.js";
export { exampleDescription } from "./examples.js";
export type { Impurity, ImpurityProfile } from "./impurity.js";
export { describeLegend, type LegendOptions } from "./legend.js";
export type { Cut, Profile, Shape, Surface } from "./shape.js";
export { describeSiggen, type SiggenOptions } from "./siggen.js";
