# yaml-language-server: $schema=../schemas/array.schema.json
# Two strings in liquid argon. Detectors hang from the top down.
medium: argon
strings:
  - x_in_mm: -55
    detectors:
      - diodes/V80020A.yaml
      - diodes/B80010A.yaml
  - x_in_mm: 55
    gap_in_mm: 15
    detectors:
      - diodes/C80040A.yaml
      - { detector: diodes/P80030A.yaml, contact: up, rotation_in_deg: 45 }
