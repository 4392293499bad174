"""Reads, rewrites and encodes with Python's lh5. Takes the jobs as JSON, and prints what it found."""

import hashlib
import json
import struct
import sys

import h5py
import hdf5plugin
import lgdo
import lh5
import numpy as np
from lh5.compression import RadwareSigcompress, ULEB128ZigZagDiff, radware, varlen


def text(value):
    if isinstance(value, bytes):
        return value.decode()
    if isinstance(value, (bool, np.bool_)):
        return str(value).lower()
    if isinstance(value, (float, np.floating)) and value == int(value):
        return str(int(value))
    return str(value)


def digest(values):
    if values.dtype.kind == "S":
        return [text(value) for value in values.ravel()]
    return hashlib.sha1(np.ascontiguousarray(values).tobytes()).hexdigest()


def dtype_name(dtype):
    return {"b": "uint8", "S": "string", "O": "string"}.get(dtype.kind, dtype.name)


def describe(obj):
    """Types, attributes and every bit of the values, as `fingerprint` in tests/lh5/support.ts gives them."""
    attrs = {name: text(value) for name, value in obj.attrs.items()}
    kind = attrs.pop("datatype")
    if isinstance(obj, lgdo.Struct):
        fields = {name: describe(field) for name, field in obj.items()}
        return {"kind": "table" if isinstance(obj, lgdo.Table) else "struct", "attrs": attrs, "fields": fields}
    found = {"kind": kind, "attrs": attrs}
    if isinstance(obj, lgdo.Scalar):
        dtype = dtype_name(np.asarray(obj.value).dtype)
        value = struct.pack("<d", obj.value).hex() if dtype.startswith("float") else text(obj.value)
        return found | {"dtype": dtype, "value": value}
    if isinstance(obj, lgdo.VectorOfVectors):
        ends = digest(obj.cumulative_length.nda.astype(np.uint32))
        return found | {"ends": ends, "flattened": describe(obj.flattened_data)}
    return found | {"dtype": dtype_name(obj.nda.dtype), "shape": obj.nda.shape, "data": digest(obj.nda)}


def outermost(group):
    """The paths of the objects that have a datatype and lie in no other's list of fields."""
    for name, member in group.items():
        if "datatype" in member.attrs:
            yield member.name
        else:
            yield from outermost(member)


def compare(original, copy):
    with h5py.File(original) as file:
        paths = list(outermost(file))
    objects = {path: describe(lh5.read(path, original)) for path in paths}
    return {"objects": objects, "copies": {path: describe(lh5.read(path, copy)) for path in paths}}


def rewrite(source, target):
    filters = [{}, {"compression": "lzf"}, dict(hdf5plugin.Zstd()), {"compression": None, "shuffle": False}]
    objects = {name: lh5.read(name, source) for name in lh5.ls(source)}
    described = {name: describe(obj) for name, obj in objects.items()}
    for index, (name, obj) in enumerate(objects.items()):
        lh5.write(obj, name, target, **filters[index % len(filters)])
    return described


def encoded_bytes(trace):
    # Python's own buffer is too short for incompressible traces, and its padding is not cleared.
    samples = np.array([trace], dtype=np.uint16)
    room = lambda: np.zeros((1, 5 * len(trace) + 16), dtype=np.uint8)
    encoded = [radware.encode(samples, room(), shift=-32768), varlen.encode(samples, room())]
    return [data[0, : sizes[0]].tobytes().hex() for data, sizes in encoded]


def write_waveforms(target):
    samples = (np.arange(3 * 500) ** 2 % 251 + 15000).astype(np.uint16)
    for index, codec in enumerate([RadwareSigcompress(codec_shift=-32768), ULEB128ZigZagDiff()]):
        equal = lgdo.ArrayOfEqualSizedArrays(nda=samples.reshape(3, 500), attrs={"compression": codec})
        # Python's encoders fail on ragged input, so the rows are encoded one by one.
        rows = [list(bytes.fromhex(encoded_bytes(row)[index])) for row in np.split(samples, [400, 1000])]
        encoded = lgdo.VectorOfVectors(rows, dtype="uint8")
        ragged = lgdo.VectorOfEncodedVectors(encoded, lgdo.Array([400, 600, 500]), attrs=codec.asdict())
        for name, values in {"equal": equal, "ragged": ragged}.items():
            lh5.write(lgdo.WaveformTable(values=values), f"{codec.codec}/{name}", target)


def write_views(target, source):
    lh5.write(lgdo.Array(np.arange(10) * 10), "x", source)
    lh5.write(lgdo.Array(np.arange(10)), "x", target)
    lh5.write_view("/x", np.array([1, 4, 5]), "entries", target)
    lh5.write_view("/x", np.array([[0, 2], [7, 9]]), "slices", target, external_file=source)


def main():
    job = json.load(sys.stdin)
    write_waveforms(job["waveforms"])
    write_views(*job["views"])
    result = {
        "files": [compare(*pair) for pair in job["files"]],
        "random": rewrite(*job["random"]),
        "bytes": [encoded_bytes(trace) for trace in job["traces"]],
    }
    print(json.dumps(result))


main()
