import numpy as np
import pytest
import xarray as xr
from pydantic import ValidationError

from petro2seis._base.errors import InputError, InputWarning
from petro2seis._config.cube import CubeSection
from petro2seis._grid.regular import CubeGeometry, as_cube
from tests.cube.models import Faulted, distinct_cells, make_cube, make_plan, regular_grid

GRID = regular_grid([1001, 1003, 1005], [110, 130], [205, 215, 225, 235])
CELLS = distinct_cells(Faulted.shape)


def test_depth_and_margin_extend_the_fit():
    geometry = make_plan(GRID, spacing=[10, 20, 4], depth=[0, "1.2 km"], margin=35).geometry
    assert geometry == CubeGeometry((165, 70, 2), (10, 20, 4), (12, 6, 300))


def test_a_depth_range_that_cuts_the_model_warns():
    with pytest.warns(InputWarning, match="spans 1000 to 1006"):
        make_plan(GRID, spacing=[10, 20, 2], depth=[0, 1002])


@pytest.mark.parametrize("handedness", [1, -1])
def test_auto_follows_the_model_and_the_fit_holds_all_of_it(handedness):
    grid = Faulted(handedness).grid()
    fitted = make_cube(grid, CELLS, spacing=[5, 5, 2], rotation="auto")
    wider = make_cube(grid, CELLS, spacing=[5, 5, 2], rotation=25, margin=20, depth=[980, 1060])
    assert fitted.attrs["rotation"] == 25
    assert fitted.vp.count() == wider.vp.count() > 0.3 * fitted.vp.size


@pytest.mark.parametrize("rotation", [0, -35])
def test_like_copies_a_cube_and_its_crs(tmp_path, rotation):
    keys = {"spacing": [12.5, 25, 3], "rotation": rotation, "crs": "EPSG:32632"}
    first = make_cube(Faulted().grid(), CELLS, **keys)
    first.to_netcdf(tmp_path / "first.nc")
    second = make_cube(Faulted().grid(), CELLS, like=tmp_path / "first.nc")
    xr.testing.assert_allclose(first, second, rtol=1e-9)
    assert second.attrs["crs_wkt"] == first.attrs["crs_wkt"]
    finer = make_cube(Faulted().grid(), CELLS, like=tmp_path / "first.nc", spacing=[12.5, 25, 1])
    np.testing.assert_allclose(finer.z[::3], first.z)


def test_part_of_a_rotated_cube_knows_where_it_lies():
    cube = make_cube(Faulted().grid(), CELLS, spacing=[10, 20, 4], rotation=30)
    part = cube.isel(x=slice(3, None, 2), y=[4])
    geometry = CubeGeometry.from_dataset(part)
    assert geometry.spacing == (20, 20, 4)
    east, north = geometry.to_map(geometry.x, 0)
    np.testing.assert_allclose([east, north], [part.easting[0], part.northing[0]], rtol=1e-14)
    np.testing.assert_allclose(np.degrees(np.arctan2(np.diff(north), np.diff(east))), 30)
    np.testing.assert_allclose(geometry.to_local(east, north)[0], geometry.x, atol=1e-8)


def test_any_rectilinear_layout_is_put_in_order():
    values = np.arange(24.0).reshape(4, 2, 3)
    coords = {"easting": [0, 5, 10, 15], "northing": [8, 4], "elevation": [-30, -20, -10]}
    cube = as_cube(xr.Dataset({"vp": (tuple(coords), values)}, coords))
    np.testing.assert_array_equal(cube.vp, values.T[::-1, ::-1])
    assert CubeGeometry.from_dataset(cube) == CubeGeometry((0, 4, 10), (5, 4, 10), (4, 2, 3))


