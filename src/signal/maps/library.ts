import type { Sampling } from "../drift/pulse.js";
import type { MapGrid } from "./grid.js";

/** At each node, `samples` values of the induced charge with a maximum of 1, or NaN. */
export interface PulseLibrary extends MapGrid, Sampling {
  readonly along100: Float32Array;
  readonly along110: Float32Array;
}

/** A pulse below this share of the deposited charge counts as none, as that from undepleted germanium does. */
export const LEAST_SIGNAL = 1e-3;
