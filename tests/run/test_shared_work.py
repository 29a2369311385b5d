"""What scenarios share, and that none is ever given what belongs to another."""

import numpy as np
import pytest
import resfo
import xarray as xr

import petro2seis
from petro2seis import _dask
from petro2seis._config.load import load_config
from petro2seis._grid.simulated_density import simulated_density
from petro2seis._results import shared
from petro2seis._results.shared import SharedParts
from tests.readers.samples import write_case
from tests.run.test_many_scenarios import counted

ROCK = {"elastic": {"model": "constant", "vp": "3000 + pore_pressure", "vs": 1500}}
RECIPE = {
    "input": {"dates": ["last"]},
    "facies": {"rock": ROCK | {"density": "2000 + 1000 * porosity"}},
    "output": {"variables": ["vp", "rho"]},
}
CUBE = {"spacing": [10, 10, 1]}
FEET = [("GRIDUNIT", np.array(["FEET    ", "        "]))]


def realisation(folder, seed, gap=0, dates=("2020-01-01", "2021-01-01"), move=None, **options):
    """Its own values, with one inactive cell. `move` adds 1 to one item of that record."""
    folder.mkdir()
    active = np.arange(12).reshape(2, 2, 3) != gap
    rng = np.random.default_rng(seed)
    states = {date: {"PRESSURE": rng.uniform(200, 300, 11)} for date in dates}
    path = write_case(folder / "A", active, {"PORO": rng.uniform(0.1, 0.3, 11)}, states, **options)
    records = resfo.read(path)
    for name, values in records:
        if name.strip() == move:
            values[-2] += 1
    resfo.write(path, records)
    return path


@pytest.mark.filterwarnings("ignore::petro2seis.InputWarning")
@pytest.mark.parametrize(
    ("change", "plans"),
    [
        ({}, 1),
        ({"dates": ("2020-01-01", "2020-06-01", "2022-01-01")}, 1),
        ({"units": 2, "grid": [("GRIDUNIT", np.array(["METRES  ", "        "]))]}, 1),
        ({"gap": 7}, 2),
        ({"move": "ZCORN"}, 2),
        ({"move": "COORD"}, 2),
        ({"units": 2, "grid": FEET}, 2),
    ],
)
def test_a_realisation_gives_what_it_gives_alone(tmp_path, monkeypatch, change, plans):
    paths = {"a": realisation(tmp_path / "a", 0), "b": realisation(tmp_path / "b", 1, **change)}
    scenarios = {name: {"input.path": str(path)} for name, path in paths.items()}
    config = RECIPE | {"cube": CUBE}
    planned = counted(monkeypatch, shared, "plan_cube")
    petro2seis.run(config | {"scenarios": scenarios}, tmp_path / "{scenario}.nc")
    assert len(planned) == plans
    for name, path in paths.items():
        alone = petro2seis.convert(path, config)
        with xr.open_dataset(tmp_path / f"{name}.nc") as together:
            xr.testing.assert_equal(together[["vp", "rho"]], alone[["vp", "rho"]])


def test_scenarios_on_one_grid_keep_their_own_dates(tmp_path):
    grid, parts = petro2seis.open_grid(realisation(tmp_path / "a", 0)), SharedParts()

    def inputs(**keys):
        return parts.inputs(grid, load_config(RECIPE | {"input": keys}))

    assert inputs(dates=["last"]) is inputs(dates=["last"], variables={"clay": 0.1})
    assert inputs(dates=["last"]).dates == ["2021-01-01"]
    assert inputs(dates=["first"]).dates == ["2020-01-01"]
    assert inputs(dates=["last"], baseline="last").baseline_date == "2021-01-01"
    assert inputs(dates=["2021-01-03"], date_tolerance=5).dates == ["2021-01-01"]
    assert inputs(dates=["2021-01-03"]).faults


def test_a_fault_in_the_dates_names_each_scenario(tmp_path):
    scenarios = {name: {"input.dates": ["1999-01-01"]} for name in ("one", "two")}
    with pytest.raises(petro2seis.InputError, match=r"(?s)scenarios\.one.*scenarios\.two"):
        petro2seis.convert(realisation(tmp_path / "a", 0), RECIPE | {"scenarios": scenarios})


def test_runs_opened_in_turn_keep_their_own_tables(tmp_path):
    def water_density(name, surface, start=4, units=1):
        dims = np.ones(100, int)
        dims[11] = start
        tab = np.array([50, surface, 0.05, 200, 1.0, 0, 200, 0.5, 0])
        if units == 1:
            tab[:3] *= 16
        rock, state = {"TABDIMS": dims, "TAB": tab}, {"2020-01-01": {"PRESSURE": [200.0]}}
        path = write_case(tmp_path / name, np.ones((1, 1, 1), bool), rock, state, units=units)
        return simulated_density(petro2seis.open_grid(path), "water").values.item()

    assert water_density("A", 62.5) == water_density("B", 62.5) == 1000
    assert water_density("C", 62.5, start=7) == 500
    assert water_density("D", 70, start=7) == 560
    assert water_density("E", 70, start=7, units=2) == pytest.approx(35 * 16.01846)


@pytest.mark.parametrize("numbers", [[2], [0, 2]])
def test_blocks_are_taken_as_numpy_would(numbers):
    values = np.arange(24).reshape(4, 3, 2)
    taken = _dask.take_blocks(_dask.in_memory(values, (3, 1, 1)), 1, numbers)
    np.testing.assert_array_equal(taken, values[:, numbers])


@pytest.mark.parametrize("chunks", [(2, 3), (1, 2)])
def test_arrays_are_stacked_as_numpy_would(chunks):
    first, second = np.arange(24.0).reshape(2, 4, 3)
    stacked = _dask.stack_arrays([_dask.in_memory(first, (2, 3)), _dask.in_memory(second, chunks)])
    np.testing.assert_array_equal(stacked, [first, second])
