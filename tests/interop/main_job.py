"""Reads every LH5 file of a run with lh5, and processes its raw file with dspeed."""

import json
import sys

import lh5
from dspeed import build_dsp

job = json.load(sys.stdin)
folder, name = job["folder"], job["name"]

objects = {}
for kind in ("fields", "raw", "dsp"):
    file = f"{folder}/{kind}.lh5"
    objects[kind] = {path: type(lh5.read(path, file)).__name__ for path in lh5.ls(file, f"{name}/*")}

build_dsp(f"{folder}/raw.lh5", f"{folder}/dspeed.lh5", job["chain"], lh5_tables=["*/raw"], outputs=["trapEmax"])
waveform = lh5.read(f"{name}/raw/waveform", f"{folder}/raw.lh5")
print(
    json.dumps(
        {
            "objects": objects,
            "shape": waveform.values.nda.shape,
            "period": [float(waveform.dt.nda[0]), waveform.dt_units],
            "ours": lh5.read(f"{name}/dsp/energy", f"{folder}/dsp.lh5").nda.tolist(),
            "truth": lh5.read(f"{name}/truth/energy", f"{folder}/raw.lh5").nda.tolist(),
            "dspeed": lh5.read(f"{name}/dsp/trapEmax", f"{folder}/dspeed.lh5").nda.tolist(),
        }
    )
)
