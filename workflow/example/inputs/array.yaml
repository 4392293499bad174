# One string in liquid argon. Its detectors hang from the top down.
medium: argon
strings:
  - detectors:
      - hardware/detectors/germanium/diodes/V80020A.yaml
      - hardware/detectors/germanium/diodes/B80010A.yaml
