# yaml-language-server: $schema=../../schemas/crystal.schema.json
name: "040"
order: "80"
impurity_measurements:
  value_in_1e9e_cm3: [4.5, 5.2, 6.0, 6.8]
  distance_from_seed_end_mm: [0, 30, 60, 90]
impurity_curve:
  model: linear_boule
  parameters: { a: 4.5, b: 0.025 }
slices:
  A: { detector_offset_in_mm: 88 }
