# Sources of vertices for ~vertices:NAME. Volumes are weighted by mass, surfaces by area.
bulk:
  region: bulk

dead-layer:
  region: dead_layer

icpc-nplus:
  region: surface
  surface: nplus
  detectors: V.*
