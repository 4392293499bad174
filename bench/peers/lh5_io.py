"""Times Python's lh5 on one way of storing waveforms. Reads {samples, file, rows, length, format} as JSON."""

import json
import sys
import time

import hdf5plugin
import lgdo
import lh5
import numpy as np
from lh5.compression import RadwareSigcompress, ULEB128ZigZagDiff

FILTERS = {"gzip": {"compression": "gzip"}, "zstd": dict(hdf5plugin.Zstd())}
CODECS = {
    "radware_sigcompress": RadwareSigcompress(codec_shift=-32768),
    "uleb128_zigzag_diff": ULEB128ZigZagDiff(),
}


def write(samples, path, name):
    values = lgdo.ArrayOfEqualSizedArrays(nda=samples)
    if name in CODECS:
        values.attrs["compression"] = CODECS[name]
    table = lgdo.WaveformTable(values=values, dt=16, dt_units="ns", t0=0, t0_units="ns")
    settings = FILTERS.get(name, {"compression": None, "shuffle": False})
    lh5.write(table, "waveform", path, wo_mode="overwrite_file", **settings)


def seconds(action):
    start = time.perf_counter()
    action()
    return time.perf_counter() - start


def main():
    job = json.load(sys.stdin)
    samples = np.fromfile(job["samples"], dtype=np.uint16).reshape(job["rows"], job["length"])
    path, name = job["file"], job["format"]
    # A small first round compiles the codecs.
    write(samples[:10], path, name)
    lh5.read("waveform", path)
    writing = seconds(lambda: write(samples, path, name))
    reading = min(seconds(lambda: lh5.read("waveform", path)) for _ in range(2))
    print(json.dumps({"write": writing, "read": reading}))


main()
