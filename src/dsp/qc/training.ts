import type { Observer } from "../../core/observer.js";
import type { Block } from "../block.js";
import type { TimeWindow } from "../filters/sampling.js";
import { fitDefaults } from "../routines/fit-defaults.js";
import { processorFor } from "../routines/processor.js";
import { completeSettings, mergeSettings } from "../routines/read-settings.js";
import type { RoutineSettings } from "../routines/settings.js";
import { blockOf, type RoutineInput } from "../routines/tables.js";
import { qcFeatures } from "../routines/uncorrected.js";
import { WaveformLoader } from "../routines/waveform-loader.js";
import { haarLevels, type QcModel } from "./classifier.js";
import { type SvmOptions, trainSvm } from "./svm.js";

/** How `trainQcModel` trains its support-vector machine. */
export interface QcTrainingOptions extends SvmOptions {
  /** For `bl_window`, which should be that of the routine that will use the model. */
  readonly settings?: RoutineSettings;
}

export type QcShape = Pick<QcModel, "samples" | "period_in_ns" | "haar_levels">;

// Features reach 1 and are mostly float32, which has 7 digits. More decimals would double the size of a saved model.
const FEATURE_SCALE = 1e7;

/** Turns the waveforms of tables like `sample` into the vectors that the classifier learns from. */
export function featureExtractor(
  sample: Block,
  given: RoutineSettings,
  observer: Observer,
): {
  shape: QcShape;
  baseline: TimeWindow;
  inputs: readonly string[];
  extract(block: Block): Float64Array[];
} {
  const settings = completeSettings(mergeSettings(fitDefaults(sample, given, "windows", observer), given));
  const { sampling, presumRate } = new WaveformLoader(sample, "whole", settings.waveform);
  const processor = processorFor(qcFeatures, sample, settings);
  return {
    shape: { samples: sampling.samples, period_in_ns: sampling.period, haar_levels: haarLevels(presumRate) },
    baseline: settings.bl_window,
    inputs: processor.inputs,
    extract(block) {
      const { values, width = 1 } = processor.process(block).columns.features;
      const rounded = (values as Float64Array).map(
        (value) => Math.round(value * FEATURE_SCALE) / FEATURE_SCALE + 0,
      );
      return Array.from({ length: block.rows }, (_, row) => rounded.subarray(row * width, (row + 1) * width));
    },
  };
}

/**
 * Trains the quality-cut classifier on waveforms with a whole-number label each.
 *
 * ```ts
 * const qcModel = trainQcModel(waveforms, labels, { cost: 10 });
 * const { qc_label } = runRoutine("icpc", waveforms, { tau: 400_000 }, { qcModel });
 * ```
 */
export function trainQcModel(
  input: RoutineInput,
  labels: ArrayLike<number>,
  options: QcTrainingOptions = {},
): QcModel {
  const block = blockOf(input);
  const { shape, extract } = featureExtractor(block, options.settings ?? {}, {});
  return { ...shape, ...trainSvm(extract(block), labels, options) };
}
