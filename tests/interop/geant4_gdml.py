"""Loads a GDML file in Geant4, and locates points of the world in each placed solid."""

import json
import sys

import geant4_pybind as g4

request = json.load(sys.stdin)
parser = g4.G4GDMLParser()
parser.Read(request["file"], False)
world = parser.GetWorldVolume().GetLogicalVolume()
navigator = g4.G4Navigator()
navigator.SetWorldVolume(parser.GetWorldVolume())
volumes = []
for index, points in enumerate(request["points"]):
    placed = world.GetDaughter(index)
    logical = placed.GetLogicalVolume()
    material = logical.GetMaterial()
    element = material.GetElement(0)
    # The navigator moves each point into the solid's frame, and asks its Inside.
    found = [
        navigator.LocateGlobalPointAndSetup(g4.G4ThreeVector(*point), None, False, True).GetName()
        for point in zip(points["x"], points["y"], points["z"])
    ]
    volumes.append(
        {
            "names": [str(placed.GetName()), str(logical.GetName())],
            "copyNumber": placed.GetCopyNo(),
            "overlaps": placed.CheckOverlaps(500, 0, False),
            "density": material.GetDensity() / (g4.g / g4.cm3),
            "isotopes": [element.GetIsotope(i).GetN() for i in range(element.GetNumberOfIsotopes())],
            "inside": [int(str(name) == str(placed.GetName())) for name in found],
        }
    )
medium = world.GetMaterial().GetDensity() / (g4.g / g4.cm3)
print(json.dumps({"volumes": volumes, "medium": medium}), flush=True)
