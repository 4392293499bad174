export { type ActiveRegion, activeRegion, activeVolume } from "./active-region.js";
export { type DetectorArray, type Placement, toDetectorFrame, toWorldFrame } from "./array-layout.js";
export { createDetector, type Detector, type DetectorOptions } from "./detector.js";
export { distanceToSurface, isInside, isInsideBorehole, type SurfaceChoice } from "./distance.js";
export type { Points } from "./points.js";
export { type SamplingOptions, samplePoints } from "./sampling.js";
