/** For each feature: what messages call it, its key under LEGEND's `geometry`, and its siggen key. */
const FEATURES: Record<string, readonly [words: string, legend: string, siggen: string]> = {
  radius: ["the side", "radius_in_mm", "xtal_radius"],
  height: ["the top face", "height_in_mm", "xtal_length"],
  contact: ["the p+ contact", "pp_contact", "pc_radius"],
  "contact.radius": ["the p+ contact", "pp_contact.radius_in_mm", "pc_radius"],
  "contact.depth": ["the p+ contact", "pp_contact.depth_in_mm", "pc_length"],
  groove: ["the groove", "groove", "ditch_depth"],
  "groove.inner": ["the groove", "groove.radius_in_mm.inner", "ditch_thickness"],
  "groove.outer": ["the groove", "groove.radius_in_mm.outer", "wrap_around_radius"],
  "groove.depth": ["the groove", "groove.depth_in_mm", "ditch_depth"],
  wrapAround: ["the n+ contact", "groove", "wrap_around_radius"],
  borehole: ["the borehole", "borehole", "hole_radius"],
  "borehole.radius": ["the borehole", "borehole.radius_in_mm", "hole_radius"],
  "borehole.depth": ["the borehole", "borehole.depth_in_mm", "hole_length"],
  topTaper: ["the top taper", "taper.top", "outer_taper_width"],
  "topTaper.height": ["the top taper", "taper.top.height_in_mm", "outer_taper_length"],
  bottomTaper: ["the bottom taper", "taper.bottom", "bottom_taper_length"],
  "bottomTaper.height": ["the bottom taper", "taper.bottom.height_in_mm", "bottom_taper_length"],
  boreholeTaper: ["the borehole's taper", "taper.borehole", "inner_taper_width"],
  "boreholeTaper.height": ["the borehole's taper", "taper.borehole.height_in_mm", "inner_taper_length"],
  topGroove: ["the top groove", "extra.topgroove", ""],
  "topGroove.radius": ["the top groove", "extra.topgroove.radius_in_mm", ""],
  "topGroove.depth": ["the top groove", "extra.topgroove.depth_in_mm", ""],
  topStep: ["the top cylinder", "extra.top_cylinder", ""],
  bottomStep: ["the bottom cylinder", "extra.bottom_cylinder", ""],
  topRounding: ["the top's rounding", "bulletization.top_radius_in_mm", ""],
  bottomRounding: ["the bottom's rounding", "bulletization.bottom_radius_in_mm", ""],
  boreholeRounding: ["the borehole's rounding", "bulletization.borehole_radius_in_mm", "hole_bullet_radius"],
  contactRounding: ["the contact's rounding", "bulletization.contact_radius_in_mm", "bulletize_PC"],
  topBullet: ["the top's rounding", "", "top_bullet_radius"],
  bottomBullet: ["the bottom's rounding", "", "bottom_bullet_radius"],
  cut: ["the crack", "extra.crack.radius_in_mm", ""],
};

export type Dialect = "legend" | "siggen";

export function featureWords(feature: string): string {
  return FEATURES[feature]?.[0] ?? feature;
}

/** The key that the user wrote for a feature. Parts of a custom profile carry their own. */
export function featureField(feature: string, dialect: Dialect): string {
  if (!Object.hasOwn(FEATURES, feature))
    return feature.startsWith("geometry.") ? feature : "geometry.profile";
  return dialect === "siggen" ? FEATURES[feature][2] : `geometry.${FEATURES[feature][1]}`;
}
