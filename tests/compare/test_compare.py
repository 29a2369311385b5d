import json
import runpy
import sys

import numpy as np
import pandas as pd
import pytest
import xarray as xr

import petro2seis as p2s
from petro2seis import InputError, InputWarning
from tests.conftest import ROOT
from tests.seismic.test_repeat_surveys import earth

close = np.testing.assert_allclose
X0, Y0 = 4e5, 7e6
ERT_COLUMNS = ["X_UTME", "Y_UTMN", "OBS", "OBS_ERROR", "REGION"]


def plane(east, north):
    return 10 + 0.1 * (east - X0) - 0.05 * (north - Y0)


def modelled(rotation=0):
    """A map of the plane."""
    x, y = np.arange(0.0, 101, 25), np.arange(0.0, 76, 25)
    places = complex(X0, Y0) + (x + 1j * y[:, None]) * np.exp(1j * np.radians(rotation))
    values = (("y", "x"), plane(places.real, places.imag), {"units": "m s-1"})
    if not rotation:
        return xr.Dataset({"d_vp_mean": values}, {"x": X0 + x, "y": Y0 + y})
    frame = {"origin_x": X0, "origin_y": Y0, "rotation": rotation}
    return xr.Dataset({"d_vp_mean": values}, {"x": x, "y": y}, frame)


def points(factor=1.0):
    east, north = X0 + np.array([60, 10, 33, 41]), Y0 + np.array([55, 30, 47, 38])
    return pd.DataFrame({"x": east, "y": north, "value": factor * plane(east, north)})


def summary(*args, **options):
    return json.loads(p2s.compare(*args, **options).attrs["summary"])


@pytest.mark.parametrize("rotation", [0, 20])
def test_the_misfit(rotation):
    table = points().assign(error=[1, 1, 2, 4])
    table["value"] += [1, -1, 2, 0]
    compared = p2s.compare(modelled(rotation), table)
    close(compared.residual, [1, -1, 2, 0], atol=1e-6)
    found = json.loads(compared.attrs["summary"])
    assert found["count"] == 4 and "scenarios" not in found
    correlation = np.corrcoef(table.value, points().value)[0, 1]
    close(
        [found[key] for key in ("rms", "chi_square", "correlation")], [1.5**0.5, 0.75, correlation]
    )


def test_erts_table_keeps_every_row_in_its_order(cli, tmp_path):
    table = points().set_axis(ERT_COLUMNS[:3], axis=1).assign(OBS_ERROR=0.5, REGION=[3, 1, 2, 1])
    table.loc[1, "X_UTME"] = X0 - 500.125
    table["OBS"] += 1
    table.to_csv(tmp_path / "observed.csv", index=False)
    modelled().to_netcdf(tmp_path / "map.nc")
    outputs = [word for end in ("csv", "nc", "png") for word in ("-o", tmp_path / f"out.{end}")]
    done = cli("compare", tmp_path / "map.nc", tmp_path / "observed.csv", "--json", *outputs)
    assert done.status == 0 and "1 of the 4 points" in done.err
    found = json.loads(done.out)
    assert (found["count"], found["outside"], found["chi_square"]) == (3, 1, pytest.approx(4))
    expected = table.assign(OBS=points().value.where(table.index != 1))
    pd.testing.assert_frame_equal(pd.read_csv(tmp_path / "out.csv"), expected, rtol=1e-12)
    close(xr.load_dataset(tmp_path / "out.nc").modelled, expected.OBS)


def test_named_regions_keep_their_names(tmp_path):
    table = points().assign(region=["north", "south", "north", "flank"])
    p2s.compare(modelled(), table, output=tmp_path / "out.csv")
    assert list(pd.read_csv(tmp_path / "out.csv").REGION) == list(table.region)


def test_surfaces_of_values_and_of_errors_from_another_program(tmp_path):
    xtgeo = pytest.importorskip("xtgeo")
    surface = xtgeo.RegularSurface(3, 4, 10, 10, xori=X0 + 40, yori=Y0 + 10, rotation=25, values=0)
    surface.values = plane(*surface.get_xy_values()) - 3
    surface.values[0, 0] = np.ma.masked
    surface.to_file(tmp_path / "observed.gri")
    errors = xtgeo.RegularSurface(2, 2, 200, 200, xori=X0, yori=Y0, values=1.5)
    errors.to_file(tmp_path / "error.gri")
    out = tmp_path / "out.csv"
    found = summary(modelled(), tmp_path / "observed.gri", error=tmp_path / "error.gri", output=out)
    close([found["count"], found["rms"], found["chi_square"]], [11, 3, 4], 1e-5)
    assert len(pd.read_csv(out)) == 11


def test_a_table_without_titles(save):
    rows = points().assign(error=2).to_csv(sep=" ", header=False, index=False)
    path = save("points.xyz", f"# from the survey\n{rows}")
    with pytest.warns(InputWarning, match="x, y, value and error"):
        close(p2s.compare(modelled(), path).error, [2] * 4)


def test_a_table_of_errors():
    errors = points().drop(columns="value").assign(error=[1.0, 2, 3, 4])
    close(p2s.compare(modelled(), points(), error=errors[::-1]).error, errors.error)


def test_a_map_of_cells_and_of_impedances_above_the_mark_of_no_data():
    maps = 1e6 * modelled()
    east, north = np.meshgrid(maps.x, maps.y)
    positions = {"easting": (("j", "i"), east), "northing": (("j", "i"), north)}
    cells = xr.Dataset({"ai_mean": (("j", "i"), maps.d_vp_mean.values)}, positions)
    for each in (maps, cells):
        close(p2s.compare(each, points(1e6)).modelled, points(1e6).value)


