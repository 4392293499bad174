import type { Block } from "../../../src/dsp/block.js";

export interface PulseShape {
  readonly samples?: number;
  readonly edge?: number;
  /** In samples. */
  readonly decay?: number;
  readonly t0?: number;
}

/** Noise-free pulses of 16 ns samples on a baseline of 1000, which rise in a straight line over 20 samples. */
export function pulses(
  heights: number[],
  { samples = 2048, edge = 700, decay = 20000, t0 = 0 }: PulseShape = {},
): Block {
  const values = new Float32Array(heights.length * samples);
  for (const [row, height] of heights.entries()) {
    for (let i = 0, level = 0; i < samples; i++) {
      level = level * Math.exp(-1 / decay) + (i > edge && i <= edge + 20 ? height / 20 : 0);
      values[row * samples + i] = 1000 + level;
    }
  }
  const axis = { t0: new Float64Array(heights.length).fill(t0), dt: 16 };
  const baseline = { values: new Uint16Array(heights.length).fill(1000) };
  return { rows: heights.length, columns: { waveform: { values, width: samples, axis }, baseline } };
}
