import { HpgeError } from "../../core/errors.js";
import { checkSchema } from "../../core/schema.js";
import { validate } from "../../generated/schemas/qc-model.js";
import { measureExtremes } from "../estimators/extremes.js";
import { type PerLane, perLane } from "../filters/arena.js";
import { haar } from "../filters/simple.js";
import type { Trace } from "../filters/trace.js";
import { type SvmModel, svmClassifier } from "./svm.js";

/** A trained quality-cut classifier, as plain data that JSON holds. */
export interface QcModel extends SvmModel {
  /** Of the waveforms that it was trained on. */
  readonly samples: number;
  readonly period_in_ns: number;
  readonly haar_levels: number;
}

const NO_LABEL = -1;
const HALVE = haar(2);

/** How often the waveforms are halved, as in LegendDSP.jl. Presumming has done some of that already. */
export function haarLevels(presumRate: number): number {
  return presumRate > 1 ? 2 : 5;
}

/** The Haar approximation of waveforms without their baseline, scaled to a largest magnitude of 1. */
export function waveletFeatures(subtracted: Trace, levels: number): PerLane<Float64Array> {
  return subtracted.arena.scoped(() => {
    let trace = subtracted;
    for (let level = 0; level < levels; level++) trace = HALVE.run(trace);
    const { min, max } = measureExtremes(trace);
    return perLane((lane) => {
      const largest = Math.max(-min[lane], max[lane]) || 1;
      const row = trace.lanes.row(lane);
      for (let i = 0; i < row.length; i++) row[i] /= largest;
      return row;
    });
  });
}

/** Labels waveforms without their baseline; without a model every label is −1. */
export function qcLabeller(model?: QcModel): (subtracted: Trace) => PerLane {
  if (!model) return () => perLane(() => NO_LABEL);
  checkQcModel(model);
  const classify = svmClassifier(model);
  return (subtracted) => {
    const { samples, period } = subtracted;
    if (samples !== model.samples || period !== model.period_in_ns) {
      const trained = `${model.samples} samples of ${model.period_in_ns} ns`;
      throw new HpgeError(
        `the QC model is for waveforms of ${trained}, but these have ${samples} of ${period} ns`,
        {
          remedy: "Train one on waveforms like these.",
        },
      );
    }
    return waveletFeatures(subtracted, model.haar_levels).map(classify);
  };
}

/** Refuses anything but a whole model. */
export function checkQcModel(data: unknown): asserts data is QcModel {
  checkSchema(validate, data);
  const { classes, support_vectors: vectors, pairs, samples, haar_levels: levels } = data as QcModel;
  const fits =
    pairs.length === (classes.length * (classes.length - 1)) / 2 &&
    vectors.every((vector) => vector.length === Math.ceil(samples / 2 ** levels)) &&
    pairs.every((pair) => pair.weights.length === pair.vectors.length) &&
    pairs.every((pair) => pair.vectors.every((row) => row < vectors.length));
  if (fits) return;
  throw new HpgeError("the model's classes, support vectors and pairs do not fit together", {
    remedy: "Train it again.",
  });
}
