"""Times reboost's grouping, distance, activeness and energy on steps in memory."""

import json
import sys
import time

import awkward as ak
import lh5
from pyg4ometry import geant4
from pygeomhpges import make_hpge
from reboost.hpge.surface import distance_to_surface
from reboost.math.functions import piecewise_linear_activeness
from reboost.shape.group import group_by_time

given = json.load(sys.stdin)
steps = lh5.read(given["table"], given["steps"])
crystal = make_hpge(given["diode"], registry=geant4.Registry())


def energies():
    hits = group_by_time(steps).view_as("ak", with_units=True)
    distances = distance_to_surface(hits.xloc, hits.yloc, hits.zloc, crystal, given["position"], surface_type="nplus")
    return ak.sum(hits.edep * piecewise_linear_activeness(distances, given["deadLayer"], 0.5), axis=-1)


# The first round compiles Numba's code.
seconds = []
for _ in range(4):
    start = time.perf_counter()
    energy = energies()
    seconds.append(time.perf_counter() - start)

print(json.dumps({"seconds": min(seconds), "hits": len(energy), "energy": float(ak.sum(energy))}))
