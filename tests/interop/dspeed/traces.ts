import { Random } from "../../../src/core/random.js";
import type { Column } from "../../../src/dsp/block.js";

const SAMPLES = 400;
export const KINDS = [
  ...["pulse", "pulse", "pulse", "pulse", "pile-up", "noise", "noise"],
  ...["flat", "zero", "saturated", "nan", "all nan", "pulse"],
] as const;
export const ROWS = KINDS.length;

function trace(kind: string, random: Random): number[] {
  const [start, height] = [random.uniform(120, 180), random.uniform(300, 3000)];
  const pulse = (t: number) => (t < 0 ? 0 : height * (1 - Math.exp(-t / 8)) * Math.exp(-t / 500));
  return Array.from({ length: SAMPLES }, (_, i) => {
    const noise = random.normal(0, 4);
    if (kind === "flat") return 250;
    if (kind === "zero") return 0;
    if (kind === "noise") return noise;
    if (kind === "all nan" || (kind === "nan" && i === 170)) return Number.NaN;
    if (kind === "saturated") return Math.min(65535, 40 + noise + 400 * pulse(i - start));
    return 40 + noise + pulse(i - start) + (kind === "pile-up" ? pulse(i - start - 110) : 0);
  });
}

const random = new Random(2024);
const samples = Float32Array.from(KINDS.flatMap((kind) => trace(kind, random)));
const axis = { t0: Float64Array.from(KINDS, (_, row) => 160 * (row % 3)), dt: 16 };
const lastIsNaN = (value: () => number) =>
  Float32Array.from(KINDS, (_, row) => (row === ROWS - 1 ? Number.NaN : value()));

/** `wf` as float64; a case that runs "wide" gets this in its place. */
export const wideTraces: Column = { values: Float64Array.from(samples), width: SAMPLES, axis, unit: "ADC" };

/** The columns that every case can read. `level` and `start` are NaN in the last row. */
export const TABLE: Record<string, Column> = {
  wf: { values: samples, width: SAMPLES, axis, unit: "ADC" },
  adc: { values: Uint16Array.from(samples, (value) => Math.max(value, 0)), width: SAMPLES, axis },
  baseline: { values: Uint16Array.from(KINDS, () => 35 + random.integer(10)) },
  level: { values: lastIsNaN(() => random.uniform(100, 300)), unit: "ADC" },
  start: { values: lastIsNaN(() => 20 + random.integer(200)) },
};
