export type { ColourMap } from "./colours.js";
export { type AoeCounts, type AoeEvents, type AoeOptions, plotAoe } from "./data/aoe.js";
export { plotSpectrum, type Spectrum, type SpectrumOptions } from "./data/spectrum.js";
export { plotWaveforms, type TimePoint, type Trace, type WaveformOptions } from "./data/waveforms.js";
export type { FigureOptions } from "./frame/figure.js";
