import { expect, it } from "vitest";
import { HpgeError } from "../../../src/core/errors.js";
import { Random } from "../../../src/core/random.js";
import { parseSignature } from "../../../src/dsp/engine/signature.js";
import { type ChainConfig, runChain } from "../../../src/dsp/index.js";
import { MODULES } from "../../../src/dsp/processors/registry.js";
import { longTest } from "../../support/needs.js";
import { pulses } from "./pulses.js";

const RUNS = Number(process.env.HPGE_FUZZ_RUNS ?? 1500);
const { rows, columns } = pulses([100, Number.NaN, 0, 3000, 50], { samples: 64, edge: 20, t0: 160 });
const hits = { values: Float32Array.of(1, 2, 3, 4, 5), ends: Uint32Array.of(0, 3, 3, 4, 5), unit: "ns" };
const block = { rows, columns: { ...columns, hits } };
const helpers = {
  "lo_at, hi_at, lo, hi": {
    function: "min_max(waveform, lo_at, hi_at, lo, hi)",
    unit: ["ns", "us", "ADC", "ADC"],
  },
  dft: "fft(waveform, dft(33))",
  power: "psd(waveform, power(33, period=1/waveform.period/64))",
  line: "time_point_thresh(power, 1000, 0, 1, line(unit=MHz))",
};
const NUMBERS = [
  "0",
  "1",
  "2",
  "3",
  "7",
  "-1",
  "0.5",
  "63",
  "64",
  "1e12",
  "np.nan",
  "np.inf",
  "48*ns",
  "hi",
  "hi_at",
  "baseline",
  "5*MHz",
];
const ATOMS = [
  ...NUMBERS,
  "waveform",
  "lo_at",
  "us",
  "MHz",
  "'f'",
  "None",
  "True",
  "[1, 2]",
  "[[1], [2]]",
  "[]",
  "db.x",
  "out",
  "dft",
  "power",
  "line",
  "hits",
  "hits(3)",
];
const FORMS = [
  ...["_ + _", "_ - _", "_ * _", "_ / _", "_ // _", "_ < _", "_ == _", "-_", "(_)", "_ if _ else _"],
  ...[
    "_[_]",
    "_[_:_]",
    "_[::_]",
    "_.period",
    "_.offset",
    "_.grid",
    "_.shape",
    "len(_)",
    "round(_)",
    "floor(_, _)",
  ],
  ...[
    "astype(_, _)",
    "where(_, _, _)",
    "isnan(_)",
    "loadlh5(_, _)",
    "waveform(_, _)",
    "hi(grid=_)",
    "lo(vector_len=_)",
  ],
];

const ENTRIES = Object.values(MODULES).flatMap((table) => [...table.values()]);

const pick = <T>(random: Random, choices: readonly T[]) => choices[random.integer(choices.length)];

function expression(random: Random, depth: number): string {
  if (depth === 0 || random.uniform() < 0.25) return pick(random, ATOMS);
  return pick(random, FORMS).replace(/(?<![a-z])_/g, () => expression(random, depth - 1));
}

/** Whether the chain ran; anything but a refusal fails the test. */
function runs(processors: ChainConfig["processors"], outputs: string[]): boolean {
  try {
    runChain({ outputs, processors: { ...helpers, ...processors } }, block);
    return true;
  } catch (error) {
    if (error instanceof HpgeError) return false;
    throw new Error(JSON.stringify(processors), { cause: error });
  }
}

it("expressions, whole or mangled, run or are refused", () => {
  const random = new Random(1);
  let ran = 0;
  for (let run = 0; run < RUNS; run++) {
    const text = [...expression(random, 3)];
    if (run % 4 === 0)
      text.splice(random.integer(text.length), random.integer(2), pick(random, [..."()[]:,=.'\"\\ *µ\0"]));
    ran += Number(runs({ out: text.join("") }, ["out"]));
  }
  expect(ran).toBeGreaterThan(RUNS / 10);
}, 3_600_000);

it("processors that are made from arguments run or refuse", () => {
  const random = new Random(3);
  const factories = ENTRIES.flatMap((entry) => ("create" in entry ? entry : []));
  const choices = [
    ...NUMBERS,
    "0.2",
    "4",
    "waveform",
    "[0.2, 0.4]",
    "None",
    "'ellip'",
    "'bessel'",
    "'bandstop'",
  ];
  let ran = 0;
  for (let run = 0; run < RUNS; run++) {
    const { name, parameters, takesArgs } = factories[run % factories.length];
    const init_args = parameters
      .slice(0, 1 + random.integer(parameters.length))
      .map(() => pick(random, choices));
    const out = takesArgs ? `${name}(${init_args})` : { function: `${name}(waveform, out(64))`, init_args };
    ran += Number(runs({ out }, ["out"]));
  }
  expect(ran).toBeGreaterThan(RUNS / 20);
}, 3_600_000);

longTest(
  "every processor runs or refuses, whatever its arguments",
  () => {
    const random = new Random(2);
    const all = ENTRIES.flatMap((entry) => ("signature" in entry ? entry : []));
    const arrays = [
      "waveform",
      "waveform",
      "waveform[:1]",
      "waveform[3:6]",
      "astype(waveform, 'd')",
      "[1, 2, 3]",
      "dft",
      "power",
      "hits",
      "[[1, 2], [3, 4]]",
    ];
    let ran = 0;
    for (let run = 0; run < RUNS; run++) {
      const { name, signature } = all[run % all.length];
      const outputs: string[] = [];
      const args = parseSignature(signature).map(({ role, dimensions, modes }) => {
        if (modes) return `'${pick(random, modes)}'`;
        if (role !== "out")
          return pick(random, dimensions.length > 0 || random.uniform() < 0.1 ? arrays : NUMBERS);
        outputs.push(`out${outputs.length}`);
        return (
          outputs.at(-1) +
          (dimensions.length > 0 ? pick(random, ["", "(1)", "(3)", "(63)", "(64)", "(200)"]) : "")
        );
      });
      ran += Number(runs({ [outputs.join()]: `${name}(${args})` }, outputs));
    }
    expect(ran).toBeGreaterThan(RUNS / 10);
  },
  3_600_000,
);
