"""The rules of SR3 that the public files do not show, and damaged files."""

import re
import tracemalloc
import warnings

import h5py
import numpy as np
import pytest

import petro2seis as p2s
from petro2seis._base.errors import InputError
from petro2seis._base.units import linear
from petro2seis._grid.simulated_density import simulated_density
from petro2seis._readers.open import read_grid
from tests.readers import sr3_files as files
from tests.readers.sr3_files import CELLS, FIRST, GRID, LAST, NUMBER, SHAPE, at_both_dates, run

WAYS = ["blocks", "nodes", "pillars", "shared", "shared, reversed"]
POROSITY = (0.1 + NUMBER / 200).reshape(SHAPE)


@pytest.fixture
def opened(tmp_path):
    def write_and_open(arrays, kdir="DOWN", name="run.sr3"):
        path = files.write(tmp_path / name, arrays, kdir)
        return read_grid([path], None, chunk_cells=2 * files.NJ * files.NI)

    return write_and_open


def in_unit(values, unit):
    scale, offset = linear(values.attrs["units"], unit)
    return values.values * scale + offset


@pytest.mark.parametrize("upward", [False, True])
@pytest.mark.parametrize("way", WAYS)
def test_every_geometry_has_the_top_layer_first(opened, way, upward):
    grid = opened(run(way, upward), "UP" if upward else "DOWN", name="any name")
    centres = np.stack([grid[axis] for axis in "xyz"], axis=-1)
    np.testing.assert_allclose(centres, files.corners().mean(axis=(3, 4, 5)))
    np.testing.assert_allclose(grid["corner_depth"].diff("k_side"), 10)
    from_top = slice(None, None, -1 if upward else 1)
    np.testing.assert_allclose(grid["POR"], POROSITY[from_top])
    np.testing.assert_array_equal(grid["PRES"][1], 21_000 + NUMBER.reshape(SHAPE)[from_top])
    assert grid["time"].values.astype(str).tolist() == [
        "2030-01-01T00:00:00",
        "2530-03-01T06:00:00",
    ]


def test_the_depths_overrule_kdir(opened):
    with pytest.warns(UserWarning, match="contradict KDIR DOWN"):
        grid = opened(run(upward=True))
    assert (grid["z"].diff("k") > 0).all()


def test_bent_pillars_give_a_mesh(opened):
    points = files.corners()
    points[..., 0] += 0.05 * (points[..., 2] - 2000) ** 2
    grid = opened(run("nodes") | {f"{GRID}/NODES": points.ravel()})
    assert grid["PRES"].dims == ("time", "cell")
    np.testing.assert_array_equal(grid["PRES"][1], 21_000 + NUMBER)


def test_values_follow_their_block_numbers_and_activity(opened):
    arrays = run() | {
        f"{GRID}/IPSTCS": np.arange(CELLS, 0, -1),
        f"{GRID}/IPSTAC": np.int32(NUMBER > 8),
    }
    grid = opened(arrays)
    expected = np.where(NUMBER > 8, 21_000 + NUMBER, np.nan)[::-1].reshape(SHAPE)
    np.testing.assert_array_equal(grid["PRES"][1], expected)
    np.testing.assert_array_equal(grid["active"], ~np.isnan(expected))


def test_field_units(opened):
    states = at_both_dates(TEMP=671.67, MASDENW=62.428, RS=561.46, PRES=1450.377)
    grid = opened(run("nodes", units=files.FIELD) | states)
    np.testing.assert_allclose(grid["thickness"], 3.048)
    np.testing.assert_allclose(grid["x"][0, 0, 0], 15.24)
    for name, unit, value in [("TEMP", "degC", 100), ("RS", "Sm3/Sm3", 100), ("PRES", "MPa", 10)]:
        np.testing.assert_allclose(in_unit(grid[name], unit), value, rtol=1e-5)
    np.testing.assert_allclose(simulated_density(grid, "water"), 1000, rtol=1e-5)


