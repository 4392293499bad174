"""What reboost and dbetto give for the cases on standard input, and the same steps in other layouts."""

import json
import sys

import awkward as ak
import h5py
import lh5
import numpy as np
from dbetto.catalog import Catalog
from lgdo import Array, Table
from pyg4ometry import geant4
from pygeomhpges import make_hpge
from reboost.hpge.surface import distance_to_surface
from reboost.math.functions import ex_lin_activeness, piecewise_linear_activeness
from reboost.shape.cluster import cluster_by_step_length
from reboost.shape.group import group_by_time

UNITS = {"edep": "keV", "time": "ns", "xloc": "m", "yloc": "m", "zloc": "m", "dist_to_surf": "m"}


def flat_table(columns):
    return Table(
        {
            name: Array(np.asarray(values), attrs={"units": UNITS[name]} if name in UNITS else {})
            for name, values in columns.items()
        }
    )


def summary(hits, distances, depth):
    energy = lambda activeness: ak.sum(hits.edep * activeness, axis=-1).to_list()
    return {
        "evtid": hits.evtid[:, 0].to_list(),
        "t0": hits.time[:, 0].to_list(),
        "edep": energy(1),
        "linear": energy(piecewise_linear_activeness(distances, depth, 0.5)),
        "exponential": energy(ex_lin_activeness(distances, depth, 0.4, 0.15)),
    }


def real_file(path, folder):
    result, flats = {}, []
    for uid, name in [(11, "det1"), (12, "det2")]:
        jagged = lh5.read(f"stp/{name}", path).view_as("ak")
        columns = {field: ak.flatten(jagged[field]).to_numpy() for field in UNITS}
        columns["evtid"] = np.repeat(jagged.evtid.to_numpy(), ak.num(jagged.edep).to_numpy())
        assert not columns["dist_to_surf"].any()
        # The file's own distances are blank, so the copies get some that cross the dead layer.
        columns["dist_to_surf"] = np.random.default_rng(uid).uniform(0, 0.002, len(columns["edep"]))
        lh5.write(flat_table(columns), f"stp/{name}", f"{folder}/flat.lh5")
        flats.append({**columns, "det_uid": np.full(len(columns["edep"]), uid)})
        hits = group_by_time(flat_table(columns)).view_as("ak", with_units=True)
        result[name] = summary(hits, hits.dist_to_surf, 1.0)

    origins = flat_table({"xloc": [-0.27, 0.27], "yloc": [0.0, 0.0], "zloc": [0.0, 0.0]})
    origins.add_field("name", Array(np.array([b"det1", b"det2"])))
    lh5.write(origins, "detector_origins", f"{folder}/flat.lh5")

    both = {field: np.concatenate([flat[field] for flat in flats]) for field in flats[0]}
    both = {field: values[np.argsort(both["evtid"], kind="stable")] for field, values in both.items()}
    lh5.write(flat_table(both), "stp/germanium", f"{folder}/single.lh5")
    with h5py.File(f"{folder}/g4simple.hdf5", "w") as file:
        ntuple = {
            "event": both["evtid"].astype("i4"),
            "volID": np.ones(len(both["edep"]), "i4"),
            "iRep": both["det_uid"].astype("i4"),
            "Edep": both["edep"] / 1000,
            "t": both["time"],
            **{axis: both[f"{axis}loc"] * 1000 for axis in "xyz"},
        }
        for name, values in ntuple.items():
            file[f"default_ntuples/g4sntuple/{name}/pages"] = values

    result["events"] = int(ak.sum(ak.any(abs(lh5.read("tcm", path).view_as("ak").table_key - 11.5) < 1, axis=-1)))
    return result


def seeded(case, folder):
    table = flat_table(case["steps"])
    lh5.write(table, f"stp/{case['name']}", f"{folder}/seeded.lh5")
    hits = group_by_time(table).view_as("ak", with_units=True)
    crystal = make_hpge(case["file"], registry=geant4.Registry())
    distances = distance_to_surface(hits.xloc, hits.yloc, hits.zloc, crystal, case["position"], surface_type="nplus")
    clusters = cluster_by_step_length(hits.trackid, hits.xloc, hits.yloc, hits.zloc, threshold_in_mm=0.1)
    return {
        **summary(hits, distances, case["deadLayer"]),
        "distances": ak.flatten(distances).to_list(),
        "clusters": ak.num(clusters).to_list(),
    }


def main():
    given = json.load(sys.stdin)
    valid = lambda file, query: Catalog.read_from(file).valid_for(*query, allow_none=True)
    result = {
        "real": real_file(given["real"], given["folder"]),
        "seeded": [seeded(case, given["folder"]) for case in given["seeded"]],
        "validity": [[valid(file, query) for query in given["queries"]] for file in given["validity"]],
    }
    print(json.dumps(result))


main()
