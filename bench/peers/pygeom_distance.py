"""Times legend-pygeom-hpges's exact signed distance. Arguments: a diode file, and x, y, z as float64."""

import sys
import time

import numpy as np
from pygeomhpges import make_hpge

detector = make_hpge(sys.argv[1], registry=None)
points = np.fromfile(sys.argv[2]).reshape(3, -1).T.copy()
detector.distance_to_surface(points[:100], signed=True)
times = []
for _ in range(2):
    start = time.perf_counter()
    distances = detector.distance_to_surface(points, signed=True)
    times.append(time.perf_counter() - start)
print(min(times), distances.sum())
