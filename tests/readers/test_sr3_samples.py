"""Files that CMG's simulators wrote, against facts that were taken from them with h5py."""

import json
import pickle
import warnings

import h5py
import numpy as np
import pytest

import petro2seis as p2s
from petro2seis._base.units import linear

SINGLE = ["sr3_gem_aquifer", "sr3_gem_co2_flood", "sr3_imex_corner_point"]
DUAL = "sr3_imex_dual_porosity"


def opened(data, case):
    with warnings.catch_warnings():
        warnings.filterwarnings("ignore", ".*dual-porosity")
        grid = p2s.open_grid(next((data / case).glob("*.sr3")))
    grid = pickle.loads(pickle.dumps(grid))
    megapascal = grid["PRES"] * linear(grid["PRES"].attrs["units"], "MPa")[0]
    return grid.assign(MPa=megapascal), json.loads((data / case / "facts.json").read_text())


def cell_of(grid, facts, probe):
    i, j, k = np.subtract(probe["ijk"], 1)
    return grid.isel(i=i, j=j, k=-1 - k if facts["kdir"] == "UP" else k, time=-1)


def close(value):
    return pytest.approx(value, rel=2e-6, abs=1e-12)


@pytest.mark.parametrize("case", [*SINGLE, DUAL])
def test_geometry_and_dates(data, case):
    grid, facts = opened(data, case)
    active = grid["active"].values
    assert [grid.sizes[dim] for dim in "ijk"] == facts["dims"]
    assert active.sum() == facts["active_cells"]
    assert grid["time"].values.astype("M8[D]").astype(str).tolist() == [
        step["date"] for step in facts["steps"]
    ]
    ranges = {"z": "centre_depth_range_m", "x": "centre_map_x_range_m", "y": "centre_map_y_range_m"}
    for axis, key in ranges.items():
        values = grid[axis].values[active]
        assert key not in facts or [values.min(), values.max()] == close(facts[key])
    assert grid["z"].values[active].mean() == close(facts["centre_depth_mean_m"])
    assert (grid["z"].diff("k").values[active[1:] & active[:-1]] > 0).all()
    assert float(grid["BLOCKPVOL"].astype(float).sum()) == close(facts["pore_volume_m3"])
    assert grid.attrs.get("components", "").split() == facts["components"]
    for probe in facts["probe_cells"]:
        cell = cell_of(grid, facts, probe)
        assert float(cell["z"]) == close(probe["depth_m"])
        if "centre_map_xyz_m" in probe:
            assert [float(cell[axis]) for axis in "xyz"] == close(probe["centre_map_xyz_m"])


@pytest.mark.parametrize("case", SINGLE)
def test_rock_and_states(data, case):
    grid, facts = opened(data, case)
    grid = grid[["POR", "MPa", "SW", "SO", "SG"]].astype(float).compute()
    assert float(grid["POR"].mean()) == close(facts["mean_porosity"])
    for name, key in {"MPa": "pressure_mpa", "SW": "sw", "SO": "so", "SG": "sg"}.items():
        means = grid[name].mean(["k", "j", "i"]).values
        assert means == close([step[f"mean_{key}"] for step in facts["steps"]])
    for probe in facts["probe_cells"]:
        cell = cell_of(grid, facts, probe)
        assert float(cell["POR"]) == close(probe["porosity"])
        for name, key in {"MPa": "pressure_mpa", "SW": "sw", "SG": "sg"}.items():
            assert float(cell[name]) == close(probe[f"last_step_{key}"])


def test_dual_porosity_keeps_the_pore_volume_and_the_water(data):
    grid, facts = opened(data, DUAL)
    bulk = facts["bulk_volume_m3"] / facts["active_cells"]
    assert float(grid["POR"].sum()) * bulk == close(facts["pore_volume_m3"])
    matrix, fracture = facts["probe_cells"][:2]
    shares = [(1 - fracture["porosity"]) * matrix["porosity"], fracture["porosity"]]
    water = np.average([matrix["last_step_sw"], fracture["last_step_sw"]], weights=shares)
    assert float(cell_of(grid, facts, matrix)["SW"]) == close(water)


@pytest.mark.parametrize(
    ("case", "phases", "gas", "temperature"),
    [
        ("sr3_gem_aquifer", "water gas", "co2", 75),  # methane is only a trace; the deck has TRES
        ("sr3_gem_co2_flood", "oil water gas", None, 32.22),  # 90 F
        ("sr3_imex_corner_point", "oil water gas", None, None),
    ],
)
def test_fluids(data, case, phases, gas, temperature):
    attrs = opened(data, case)[0].attrs
    assert (attrs["phases"], attrs.get("gas")) == (phases, gas)
    assert attrs.get("mean_temperature") == temperature


def test_only_cell_arrays_are_read_and_no_file_stays_open(data):
    before = len(h5py.h5f.get_obj_ids(types=h5py.h5f.OBJ_FILE))
    grid, _ = opened(data, "sr3_gem_aquifer")
    assert not [name for name in grid if name.startswith("FLUXCON")]
    assert grid["PRES"].chunks[0] == (1,) * 6
    assert grid["PERMI"].dims == ("k", "j", "i")
    assert grid["PERMI"].attrs["units"] == "darcy"
    grid.compute()
    assert len(h5py.h5f.get_obj_ids(types=h5py.h5f.OBJ_FILE)) == before
