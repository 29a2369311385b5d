"""The Norne field, end to end."""

import shutil

import numpy as np
import pandas as pd
import pytest
import xarray as xr

import petro2seis as p2s
from tests.conftest import ROOT

GOLDEN = ROOT / "tests" / "golden"
COLUMNS = {"vp": "vp_m_s", "vs": "vs_m_s", "rho": "rho_kg_m3", "qp": "qp", "qs": "qs"}


@pytest.fixture(scope="module")
def egrid(data):
    return data / "norne" / "NORNE_ATW2013.EGRID"


def test_the_reference_run(egrid, cli, tmp_path):
    assert cli("run", GOLDEN / "norne.yaml", "--input", egrid, "-o", tmp_path / "n.nc").status == 0
    result = xr.load_dataset(tmp_path / "n.nc")
    cells, means = (pd.read_csv(GOLDEN / f"norne_{n}.csv", comment="#") for n in ("cells", "means"))
    dates = list(result.time.dt.strftime("%F").values)
    at = [dates.index(date) for date in cells["date"]], cells.k - 1, cells.j - 1, cells.i - 1
    for name, column in COLUMNS.items():
        assert result[name].dims == ("time", "k", "j", "i")
        assert (result[name].count(["k", "j", "i"]) == 44431).all()
        np.testing.assert_allclose(result[name].values[at], cells[column], rtol=1e-4)
        found = result[name].astype(float).mean(["k", "j", "i"])
        np.testing.assert_allclose(found, means[column], rtol=1e-4)
    bit = result.flags.flag_masks[result.flags.flag_meanings.split().index("no_effective_pressure")]
    unloaded = ((result.flags & bit) > 0).sum(["k", "j", "i"])
    np.testing.assert_array_equal(unloaded, means["cells_with_no_effective_pressure"])


def test_the_strict_run_says_what_where_and_how_to_go_on(egrid, cli, tmp_path):
    arguments = "--input", egrid, "-o", tmp_path / "n.nc", "--set", "out_of_range=error"
    done = cli("run", GOLDEN / "norne.yaml", *arguments)
    assert done.status == 2 and not list(tmp_path.iterdir())
    for words in ("porosity is outside", "130 cells", "i,j,k = ", "2004-08-16", "out_of_range: "):
        assert words in done.err


def test_an_unfinished_restart_step_is_left_out_with_a_warning(egrid, cli, tmp_path):
    for suffix in (".EGRID", ".INIT"):
        shutil.copy(egrid.with_suffix(suffix), tmp_path)
    restart = egrid.with_suffix(".UNRST")
    (tmp_path / restart.name).write_bytes(restart.read_bytes()[:9_000_000])
    done = cli(
        "run", GOLDEN / "norne.yaml", "--input", tmp_path / egrid.name, "-o", tmp_path / "n.nc"
    )
    assert done.status == 0 and restart.name in done.err
    with xr.open_dataset(tmp_path / "n.nc") as result, p2s.open_grid(egrid) as whole:
        kept = result.time.values
        assert 0 < len(kept) < whole.time.size
        np.testing.assert_array_equal(kept, whole.time[: len(kept)])


@pytest.fixture(scope="module")
def survey_changes(egrid):
    grid = p2s.open_grid(egrid)
    result = p2s.convert(grid, ROOT / "configs" / "norne_time_lapse.yaml").isel(time=-1).compute()
    states = grid[["SWAT", "SGAS", "PRESSURE"]].compute()
    return result, states.sel(time="2006-08-01", drop=True) - states.sel(
        time="2001-08-01", drop=True
    )


def where(values, chosen):
    picked = values.values[chosen.values]
    assert picked.size > 100
    return picked


def test_water_replacing_oil_raises_impedance(survey_changes):
    result, change = survey_changes
    flooded = (change.SWAT > 0.2) & (abs(change.SGAS) < 1e-4)
    assert (where(result.d_ai.sel(scenario="saturation_only"), flooded) > 0).all()
    assert (where(result.d_ai.sel(scenario="full"), flooded & (change.PRESSURE < 30)) > 0).all()


def test_gas_coming_out_lowers_impedance(survey_changes):
    result, change = survey_changes
    gassy = (change.SGAS > 0.1) & (change.SWAT < 0.01)
    assert (where(result.d_ai.sel(scenario="saturation_only"), gassy) < 0).all()
    assert (where(result.d_ai.sel(scenario="full"), gassy & (change.PRESSURE > 0)) < 0).all()


def test_a_rise_in_pore_pressure_lowers_vs(survey_changes):
    result, change = survey_changes
    loaded = change.PRESSURE > 20
    assert (where(result.d_vs.sel(scenario="pressure_only"), loaded) < 0).all()
    still = (abs(change.SWAT) < 0.01) & (abs(change.SGAS) < 0.01)
    assert (where(result.d_vs.sel(scenario="full"), loaded & still) < 0).all()


def test_a_grid_with_no_variables_keeps_its_cells(data):
    recipe = {"elastic": {"model": "constant", "vp": 3000, "vs": 1500}, "density": 2300, "qp": 50}
    result = p2s.convert(p2s.open_grid(data / "reek_egrid/REEK.EGRID"), {"facies": {"a": recipe}})
    assert result.vp.dims == ("k", "j", "i") and result.vp.count().compute() == 35838
