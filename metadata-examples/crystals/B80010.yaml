# yaml-language-server: $schema=../../schemas/crystal.schema.json
name: "010"
order: "80"
impurity_measurements:
  value_in_1e9e_cm3: [9.5, 11.7, 13.9, 16.1]
  distance_from_seed_end_mm: [0, 20, 40, 60]
impurity_curve:
  model: linear_boule
  parameters: { a: 9.5, b: 0.11 }
slices:
  A: { detector_offset_in_mm: 45 }
