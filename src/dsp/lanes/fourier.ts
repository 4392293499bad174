import { LANES, type Lanes, Workspace } from "./workspace.js";

/** The lane with the imaginary part of the signal whose real part is in lane 0. */
const IMAGINARY = 2;

/** Transforms pairs of real and imaginary part in place. */
type Transform = (signal: Float64Array) => void;

/** The table that the Fourier kernels need for a power of two. */
export function twiddlesFor(workspace: Workspace, size: number): number {
  const angle = (i: number): number => (-2 * Math.PI * (i >> 1)) / size;
  return workspace.kernel.copyIn(
    Float64Array.from({ length: size }, (_, i) => (i % 2 ? Math.sin : Math.cos)(angle(i))),
  );
}

function powerOfTwo(workspace: Workspace, length: number): Transform {
  const twiddles = twiddlesFor(workspace, length);
  const lanes = workspace.lanes(length, true);
  const reversed = new Int32Array(length);
  for (let i = 1; i < length; i++) reversed[i] = (reversed[i >> 1] >> 1) | (i & 1 ? length >> 1 : 0);
  return (signal) => {
    const { values } = lanes;
    for (let i = 0; i < 2 * length; i++) values[LANES * (i >> 1) + IMAGINARY * (i & 1)] = signal[i];
    workspace.run.fourierForward(lanes.address, length, twiddles);
    for (let i = 0; i < 2 * length; i++) signal[i] = values[LANES * reversed[i >> 1] + IMAGINARY * (i & 1)];
  };
}

/** Bluestein's method: X[k] = w[k]·Σ x[n]·w[n]·conj(w[k − n]), with w[k] = exp(−iπk²/N). The sum is a convolution. */
function anyLength(workspace: Workspace, length: number): Transform {
  const size = 2 ** Math.ceil(Math.log2(2 * length - 1));
  const twiddles = twiddlesFor(workspace, size);
  const [response, lanes]: Lanes[] = [workspace.lanes(size, true), workspace.lanes(size, true)];
  const angles = Float64Array.from({ length }, (_, k) => (Math.PI * ((k * k) % (2 * length))) / length);
  const [cosines, sines] = [angles.map(Math.cos), angles.map(Math.sin)];
  for (let k = 1 - length; k < length; k++) {
    response.values.set(
      [cosines[Math.abs(k)] / size, 0, sines[Math.abs(k)] / size],
      LANES * ((k + size) % size),
    );
  }
  workspace.run.fourierForward(response.address, size, twiddles);
  // In pairs and in lanes alike, the imaginary part lies half a stride after the real part.
  const chirp = (from: ArrayLike<number>, fromStep: number, to: Float64Array, toStep: number): void => {
    for (let k = 0; k < length; k++) {
      const real = from[fromStep * k];
      const imaginary = from[fromStep * k + fromStep / 2];
      to[toStep * k] = real * cosines[k] + imaginary * sines[k];
      to[toStep * k + toStep / 2] = imaginary * cosines[k] - real * sines[k];
    }
  };
  return (signal) => {
    const values = lanes.values.fill(0) as Float64Array;
    chirp(signal, 2, values, LANES);
    workspace.run.fourierForward(lanes.address, size, twiddles);
    workspace.run.multiplySpectra(lanes.address, size, response.address);
    workspace.run.fourierBackward(lanes.address, size, twiddles);
    chirp(values, LANES, signal, 2);
  };
}

/** A bound on the memory of the prepared transforms. */
const MOST_LENGTHS_KEPT = 8;
const transforms = new Map<number, Transform>();

/** The discrete Fourier transform of one complex signal of any length, in place. */
export function fourier(signal: Float64Array): void {
  const length = signal.length / 2;
  if (length === 1) return;
  if (!transforms.has(length)) {
    if (transforms.size === MOST_LENGTHS_KEPT) transforms.clear();
    transforms.set(length, ((length & (length - 1)) === 0 ? powerOfTwo : anyLength)(new Workspace(), length));
  }
  transforms.get(length)?.(signal);
}
