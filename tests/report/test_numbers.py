"""What the one pass over a result finds."""

import json
import tracemalloc

import dask.array as da
import numpy as np
import pytest
import xarray as xr
from hypothesis import given
from hypothesis import strategies as st
from ruamel.yaml import YAML

import petro2seis as p2s
from petro2seis._base.flags import Flag
from petro2seis._config.config import read_config
from petro2seis._config.document import Document
from petro2seis._plots import shape
from petro2seis._report import groups, scan
from petro2seis._report.flags import MEANINGS
from petro2seis._report.quantities import DrawnQuantity
from petro2seis._report.subject import StateIndex
from tests.report.fields import RECIPES, Inside, convert, layer_cake, rock

FIVE = ("vp", "vs", "rho", "qp", "qs")
STAMP = {"format_version": 1}
WITH_SEA = {"depth": [0, 1200], "background": [{"facies": "sea", "base": 300}, {"facies": "shale"}]}


def test_maps_are_means_by_thickness_and_harmonic_for_q(tmp_path):
    grid = layer_cake()
    grid = grid.assign_coords(thickness=xr.where(grid.z < 1016, 1.0, 6.0).assign_attrs(units="m"))
    found = Inside(convert(tmp_path, grid, FIVE), date="first")
    vp, _, _, qp, _ = map(found.scan.map, found.contents.properties)
    np.testing.assert_allclose(vp, (4 * 2500 + 36 * 3000) / 40)
    np.testing.assert_allclose(qp, 40 / (4 / 20 + 36 / 80), rtol=1e-6)


def test_changes_run_from_the_baseline_to_the_date_shown(tmp_path):
    path = convert(tmp_path, variables=("vp", "rho"))
    for options, percent in (
        ({}, 4),
        ({"date": "2022-01-01"}, 2),
        ({"baseline": "last"}, 100 * (1 / 1.04 - 1)),
    ):
        found = Inside(path, **options)
        change = found.scan.map(found.contents.changes[0])
        np.testing.assert_allclose(change[:, :3], 0.4 * percent, rtol=1e-4)  # sand is 40% of it
        assert (change[:, 3:] == 0).all()
        assert found.space.cuts[1].window[2].start < 3


def test_the_run_s_own_baseline_is_used(tmp_path):
    found = Inside(convert(tmp_path, input={"baseline": "2022-01-01"}))
    assert found.subject.baseline == StateIndex(1)


def test_a_baseline_that_the_file_lacks_is_pointed_out(tmp_path):
    found = Inside(convert(tmp_path, input={"dates": ["2022-01-01", "last"]}))
    assert "baseline, 2020-01-01, is not in the file" in found.subject.notes[0]


def test_the_background_stays_out_of_the_reservoir(tmp_path):
    found = Inside(convert(tmp_path, cube={"spacing": [50, 50, 4], **WITH_SEA}), date="first")
    assert found.counts == {"sand": 4 * 96, "shale": 6 * 96}
    assert found.scan.background.count == 290 * 96
    assert found.scan.background.ranges[found.vp].low == 1480
    np.testing.assert_allclose(found.scan.map(found.vp), 2800)
    assert not found.scan.flagged
    top, base = found.space.cuts[0].mesh.y[[0, -1], 0]
    assert 980 < top < 1000 and 1040 < base < 1060


def test_a_reservoir_thinner_than_a_voxel_is_still_found(tmp_path):
    found = Inside(convert(tmp_path, cube={"spacing": [50, 50, 100], **WITH_SEA}))
    assert found.counts == {"shale": 96}
    assert "all that touch it" in found.subject.notes[0]


def test_facies_follow_the_date_and_the_scenario(tmp_path):
    recipes = {"fast": rock(2600, where="SPEED > 2560"), "slow": rock(2500, where="rest")}
    scenarios = {"usual": {}, "lax": {"facies.fast.where": "SPEED > 2520"}}
    path = convert(tmp_path, facies=recipes, scenarios=scenarios)
    assert Inside(path).counts == {"fast": 240, "slow": 720}
    assert Inside(path, date="2022-01-01").counts == {"slow": 960}
    assert Inside(path, date="2022-01-01", scenario="lax").counts == {"fast": 240, "slow": 720}


