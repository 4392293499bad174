"""Reads every object of the named files with `lh5`, and gives what the tests compare."""

import json
import sys

import awkward as ak
import lh5
from lgdo import Histogram, Scalar, Struct, Table


def plain(lgdo):
    if isinstance(lgdo, Histogram):
        return {"counts": float(lgdo.view_as("hist").sum()), "shape": lgdo.weights.nda.shape}
    if isinstance(lgdo, (Struct, Table)):
        return {name: plain(lgdo[name]) for name in lgdo.keys()}
    if isinstance(lgdo, Scalar):
        return float(lgdo.value)
    if lgdo.dtype.kind == "S":
        return [text.decode() for text in lgdo.nda]
    return ak.nan_to_none(lgdo.view_as("ak")).to_list()


files = json.load(sys.stdin)
print(json.dumps({key: {name: plain(lh5.read(name, file)) for name in lh5.ls(file)} for key, file in files.items()}))
