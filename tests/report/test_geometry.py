"""Maps and sections put each value where its cell is."""

import io

import numpy as np
import pytest
import xarray as xr
from matplotlib import colormaps
from matplotlib.image import imread

import petro2seis as p2s
from petro2seis._plots.sheet import house_style
from petro2seis._report.views import Views
from tests.report.fields import Inside, convert, layer_cake, rock


def centres(mesh):
    return [mesh.corners(nodes).mean(axis=0) for nodes in (mesh.x, mesh.y)]


def test_a_rotated_cube_is_drawn_on_the_map(tmp_path):
    grid = layer_cake().isel(time=0, drop=True)
    recipes = {"all": rock("2000 + (x - 400000) + 2 * (y - 6000000)")}
    cube = {"spacing": [50, 50, 4], "rotation": 35}
    found = Inside(convert(tmp_path, grid, facies=recipes, cube=cube), through=(400_400, 6_000_100))
    east, north = (1000 * each for each in centres(found.space.map))
    error = found.scan.map(found.vp) - (2000 + (east - 400_000) + 2 * (north - 6_000_000))
    assert np.isfinite(error).sum() > 80
    assert np.nanmax(abs(error)) <= 25 + 2 * 25  # half a cell each way
    for cut, bearing in zip(found.space.cuts, (35, 125), strict=True):
        start, end = 1000 * cut.trace
        heading = (end - start) / np.hypot(*(end - start))
        assert np.degrees(np.arctan2(*heading[::-1])) == pytest.approx(bearing)
        assert abs(np.linalg.det([heading, (400_400, 6_000_100) - start])) <= 25


def test_the_picture_has_north_and_the_top_up_whatever_the_file_s_order(tmp_path):
    grid = layer_cake().isel(time=0, drop=True)
    grid["SPEED"] = grid.SPEED + 1000 * ((grid.y > 6_000_200) & (grid.z < 1020)).drop_attrs()
    grid = grid.assign_coords(z=("z", -grid.z.values / 0.3048, {"units": "ft", "positive": "up"}))
    grid = grid.isel(y=slice(None, None, -1), z=slice(None, None, -1)).transpose("x", "z", "y")
    found = Inside(
        convert(tmp_path, grid, facies={"all": rock("SPEED")}), through=(400_300, 6_000_300)
    )
    np.testing.assert_allclose(sorted(found.space.cuts[0].mesh.y[[0, -1], 0]), [1000, 1040])
    with house_style():
        pixels = imread(io.BytesIO(Views(found.space).overview(found.vp, "").png))

    def middle(part, end):
        return np.argwhere(abs(part - colormaps["viridis"](end)).max(axis=-1) < 0.01).mean(axis=0)

    height, width, _ = pixels.shape
    on_map, first = pixels[:, : width * 2 // 5], pixels[: height // 2, width * 3 // 5 : -width // 8]
    for part in (on_map, first):
        assert middle(part, 1.0)[0] < middle(part, 0.0)[0] - 50


@pytest.fixture(scope="module")
def norne(data, tmp_path_factory):
    config = {
        "input": {"path": str(data / "norne/NORNE_ATW2013.EGRID"), "dates": "first"},
        "facies": {"upper": rock(2500, where="FIPNUM <= 8"), "lower": rock(3000, where="rest")},
        "output": {"variables": ["vp"]},
    }
    return p2s.run(config, tmp_path_factory.mktemp("norne") / "norne.nc")


@pytest.mark.parametrize("with_input", [True, False])
def test_norne_s_cells_are_drawn_about_their_centres(norne, tmp_path, with_input):
    cells = xr.load_dataset(norne)
    if not with_input:
        del cells.attrs["input_files"]
    cells.to_netcdf(tmp_path / "copy.nc")
    found = Inside(tmp_path / "copy.nc")
    assert bool(found.space.note) != with_input
    assert found.scan.count == 44_431
    if with_input:
        assert found.counts["upper"] == (cells.vp == 2500).sum()
    active = cells.where(cells.active)
    weights = cells.thickness.where(cells.active, 0)
    for drawn, name in zip(centres(found.space.map), "xy", strict=True):
        apart = 1000 * drawn - active[name].weighted(weights).mean("k").values
        # Across a fault, neighbours share a sloping pillar at a depth between theirs.
        assert (np.nanquantile(abs(apart), [0.5, 0.99]) < [1, 20]).all()  # m; a cell is 80 m wide
    for cut in found.space.cuts:
        part = cells.isel(dict(zip("kji", cut.window, strict=True)))
        shown, (along, depth) = cut.flat(part.active.values), centres(cut.mesh)
        x, y, z, thickness = (cut.flat(part[n].values) for n in ("x", "y", "z", "thickness"))
        np.testing.assert_allclose(depth[shown], z[shown], atol=1e-3)
        drawn = cut.mesh.corners(cut.mesh.y)
        np.testing.assert_allclose(
            (drawn[2:] - drawn[:2]).mean(0)[shown], thickness[shown], atol=1e-3
        )
        ratio = (np.diff(along) / np.hypot(np.diff(x), np.diff(y)))[shown[:, 1:] & shown[:, :-1]]
        assert np.median(ratio) == pytest.approx(1, abs=0.02)
        dips = abs(drawn[1] - drawn[0])[shown]
        assert (np.median(dips) > 0.5) == with_input