def test_units_that_only_the_file_knows(opened):
    states = at_both_dates(PRES=100, VISW=1 / 8.64e10)
    grid = opened(run(units=files.SI | {3: "kg/cm2"}) | states)
    np.testing.assert_allclose(in_unit(grid["PRES"], "MPa"), 9.80665, rtol=1e-6)
    np.testing.assert_allclose(in_unit(grid["VISW"], "cP"), 1, rtol=1e-6)


@pytest.mark.parametrize("bulk", [f"{GRID}/BVOL", f"{FIRST}/MODBVOL"])
def test_porosity_from_volumes_is_free_of_multipliers_and_net_to_gross(opened, bulk):
    volume = np.where(NUMBER % 4, 50_000, 5e7)
    rock = {f"{FIRST}/POR": None, f"{FIRST}/NET%2FGROSS": np.full(CELLS, 0.8), bulk: volume}
    grid = opened(run() | rock | {f"{GRID}/BLOCKPVOL": volume * 0.8 * POROSITY.ravel()})
    np.testing.assert_allclose(grid["POR"], POROSITY)
    np.testing.assert_allclose(grid["NTG"], 0.8)


def test_porosity_is_not_taken_from_the_geometry(opened):
    with pytest.warns(UserWarning, match="has no POR"):
        assert "POR" not in opened(run() | {f"{FIRST}/POR": None})


@pytest.mark.parametrize("stored", [True, False])
def test_dual_porosity(opened, stored):
    """The first cell has no matrix, and the last no fracture. Only fractures hold gas."""
    blocks = np.arange(2, 2 * CELLS)
    is_fracture = blocks > CELLS
    porosity = np.where(is_fracture, 0.1, 0.2)
    bulk = np.where(blocks < CELLS, 45_000, 50_000)
    gas = 0.5 * is_fracture
    arrays = run(upward=True) | {
        f"{GRID}/IGNTNC": [0, 2 * CELLS],
        f"{GRID}/IPSTCS": blocks,
        f"{GRID}/BLOCKPVOL": bulk * porosity,
        f"{FIRST}/MODBVOL": bulk,
        f"{FIRST}/POR": porosity if stored else None,
        **at_both_dates(len(blocks), PRES=2e4, SW=1 - gas, SO=0, SG=gas, MASDENG=1400 * gas),
    }
    with pytest.warns(UserWarning, match="dual-porosity"):
        grid = opened(arrays, "UP").isel(time=1, k=slice(None, None, -1))
    np.testing.assert_allclose(grid["POR"].values.flat[[0, 1, -1]], [0.1, 0.28, 0.2])
    np.testing.assert_allclose(grid["SG"].values.flat[[0, 1, -1]], [0.5, 0.05 / 0.28, 0])
    np.testing.assert_allclose(grid["MASDENG"].values.flat[:-1], 700)


def refined():
    """Cell 6 is halved, and its second half again. Neither parent's values may count."""
    count = CELLS + 4
    sizes = np.r_[np.tile([100.0, 50, 10], CELLS), [50, 50, 10] * 2, [25, 50, 10] * 2]
    porosity = np.r_[POROSITY.ravel(), 0.1, 0.9, 0.2, 0.4]
    return run() | {
        f"{GRID}/IGNTID": [files.NI, 2, 2],
        f"{GRID}/IGNTJD": [files.NJ, 1, 1],
        f"{GRID}/IGNTKD": [files.NK, 1, 1],
        f"{GRID}/IGNTGT": [1, 3, 3],
        f"{GRID}/IGNTNC": [0, CELLS, CELLS + 2, count],
        f"{GRID}/IPSTCS": np.arange(1, count + 1),
        f"{GRID}/ICSTPB": np.r_[1 : CELLS + 1, 6, 6, CELLS + 2, CELLS + 2],
        f"{GRID}/BLOCKSIZE": sizes,
        f"{GRID}/BLOCKDEPTH": np.r_[run()[f"{GRID}/BLOCKDEPTH"], [2010] * 4],
        f"{GRID}/BLOCKPVOL": sizes.reshape(-1, 3).prod(axis=1) * porosity,
        f"{FIRST}/POR": porosity,
        **at_both_dates(count, PRES=2e4, SO=0.1, SW=np.r_[[0.3] * CELLS, 0.8, 0, 0.4, 0.2]),
    }


