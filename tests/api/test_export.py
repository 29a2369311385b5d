"""petro2seis.export"""

import datetime
import re
from pathlib import Path

import dask.array as da
import numpy as np
import pytest
import xarray as xr

import petro2seis as p2s
from petro2seis._export import staging, volume
from tests.export.cubes import NX, NY, NZ, cells, cube, states

CONFIG = """
input: {baseline: 2022-01-01}
facies:
  sand: {where: rest, elastic: {model: constant, vp: 4000 - 4000 * porosity, vs: 1500},
         density: 2650 - 1650 * porosity, qp: 30, qs: 40}
"""


def rsf_values(folder, name):
    """On (z, y, x)."""
    return np.fromfile(folder / f"{name}.rsf@", "<f4").reshape(NY, NX, NZ).transpose(2, 0, 1)


def contents(folder):
    return {path.name: path.read_bytes() for path in folder.iterdir()}


def test_it_writes_what_the_command_writes(cli, tmp_path):
    result, path = states(cube(dx=4.0)), tmp_path / "cube.nc"
    result.to_netcdf(path)
    flags = ["--to", "sofi2d", "--date", "2003-07-10", "--scenario", "wet", "--line", "y=7319020"]
    outcome = cli("export", path, *flags, "-o", tmp_path / "out")
    expected = contents(tmp_path / "out")
    options = {"date": datetime.date(2003, 7, 10), "scenario": "wet", "line": "y=7319020"}

    exported = p2s.export(path, "sofi2d", tmp_path / "out", overwrite=True, **options)
    assert contents(tmp_path / "out") == expected
    assert outcome.out == exported.summary() + "\n"
    assert set(exported.files) == set((tmp_path / "out").iterdir())

    p2s.export(result, "SOFI2D", str(tmp_path / "memory"), **options)
    expected["sofi2d_parameters.txt"] = expected["sofi2d_parameters.txt"].replace(
        b"cube.nc", b"the cube"
    )
    assert contents(tmp_path / "memory") == expected
    assert result.identical(states(cube(dx=4.0)))


def test_it_returns_the_parameter_lines_and_the_limits(tmp_path):
    exported = p2s.export(cube(4.0, 4.0, 4.0), "sofi3d", tmp_path)
    assert f'"NX" : "{NX}",' in exported.parameters
    assert exported.limits.frequency == 31.2  # 1000.25 m/s over 8 nodes of 4 m
    assert exported.limits.time_step == 0.00051  # 0.95 x 4 m / (7/6 x sqrt(3) x 3636 m/s)
    for text in ("model.vp (560 bytes)", '"NX" : "5",', "31.2 Hz"):
        assert text in repr(exported)
    assert p2s.export(cells(), "roff", tmp_path).limits is None


@pytest.mark.parametrize("memory", [staging.MEMORY, 0])
def test_each_block_of_a_lazy_result_is_computed_once(tmp_path, monkeypatch, memory):
    monkeypatch.setattr(staging, "MEMORY", memory)
    monkeypatch.setattr(volume, "SLAB", 40)
    result, blocks = cube(), []

    def counted(values):
        blocks.append(values.shape)
        return values

    vp = da.from_array(result.vp.values, (4, NY, NX)).map_blocks(counted, meta=result.vp.values)
    lazy = result.assign(vp=(result.vp.dims, vp, {"units": "m s-1"}))
    p2s.export(lazy, "rsf", tmp_path / "new" / "out", variables=["vp", "ai"])
    assert sorted(blocks) == [(3, NY, NX), (4, NY, NX)]
    np.testing.assert_array_equal(rsf_values(tmp_path / "new" / "out", "vp"), result.vp)
    assert 'unit="m s-1"' in (tmp_path / "new" / "out" / "vp.rsf").read_text()
    assert [path.name for path in tmp_path.iterdir()] == ["new"]


