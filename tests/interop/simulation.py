"""Loads our maps and library with reboost, and runs dspeed on our waveforms."""

import json
import sys

import awkward as ak
import dspeed
import lh5
import numpy as np
from reboost.hpge import psd, utils

job = json.load(sys.stdin)
name = job["name"]

maps = utils.load_hpge_drift_time_maps(job["maps"], name)
x, y, z = (ak.with_parameter(ak.Array([job["points"][axis]]), "units", "mm") for axis in "xyz")
times = psd.drift_time_crystal_axes(x, y, z, maps)
libraries = utils.load_hpge_pulse_shape_libraries(job["library"], name, angles=(0, 45))

dspeed.build_dsp(job["raw"], job["dsp"], job["chain"], lh5_tables=["*/raw"], write_mode="r")
dsp = lh5.read(f"{name}/dsp", job["dsp"])
truth = lh5.read(f"{name}/truth", job["raw"])

print(
    json.dumps(
        {
            "driftTimes": ak.to_list(times)[0],
            "libraryShape": libraries[45].waveforms.shape,
            "libraryPeak": float(np.nanmax(libraries[0].waveforms)),
            "libraryTimes": libraries[0].t[:2].tolist(),
            "dsp": {key: np.nan_to_num(dsp[key].nda).tolist() for key in job["outputs"]},
            "truth": {key: np.nan_to_num(truth[key].nda).tolist() for key in truth},
        }
    )
)
