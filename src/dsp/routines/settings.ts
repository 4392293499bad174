import type { TimeWindow } from "../filters/sampling.js";

/** Evenly spaced times from `start` up to `stop`, in ns. */
export interface Grid {
  readonly start: number;
  readonly stop: number;
  readonly step: number;
}

/** A shaping filter's rise time and flat top, in ns. */
export interface Shaping {
  readonly rt: number;
  readonly ft: number;
}

/**
 * Triggers lie `n_sigma` above zero, in units of the spread of the samples between the two bounds. Levels are in ADC
 * counts, and times in ns.
 */
export interface TriggerSettings {
  readonly min_tot_intersect: number;
  readonly max_tot_intersect: number;
  readonly min_threshold: number;
  readonly max_threshold: number;
  readonly n_sigma_threshold: number;
  readonly min_dc_threshold: number;
  readonly max_dc_threshold: number;
  readonly n_sigma_dc_threshold: number;
}

export const SHAPERS = ["trap", "cusp", "zac"] as const;
export type Shaper = (typeof SHAPERS)[number];

type WindowName = "bl" | "tail" | "current" | "auxbl1" | "auxbl2" | "auxpz1" | "auxpz2";

/** Every setting of the routines, under LegendDSP.jl's names, with times in ns. */
export interface FullSettings
  extends Readonly<Record<Shaper, Shaping>>,
    Readonly<Record<`${WindowName}_window` | "qdrift_int_length" | "lq_int_length", TimeWindow>>,
    Readonly<Record<`enc_pickoff_${Shaper}` | "flt_length_cusp" | "flt_length_zac" | "rt_scan_ft", number>>,
    Readonly<Record<`${"int" | "sig"}_interpolation_${"order" | "length"}`, number>>,
    Readonly<Record<`${"t0" | "tx" | "intrace"}_mintot`, number>>,
    Readonly<Record<`e_grid_${Shaper}`, { readonly rt: Grid; readonly ft: Grid }>> {
  /** The preamplifier's decay time. */
  readonly tau?: number;
  /** The column to process, where a table has several. */
  readonly waveform?: string;
  readonly sg: { readonly wl: number };
  readonly a_grid_wl_sg: Grid;
  readonly t0_threshold: number;
  readonly t0_flt_pars: readonly [number, number, number];
  readonly inTraceCut_std_threshold: number;
  readonly sg_flt_degree: number;
  readonly fc_bit_depth: number;
  readonly sipm: {
    readonly wl: number;
    readonly sg_flt_degree: number;
    readonly t0_hpge_window: TimeWindow;
    readonly sg: TriggerSettings;
    readonly trap: TriggerSettings & Shaping & { readonly pz_tau: number };
  };
}

type Overrides<T> = {
  readonly [Key in keyof T]?: T[Key] extends TimeWindow | readonly number[] ? T[Key] : Overrides<T[Key]>;
};

/** The settings that differ from the defaults, with times in ns. */
export type RoutineSettings = Overrides<FullSettings>;

const US = 1000;
const SHAPING: Shaping = { rt: 5 * US, ft: 2.5 * US };
const GRIDS = {
  rt: { start: 1 * US, stop: 16 * US, step: 0.5 * US },
  ft: { start: 1 * US, stop: 4 * US, step: 0.2 * US },
};

/** The settings that LegendDSP.jl uses in its tests. */
export const DEFAULT_SETTINGS: FullSettings = {
  trap: SHAPING,
  cusp: SHAPING,
  zac: SHAPING,
  sg: { wl: 100 },
  bl_window: { min: 0, max: 39 * US },
  tail_window: { min: 70 * US, max: 110 * US },
  current_window: { min: 43 * US, max: 62 * US },
  auxbl1_window: { min: 0, max: 20 * US },
  auxbl2_window: { min: 20 * US, max: 39 * US },
  auxpz1_window: { min: 70 * US, max: 90 * US },
  auxpz2_window: { min: 90 * US, max: 110 * US },
  flt_length_cusp: 38 * US,
  flt_length_zac: 38 * US,
  t0_threshold: 4,
  t0_flt_pars: [40, 100, 2000],
  t0_mintot: 1500,
  tx_mintot: 32,
  intrace_mintot: 100,
  inTraceCut_std_threshold: 5,
  sg_flt_degree: 3,
  fc_bit_depth: 16,
  qdrift_int_length: { min: 2.5 * US, max: 5 * US },
  lq_int_length: { min: 2.5 * US, max: 5 * US },
  int_interpolation_order: 3,
  int_interpolation_length: 100,
  sig_interpolation_order: 3,
  sig_interpolation_length: 700,
  enc_pickoff_trap: 40 * US,
  enc_pickoff_cusp: 41 * US,
  enc_pickoff_zac: 41 * US,
  rt_scan_ft: 2 * US,
  e_grid_trap: GRIDS,
  e_grid_cusp: GRIDS,
  e_grid_zac: GRIDS,
  a_grid_wl_sg: { start: 30, stop: 350, step: 32 },
  sipm: {
    wl: 200,
    sg_flt_degree: 3,
    t0_hpge_window: { min: 47 * US, max: 53 * US },
    sg: {
      min_tot_intersect: 70,
      max_tot_intersect: 150,
      min_threshold: -1,
      max_threshold: 1,
      n_sigma_threshold: 3,
      min_dc_threshold: -4,
      max_dc_threshold: 4,
      n_sigma_dc_threshold: 5,
    },
    trap: {
      rt: 100,
      ft: 50,
      pz_tau: 3 * US,
      min_tot_intersect: 48,
      max_tot_intersect: 250,
      min_threshold: -1.5,
      max_threshold: 1.5,
      n_sigma_threshold: 3.5,
      min_dc_threshold: -3,
      max_dc_threshold: 3,
      n_sigma_dc_threshold: 5,
    },
  },
};

export function gridLength({ start, stop, step }: Grid): number {
  // A last point that rounding puts just beyond `stop` still counts.
  return Math.floor((stop - start) / step + 1e-9) + 1;
}

export function gridPoints(grid: Grid): number[] {
  return Array.from({ length: gridLength(grid) }, (_, i) => grid.start + i * grid.step);
}
