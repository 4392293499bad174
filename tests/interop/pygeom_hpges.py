"""What legend-pygeom-hpges gives for each diode and its points."""

import json
import sys

import numpy as np
from pygeomhpges import make_hpge


def measure(case):
    detector = make_hpge(case["diode"], registry=None)
    points = np.column_stack([case["points"][axis] for axis in "xyz"])
    r, z = detector.get_profile()
    areas = detector.surface_area().m
    # The peer leaves edges of no length, and its distances to them are NaN.
    real = np.flatnonzero(np.hypot(np.diff(r), np.diff(z)) > 0)
    surfaces = np.array(detector.surfaces)
    kept = [*real, len(r) - 1]
    has_borehole = hasattr(detector, "is_inside_borehole")
    return {
        "r": [r[i] for i in kept],
        "z": [z[i] for i in kept],
        "surfaces": surfaces[real].tolist(),
        "volume": detector.volume.m,
        "mass": detector.mass.m,
        "areas": areas[real].tolist(),
        "distances": detector.distance_to_surface(points, real).tolist(),
        "signed": detector.distance_to_surface(points, real, signed=True).tolist(),
        "toNplus": detector.distance_to_surface(points, real[surfaces[real] == "nplus"]).tolist(),
        "inBorehole": detector.is_inside_borehole(points).tolist() if has_borehole else None,
    }


print(json.dumps([measure(case) for case in json.load(sys.stdin)]))