def test_facies_in_one_file_of_a_sweep_and_in_a_slice_of_all(tmp_path):
    recipes = {"fast": rock(2600, where="SPEED > 0"), "slow": rock(2500, where="rest")}
    sweep = {"facies.fast.where": ["SPEED > 2700", "SPEED > 2520"], "frequency": [20, 40]}
    cells = xr.load_dataset(convert(tmp_path, facies=recipes, sweep=sweep))
    one = p2s.run(YAML(typ="safe").load(cells.attrs["config"]), tmp_path / "one.nc", scenario=3)
    assert Inside(one).counts == {"fast": 240, "slow": 720}
    cells.isel(scenario=3, time=1).to_netcdf(tmp_path / "slice.nc")
    assert Inside(tmp_path / "slice.nc").counts == {"fast": 240, "slow": 720}
    cells.mean("scenario", keep_attrs=True).drop_vars("flags").to_netcdf(tmp_path / "mean.nc")
    assert Inside(tmp_path / "mean.nc").counts == {"all": 960}


@pytest.mark.parametrize("fate", ["changed", "missing"])
def test_facies_are_not_guessed_from_another_input(tmp_path, fate):
    path = convert(tmp_path)
    (tmp_path / "model.nc").unlink()
    if fate == "changed":
        grid = layer_cake()
        grid.assign(facies=16 - grid.facies).to_netcdf(tmp_path / "model.nc")
    found = Inside(path)
    assert found.counts == {"all": 960}
    assert f"model.nc is {fate}. Add facies to output.variables" in found.subject.notes[0]


def test_stored_facies_serve_when_the_input_is_gone(tmp_path):
    path = convert(tmp_path, variables=("vp", "facies"))
    (tmp_path / "model.nc").unlink()
    assert Inside(path).counts == {"facies 7": 384, "facies 9": 576}


def test_a_result_that_was_turned_over_gets_no_facies(tmp_path):
    cells = xr.load_dataset(convert(tmp_path))
    cells.isel(z=slice(None, None, -1)).to_netcdf(tmp_path / "turned.nc")
    assert Inside(tmp_path / "turned.nc").counts == {"all": 960}


def test_a_result_made_in_python_has_facies_with_a_caution(tmp_path):
    layer_cake().to_netcdf(tmp_path / "model.nc")
    cells = p2s.convert(p2s.open_grid(tmp_path / "model.nc"), {"facies": RECIPES})
    found = Inside(p2s.write(cells, tmp_path / "result.nc"))
    assert found.counts == {"sand": 384, "shale": 576}
    assert "changes made to the grid in Python" in found.scan.facies.source


def test_a_stored_configuration_s_plugins_are_not_run(tmp_path):
    plugin, mark = tmp_path / "plugin.py", tmp_path / "ran"
    plugin.write_text(f"open({str(mark)!r}, 'w').close()")
    path = convert(tmp_path, plugins=str(plugin))
    mark.unlink()
    (tmp_path / "other.py").write_text("")  # or the first would count as loaded already
    p2s.load_config({"facies": RECIPES, "plugins": str(tmp_path / "other.py")})
    found = Inside(path)
    assert found.counts == {"sand": 384, "shale": 576}
    assert found.origin.causes() == []
    assert not mark.exists()


