"""Runs chains through dspeed in memory. Reads {table, cases} as JSON; prints the columns of each case."""

import base64
import json
import sys
import warnings
from types import SimpleNamespace
from unittest.mock import patch

import lgdo
import numpy as np
from dspeed.errors import DSPFatal
from dspeed.processing_chain import build_processing_chain
from uncompiled import import_uncompiled

warnings.simplefilter("ignore")
import_uncompiled()


def floats(text):
    return np.frombuffer(base64.b64decode(text), "f8")


def column_from(spec, rows):
    values = floats(spec["values"]).astype(spec["dtype"])
    attrs = {"units": spec["unit"]} if spec.get("unit") else {}
    if "ends" in spec:
        parts = np.split(values, spec["ends"][:-1])
        flat = np.concatenate([parts[row] for row in rows])
        ends = np.cumsum([len(parts[row]) for row in rows], dtype="uint32")
        return lgdo.VectorOfVectors(flattened_data=flat, cumulative_length=ends, attrs=attrs)
    if "shape" not in spec:
        return lgdo.Array(values[rows], attrs=attrs)
    array = lgdo.ArrayOfEqualSizedArrays(nda=values.reshape(-1, *spec["shape"])[rows], attrs=attrs)
    if "dt" not in spec:
        return array
    t0 = floats(spec["t0"])[rows]
    return lgdo.WaveformTable(t0=t0, t0_units="ns", dt=float(spec["dt"]), dt_units="ns", values=array)


def rows_of(column):
    """The description of a column, and its rows as float64 in base64."""
    about = {"unit": column.attrs.get("units")}
    if isinstance(column, lgdo.WaveformTable):
        about |= {"t0": [None if np.isnan(t0) else float(t0) for t0 in column.t0.nda], "dt": float(column.dt.nda[0])}
        about["dt_unit"] = column.dt_units
        column = column.values
    ragged = isinstance(column, lgdo.VectorOfVectors)
    rows = [np.asarray(row, "f8").tobytes() for row in (column if ragged else column.nda)]
    about["kind"] = "vectors" if ragged else "arrays" if column.nda.ndim > 1 else "scalars"
    if not ragged and column.nda.ndim > 2:
        about["shape"] = column.nda.shape[1:]
    return about | {"dtype": column.dtype.name, "rows": [base64.b64encode(row).decode() for row in rows]}


def run(case, columns, rows):
    table = lgdo.Table({name: column_from(spec, rows) for name, spec in columns.items()})
    chain, _, out = build_processing_chain(case["processors"], table, case.get("database"), case["outputs"])
    chain(table, out)
    return {name: rows_of(column) for name, column in out.items()}


def run_surviving(case, columns, count):
    """dspeed stops at a row that it dislikes; then each row runs alone, and those rows are None."""
    try:
        return run(case, columns, list(range(count)))
    except DSPFatal:
        pass
    singles = []
    for row in range(count):
        try:
            singles.append(run(case, columns, [row]))
        except DSPFatal as error:
            singles.append(None)
            fatal = error
    first = next(filter(None, singles), None)
    if first is None:
        raise fatal

    def joined(name, key):
        return [single and single[name][key][0] for single in singles]

    return {
        name: about | {key: joined(name, key) for key in ("rows", "t0") if key in about}
        for name, about in first.items()
    }


def store_holding(arrays):
    """wiener_filter expects an older LH5Store, whose read also gave the number of rows."""
    return SimpleNamespace(gimme_file=lambda *_: arrays, read=lambda path, _: (lgdo.Array(np.array(arrays[path])), 0))


def outcome(case, request):
    try:
        with patch("lh5.LH5Store", lambda: store_holding(case["arrays"])):
            return {"columns": run_surviving(case, request["table"] | case["columns"], request["rows"])}
    except Exception as error:
        while error.__cause__:
            error = error.__cause__
        return {"error": f"{type(error).__name__}: {error}"}


request = json.load(sys.stdin)
print(json.dumps([outcome(case, request) for case in request["cases"]]))
