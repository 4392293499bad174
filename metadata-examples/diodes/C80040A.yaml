# yaml-language-server: $schema=../../schemas/diode.schema.json
# An invented detector of realistic size, also known as example:coax.
name: C80040A
type: coax
production:
  order: 80
  crystal: "040"
  slice: A
  enrichment: { val: 0.86, unc: 0.005 }
  mass_in_g: 2000
geometry:
  height_in_mm: 82
  radius_in_mm: 38
  borehole: { radius_in_mm: 6, depth_in_mm: 64 }
  groove:
    depth_in_mm: 2
    radius_in_mm: { inner: 14, outer: 18 }
  pp_contact: { radius_in_mm: 14, depth_in_mm: 0 }
  taper:
    top: { angle_in_deg: 45, height_in_mm: 4 }
    bottom: { angle_in_deg: 45, height_in_mm: 1.5 }
    borehole: { angle_in_deg: 0, height_in_mm: 0 }
characterization:
  manufacturer:
    depletion_voltage_in_V: 1790
    recommended_voltage_in_V: 4000
  combined_0vbb_analysis:
    fccd_in_mm: { value: 1.5 }
