import { LIMITS } from "../../core/limits.js";
import { demand, type Factory, type TapsProcessor } from "../engine/processor.js";

interface Sequence {
  readonly length: number;
  readonly first: number;
  readonly step: number;
}

function sequence(name: string, parameters: string[], describe: (...values: number[]) => Sequence): Factory {
  return {
    name,
    parameters,
    takesArgs: true,
    create(init): TapsProcessor {
      for (const [argument, value] of Object.entries(init))
        demand(typeof value === "number", argument, "it must be a plain number");
      const { length, first, step } = describe(...parameters.map((argument) => init[argument] as number));
      const most = LIMITS.waveformSamples;
      demand(
        Number.isInteger(length) && length >= 1 && length <= most,
        "args",
        `they must give 1 to ${most} entries`,
      );
      demand(first !== undefined, "args", `it takes ${parameters.join(", ")}`);
      const values = Float64Array.from({ length }, (_, i) => first + i * step);
      return { name, signature: "out out[n]: d", length, taps: () => ({ values }) };
    },
  };
}

/** NumPy's constant arrays, always of float64, such as `box: numpy.full(10, 0.1)`. */
export const sequences: readonly Factory[] = [
  sequence("zeros", ["shape"], (length) => ({ length, first: 0, step: 0 })),
  sequence("ones", ["shape"], (length) => ({ length, first: 1, step: 0 })),
  sequence("full", ["shape", "fill_value"], (length, first) => ({ length, first, step: 0 })),
  sequence("linspace", ["start", "stop", "num"], (first, last, length = 50) => ({
    length,
    first,
    step: (last - first) / Math.max(length - 1, 1),
  })),
  sequence("arange", ["start", "stop", "step"], (start, stop, step = 1) => {
    const [first, end] = stop === undefined ? [0, start] : [start, stop];
    return { length: Math.ceil((end - first) / step), first, step };
  }),
];
