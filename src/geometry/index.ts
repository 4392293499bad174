export { type ActiveRegion, activeRegion, activeVolume } from "./active-region.js";
export { createDetector, type Detector, type DetectorOptions } from "./detector.js";
