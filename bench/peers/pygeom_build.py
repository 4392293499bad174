"""Writes one detector in a world as GDML with legend-pygeom-hpges. Arguments: a diode file, the output."""

import sys

import pygeomtools
from pyg4ometry import geant4
from pygeomhpges import make_hpge

registry = geant4.Registry()
detector = make_hpge(sys.argv[1], registry=registry)
box = geant4.solid.Box("world_box", 1000, 1000, 1000, registry)
world = geant4.LogicalVolume(box, "G4_Galactic", "world", registry)
registry.setWorld(world)
placed = geant4.PhysicalVolume([0, 0, 0], [0, 0, 0], detector, detector.name, world, registry)
placed.pygeom_active_detector = pygeomtools.RemageDetectorInfo("germanium", 1, detector.metadata)
pygeomtools.write_pygeom(registry, sys.argv[2])
