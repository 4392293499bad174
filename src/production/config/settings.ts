/** FWHM = √(a + b E + c E²), with FWHM and E in keV. */
export interface ResolutionCurve {
  readonly expression: "FWHMLinear" | "FWHMQuadratic";
  readonly parameters: { readonly a: number; readonly b: number; readonly c?: number };
}

export interface HitSettings {
  readonly time_window_in_us: number;
  readonly cluster_radius_in_mm: number;
  readonly dead_layer_in_mm: number;
  readonly dead_fraction: number;
  readonly exponential_tail?: { readonly alpha_in_mm: number; readonly beta_in_mm: number };
  readonly pulses: boolean;
  readonly electronics?: string;
}

export interface FieldSettings {
  readonly surroundings?: "vacuum" | "argon" | "mirror";
  readonly temperature_in_K?: number;
  readonly map_spacing_in_mm?: number;
  readonly match_depletion_voltage?: boolean;
  readonly min_voltage_above_depletion_in_V?: number;
}

export interface OptSettings {
  readonly map?: string;
  readonly volume: string;
  readonly per_sipm: boolean;
  readonly efficiency: number | Readonly<Record<string, number>>;
  readonly photons_per_keV: number;
  readonly triplet_lifetime_in_ns: number;
  readonly singlet_photons: "rounded" | "sampled";
  readonly resolution_fwhm_in_pe: number;
  readonly time_resolution_in_ns: number;
  readonly max_pe_per_sipm: number;
  readonly max_pe_combined: number;
}

export interface EvtSettings {
  readonly threshold_in_keV: number;
  readonly resolution?: ResolutionCurve;
  readonly fallback_resolution?: ResolutionCurve;
  readonly calibration?: string;
  readonly aoe_resolution?: { readonly parameters: Readonly<Record<"a" | "b" | "c", number>> };
  readonly aoe_cuts?: { readonly low_side?: number; readonly high_side?: number };
  /** With either of these two, the cut is on the A/E itself and not on its classifier. */
  readonly aoe_above?: number;
  readonly aoe_below?: number;
  readonly pulse_lib: boolean;
  readonly skip_opt: boolean;
  readonly sipm_threshold_in_pe: number;
  readonly veto_multiplicity: number;
  readonly veto_energy_in_pe: number;
}

export interface PdfSettings {
  readonly bins: number;
  readonly bins_2d: number;
  readonly min_in_keV: number;
  readonly max_in_keV: number;
  readonly detector_groups: Readonly<Record<string, string>>;
}

/** The sections of the config that set the tiers' contents. docs/productions.md explains each key. */
export interface Settings {
  readonly field: FieldSettings;
  readonly opt: OptSettings;
  readonly hit: HitSettings;
  readonly evt: EvtSettings;
  readonly pdf: PdfSettings;
}

/**
 * The lowest A/E of a single site, where the width of the band is not known. Of 1000 single sites of 1592.5 keV
 * it keeps all in the example BEGe, ICPC and PPC (0.99 keeps 82 to 92 %), but only 60 % in the coax.
 */
export const DEFAULT_AOE_ABOVE = 0.97;

export const DEFAULT_SETTINGS: Settings = {
  field: {},
  // The light yield and the lifetime are those of legend-pygeom-optics 0.18, which reboost uses.
  opt: {
    volume: "liquid_argon",
    per_sipm: true,
    efficiency: 1,
    photons_per_keV: 31.25,
    triplet_lifetime_in_ns: 1160,
    singlet_photons: "rounded",
    resolution_fwhm_in_pe: 0.3,
    time_resolution_in_ns: 16,
    max_pe_per_sipm: 0,
    max_pe_combined: 0,
  },
  hit: {
    time_window_in_us: 10,
    // On Geant4's steps of Th-228 this leaves a fifth of them, and moves no A/E above 200 keV by more than
    // 0.0005. With 0.5 mm it moves by up to 0.007.
    cluster_radius_in_mm: 0.1,
    dead_layer_in_mm: 1,
    dead_fraction: 0.5,
    pulses: true,
  },
  evt: {
    threshold_in_keV: 25,
    pulse_lib: false,
    skip_opt: false,
    sipm_threshold_in_pe: 0,
    veto_multiplicity: 4,
    veto_energy_in_pe: 4,
  },
  pdf: { bins: 6000, bins_2d: 300, min_in_keV: 0, max_in_keV: 6000, detector_groups: {} },
};
