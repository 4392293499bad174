# yaml-language-server: $schema=../../schemas/crystal.schema.json
name: "030"
order: "80"
impurity_measurements:
  value_in_1e9e_cm3: [3.4, 4.6, 6.0, 7.8]
  distance_from_seed_end_mm: [0, 20, 40, 60]
impurity_curve:
  model: parabolic_boule
  parameters: { a: 3.4, b: 0.05, c: 0.0004 }
slices:
  A: { detector_offset_in_mm: 52 }
