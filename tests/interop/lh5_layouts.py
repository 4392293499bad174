"""Builds files with h5py: Julia's spellings, and HDF5's many layouts. With "check", reads back our edits."""

import json
import sys
import zlib

import h5py
import hdf5plugin
import numpy as np

ROWS = (np.arange(700 * 300) * 7 % 60001).reshape(700, 300)
FILE_KINDS = {"old": {"libver": "earliest"}, "latest": {"libver": "latest"}, "userblock": {"userblock_size": 1024}, "ordered": {"track_order": True}}


def put(group, name, datatype, data=None, **attrs):
    member = group.create_group(name) if data is None else group.create_dataset(name, data=data)
    member.attrs.update(attrs | ({"datatype": datatype} if datatype else {}))
    return member


def put_bytes(group, name, datatype, data, sizes):
    encoded = put(group, name, datatype, codec="uleb128_zigzag_diff")
    rows = put(encoded, "encoded_data", "array<1>{array<1>{real}}")
    put(rows, "flattened_data", "array<1>{real}", np.uint8(data))
    put(rows, "cumulative_length", "array<1>{real}", np.cumsum(sizes))
    put(encoded, "decoded_size", "array<1>{real}", sizes)
    put(encoded, "sample_data", "real", np.int32(1))


def put_histogram(file, name, datatype):
    histogram = put(file, name, datatype)
    binning = put(histogram, "binning", "struct{axis_1,axis_2}")
    for axis, edges in {"axis_1": {"first": 0, "last": 2}, "axis_2": {"first": 0.0, "last": 1.5, "length": 4}}.items():
        group = put(binning, axis, "struct{binedges,closedleft}")
        put(group, "closedleft", "bool", np.uint8(1))
        stored = put(group, "binedges", "struct{" + ",".join(edges) + "}")
        for key, value in edges.items():
            put(stored, key, "real", value)
    put(histogram, "weights", "array<2>{real}", np.array([[1, 2, 3], [4, 5, 6]]).T)
    put(histogram, "isdensity", "bool", np.uint8(0))


def julia(path):
    with h5py.File(path, "w") as file:
        put(file, "symbol", "symbol", np.bytes_("V99000A"))
        put(file, "text", np.bytes_("string"), np.array("Größe".encode(), dtype=h5py.string_dtype("utf-8", 7)))
        put(file, "texts", "array<1>{string}", np.array(["a", "µ", ""], dtype=h5py.string_dtype()))
        put(file, "tuple", "ntuple{real}", [1.5, 2.5])
        put(file, "tuples", "array<1>{ntuple{real}}", np.int32([[1, 2], [3, 4]]))
        put(file, "kinds", "array<1>{enum{evt_real=1,evt_pulser=2}}", np.int32([2, 1]))
        put(file, "spec", "array<1,1>{real}", np.int16([[1, 2]]))
        bits = h5py.h5d.create(file.id, b"flags", h5py.h5t.STD_B8LE, h5py.h5s.create_simple((2,)))
        bits.write(h5py.h5s.ALL, h5py.h5s.ALL, np.uint8([1, 0]), mtype=h5py.h5t.STD_B8LE)
        file["flags"].attrs["datatype"] = "array<1>{bool}"
        plain = put(file, "plain", None)
        put(plain, "matrix", None, np.eye(2))
        put(plain, "number", None, 2.5)
        table = put(file, "table", "table{z,a}")
        put(table, "z", "array<1>{real}", [1.0, 2.0], units="mm")
        ragged = put(table, "a", "array<1>{array<1>{real}}")
        put(ragged, "flattened_data", "array<1>{real}", [3.0, 4.0], units="keV")
        put(ragged, "cumulative_length", "array<1>{real}", np.uint8([0, 2]))
        put_bytes(file, "encoded", "array_of_encoded_arrays<1,1>{real}", [2, 2, 3], [2, 1])
        put_histogram(file, "histogram", "struct{binning,weights,isdensity}")
        put_histogram(file, "tagged", "histogram<2>{real}")


def layouts(path, options):
    with h5py.File(path, "w", **options) as file:
        group = put(file, "layouts", None)
        for name, (dtype, storage) in {
            "contiguous": ("u2", {}),
            "big_endian": (">i4", {"chunks": (64, 300)}),
            "tiles": ("u2", {"chunks": (3, 70)}),
            "wider_than_rows": ("u2", {"chunks": (50, 512), "maxshape": (None, None)}),
            "gzip": ("f4", {"chunks": (33, 77), "compression": "gzip", "shuffle": True}),
            "zstd": ("f8", {"chunks": (100, 300), "shuffle": True, **hdf5plugin.Zstd()}),
            "lzf": ("i8", {"compression": "lzf", "shuffle": True}),
            "checksummed": ("u4", {"fletcher32": True}),
        }.items():
            group.create_dataset(name, data=ROWS, dtype=dtype, **storage)
        file.create_dataset("sparse", shape=ROWS.shape, dtype="u2", chunks=(10, 300), fillvalue=9)[20:30] = 1
        file.create_dataset("unknown", data=ROWS, **hdf5plugin.BZip2())
        file["complex"] = [1j]
        # Enough members to move them out of the group's header.
        many = put(file, "many", "struct{" + ",".join(f"m{i}" for i in range(40)) + "}", flag=True)
        for index in range(40):
            put(many, f"m{index}", "array<1>{real}", [index])


