# yaml-language-server: $schema=../../schemas/diode.schema.json
# An invented detector of realistic size, also known as example:icpc.
name: V80020A
type: icpc
production:
  order: 80
  crystal: "020"
  slice: A
  enrichment: { val: 0.92, unc: 0.005 }
  mass_in_g: 2079
geometry:
  height_in_mm: 84
  radius_in_mm: 38.5
  borehole: { radius_in_mm: 5, depth_in_mm: 54 }
  groove:
    depth_in_mm: 2
    radius_in_mm: { inner: 9, outer: 12.5 }
  pp_contact: { radius_in_mm: 9, depth_in_mm: 0 }
  taper:
    top: { angle_in_deg: 8, height_in_mm: 24 }
    bottom: { angle_in_deg: 45, height_in_mm: 2 }
    borehole: { angle_in_deg: 4, height_in_mm: 30 }
characterization:
  manufacturer:
    depletion_voltage_in_V: 2080
    recommended_voltage_in_V: 4000
  combined_0vbb_analysis:
    fccd_in_mm: { value: 1.0 }