@pytest.mark.parametrize(
    ("keys", "scenario"),
    [
        ({"PLUGINS": "models.py"}, None),
        ({"scenarios": {"a": {"plugins": "models.py"}}}, "a"),
        (
            {
                "scenarios": {"a": {"plugins": None, "PLUGINS": None}},
                "sweep": {"plugins": ["models.py"]},
            },
            "a,plugins=models.py",
        ),
    ],
)
def test_no_copy_of_a_stored_configuration_runs_a_plugin(tmp_path, monkeypatch, keys, scenario):
    monkeypatch.chdir(tmp_path)
    (tmp_path / "models.py").write_text("open('ran', 'w').close()")
    config = read_config(Document.from_result({"config": json.dumps({"facies": RECIPES} | keys)}))
    if scenario:
        config = config.scenario(scenario)
    assert "never run" in str([config.faults, (config.base or config).faults])
    assert not (tmp_path / "ran").exists()


@given(
    sizes=st.tuples(*[st.integers(2, 9)] * 3),
    order=st.permutations(["z", "y", "x"]),
    block=st.integers(4, 200),
    side=st.integers(2, 9),
)
def test_nothing_depends_on_the_blocks(tmp_path_factory, sizes, order, block, side):
    random, dims = np.random.default_rng(block), ("z", "y", "x")
    vp = random.uniform(2000, 3000, sizes).astype("f4")
    vp.flat[1:][random.random(vp.size - 1) < 0.3] = np.nan
    flags = random.choice(np.uint16([0, 4, 2052]), sizes)
    axes = {dim: 10.0 * np.arange(n) for dim, n in zip(dims, sizes, strict=True)}
    cells = xr.Dataset({"vp": (dims, vp), "flags": (dims, flags)}, axes, STAMP)
    path = tmp_path_factory.mktemp("blocks") / "result.nc"
    cells.transpose(*order).to_netcdf(path)
    with pytest.MonkeyPatch.context() as patch:
        patch.setattr(shape, "BLOCK_CELLS", block)
        patch.setattr(scan, "MAP_SIDE", side)
        found = Inside(path)
    bins = cells.coarsen(dict(zip(dims, (sizes[0], *found.scan.steps), strict=True)), "pad")
    np.testing.assert_allclose(found.scan.map(found.vp), bins.mean().vp[0], rtol=1e-5)
    whole = found.scan.groups[0].ranges[found.vp]
    assert (whole.count, whole.low, whole.high) == (cells.vp.count(), np.nanmin(vp), np.nanmax(vp))
    limited = found.scan.flagged[Flag.q_limited] if (flags == 2052).any() else None
    assert not limited or limited.count == limited.columns.sum() == (flags == 2052).sum()
    assert found.scan.flag_counts[StateIndex()][Flag.porosity_out_of_range] == (flags > 0).sum()


def test_the_sample_is_even_over_blocks_of_any_size():
    group, layer, start = groups.FaciesGroup("all"), DrawnQuantity("vp", StateIndex()), 0
    for size in (10, 900_000, 1000, 98_990):
        group.draw({layer: np.arange(start, start + size)})
        start += size
    counts = np.histogram(group.sample[layer], 10, (0, 1e6))[0]
    assert counts.sum() == len(set(group.sample[layer])) == groups.SAMPLE
    np.testing.assert_allclose(counts, groups.SAMPLE / 10, rtol=0.06)  # four standard errors


def test_memory_does_not_grow_with_the_cube(tmp_path, monkeypatch):
    monkeypatch.setattr(shape, "BLOCK_CELLS", 2**16)
    peaks = []
    for levels in (50, 400):
        vp = da.full((levels, 128, 128), 2500, dtype="f4", chunks=(50, -1, -1))
        cube = xr.Dataset({"vp": (("z", "y", "x"), vp)}, attrs=STAMP)
        path = p2s.write(cube, tmp_path / f"{levels}.nc")
        tracemalloc.start()
        assert Inside(path).scan.count == vp.size
        peaks.append(tracemalloc.get_traced_memory()[1])
        tracemalloc.stop()
    assert peaks[1] < 1.3 * peaks[0] < vp.nbytes / 2


def test_every_flag_has_a_meaning():
    assert set(MEANINGS) == set(Flag) - {Flag.background}
