import matplotlib.image
import numpy as np
import pytest
import xarray as xr

import petro2seis as p2s
from petro2seis._base.flags import Flag
from petro2seis._demo.field import CORNER, CREST, make_field

pytestmark = pytest.mark.filterwarnings("error::petro2seis.InputWarning")
FILES = ["base_silt.xyz", "field.nc", "field.png", "field.yaml", "report.html", "reservoir.nc"]
FILES += ["top_silt.xyz", "well.csv", "crest.las", "crest_survey.csv"]
FILES += ["FIELD.EGRID", "FIELD.INIT", "FIELD.UNRST"]
AT_CREST = {"x": CORNER[0] + CREST[0], "y": CORNER[1] + CREST[1], "method": "nearest"}


@pytest.fixture(scope="module")
def folder(tmp_path_factory):
    return tmp_path_factory.mktemp("demo") / "new"


@pytest.fixture(scope="module")
def files(folder):
    return p2s.demo(folder)


@pytest.fixture(scope="module")
def cube(files):
    return xr.load_dataset(files.result)


def test_the_field_has_gas_over_oil_and_water_moves_in():
    field = make_field()
    sand = field.where(field.facies == 1)
    oil = 1 - sand.water_saturation - sand.gas_saturation
    assert 0.3 < (field.facies == 1).mean() < 0.7 and oil.min() > -1e-6
    assert field.z.where(sand.gas_saturation > 0).max() < field.z.where(oil > 0.01).min()
    assert (oil.sum(["k", "j", "i"]).diff("time") < 0).all()


def test_the_cube_is_whole_from_the_sea_down(cube):
    assert cube.vp.dims == ("time", "z", "y", "x") and cube.sizes["time"] == 3
    assert all(np.isfinite(cube[name]).all() for name in ("vp", "vs", "rho", "qp", "qs"))
    assert (cube.vp.sel(z=slice(0, 120)) == 1480).all()
    assert (cube.vs.sel(z=slice(120, None)) > 400).all()
    assert (cube.vp.sel(z=1250) == 3700).all()
    assert set(np.unique(cube.flags)) == {0, Flag.background}


def test_the_overburden_dips_east(cube):
    below_sea = cube.vp.isel(time=0, y=24).sel(z=slice(200, 800))
    top_of_silt = below_sea.diff("z").idxmax("z")
    assert top_of_silt[-1] - top_of_silt[0] > 100


def test_the_well_is_deviated_and_ties(files):
    well = p2s.open_well(files.well)
    assert np.ptp(well.x.values) > 400 and (well.SW < 0.5).sum() > 20
    tied = p2s.tie(files.result, well)
    assert 0.01 < float((tied.vp_measured / tied.vp).std()) < 0.04


def test_the_las_well_lies_where_its_survey_and_header_say(files):
    well = p2s.open_well(files.crest_well, survey=files.crest_survey)
    tied = p2s.tie(files.result, well)
    assert np.ptp(well.x.values) > 300 and (well.SW < 0.5).sum() > 20
    for name in ("vp", "vs", "rho"):
        ratio = tied[f"{name}_measured"] / tied[name]
        assert float(ratio.mean()) == pytest.approx(1, abs=0.005) and float(ratio.std()) < 0.05


def test_the_simulator_run_holds_the_sand_of_the_field(files):
    field = make_field()
    sand = field.where(field.facies == 1)
    with p2s.open_grid(files.egrid) as run:
        assert (run.time == field.time).all() and run.PRESSURE.units == "bar"
        stored = {"PORO": "porosity", "PRESSURE": "pore_pressure", "SGAS": "gas_saturation"}
        for keyword, name in (stored | {"SWAT": "water_saturation"}).items():
            np.testing.assert_array_equal(run[keyword], sand[name])
        for axis in "xyz":
            np.testing.assert_allclose(run[axis], field[axis], rtol=0, atol=0.05)


def test_gas_sand_has_low_qp_and_ordinary_qs(cube):
    gas = cube.isel(time=0).sel(**AT_CREST).sel(z=slice(870, 945))
    assert gas.qp.median() < 20 and gas.qs.min() > 50


def test_the_gas_cap_dims_the_marker_below_it(cli, files, tmp_path):
    assert cli("synth", files.result, "-o", tmp_path / "synth.nc").status == 0
    traces = xr.load_dataset(tmp_path / "synth.nc").amplitude.isel(time=0, angle=0)
    marker = traces.sel(twt=slice(1170, None)).max("twt")
    assert marker.sel(**AT_CREST) < 0.7 * marker.isel(x=0, y=0)


def test_the_flood_raises_impedance_in_the_oil_leg_alone(cube):
    impedance = cube.vp * cube.rho
    change = impedance[-1] / impedance[0] - 1
    assert change.sel(z=slice(950, 1010)).max() > 0.05
    assert not change.sel(z=slice(0, 850)).any()


def test_the_picture_is_drawn(files):
    picture = matplotlib.image.imread(files.picture)
    assert len(np.unique(picture.reshape(-1, 4)[::7], axis=0)) > 300


def test_the_function_names_its_files_and_its_keyword(files, folder):
    later = [files.egrid, files.init, files.restart, files.crest_well, files.crest_survey]
    assert sorted([*files, *later, folder / ".gitignore"]) == sorted(folder.iterdir())
    assert (folder / ".gitignore").read_text() == "*\n"
    assert [path.suffix for path in files[:6]] == [".nc", ".yaml", ".nc", ".png", ".html", ".csv"]
    with pytest.raises(p2s.InputError, match="overwrite=True"):
        p2s.demo(str(folder))


def test_files_are_replaced_only_on_request(cli, cube, tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    (folder := tmp_path / "petro2seis-demo").mkdir()
    (folder / "field.yaml").write_text("mine")
    refused = cli("demo")
    assert refused.status == 2 and "field.yaml" in refused.err and "--overwrite" in refused.err
    assert [path.read_text() for path in folder.iterdir()] == ["mine"]
    done = cli("demo", "--overwrite")
    assert done.status == 0 and "field.png" in done.out and "warning" not in done.err
    assert sorted(path.name for path in folder.iterdir()) == sorted(FILES)
    xr.testing.assert_equal(xr.load_dataset(folder / "field.nc"), cube)


def test_a_file_is_not_taken_for_the_folder(cli, tmp_path):
    (tmp_path / "notes").touch()
    refused = cli("demo", tmp_path / "notes")
    assert refused.status == 2 and "not a folder" in refused.err