def test_a_fitted_scale_does_not_excuse_the_wrong_polarity():
    members = {"reversed": -modelled(), "right": modelled(), "tilted": modelled() - 9}
    ranked = summary(
        {k: v.d_vp_mean.drop_attrs() for k, v in members.items()}, points(500), scale="fit"
    )
    assert [each["name"] for each in ranked["scenarios"]] == ["right", "tilted", "reversed"]
    close([ranked["scale"], ranked["rms"]], [500, 0], atol=1e-6)


def test_members_are_ranked_on_the_points_that_all_of_them_cover():
    small = modelled().isel(x=slice(0, 2)).d_vp_mean
    with pytest.warns(InputWarning, match="2 of the 4 points"):
        found = summary([small, modelled().d_vp_mean], points())
    assert [each["count"] for each in found["scenarios"]] == [2, 2]


def test_a_stated_unit_is_honoured():
    table = points(1e-3).rename(columns={"value": "value (km/s)"})
    with pytest.warns(InputWarning, match="is in km/s"):
        assert summary(modelled(), table)["rms"] < 1e-9
    assert summary(modelled(), points(1 / 0.3048), units="ft/s")["rms"] < 1e-6


@pytest.mark.parametrize(
    "factor, doubt, remedy",
    [(-1, "opposite sign", -1), (1e3, "1,000 times the size", 1e3), (1e-2, "another unit", "fit")],
)
def test_another_sign_or_size_is_told(factor, doubt, remedy, recwarn):
    assert summary(modelled(), points(factor), scale=remedy)["rms"] < 1e-6 and not recwarn
    with pytest.warns(InputWarning, match=doubt):
        p2s.compare(modelled(), points(factor))


@pytest.mark.parametrize(
    "table, options, reason",
    [
        (points().assign(x=5.0), {}, "one coordinate system"),
        (points().rename(columns={"x": "y", "y": "x"}), {}, "swapped"),
        (points() / 0.3048, {}, "in feet"),
        (points(), {"error": 0}, "error=0 gives an error of zero"),
        (points().assign(error=[1, 0, 1, 1]), {}, "zero or less at 1 point"),
        (points().assign(error=[1, np.nan, 1, 1]), {}, "no error at 1 point"),
        (points(), {"units": "ms"}, "the map's is 'm s-1'"),
        (points().drop(columns="y"), {}, "one each of x and y"),
        (points(), {"variable": "d_vs_mean"}, "Did you mean"),
        (points(), {"output": "out.txt"}, "must end in"),
    ],
)
def test_refusals(table, options, reason):
    with pytest.raises(InputError, match=reason):
        p2s.compare(modelled(), table, **options)


def test_the_twin_experiment(cli, tmp_path, monkeypatch):
    """Members differ in how far a front has come. One is recorded with noise, and found again."""
    pytest.importorskip("segyio")
    monkeypatch.chdir(tmp_path)
    members = {f"front_{front}": earth(24, 24) for front in (6, 10, 12, 14)}
    for name, cube in members.items():
        cube.rho[1, 3:, :, : int(name.partition("_")[2])] = 2380
    ensemble = xr.concat(members.values(), pd.Index(list(members), name="scenario"))
    attribute = {"window": (0, 0), "attribute": "mean", "difference": True}
    p2s.horizon_map(p2s.synth(ensemble, window=(60, 140)), 100, output="maps.nc", **attribute)
    field = p2s.synth(members["front_12"], window=(60, 140), noise=0.2, seed=3, output="s.sgy")
    surveys = "s_2003-01-01.sgy --baseline s_2001-01-01.sgy -o observed.nc --difference"
    assert cli(*f"map {surveys} --horizon 100 --window 0,0 --attribute mean".split()).status == 0

    error = np.sqrt(2) * field.noise_rms.item()  # of one sample of a difference
    done = cli("compare", "maps.nc", "observed.nc", "--error", error, "--json", "-o", "out.png")
    assert done.status == 0 and "warning" not in done.err
    ranked = json.loads(done.out)["scenarios"]
    assert (ranked[0]["name"], ranked[-1]["name"]) == ("front_12", "front_6")
    assert ranked[0]["chi_square"] == pytest.approx(1, abs=3 * np.sqrt(2 / 24**2))
    assert ranked[1]["chi_square"] > 1.3


def test_the_ert_step(data, tmp_path, monkeypatch):
    """In SPE1, gas from the injector in the first column lowers the impedance there the most."""
    observed = pd.DataFrame({"X_UTME": [152.4, 2895.6, -900], "Y_UTMN": [152.4, 152.4, 0]})
    observed.assign(OBS=-3.0, OBS_ERROR=1.0).to_csv(tmp_path / "impedance.csv", index=False)
    table = tmp_path / "tables/impedance.csv"
    step = ["step", data / "spe1/SPE1CASE1.EGRID", tmp_path / "impedance.csv", table]
    monkeypatch.setattr(sys, "argv", list(map(str, step)))
    with pytest.warns(InputWarning, match="1 of the 3 points"):
        runpy.run_path(str(ROOT / "configs/ert/seismic_step.py"))
    written = pd.read_csv(table)
    assert list(written) == ERT_COLUMNS and written[list(observed)].equals(observed)
    assert -20 < written.OBS[0] < min(written.OBS[1], 0) and np.isnan(written.OBS[2])
