"""Times Python's lh5 on waveforms. Reads {samples, file, rows, length, format, writes, reads} as JSON."""

import json
import os
import sys
import time

import hdf5plugin
import lgdo
import lh5
import numpy as np
from lh5.compression import RadwareSigcompress, ULEB128ZigZagDiff

# Both compressions come with shuffle, which is the library's default.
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
    lh5.write(table, "waveform", path, **FILTERS.get(name, {"compression": None, "shuffle": False}))


def best_time(repeats, action, prepare=lambda: None):
    times = []
    for _ in range(repeats):
        prepare()
        start = time.perf_counter()
        action()
        times.append(time.perf_counter() - start)
    return min(times)


def main():
    job = json.load(sys.stdin)
    samples = np.fromfile(job["samples"], dtype=np.uint16).reshape(job["rows"], job["length"])
    path, name = job["file"], job["format"]
    # A small first round compiles the codecs.
    write(samples[:10], path, name)
    lh5.read("waveform", path)
    writing = best_time(job["writes"], lambda: write(samples, path, name), lambda: os.remove(path))
    fresh = best_time(job["reads"], lambda: lh5.read("waveform", path))
    buffer = lh5.read("waveform", path)
    reused = best_time(job["reads"], lambda: lh5.read("waveform", path, obj_buf=buffer))
    print(json.dumps({"write": writing, "fresh": fresh, "reused": reused}))


main()
