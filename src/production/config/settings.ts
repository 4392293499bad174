/** FWHM in keV is the root of a + b E + c E². */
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
}

export interface EvtSettings {
  readonly threshold_in_keV: number;
  readonly resolution?: ResolutionCurve;
  readonly aoe_above: number;
  readonly aoe_below?: number;
}

export interface PdfSettings {
  readonly bins: number;
  readonly bins_2d: number;
  readonly min_in_keV: number;
  readonly max_in_keV: number;
  readonly detector_groups: Readonly<Record<string, string>>;
}

/** The sections of the config that shape the tiers' contents, under the names they have there. */
export interface Settings {
  readonly field: FieldSettings;
  readonly hit: HitSettings;
  readonly evt: EvtSettings;
  readonly pdf: PdfSettings;
}

export const DEFAULT_SETTINGS: Settings = {
  field: {},
  hit: {
    time_window_in_us: 10,
    cluster_radius_in_mm: 0.1,
    dead_layer_in_mm: 1,
    dead_fraction: 0.5,
    pulses: true,
  },
  evt: { threshold_in_keV: 25, aoe_above: 0.97 },
  pdf: { bins: 6000, bins_2d: 300, min_in_keV: 0, max_in_keV: 6000, detector_groups: {} },
};