def oddities(folder):
    """A file without checksums to damage, and one with datasets that must not be read as something else."""
    with h5py.File(f"{folder}/unguarded.h5", "w", libver="earliest") as file:
        for name, storage in {"gzip": {"compression": "gzip"}, "lzf": {"compression": "lzf"}, "zstd": hdf5plugin.Zstd()}.items():
            file.create_dataset(name, data=ROWS[:40, :50] // 999, dtype="u2", chunks=(10, 25), shuffle=True, **storage)
        put(file, "text", "string", "V99000A")
    with h5py.File(f"{folder}/odd.h5", "w") as file:
        layout = h5py.VirtualLayout((40, 50), "u2")
        layout[:] = h5py.VirtualSource(f"{folder}/unguarded.h5", "gzip", (40, 50))
        file.create_virtual_dataset("virtual", layout)
        file["half"] = np.float16([1.5])
        file["type"] = np.dtype("f4")
        file.create_dataset("unwritten", shape=(2**31,), dtype="u1", chunks=(1024,))
        for name, packed in {"short": zlib.compress(b"12"), "garbled": b"1234"}.items():
            file.create_dataset(name, shape=(4,), dtype="u1", compression="gzip").id.write_direct_chunk((0,), packed)
        file.create_dataset("lzf", shape=(4,), dtype="u1", compression="lzf").id.write_direct_chunk((0,), b"\x20\x09")


def odd_values(path, options):
    """Numbers and texts whose bytes do not mean what they usually do."""

    def partial(base):
        kind = base.copy()
        kind.set_precision(12)
        kind.set_offset(2)
        return kind

    biased = h5py.h5t.IEEE_F32LE.copy()
    biased.set_ebias(100)
    spaced = h5py.h5t.C_S1.copy()
    spaced.set_size(4)
    spaced.set_strpad(h5py.h5t.STR_SPACEPAD)
    one = h5py.h5s.create_simple((1,))
    with h5py.File(path, "w", **options) as file:
        named, enum = partial(h5py.h5t.STD_U16LE), h5py.h5t.enum_create(partial(h5py.h5t.STD_I16LE))
        named.commit(file.id, b"type")
        enum.enum_insert(b"a", 0)
        for name, kind in {"signed": partial(h5py.h5t.STD_I16BE), "named": named, "enum": enum, "biased": biased}.items():
            h5py.h5d.create(file.id, name.encode(), kind, one)
        file["whole_type"] = np.dtype("i2")
        sound = file.create_dataset("sound", data=[-5], dtype=file["whole_type"])
        sound.attrs["whole"] = np.int16(-5)
        for name, kind in {b"partial": partial(h5py.h5t.STD_I16LE), b"named": named}.items():
            h5py.h5a.create(sound.id, name, kind, one).write(np.int16([5]))
        h5py.h5d.create(file.id, b"spaced", spaced, one).write(one, one, np.array([b"a\t  "]), mtype=spaced)
        latin = "µs".encode("latin-1")
        file["fixed"] = np.array([b"ns", latin])
        file["variable"] = np.array([b"ns", latin], dtype=h5py.string_dtype("ascii"))
        put(file, "attribute", None, [1], units=np.bytes_(latin))
        file.create_group("member")[latin] = 1
        put(file, "key", None, [1]).attrs[latin] = 1


def check(path):
    with h5py.File(path, "a") as file:
        file["added"] = 1
        many = file["many"]
        listed = many.attrs["datatype"][7:-1].split(",")
        return {
            "root": sorted(file),
            "listed": sorted(listed) == sorted(many),
            "members": len(many),
            "flag": bool(many.attrs["flag"]),
            "m1": many["m1"][:].tolist(),
            "appended": np.array_equal(file["layouts/gzip"][:], np.vstack([ROWS, ROWS])),
            "written": np.array_equal(file["written"][:], ROWS),
        }


def main():
    job = json.load(sys.stdin)
    paths = {kind: f"{job['folder']}/{kind}.h5" for kind in FILE_KINDS}
    if job.get("check"):
        print(json.dumps([check(path) for path in paths.values()]))
        return
    julia(f"{job['folder']}/julia.lh5")
    oddities(job["folder"])
    for kind, path in paths.items():
        layouts(path, FILE_KINDS[kind])
        odd_values(f"{job['folder']}/odd-{kind}.h5", FILE_KINDS[kind])
    print("null")


main()
