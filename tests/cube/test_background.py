import numpy as np
import pytest
import xarray as xr

from petro2seis._base.errors import InputError, InputWarning
from petro2seis._base.flags import Flag
from tests.cube.models import (
    NAMES,
    ROCKS,
    backus,
    make_cube,
    make_plan,
    recipes,
    regular_grid,
    uniform_cells,
)

# One column, as wide as a voxel. Without its bounds it would be extruded as a section.
GRID = regular_grid([85, 95], [20], [30]).assign_coords(
    y_bounds=(("y", "side"), [[15.0, 25.0]]), x_bounds=(("x", "side"), [[25.0, 35.0]])
)
GRID.y.attrs["bounds"], GRID.x.attrs["bounds"] = "y_bounds", "x_bounds"
CELLS = uniform_cells((2, 1, 1), ROCKS["chalk"], ("z", "y", "x"))
CUBE = {"origin": [0, 0, 5], "spacing": [10, 10, 10], "shape": [6, 4, 10]}
SEA = {"facies": "sea", "base": 20}


def cube_with(*layers, chunk_cells=10**6, **keys):
    return make_cube(GRID, CELLS, chunk_cells, **(CUBE | keys), background=layers)


def rock(cube, **at):
    return cube[list(NAMES)].sel(at).to_array().values


def surface(path, depth, east=50):
    corners = [(x, y, depth(x, y)) for x in (0, east) for y in (0, 30)]
    np.savetxt(path, corners)
    return path


def test_layers_lie_top_down_and_share_the_voxels_that_they_cut():
    cube = cube_with(SEA | {"base": 23}, {"facies": "shale", "base": 41}, {"facies": "trend"})
    np.testing.assert_allclose(rock(cube, z=15, y=0, x=0), ROCKS["sea"])
    mixed = backus([(3, ROCKS["sea"]), (7, ROCKS["shale"])])
    np.testing.assert_allclose(rock(cube, z=25, y=0, x=0), mixed)
    np.testing.assert_allclose(cube.vp[5:, 0, 0], 1900 + 0.45 * cube.z[5:])
    np.testing.assert_allclose(rock(cube, z=85, y=20, x=30), ROCKS["chalk"])
    assert (cube.flags == 0).sum() == 2 and (cube.flags == Flag.background).sum() == 238


def test_round_off_at_the_sea_bed_makes_no_fluid():
    cube = cube_with(SEA | {"base": 20 + 1e-9}, {"facies": "shale"})
    np.testing.assert_allclose(cube.vs[:3, 0, 0], [0, 0, 1250])


def test_a_recipe_is_asked_only_for_the_depths_that_it_covers():
    asked = {}

    def note(name, points):
        asked[name] = points["depth"].values.tolist()
        return recipes(name, points)

    layers = [SEA | {"base": 78}, {"facies": "shale", "base": 500}, {"facies": "chalk"}]
    make_plan(GRID, **CUBE, background=layers).check_background(note)
    assert asked == {"sea": [5, 15, 25, 35, 45, 55, 65, 74], "shale": [79, 85, 95]}


def test_a_recipe_without_a_value_is_refused():
    def masked(name, points):
        found = recipes(name, points)
        return found.assign(vs=found.vs.where(points.depth < 50))

    plan = make_plan(GRID, **CUBE, background=[SEA, {"facies": "shale"}])
    with pytest.raises(InputError, match="background.1: the facies 'shale' gives no vs at 55 m"):
        plan.check_background(masked)


def test_below_the_last_base_there_is_nothing():
    with pytest.warns(InputWarning, match="ends at 20 m"):
        cube = cube_with(SEA)
    assert cube.vp[:2].notnull().all() and cube.vp[2:].count() == 2


@pytest.mark.parametrize("chunk_cells", [10**6, 8])
def test_a_dipping_surface_may_pinch_out_the_layer_below(tmp_path, chunk_cells):
    top = surface(tmp_path / "top.xyz", lambda x, y: 12 + 0.7 * x + 0.1 * y)
    layers = SEA | {"base": top}, {"facies": "shale", "base": 33}, {"facies": "chalk"}
    cube = cube_with(*layers, chunk_cells=chunk_cells).isel(z=slice(7))
    sea = 12 + 0.7 * cube.x + 0.1 * cube.y
    water, soft = (((base - cube.z + 5) / 10).clip(0, 1) for base in (sea, np.maximum(sea, 33)))
    expected = 1025 * water + 2350 * (soft - water) + 2500 * (1 - soft)
    np.testing.assert_allclose(cube.rho, expected.transpose(*cube.rho.dims))


def test_a_surface_that_does_not_cover_the_cube_is_refused(tmp_path):
    top = surface(tmp_path / "top.xyz", lambda x, y: 12, east=20)
    with pytest.raises(InputError, match="background.0: .*top.xyz has no depth at x=40, y=0"):
        make_plan(GRID, **CUBE, background=[SEA | {"base": top}, {"facies": "shale"}])


def regional():
    axes = regular_grid([0, 40, 70, 120], [90, 0, -60], [-40, 25, 100])
    vp = 2000 + 3 * axes.z + 2 * axes.x - axes.y
    return xr.Dataset({"vp": vp, "vs": vp / 2, "rho": vp / 4 + 1500, "qp": vp / 20, "qs": vp / 30})


