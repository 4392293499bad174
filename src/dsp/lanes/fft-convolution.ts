import type { Convolver } from "./convolution.js";
import { twiddlesFor } from "./fourier.js";
import { nonFiniteLanes } from "./non-finite.js";
import { LANES, type Lanes, type Workspace } from "./workspace.js";

// Longer transforms waste less on their overlap, but cost more for each sample. For 200 and 1000 taps on 8192 samples,
// half or twice this length takes 7 to 43 % longer.
const TRANSFORM_PER_TAP = 4;
const SHORTEST_TRANSFORM = 64;

interface Transform {
  readonly twiddles: number;
  readonly response: Lanes;
  readonly segment: Lanes;
}

function prepareTransform(workspace: Workspace, taps: Float64Array, size: number): Transform {
  const twiddles = twiddlesFor(workspace, size);
  const segment = workspace.lanes(size, true);
  const response = workspace.lanes(size, true);
  const values = response.values.fill(0);
  for (const [j, tap] of taps.entries()) values[LANES * j] = tap / size;
  workspace.run.fourierForward(response.address, size, twiddles);
  return { twiddles, response, segment };
}

/** A convolution by the overlap-save method, with float64 Fourier transforms, for traces of either width. */
export function fftConvolver(workspace: Workspace, taps: Float64Array): Convolver {
  const { run } = workspace;
  const overlap = taps.length - 1;
  const transforms = new Map<number, Transform>();
  return (source, target, first) => {
    const least = Math.min(TRANSFORM_PER_TAP * taps.length, target.length + overlap);
    const size = Math.max(2 ** Math.ceil(Math.log2(least)), SHORTEST_TRANSFORM);
    const transform = transforms.get(size) ?? prepareTransform(workspace, taps, size);
    transforms.set(size, transform);
    const { twiddles, response, segment } = transform;
    // Two lanes share a complex signal, so a NaN would spread to its neighbour.
    const invalid = nonFiniteLanes(source);
    for (let done = 0; done < target.length; done += size - overlap) {
      const from = first + done - overlap;
      const lead = Math.min(Math.max(-from, 0), size);
      const taken = source.values.subarray(LANES * (from + lead), LANES * Math.max(from + size, 0));
      segment.values.fill(0).set(taken, LANES * lead);
      segment.fillLanes(invalid, 0);
      run.fourierForward(segment.address, size, twiddles);
      run.multiplySpectra(segment.address, size, response.address);
      run.fourierBackward(segment.address, size, twiddles);
      const end = Math.min(size, overlap + target.length - done);
      target.values.set(segment.values.subarray(LANES * overlap, LANES * end), LANES * done);
    }
    target.fillLanes(invalid, Number.NaN);
  };
}
