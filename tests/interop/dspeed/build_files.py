"""Runs dspeed from file to file. Reads a list of [raw, chain, output] as JSON."""

import json
import sys

from dspeed import build_dsp
from uncompiled import import_uncompiled

import_uncompiled()
for raw, chain, output in json.load(sys.stdin):
    build_dsp(raw, output, chain, write_mode="r")
print("null")
