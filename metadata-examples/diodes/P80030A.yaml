# yaml-language-server: $schema=../../schemas/diode.schema.json
# An invented detector of realistic size, also known as example:ppc.
name: P80030A
type: ppc
production:
  order: 80
  crystal: "030"
  slice: A
  enrichment: { val: 0.87, unc: 0.005 }
  mass_in_g: 888
geometry:
  height_in_mm: 46
  radius_in_mm: 33.5
  pp_contact: { radius_in_mm: 1.8, depth_in_mm: 1.5 }
  taper:
    top: { angle_in_deg: 0, height_in_mm: 0 }
    bottom: { angle_in_deg: 45, height_in_mm: 4 }
characterization:
  manufacturer:
    depletion_voltage_in_V: 1550
    recommended_voltage_in_V: 2500
  combined_0vbb_analysis:
    fccd_in_mm: { value: 1.1 }
