// The layers of a small neural network.

import type { Processor } from "../engine/processor.js";
import type { Samples } from "../lanes/workspace.js";

/** Sigmoid, ReLU, leaky ReLU (with dspeed's slope), softplus (which dspeed calls softmax) and tanh. */
const ACTIVATIONS: Readonly<Record<string, (x: number) => number>> = {
  s: (x) => 1 / (1 + Math.exp(-x)),
  r: (x) => Math.max(x, 0),
  l: (x) => (x > 0 ? x : 0.01 * x),
  m: (x) => Math.max(x, 0) + Math.log1p(Math.exp(-Math.abs(x))),
  t: Math.tanh,
};
const ACTIVATION = "activation_func: 'srlmt'";

function layer(
  inputs: Samples,
  weights: Samples,
  bias: Samples | number,
  activation: string,
  outputs: Samples,
): void {
  const sums =
    typeof bias === "number" ? new Float64Array(outputs.length).fill(bias) : Float64Array.from(bias);
  for (let i = 0, at = 0; i < inputs.length; i++) {
    for (let j = 0; j < sums.length; j++) sums[j] += inputs[i] * weights[at++];
  }
  outputs.set(sums.map(ACTIVATIONS[activation]));
}

function unbiased(inputs: Samples, weights: Samples, activation: string, outputs: Samples): void {
  layer(inputs, weights, 0, activation, outputs);
}

/** Their arguments have no units. An example is `dense_layer_with_bias(features, db.weights, db.bias, 'r', hidden)`. */
export const layers: readonly Processor[] = [
  {
    name: "dense_layer_no_bias",
    signature: `x_in[n], kernel[n, m], ${ACTIVATION}, out x_out[m]`,
    row: unbiased,
  },
  {
    name: "dense_layer_with_bias",
    signature: `x_in[n], kernel[n, m], bias[m], ${ACTIVATION}, out x_out[m]`,
    row: layer,
  },
  {
    name: "classification_layer_no_bias",
    signature: `x_in[n], kernel[n], ${ACTIVATION}, out x_out`,
    row: unbiased,
  },
  {
    name: "classification_layer_with_bias",
    signature: `x_in[n], kernel[n], bias, ${ACTIVATION}, out x_out`,
    row: layer,
  },
  {
    name: "normalisation_layer",
    signature: "x_in[n]?, means[n]?, variances[n]?, out x_out[n]",
    row(inputs: Samples, means: Samples, variances: Samples, outputs: Samples): void {
      for (let i = 0; i < inputs.length; i++) outputs[i] = (inputs[i] - means[i]) / Math.sqrt(variances[i]);
    },
  },
];