def test_a_refined_cell_is_the_mean_of_its_blocks(opened):
    with pytest.warns(UserWarning, match="2 local refinements"):
        grid = opened(refined())
    np.testing.assert_allclose(grid["POR"].values.flat[4:6], [0.12, 0.2])
    np.testing.assert_allclose(grid["SW"].values[1].flat[4:6], [0.3, 0.4], rtol=1e-6)


def test_the_third_saturation_follows_from_two(opened):
    grid = opened(run() | at_both_dates(SG=0.1) | {f"{FIRST}/SW": None, f"{LAST}/SW": None})
    np.testing.assert_allclose(grid["SW"], 0.2, rtol=1e-6)
    assert (opened(run(), name="other.sr3")["SG"] == 0).all()


def test_an_array_that_a_date_lacks(opened):
    grid = opened(run() | {f"{LAST}/PRES": None, f"{LAST}/TRANCON": NUMBER})
    assert grid["PRES"].attrs["missing_dates"] == "2530-03-01T06:00:00"
    assert "TRANCON" not in grid
    with pytest.raises(InputError, match="has no PRES at 2530"):
        grid["PRES"].compute()


def gas_moles(*series):
    return {
        "TimeSeries/SECTORS/Origins": np.array(["FIELD"], "S"),
        "TimeSeries/SECTORS/Variables": np.array(["GASCOMMOL(1)", "GASCOMMOL(2)"], "S"),
        "TimeSeries/SECTORS/Data": np.transpose(series)[..., None],
    }


@pytest.mark.parametrize(
    ("names", "more", "gas"),
    [
        ("CO2 WATER", {}, "co2"),
        ("H2 H2O", {}, "hydrogen"),
        ("CH4 WATER", {}, "methane"),
        ("Water", {}, "steam"),
        ("N2 WATER", {}, None),
        ("CO2 CH4 WATER", {}, None),
        ("CO2 CH4 WATER", gas_moles([0, 9], [5, 5]), None),
        ("CO2 CH4 WATER", gas_moles([0, 9], [5, 5]) | at_both_dates(SW=1), "co2"),
        ("Water Bitumen", at_both_dates(SO=0.3), None),
    ],
)
def test_the_gas_is_named_only_where_it_is_shown(opened, names, more, gas):
    arrays = run() | files.components(*names.split()) | at_both_dates(SW=0.7, SO=0) | more
    assert opened(arrays).attrs.get("gas") == gas


def huge(length, **more):
    return {"shape": (length,), "dtype": "f8", "chunks": (1000,), **more}


REFUSALS = {
    "a radial grid": {f"{GRID}/IGNTGT": [2]},
    "unknown type of grid": {f"{GRID}/IGNTGT": [7]},
    "discrete fracture network": {f"{GRID}/ISGTPS": [1]},
    "MINC or SUBDOMAIN": {f"{GRID}/IGNTNC": [0, 5 * CELLS]},
    "dual porosity together with": refined() | {f"{GRID}/IGNTNC": [0, 2 * CELLS + 8]},
    "do not lead to the main grid": refined() | {f"{GRID}/ICSTPB": np.arange(1, CELLS + 5)},
    "grid changes during the run": {f"{LAST}/GRID/IPSTCS": [1, 2]},
    "holds no grid results": {name: None for name in run() if name.startswith("Spatial")},
    "IPSTCS holds 25, which is out of the range": {f"{GRID}/IPSTCS": np.arange(2, CELLS + 2)},
    "lists a block twice": {f"{GRID}/IPSTCS": np.ones(CELLS, int)},
    "BLOCKS holds 0": files.geometry("nodes") | {f"{GRID}/BLOCKS": np.arange(8 * CELLS)},
    "disagree with their depths": files.geometry("shared") | {f"{GRID}/BLOCKDEPTH": 2000 + NUMBER},
    "varies across rows": {f"{GRID}/BLOCKSIZE": np.arange(3.0 * CELLS)},
    "beyond the limit of 50,000,000": {f"{GRID}/IGNTID": [2**30]},
    "but 6000000 are expected": {f"{GRID}/IGNTID": [10**6], f"{GRID}/IGNTNC": [0, 6 * 10**6]},
    "IPSTCS claims 8,000,000,000,000 bytes": {f"{GRID}/IPSTCS": huge(10**12)},
    "UnitsTable claims": {"General/UnitsTable": huge(10**12)},
    "PRES has 5 values": {f"{LAST}/PRES": np.ones(5)},
    "PRES is an external link": {f"{LAST}/PRES": h5py.ExternalLink("other.sr3", "/PRES")},
    "SW is an external link, or keeps its values in another file": {
        f"{LAST}/SW": {"shape": (CELLS,), "dtype": "f4", "external": [("other", 0, 4 * CELLS)]}
    },
    "is not a date": {
        "General/MasterTimeTable": files.table([(0, 20301301), (7, 0)], Index="u4", Date="f8")
    },
    "the step 000009 is not in MasterTimeTable": {"SpatialProperties/000009/PRES": NUMBER},
    "UnitsTable lacks the dimension 3": {"General/UnitsTable": files.units_table({4: "m"})},
    **{f"no table {name}": {name: None} for name in run() if name.startswith("General")},
}


