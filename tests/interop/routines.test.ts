import { beforeAll, expect, it } from "vitest";
import { Random } from "../../src/core/random.js";
import { runRoutine } from "../../src/dsp/index.js";
import { type SvmOptions, svmClassifier, svmDecisions, trainSvm } from "../../src/dsp/qc/svm.js";
import { NdArray, type WaveformTable } from "../../src/lh5/index.js";
import { withStore } from "../../src/lh5/node/open.js";
import { range } from "../dsp/filters/support.js";
import { sharedData } from "../support/environment.js";
import { describeNeeding } from "../support/needs.js";
import { expectClose } from "../support/numbers.js";
import { python } from "../support/processes.js";

const SCRIPT = "tests/interop/routines.py";
const [OLD, CALIBRATION, PHYSICS, COMPRESSED] = [
  "LDQTA_r117_20200110T105115Z_cal_geds_raw.lh5",
  "l200-p03-r001-cal-20230318T012144Z-tier_raw.lh5",
  "l200-p03-r001-phy-20230322T160139Z-tier_raw.lh5",
  "l200-p14-r004-cal-20250606T010224Z-tier_raw.lh5",
];

function measured(file: string, path: string) {
  return withStore(sharedData("lh5", file), "r", (store) => {
    const table = store.read(path, { count: 20 }) as WaveformTable;
    const { data, shape } = table.get("values", NdArray);
    const [period, start] = ["dt", "t0"].map((name) => table.numbers(name)[0]);
    return { values: Array.from(data as Uint16Array), samples: shape[1], period, start };
  });
}

describeNeeding(["data", "python"], "the routines on measured waveforms, beside NumPy and SciPy", () => {
  const cases: Record<string, { kind: "icpc" | "sipm"; tau?: number; paths: string[]; file: string }> = {
    old: { kind: "icpc", tau: 1.8e5, file: OLD, paths: ["geds/raw/waveform"] },
    calibration: { kind: "icpc", tau: 4.4e5, file: CALIBRATION, paths: ["ch1084803/raw/waveform"] },
    noise: { kind: "icpc", tau: 4.4e5, file: PHYSICS, paths: ["ch1084803/raw/waveform"] },
    compressed: {
      kind: "icpc",
      tau: 4.4e5,
      file: COMPRESSED,
      paths: ["ch1105600/raw/waveform_presummed", "ch1105600/raw/waveform_windowed"],
    },
    sipm: { kind: "sipm", file: PHYSICS, paths: ["ch1057600/raw/waveform"] },
  };
  const inputs: Awaited<ReturnType<typeof measured>>[][] = [];
  let references: Record<string, (number | null)[]>[];

  beforeAll(async () => {
    for (const { file, paths } of Object.values(cases))
      inputs.push(await Promise.all(paths.map((p) => measured(file, p))));
    const requests = Object.values(cases).map((c, i) => ({
      ...c,
      whole: inputs[i][0],
      edge: inputs[i].at(-1),
    }));
    references = python(SCRIPT, requests);
  });

  it.for(
    Object.keys(cases).flatMap((name) => [[name, Float64Array] as const, [name, Float32Array] as const]),
  )("%s in %o", ([name, type]) => {
    const index = Object.keys(cases).indexOf(name);
    const [whole, edge] = inputs[index].map((batch) => ({ ...batch, values: type.from(batch.values) }));
    const found = runRoutine(cases[name].kind, edge ? { presummed: whole, windowed: edge } : whole, {
      tau: cases[name].tau,
    });
    const checked = Object.keys(references[index]);
    expect(Object.keys(found).filter((key) => !checked.includes(key) && !/^(n_sat|qc)/.test(key))).toEqual(
      [],
    );
    for (const column of checked) {
      const expected = references[index][column].map((value) => value ?? Number.NaN);
      const ours = [found[column as keyof typeof found]].flat().flatMap((list: Float64Array) => [...list]);
      const scale = Math.max(...expected.filter(Number.isFinite).map(Math.abs));
      if (type === Float64Array) {
        expectClose(ours, expected, 1e-7 * scale, column);
      } else if (!/^t_.*_max/.test(column)) {
        // Rounding may move the maximum along a flat top; an area sums the rounding of 300 samples.
        const floor = /qdrift|lq/.test(column) ? 0.05 : /^e_/.test(column) ? 0.005 : 0;
        expectClose(ours, expected, Math.max(1e-4 * scale, floor), column);
      }
    }
  });
});

describeNeeding(["python"], "the support-vector machine, beside scikit-learn", () => {
  const random = new Random(4);
  const blob = (label: number) => range(7).map((axis) => random.normal(axis === label ? 2 : 0));
  const cases = (
    [
      [2, { cost: 1 }],
      [4, { cost: 20, gamma: 0.05 }],
      [3, { cost: 2, gamma: 0.3, classWeights: { 0: 5, 6: 0.2 } }],
      [3, { cost: 0.5, classWeights: "balanced" }],
    ] as [number, SvmOptions][]
  ).map(([classes, options]) => {
    const kinds = range(300).map((i) => Math.min(i % 6, classes - 1));
    return {
      kind: "svm",
      options,
      features: kinds.map(blob),
      labels: kinds.map((k) => 3 * k),
      points: kinds.map(blob),
    };
  });

  it("finds the same support vectors, decisions and labels", () => {
    for (const [index, theirs] of python(SCRIPT, cases).entries()) {
      const { features, labels, points, options } = cases[index];
      const model = JSON.parse(JSON.stringify(trainSvm(features, labels, { ...options, tolerance: 1e-6 })));
      expectClose(points.flatMap(svmDecisions(model)), theirs.decisions, 1e-4);
      expect(points.map(svmClassifier(model))).toEqual(theirs.labels);
      expect(model.support_vectors).toHaveLength(theirs.vectors);
    }
  });
});