def saved(model, path):
    model.to_netcdf(path)
    return path


@pytest.mark.parametrize(("rotation", "chunk_cells"), [(0, 10**6), (20, 40)])
def test_a_regional_model_is_interpolated(tmp_path, rotation, chunk_cells):
    model = regional().rename(rho="DENSITY")
    model["vs"] = (model.vs / 1000).assign_attrs(units="km/s")
    layer = {"file": saved(model, tmp_path / "regional.nc")}
    cube = cube_with(SEA, layer, chunk_cells=chunk_cells, rotation=rotation).isel(z=slice(2, 8))
    vp = 2000 + 3 * cube.z - cube.get("northing", cube.y) + 2 * cube.get("easting", cube.x)
    expected = [vp, vp / 2, vp / 4 + 1500, vp / 20, vp / 30]
    np.testing.assert_allclose(cube[list(NAMES)].to_array(), expected)
    assert (cube.flags == Flag.background).all()


def test_a_facies_supplies_what_the_files_lack(tmp_path):
    path = saved((regional().vp / 1000).to_dataset(name="model"), tmp_path / "vp.nc")
    cube = cube_with({"file": {"vp": path}, "units": {"vp": "km/s"}, "facies": "shale"})
    np.testing.assert_allclose(rock(cube, z=15, y=10, x=20), [2075, *ROCKS["shale"][1:]])


def test_regional_water_stays_a_fluid_with_a_usable_qs(tmp_path):
    model = regional()
    model["vs"], model["qs"] = (model[name].where(model.z > 0, 0) for name in ("vs", "qs"))
    cube = cube_with({"file": saved(model, tmp_path / "regional.nc")})
    assert (cube.vs[:4] == 0).all() and (cube.qs[:4] == 1000).all() and (cube.vs[4:] > 1000).all()


def test_a_gap_in_a_regional_model_matters_only_where_it_is_used(tmp_path):
    model = regional()
    model.vp[0] = np.nan
    layer = {"file": saved(model, tmp_path / "regional.nc")}
    assert cube_with(SEA | {"base": 40}, layer).vp.notnull().all()
    with pytest.raises(InputError, match="regional.nc has no vp at x=0, y=0, depth 25 m"):
        cube_with(SEA, layer)


@pytest.mark.parametrize(
    ("change", "message"),
    [
        (lambda m: m.drop_vars(["qp", "qs"]), "has no qp, qs.*name a 'facies'"),
        (lambda m: m[["vp"]].rename(vp="v"), "holds v, and none is called"),
        (lambda m: m.assign(rho=m.rho / 1000), "impossible rho.*units: {rho: g/cm3}"),
        (lambda m: m.assign(vs=m.vp), "which no rock has"),
        (lambda m: m.isel(z=[0, 1]), "reaches from 0 to 40 m"),
        (lambda m: m.assign_coords(x=m.x + 500), "does not reach the cube's column at x=0"),
        (lambda m: m.expand_dims(time=2), "varies along 'time'"),
    ],
)
def test_a_bad_regional_model_is_refused_before_the_work(tmp_path, change, message):
    layer = {"file": saved(change(regional()), tmp_path / "regional.nc")}
    with pytest.raises(InputError, match=message):
        make_plan(GRID, **CUBE, background=[layer]).check_background(recipes)


def test_segy_gives_both_the_geometry_and_the_regional_model(tmp_path):
    segyio = pytest.importorskip("segyio")
    spec = segyio.spec()
    spec.ilines, spec.xlines, spec.samples = [7, 8, 9, 10, 11], [20, 22, 24], 10.0 * np.arange(12)
    spec.sorting, spec.format = 2, 5
    with segyio.create(tmp_path / "model.sgy", spec) as file:
        file.bin.update(hdt=10000, mfeet=1)
        for n, (a, b) in enumerate(np.ndindex(5, 3)):  # rotated and left-handed
            east, north = 30 + 8 * (a - 2) - 12 * (b - 1), 20 + 6 * (a - 2) + 16 * (b - 1)
            position = {181: 100 * east, 185: 100 * north, 71: -100}
            file.header[n] = {189: spec.ilines[a], 193: spec.xlines[b], 117: 10000, **position}
            file.trace[n] = np.float32(2000 + 3 * spec.samples + 2 * east - north)
    layer = {"file": {"vp": tmp_path / "model.sgy"}, "facies": "shale"}
    with pytest.warns(InputWarning, match="set cube.input.grid.z to down"):
        make_plan(GRID, like=tmp_path / "model.sgy")
    read_options = {"grid": {"z": "down"}}
    cube = make_cube(
        GRID, CELLS, like=tmp_path / "model.sgy", background=[layer], input=read_options
    )
    assert sorted(cube.vp.shape) == [3, 5, 12]
    # The model is narrower than these voxels, so it is extruded over the one level that it fills.
    assert (cube.flags == 0).sum() == (cube.flags.sel(z=90) == 0).sum() == 15
    cube = cube.sel(z=slice(0, 70))
    east, north = cube.easting.round(2), cube.northing.round(2)  # SEG-Y holds centimetres
    np.testing.assert_allclose(cube.vp, 2000 + 3 * cube.z + 2 * east - north)
