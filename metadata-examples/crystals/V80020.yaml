# yaml-language-server: $schema=../../schemas/crystal.schema.json
name: "020"
order: "80"
impurity_measurements:
  value_in_1e9e_cm3: [6.2, 7.4, 8.6, 10.2, 13.3]
  distance_from_seed_end_mm: [0, 25, 50, 75, 100]
impurity_curve:
  model: linear_exponential_boule
  parameters: { a: 6.2, b: 0.045, n: 2.0, l: 95, m: 18 }
slices:
  A: { detector_offset_in_mm: 92 }
