"""Reads a GDML file with pyg4ometry and legend-pygeom-tools."""

import json
import sys

import pyg4ometry
import pygeomtools
from pygeomhpges import make_hpge

request = json.load(sys.stdin)
registry = pyg4ometry.gdml.Reader(request["file"]).getRegistry()
pygeomtools.visualization.load_color_auxvals_recursive(registry.worldVolume)
detectors = {
    name: {
        "type": info.detector_type,
        "uid": info.uid,
        "metadata": info.metadata,
        "colour": registry.logicalVolumeDict[name].pygeom_color_rgba,
        "density": float(registry.logicalVolumeDict[name].material.density),
    }
    for name, info in pygeomtools.get_all_sensvols(registry).items()
}
rebuilt = make_hpge(pygeomtools.get_sensvol_metadata(registry, request["rebuild"]), registry=None)
print(json.dumps({"detectors": detectors, "rebuiltMass": rebuilt.mass.m}))
