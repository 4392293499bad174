export const ROUTINE_NAMES = [
  "icpc",
  "pulser",
  "sipm",
  "sipm-thresholds",
  "decay-time",
  "trap-rt",
  "cusp-rt",
  "zac-rt",
  "trap-ft",
  "cusp-ft",
  "zac-ft",
  "sg",
  "qdrift",
  "qc",
  "qc-features",
] as const;

/** The routines that `runRoutine` and `hpge dsp --routine` know. */
export type RoutineName = (typeof ROUTINE_NAMES)[number];

/** A routine looks at this many first rows, to measure a missing decay time and to check its windows. */
export const ROUTINE_SAMPLE_ROWS = 256;
