import { HpgeError } from "../../core/errors.js";
import { suggestFrom } from "../../core/suggest.js";
import { type IcpcColumns, icpc } from "./icpc.js";
import { ROUTINE_NAMES, type RoutineName } from "./names.js";
import type { Matrix } from "./outputs.js";
import type { Routine } from "./routine.js";
import { flatTopScan, type QcColumns, qcScan, qdriftScan, riseTimeScan, savitzkyGolayScan } from "./scans.js";
import type { Shaper } from "./settings.js";
import { type SipmColumns, sipm, sipmThresholds } from "./sipm.js";
import { type DecayTimeColumns, decayTime, type PulserColumns, pulser, qcFeatures } from "./uncorrected.js";

/** The columns of each routine, with an entry for each waveform. */
export interface RoutineColumns
  extends Record<`${Shaper}-rt`, { enc: Matrix }>,
    Record<`${Shaper}-ft`, { energy: Matrix }> {
  icpc: IcpcColumns;
  pulser: PulserColumns;
  sipm: SipmColumns;
  "sipm-thresholds": Record<"bsl_deriv" | "bsl" | "bsl_flipped", Matrix>;
  "decay-time": DecayTimeColumns;
  sg: QcColumns & { aoe: Matrix };
  qdrift: { qdrift: Float64Array };
  qc: QcColumns;
  "qc-features": { features: Matrix };
}

const ROUTINES: { [Name in RoutineName]: Routine<RoutineColumns[Name]> } = {
  icpc,
  pulser,
  sipm,
  "sipm-thresholds": sipmThresholds,
  "decay-time": decayTime,
  "trap-rt": riseTimeScan("trap"),
  "cusp-rt": riseTimeScan("cusp"),
  "zac-rt": riseTimeScan("zac"),
  "trap-ft": flatTopScan("trap"),
  "cusp-ft": flatTopScan("cusp"),
  "zac-ft": flatTopScan("zac"),
  sg: savitzkyGolayScan,
  qdrift: qdriftScan,
  qc: qcScan,
  "qc-features": qcFeatures,
};

export function routineNamed(name: string): Routine<unknown> {
  if (Object.hasOwn(ROUTINES, name)) return ROUTINES[name as RoutineName];
  throw new HpgeError(`there is no routine "${name}"`, { remedy: suggestFrom(name, ROUTINE_NAMES) });
}