@pytest.mark.parametrize("message", REFUSALS)
def test_refusals_are_clear_and_take_little_memory(tmp_path, message):
    path = files.write(tmp_path / "run.sr3", run() | REFUSALS[message])
    tracemalloc.start()
    try:
        with pytest.raises(InputError, match=f"run.sr3.*{re.escape(message)}"):
            p2s.open_grid(path)
        assert tracemalloc.get_traced_memory()[1] < 20e6
    finally:
        tracemalloc.stop()


def test_an_array_that_is_written_in_part(tmp_path):
    path = files.write(tmp_path / "run.sr3", run() | {f"{LAST}/SW": huge(CELLS, chunks=(8,))})
    with h5py.File(path, "r+") as file:
        file[f"{LAST}/SW"][:8] = 0.3
    with pytest.raises(InputError, match="SW was never written"):
        p2s.open_grid(path)


def test_a_restart_file_is_refused_by_name(opened):
    with pytest.raises(InputError, match=r"restart file.*Name the run's case\.sr3"):
        opened(run(), name="case.rstr.sr3")


@pytest.mark.parametrize("share", [0.0001, 0.01, 0.5, 0.999])
def test_a_truncated_file(tmp_path, share):
    path = files.write(tmp_path / "run.sr3", run())
    path.write_bytes(path.read_bytes()[: int(share * path.stat().st_size)])
    with pytest.raises(InputError, match="truncated"):
        p2s.open_grid(path)


def damaged(values, random):
    values = np.array(values)
    if values.dtype.names or random.random() < 0.4:
        others = [
            None,
            values[:-1],
            values[:0],
            np.tile(values, 2),
            values[0],
            "text",
            np.ones((2, 2)),
        ]
        return others[random.integers(len(others))]
    number = [0, -1, 2**31 - 1, 0.5, np.nan, np.inf, 1e300][random.integers(7)]
    values = values.astype(float if isinstance(number, float) else values.dtype)
    values.flat[random.integers(values.size)] = number
    return values


def reads_or_refuses(path):
    with warnings.catch_warnings():
        warnings.simplefilter("ignore")
        try:
            grid = p2s.open_grid(path).compute(scheduler="synchronous")
        except InputError as error:
            assert path.name in str(error)
        else:
            assert np.isfinite(grid["z"].values[grid.get("active", ...)]).all()


@pytest.mark.parametrize("seed", range(6))
def test_damaged_arrays_are_read_or_refused(tmp_path, seed):
    random, arrays = np.random.default_rng(seed), [*map(run, WAYS), refined()][seed]
    for name in random.choice(list(arrays), 12):
        change = {name: damaged(arrays[name], random)}
        reads_or_refuses(files.write(tmp_path / "run.sr3", arrays | change))
