import { LANES, type Lanes } from "./workspace.js";

/** A bit for each lane that holds a NaN or an infinity. */
export function nonFiniteLanes({ workspace, isFloat64, address, length }: Lanes): number {
  const sums = workspace.scratch(3, true);
  workspace.run.moments(isFloat64, address, length, sums.address);
  let mask = 0;
  for (let lane = 0; lane < LANES; lane++) if (!Number.isFinite(sums.values[lane])) mask |= 1 << lane;
  return mask;
}