def test_only_regular_cubes_have_a_geometry():
    with pytest.raises(InputError, match="z steps range from 1 to 2"):
        CubeGeometry.from_dataset(regular_grid([1, 2, 4], [0, 1], [0, 1]))
    with pytest.raises(InputError, match="a.nc is not a cube.*'cube' section"):
        CubeGeometry.from_dataset(CELLS, "a.nc")
    single = regular_grid([1, 2], np.float32(7_321_000.1 + 12.3 * np.arange(200)), [0, 1])
    assert CubeGeometry.from_dataset(single).spacing[1] == pytest.approx(12.3, abs=0.01)


@pytest.mark.parametrize(
    ("keys", "message"),
    [
        ({"origin": [0, 0, 1000], "shape": [5, 5, 5]}, "misses the model.*x -5 to 45.*x 45"),
        ({"origin": [456_000, 7_321_000, 0], "shape": [50, 50, 5]}, "misses the model"),
        ({"origin": [456_150, 7_321_010, 1000], "shape": [1, 1, 50]}, "misses the model"),
        ({"depth": [0, 500]}, "misses the model"),
        ({"spacing": [0.001, 0.001, 0.001]}, "will not fit on a disk"),
        ({"crs": "EPSG:4326"}, "in degree, but a cube's are in metres"),
        ({"crs": "EPSG:2227"}, "foot"),
        ({"crs": "north sea"}, "not a known coordinate system"),
        ({"like": "absent.nc"}, "cube.like: .*absent.nc"),
    ],
)
def test_a_bad_cube_is_refused(keys, message):
    with pytest.raises(InputError, match=message):
        make_plan(Faulted().grid(), **({"spacing": [10, 10, 2]} | keys))


def test_an_input_without_geometry_is_refused():
    for grid in (CELLS, xr.Dataset(coords={"depth": [1.0, 3.0, 2.0]})):
        with pytest.raises(InputError, match="no geometry"):
            make_plan(grid, spacing=[1, 1, 1])


@pytest.mark.parametrize(
    ("keys", "message"),
    [
        ({"spacing": None}, "needs 'spacing"),
        ({"spacing": [25, 4]}, "three values"),
        ({"spacing": [25, 25, 0]}, "greater than 0"),
        ({"origin": [0, 0, 0]}, "both 'origin' and 'shape'"),
        ({"origin": [0, 0, 0], "shape": [1, 1, 1], "margin": 5}, "remove 'margin'"),
        ({"like": "a.nc", "rotation": "auto"}, "remove 'rotation'"),
        ({"depth": [3000, 0]}, "top must be smaller"),
        ({"rotation": "automatic"}, "degrees or 'auto'"),
        ({"background": [{"base": 5}]}, "needs 'facies' or 'file'"),
        ({"background": [{"facies": "sea"}, {"facies": "a"}]}, "needs a 'base'"),
        ({"background": [{"facies": "a", "base": 9}, {"facies": "b", "base": 8}]}, "top down"),
        ({"background": [{"facies": "a", "base": "380 psi"}]}, "cannot be converted"),
        ({"background": [{"facies": "a", "base": {"file": "a", "unit": "m"}}]}, "mean 'units'"),
        ({"background": [{"file": {"vpp": "a.sgy"}}]}, "mean 'vp'"),
    ],
)
def test_a_bad_section_is_refused(keys, message):
    with pytest.raises(ValidationError, match=message):
        CubeSection(**({"spacing": [1, 1, 1]} | keys))


def test_files_are_found_beside_the_config(tmp_path):
    layers = [
        {"facies": "sea", "base": "1000 ft"},
        {"file": "a.nc", "base": "01_top.irap"},
        {"file": {"vp": "vp.sgy"}, "base": {"file": "b.xyz", "z": "up"}},
    ]
    keys = {"like": "c.sgy", "background": layers}
    section = CubeSection.model_validate(keys, context={"folder": tmp_path})
    names = ("c.sgy", "a.nc", "01_top.irap", "vp.sgy", "b.xyz")
    assert section.files() == [tmp_path / name for name in names]
    assert section.background[0].base == pytest.approx(304.8)
    assert CubeSection.model_validate(section.model_dump(mode="json")) == section
