import type { Piece, Piecewise, Taps } from "./taps.js";
import type { Lanes, Workspace } from "./workspace.js";

// A recursion costs about as much as this many taps applied directly. On 8192 float64 samples, each piece of a cusp
// takes the time of 13 taps, and the single pass of `rampConvolver` that of 7. In float32, twice as many taps fit in
// those times.
const TAPS_PER_RECURSION = 12;
const TAPS_PER_RAMPS = 8;

/** Fills `target` with outputs `first` onward of y[k] = sum of h[j] x[k - j], where x is 0 outside `source`. */
export type Convolver = (source: Lanes, target: Lanes, first: number) => void;

/** Prepares taps for traces of one precision. The valid part of a convolution starts at `first` = taps - 1. */
export function convolver(workspace: Workspace, { values, form }: Taps, isFloat64: boolean): Convolver {
  const ramps = form && values.length > TAPS_PER_RAMPS ? rampConvolver(workspace, form) : undefined;
  if (ramps) return ramps;
  if (form && values.length > TAPS_PER_RECURSION * form.pieces.length) {
    return (source, target, first) => convolvePiecewise(form, values.length, source, target, first);
  }
  const taps = workspace.kernel.copyIn(isFloat64 ? values : Float32Array.from(values));
  return ({ address, length }, target, first) =>
    workspace.run.convolveDirect(
      isFloat64,
      address,
      length,
      taps,
      values.length,
      target.address,
      first,
      target.length,
    );
}

/** One pass suffices for taps that are a line from tap 0 on, and then at most two constant stretches. */
function rampConvolver(workspace: Workspace, { pieces, decay }: Piecewise): Convolver | undefined {
  const ends = pieces.map(({ start, span }) => start + span);
  const suits = ({ start, polynomial, exponential }: Piece, index: number): boolean =>
    start === (ends[index - 1] ?? 0) &&
    !exponential &&
    polynomial?.[2] === 0 &&
    (index === 0 || polynomial[1] === 0);
  if (decay !== 0 || pieces.length > 3 || !pieces.every(suits)) return undefined;
  const [rampEnd, middle = rampEnd, end = middle] = ends;
  const [start, second = 0, third = 0] = pieces.map(({ polynomial }) => polynomial?.[0] ?? 0);
  const slope = pieces[0].polynomial?.[1] ?? 0;
  const jumps = [start, second - start - slope * rampEnd, third - second, -third];
  const weights = workspace.kernel.copyIn(Float64Array.of(slope, ...jumps));
  return ({ isFloat64, address, length }, target, first) =>
    workspace.run.convolveRamps(
      isFloat64,
      address,
      length,
      target.address,
      first,
      target.length,
      rampEnd,
      middle,
      end,
      weights,
    );
}

function convolvePiecewise(
  { pieces, decay, excess }: Piecewise,
  tapCount: number,
  source: Lanes,
  target: Lanes,
  first: number,
): void {
  const { workspace, isFloat64, address, length } = source;
  const { run } = workspace;
  const count = target.length + 1;
  const sums = workspace.scratch(count, true);
  sums.values.fill(0);
  for (const { start, span, polynomial, exponential } of pieces) {
    const from = first - 1 - start;
    if (polynomial)
      run.addPolynomialTaps(isFloat64, address, length, sums.address, from, count, span, ...polynomial);
    if (!exponential) continue;
    const { ratio, falling, rising } = exponential;
    const across = ratio ** span;
    run.addExponentialTaps(
      isFloat64,
      address,
      length,
      sums.address,
      from,
      count,
      span,
      falling,
      ratio,
      across,
      false,
    );
    run.addExponentialTaps(
      isFloat64,
      address,
      length,
      sums.address,
      from,
      count,
      span,
      rising,
      ratio,
      across,
      true,
    );
  }
  run.finishSums(
    isFloat64,
    sums.address,
    target.address,
    target.length,
    decay,
    address,
    length,
    first - tapCount,
    excess,
  );
}
