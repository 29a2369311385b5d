"""init with a water depth and with wells."""

import json

import numpy as np
import pandas as pd
import pytest
import xarray as xr
from pytest import approx

import petro2seis as p2s

COARSE = {"cube.spacing": [100, 100, 5]}
LOOSE_SAND = {"facies.sand.elastic": {"model": "soft_sand", "friction": 0.8}}


@pytest.fixture(autouse=True)
def model(tmp_path, monkeypatch):
    """A slab from 2000 to 2040 m, and 300 m wide."""
    monkeypatch.chdir(tmp_path)
    sizes = "DIMENS\n3 3 4 /\nGRID\nDX\n36*100 /\nDY\n36*100 /\nDZ\n36*10 /\nTOPS\n9*2000 /\n"
    deck = f"RUNSPEC\nMETRIC\n{sizes}PORO\n9*0.2 9*0.24 9*0.28 9*0.32 /\n"
    (tmp_path / "CASE.DATA").write_text(deck)


def cube_of(config):
    cube = xr.load_dataset(p2s.run(p2s.load_config(config, COARSE), overwrite=True))
    assert [each["name"] for each in json.loads(cube.checks) if not each["passed"]] == ["guesses"]
    assert all(cube[name].notnull().all() for name in ("vp", "vs", "rho", "qp", "qs"))
    return cube