def test_derived_quantities_follow_from_the_five_properties(cli, tmp_path):
    result = states(cube()).assign_attrs(baseline="2003-07-10")
    result.to_netcdf(tmp_path / "cube.nc")
    vp, vs, rho = (cube()[name].values.astype(float) for name in ("vp", "vs", "rho"))
    vp += 2000  # in the second scenario, whose baseline is faster by another 1000
    expected = {
        "ai": vp * rho,
        "si": vs * rho,
        "vp_vs": vp / vs,
        "poisson": 0.5 - 0.5 / ((vp / vs) ** 2 - 1),
        "d_ai": -1000 * rho,
        "d_vp_vs": -1000 / vs,
        "pct_vp": -1e5 / (vp + 1000),
    }
    flags = ["--date", "first", "--scenario", "wet", "--variables", ",".join(expected)]
    assert cli("export", tmp_path / "cube.nc", "--to", "rsf", "-o", tmp_path, *flags).status == 0
    for name, values in expected.items():
        np.testing.assert_allclose(rsf_values(tmp_path, name), values, rtol=1e-7)
    assert 'unit="percent"' in (tmp_path / "pct_vp.rsf").read_text()


def test_a_derived_quantity_on_cells(tmp_path):
    p2s.export(cells(), "grdecl", tmp_path, variables="ai")
    words = (tmp_path / "ai.grdecl").read_text().partition("\nAI\n")[2].split()[:-1]
    np.testing.assert_allclose(
        np.array(words, float), (cells().vp * cells().rho).fillna(0).values.ravel(), rtol=2e-7
    )


def test_a_change_from_convert_is_the_one_that_a_run_would_store(tmp_path, save):
    porosity = np.random.default_rng(0).uniform(0.1, 0.3, (2, NZ, NY, NX))
    dates = np.array(["2020-01-01", "2022-01-01"], "M8[ns]")
    grid = xr.Dataset({"porosity": (("time", "z", "y", "x"), porosity)}, cube().coords)
    result = p2s.convert(grid.assign_coords(time=dates), p2s.load_config(save("c.yaml", CONFIG)))
    p2s.export(result, "rsf", tmp_path, date="first", variables="d_ai")
    early, baseline = (4000 - 4000 * porosity) * (2650 - 1650 * porosity)
    np.testing.assert_allclose(rsf_values(tmp_path, "d_ai"), early - baseline, atol=2)


@pytest.mark.parametrize(
    ("result", "to", "options", "message"),
    [
        (cube(), "sofi3", {}, "to='sofi3' is no format. Did you mean 'sofi3d'?"),
        (cube(), "sofi3d", {"line": "y=1"}, "line= is for the 2-D formats"),
        (cube(), "specfem2d", {"line": 3}, "line=3 must be x=NUMBER"),
        (cube(), "sofi3d", {"fill": 0}, "variables= and fill= do not apply"),
        (cube(), "rsf", {"fill": "zero"}, "fill='zero' is not a number"),
        (cube(), "roff", {}, "to='roff' is for simulator cells"),
        (cube() * np.nan, "rsf", {}, "write a number there with fill="),
        (cells() * np.nan, "grdecl", {}, "Choose one with fill="),
        (cube(), "rsf", {"variables": "poison"}, "Did you mean 'poisson'?"),
        (cube(), "rsf", {"variables": "d_ai"}, "neither d_ai nor a baseline date"),
        (
            states(cube(), scenarios=["only"]).isel(time=[0]).assign_attrs(baseline="1999-01-01"),
            "rsf",
            {"variables": "d_ai", "date": "last"},
            "neither d_ai nor its baseline, 1999-01-01",
        ),
        (
            cube().assign(vp=cube().vp.assign_attrs(units="km/s")),
            "rsf",
            {"variables": "ai"},
            "vp is in km/s",
        ),
        (cube().vp, "rsf", {}, "not a DataArray"),
    ],
    ids=lambda value: value if isinstance(value, str) else "",
)
def test_messages_name_keywords(tmp_path, result, to, options, message):
    with pytest.raises(p2s.InputError, match=re.escape(message)) as refusal:
        p2s.export(result, to, tmp_path / "out", **options)
    assert "--" not in str(refusal.value)
    assert not any(tmp_path.iterdir())


@pytest.mark.skipif(not Path("/proc/self/fd").is_dir(), reason="needs /proc")
def test_no_file_stays_open(tmp_path, monkeypatch):
    monkeypatch.setattr(staging, "MEMORY", 0)
    cube().to_netcdf(tmp_path / "cube.nc")
    p2s.export(tmp_path / "cube.nc", "segy", tmp_path, variables="ai")
    with pytest.raises(p2s.InputError, match="already exists"):
        p2s.export(tmp_path / "cube.nc", "segy", tmp_path)
    open_files = [link.resolve() for link in Path("/proc/self/fd").iterdir()]
    assert not [path for path in open_files if path.is_relative_to(tmp_path)]
