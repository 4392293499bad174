import { HpgeError } from "../../core/errors.js";
import { checkLimit, LIMITS } from "../../core/limits.js";
import type { Observer } from "../../core/observer.js";
import { checkPositive } from "../filters/parameters.js";
import { radialBasis } from "./radial-basis.js";
import { type Boundary, solveTwoClasses } from "./smo.js";

/** A support-vector machine with a radial-basis kernel, as plain data. Each pair of classes casts a vote. */
export interface SvmModel {
  readonly gamma: number;
  /** The labels, ascending. */
  readonly classes: readonly number[];
  readonly support_vectors: readonly (readonly number[])[];
  /** In the order (0, 1), (0, 2), ..., (1, 2), ...; a positive decision votes for the first of the two. */
  readonly pairs: readonly {
    /** Rows of `support_vectors`. */
    readonly vectors: readonly number[];
    readonly weights: readonly number[];
    readonly intercept: number;
  }[];
}

export interface SvmOptions extends Observer {
  /** The penalty for an example on the wrong side of its margin. Default: 1. */
  readonly cost?: number;
  /** Default: 1 / (number of features × their variance). */
  readonly gamma?: number;
  /** Factors on the cost by label, or "balanced" for factors inverse to the size of each class. */
  readonly classWeights?: Readonly<Record<number, number>> | "balanced";
  /** The largest violation of optimality at which training stops. Default: 0.001, as in LIBSVM. */
  readonly tolerance?: number;
}

type Vectors = readonly ArrayLike<number>[];

/** It holds the whole kernel matrix of up to 4096 examples. */
const CACHE_BYTES = 128 * 2 ** 20;

function classPairs(count: number): [number, number][] {
  const pairs: [number, number][] = [];
  for (let first = 0; first < count; first++) {
    for (let second = first + 1; second < count; second++) pairs.push([first, second]);
  }
  return pairs;
}

function scaledGamma(features: Vectors): number {
  const width = features[0].length;
  let sum = 0;
  let squares = 0;
  for (const vector of features) {
    for (let i = 0; i < width; i++) {
      sum += vector[i];
      squares += vector[i] ** 2;
    }
  }
  const count = features.length * width;
  const variance = squares / count - (sum / count) ** 2;
  return variance > 0 ? 1 / (width * variance) : 1;
}

/** Rows of the kernel matrix; the least recently used are dropped when the cache is full. */
function cachedRows(vectors: Vectors, gamma: number): (example: number) => Float64Array {
  const similarities = radialBasis(vectors, gamma);
  const capacity = CACHE_BYTES / (8 * vectors.length);
  const cache = new Map<number, Float64Array>();
  return (example) => {
    const row = cache.get(example) ?? similarities(vectors[example]).slice();
    cache.delete(example);
    if (cache.size >= capacity) cache.delete(cache.keys().next().value as number);
    cache.set(example, row);
    return row;
  };
}

function checkExamples(features: Vectors, labels: ArrayLike<number>): void {
  if (features.length !== labels.length) {
    throw new HpgeError(`${labels.length} labels were given for ${features.length} examples`);
  }
  checkLimit(features.length, LIMITS.qcExamples, "labelled examples");
  for (const [row, vector] of features.entries()) {
    const field = `example ${row}`;
    if (!Number.isInteger(labels[row]) || Math.abs(labels[row]) >= 2 ** 31) {
      throw new HpgeError(`the label ${labels[row]} is not a whole number of 32 bits`, { field });
    }
    if (vector.length !== features[0].length || !Array.from(vector).every(Number.isFinite)) {
      throw new HpgeError(`the features are not ${features[0].length} finite numbers`, { field });
    }
  }
}

function classCosts(
  members: number[][],
  classes: number[],
  { cost = 1, classWeights = {} }: SvmOptions,
): number[] {
  checkPositive("cost", cost);
  if (classWeights === "balanced") {
    const total = members.flat().length;
    return members.map((rows) => (cost * total) / (classes.length * rows.length));
  }
  for (const [label, weight] of Object.entries(classWeights)) {
    checkPositive(`weight of class ${label}`, weight);
    if (classes.includes(Number(label))) continue;
    throw new HpgeError(`no example has the label ${label}`, {
      field: "class weights",
      remedy: `The labels are ${classes.join(", ")}.`,
    });
  }
  return classes.map((label) => cost * (classWeights[label] ?? 1));
}

export function trainSvm(features: Vectors, labels: ArrayLike<number>, options: SvmOptions = {}): SvmModel {
  checkExamples(features, labels);
  const classes = [...new Set(Array.from(labels))].sort((a, b) => a - b);
  if (classes.length < 2) {
    throw new HpgeError("the examples have fewer than two different labels", {
      remedy: "Label waveforms of each kind that the classifier is to tell apart.",
    });
  }
  checkLimit(classes.length, LIMITS.qcClasses, "different labels");
  const { gamma = scaledGamma(features), tolerance = 1e-3 } = options;
  checkPositive("gamma", gamma);
  checkPositive("tolerance", tolerance);
  const members = classes.map((label) => [...features.keys()].filter((row) => labels[row] === label));
  const costs = classCosts(members, classes, options);

  const supportRows = new Map<number, number>();
  const keepSupport = (rows: number[], { weights, intercept }: Boundary): SvmModel["pairs"][number] => {
    const used = rows.filter((_, i) => weights[i] !== 0);
    for (const row of used) if (!supportRows.has(row)) supportRows.set(row, supportRows.size);
    const vectors = used.map((row) => supportRows.get(row) as number);
    return { vectors, weights: [...weights].filter((weight) => weight !== 0), intercept };
  };
  const pairs = classPairs(classes.length).map(([first, second], index, all) => {
    const rows = [...members[first], ...members[second]];
    const signs = Int8Array.from(rows, (row) => (labels[row] === classes[first] ? 1 : -1));
    const vectors = rows.map((row) => features[row]);
    const boundary = solveTwoClasses({
      signs,
      costs: Float64Array.from(signs, (sign) => costs[sign > 0 ? first : second]),
      kernelRow: cachedRows(vectors, gamma),
      tolerance,
    });
    options.onProgress?.({ task: "train", done: index + 1, total: all.length, unit: "class pairs" });
    return keepSupport(rows, boundary);
  });
  const supportVectors = [...supportRows.keys()].map((row) => Array.from(features[row]));
  return { gamma, classes, support_vectors: supportVectors, pairs };
}

/** The decision function of each pair of classes. */
export function svmDecisions(model: SvmModel): (point: ArrayLike<number>) => number[] {
  const similarities = radialBasis(model.support_vectors, model.gamma);
  return (point) => {
    const similarity = similarities(point);
    return model.pairs.map(({ vectors, weights, intercept }) => {
      let sum = intercept;
      for (let i = 0; i < vectors.length; i++) sum += weights[i] * similarity[vectors[i]];
      return sum;
    });
  };
}

/** The label with most votes, the lowest in a tie; NaN for a point that holds one. */
export function svmClassifier(model: SvmModel): (point: ArrayLike<number>) => number {
  const decide = svmDecisions(model);
  const pairs = classPairs(model.classes.length);
  return (point) => {
    const decisions = decide(point);
    if (decisions.some(Number.isNaN)) return Number.NaN;
    const votes = model.classes.map(() => 0);
    for (const [index, [first, second]] of pairs.entries()) votes[decisions[index] > 0 ? first : second]++;
    return model.classes[votes.indexOf(Math.max(...votes))];
  };
}