def write_log(name, top, base, **columns):
    """Shale of 2500 m/s over the model's own porosities in a loose sand."""
    depth = np.arange(top, base) + 0.5
    porosity = 0.2 + 0.04 * ((depth - 2000) // 10).clip(0, 3)
    log = pd.DataFrame({"TVDSS": depth, "PHIT": porosity, "VCL": 0.05})
    truth = p2s.convert(p2s.open_grid(log), p2s.load_config(p2s.init(log), LOOSE_SAND))
    log["VP"] = np.where(depth < 2000, 2500, truth.vp.values)
    log["VS"] = np.where(depth < 2000, 1100, truth.vs.values)
    log.assign(**columns).to_csv(name, index=False)
    return log.set_index("TVDSS")


def box(depth, pressure, width=300):
    """Four by four by two cells."""
    along = (np.arange(4) + 0.5) * width / 4
    axes = {"z": ("z", [depth - 5.0, depth + 5], {"positive": "down"}), "y": along, "x": along}
    ones = xr.Variable(("z", "y", "x"), np.ones((2, 4, 4)))
    grid = xr.Dataset({"porosity": 0.2 * ones, "pore_pressure": pressure * ones}, axes)
    grid.pore_pressure.attrs["units"] = "MPa"
    return grid


def test_a_model_too_shallow_for_its_pressure_is_moved_to_where_that_is_hydrostatic():
    with pytest.warns(p2s.InputWarning, match="moved down by 1700 m"):
        config = p2s.init(box(300, 20), water_depth=0)
    assert "shift: [0, 0, 1700]" in next(n for n in str(config).splitlines() if "GUESS: the" in n)
    assert config.cube.depth[1] > 2010


@pytest.mark.parametrize(
    ("pressure", "settings", "shift"),
    [(6.3, {}, "[0, 0, 400]"), (20, {"grid.shift": [5, 0, 100]}, "[5.0, 0.0, 1700]")],
    ids=["overpressured", "placed by the user"],
)
def test_a_depth_that_may_be_true_is_not_moved_unasked(pressure, settings, shift):
    with pytest.raises(p2s.InputError) as refusal:
        p2s.init(box(300, pressure), water_depth=0, set=settings)
    assert f"'grid.shift': {shift}" in str(refusal.value)


def test_a_first_cube_keeps_the_volume_of_a_model_that_ends_inside_its_voxels():
    grid = box(2000, 20, width=213)  # 8.5 voxels
    config = p2s.load_config(p2s.init(grid, water_depth=0), {"cube.margin": 25})
    checks = json.loads(xr.load_dataset(p2s.run(config, input=grid)).checks)
    assert next(each["value"] for each in checks if each["name"] == "volume") == approx(1, 0.02)


def test_a_water_depth_gives_a_marine_model_for_a_solver(cli):
    assert cli("init", "CASE.DATA", "--water-depth", "300", "-o", "case.yaml").status == 0
    cube = cube_of("case.yaml")
    assert "overburden" in cube.checks
    corner, middle = cube.isel(x=0, y=0), cube.sel(x=150, y=150, method="nearest")
    assert (corner.vs.sel(z=slice(0, 300)) == 0).all()
    assert corner.vp.sel(z=[302.5, 1302.5]).values == approx([1701.5, 2301.5])
    assert corner.x < -400 and corner.vp.values == approx(middle.vp.values, rel=1e-3)
    assert cli("export", "case_elastic.nc", "--to", "sofi3d", "-o", "sofi").status == 0


def test_the_sea_bed_may_be_a_surface():
    y, x = np.mgrid[-2000:2001:500, -2000:2001:500].reshape(2, -1)
    np.savetxt("bed.xyz", np.transpose([x, y, 300 + 0.05 * x]))
    cube = cube_of(p2s.init("CASE.DATA", "configs/case.yaml", water_depth="bed.xyz"))
    water = 5 * (cube.vs == 0).sum("z")
    assert abs(water - (300 + 0.05 * cube.x)).max() <= 5


def test_wells_give_the_frame_the_clay_and_the_overburden():
    log = write_log("long.csv", 1000, 2040, X=150, Y=150)
    write_log("short.csv", 1900, 2040)
    config = p2s.init("CASE.DATA", wells=["short.csv", "long.csv"], water_depth=300)
    assert "fitted to 70 rows" in str(config) and "clay: 0.05" in str(config)
    column = cube_of(config).sel(x=150, y=150, method="nearest")
    assert column.vp.sel(z=slice(1005, 1995)).values == approx(2500, rel=1e-4)
    assert column.vp.sel(z=302.5) == approx(1700, abs=5)
    depths = [2002.5, 2012.5, 2022.5, 2032.5]
    for name in ("vp", "vs"):
        assert column[name].sel(z=depths).values == approx(log[name.upper()][depths], rel=0.02)


def test_a_log_above_the_model_gives_the_overburden_alone():
    pd.DataFrame({"MD": np.arange(525, 1526), "DT": 120.0}).to_csv("w.csv", index=False)
    with pytest.warns(p2s.InputWarning, match="w.csv has no porosity, so it serves for the overb"):
        config = p2s.init("CASE.DATA", wells="w.csv", head=(150, 150, 25))
    vp = cube_of(config).vp.isel(x=0, y=0)
    assert vp.sel(z=slice(500, 1500)).values == approx(2540, rel=1e-4) and vp.sel(z=497.5) < 2300


def test_a_short_log_of_hard_cap_rock_does_not_set_the_whole_overburden():
    pd.DataFrame({"TVDSS": np.arange(1950, 2000), "VP": 5000}).to_csv("cap.csv", index=False)
    with pytest.warns(p2s.InputWarning, match="overburden alone"):
        config = p2s.init("CASE.DATA", wells="cap.csv", water_depth=0)
    assert "vp: 1700 + 0.62" in str(config)  # a fortieth of the way from 0.6 to its limit of 1.5


@pytest.mark.parametrize(
    ("options", "cause"),
    [
        ("CASE.DATA --water-depth 2500", "below the model's top"),
        ("CASE.DATA --water-depth -5", "neither a file nor a depth"),
        ("CASE.DATA --water-depth absent.irap", "neither a file nor a depth"),
        ("CASE.DATA --water-depth far.xyz", "does not cover the model"),
        ("cores.csv --water-depth 100", "has no cells to cut"),
        ("CASE.DATA --well deep.csv", "0 rows with Vp and porosity in the model"),
        ("CASE.DATA --well bare.csv", "bare.csv has no Vp"),
        ("CASE.DATA --well deep.csv -o deep.csv --overwrite", "input"),
    ],
)
def test_what_cannot_be_used_is_refused(cli, save, options, cause):
    save("far.xyz", "9000 9000 100\n9100 9000 100\n9000 9100 100\n9100 9100 100\n")
    save("deep.csv", "TVDSS,PHIT,VP\n5000,0.2,4000\n5001,0.2,4000\n")
    save("cores.csv", "TVDSS,PHIT\n2000,0.2\n2100,0.2\n2050,0.2\n")
    save("bare.csv", "TVDSS,RHOB\n2000,2.3\n2001,2.3\n")
    outcome = cli("init", *options.split())
    assert outcome.status == 2 and cause in outcome.err
