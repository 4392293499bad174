export { addExponentialTaps, addPolynomialTaps, convolveDirect, finishSums } from "./convolution";
export { extremes, nanLanes } from "./extremes";
export { recursive } from "./recursive";
export { changeWidth, interleave, interleaveShorts, separate } from "./transpose";
export { movingMean, trapezoid, trapezoidSum } from "./windows";
