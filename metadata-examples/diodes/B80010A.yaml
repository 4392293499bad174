# yaml-language-server: $schema=../../schemas/diode.schema.json
# An invented detector of realistic size, also known as example:bege.
name: B80010A
type: bege
production:
  order: 80
  crystal: "010"
  slice: A
  enrichment: { val: 0.88, unc: 0.005 }
  mass_in_g: 717
geometry:
  height_in_mm: 31
  radius_in_mm: 36.5
  groove:
    depth_in_mm: 2
    radius_in_mm: { inner: 7.5, outer: 10.5 }
  pp_contact: { radius_in_mm: 7.5, depth_in_mm: 0 }
  taper:
    top: { angle_in_deg: 0, height_in_mm: 0 }
    bottom: { angle_in_deg: 0, height_in_mm: 0 }
characterization:
  manufacturer:
    depletion_voltage_in_V: 1850
    recommended_voltage_in_V: 3500
  combined_0vbb_analysis:
    fccd_in_mm: { value: 0.8 }
