"""Anisotropy from a configuration to the cells and voxels of a result."""

import numpy as np
import pytest
import xarray as xr

import petro2seis as p2s
from petro2seis._base.flags import Flag
from tests.cube.models import CELL, Faulted, regular_grid
from tests.models.test_thomsen import golden_stacks, stiffness_matrix

THOMSEN = ["epsilon", "delta", "gamma"]
NAMES = ["vp", "vs", "rho", "qp", "qs", *THOMSEN]
DIMS = ("z", "y", "x")
SHARE, (SAND, SHALE), AVERAGE = list(golden_stacks())[4]
AVERAGE[3:5] = 1 / AVERAGE[3:5]


def facies(rock, **keys):
    vp, vs, rho, qp, qs, *thomsen = map(float, rock)
    recipe = {
        "elastic": {"model": "constant", "vp": vp, "vs": vs},
        "density": rho,
        "qp": qp,
        "qs": qs,
    }
    if any(thomsen):
        recipe["anisotropy"] = dict(zip(THOMSEN, thomsen, strict=True))
    return recipe | keys


def column(**variables):
    """Five cells of 2 m, from the surface down."""
    cells = {name: (DIMS, np.full((5, 1, 1), value)) for name, value in variables.items()}
    return regular_grid([1, 3, 5, 7, 9], [0], [0]).assign(cells or {"porosity": 0.2})


def convert(grid, recipes, variables=NAMES, **keys):
    config = {"facies": recipes, "output": {"variables": variables}, **keys}
    return p2s.convert(grid, config).compute(scheduler="sync")


def assert_rock(result, expected):
    found = [result[name].values.ravel()[0] for name in NAMES]
    np.testing.assert_allclose(found, expected, rtol=2e-7)


def test_voxels_net_to_gross_and_the_background_match_the_reference_table():
    recipes = {"sand": facies(SAND, where="depth < 6"), "shale": facies(SHALE, where="rest")}
    assert_rock(convert(column(), recipes, cube={"spacing": [1, 1, 10]}), AVERAGE)

    recipes = {"sand": facies(SAND, where="rest"), "shale": facies(SHALE)}
    cube = {"spacing": [1, 1, 10], "depth": [4, 14], "background": [{"facies": "shale"}]}
    assert_rock(convert(column(), recipes, cube=cube), AVERAGE)

    recipes["sand"]["non_net"] = "shale"
    assert_rock(convert(column(net_to_gross=SHARE), recipes), AVERAGE)


def test_a_regional_file_gives_its_anisotropy_or_none(tmp_path):
    def below_sand(name, regional):
        regional.to_netcdf(tmp_path / name)
        background = [{"file": str(tmp_path / name)}]
        cube = {"spacing": [1, 1, 10], "depth": [4, 24], "background": background}
        return convert(column(), {"sand": facies(SAND, where="rest")}, cube=cube)

    values = {name: (DIMS, np.full((2, 2, 2), v)) for name, v in zip(NAMES, SHALE, strict=True)}
    regional = regular_grid([0, 30], [-5, 5], [-5, 5]).assign(values)
    assert_rock(below_sand("whole.nc", regional), AVERAGE)

    gamma_ray = (regional["gamma"] * 400).assign_attrs(units="API")
    isotropic = below_sand("bare.nc", regional.drop_vars(THOMSEN).assign(gamma=gamma_ray))
    assert_rock(isotropic.isel(z=1), [*SHALE[:5], 0, 0, 0])

    with pytest.raises(p2s.InputError, match=r"unstable\.nc gives .*delta -0.45.*no stable solid"):
        below_sand("unstable.nc", regional.assign(delta=regional["delta"] - 0.55))


def test_an_unstable_facies_stops_the_run_or_is_masked():
    recipes = {"shale": facies([*SHALE[:5], 0.0, 0.9, 0.3], where="rest")}
    with pytest.raises(p2s.InputError, match="no stable solid has this anisotropy"):
        convert(column(), recipes)
    masked = convert(column(), recipes, out_of_range="clip")
    assert masked["vp"].isnull().all()
    assert (masked["flags"] == Flag.invalid).all()


def test_a_facies_that_would_gain_energy_has_its_qs_limited():
    result = convert(
        column(), {"shale": facies([*SHALE[:3], 100, 30, 0.05, 0.2, 0.4], where="rest")}
    )
    assert (result["flags"] == Flag.q_limited).all()
    rock = [float(result[name].values.ravel()[0]) for name in NAMES if name != "rho"]
    losses = np.linalg.eigvalsh(stiffness_matrix(*rock).imag)
    assert abs(losses.min() / losses.max()) < 1e-6


def test_a_value_in_percent_is_refused():
    with pytest.raises(p2s.InputError, match=r"anisotropy\.epsilon.*impossible"):
        convert(column(), {"shale": facies(SHALE, where="rest", anisotropy={"epsilon": 12})})


@pytest.mark.parametrize(("outputs", "is_used"), [(NAMES[:5], False), (NAMES, True)])
def test_anisotropy_with_no_such_output_is_an_unused_key(tmp_path, outputs, is_used):
    column(porosity=0.2).to_netcdf(tmp_path / "in.nc")
    config = {
        "input": {"path": str(tmp_path / "in.nc")},
        "facies": {"shale": facies(SHALE, where="rest")},
        "output": {"variables": outputs},
    }
    (unused,) = [check for check in p2s.check(config).checks if check.name == "unused"]
    assert unused.value == ([] if is_used else ["facies.shale.anisotropy"])


def angles(gradient, rotation=0):
    east, north = gradient
    azimuth = np.degrees(np.arctan2(-north, -east)) - rotation
    return np.degrees(np.arctan(np.hypot(east, north))), (azimuth + 180) % 360 - 180


@pytest.mark.parametrize("handedness", [1, -1])
def test_the_axis_is_normal_to_the_beds_whatever_the_faults_and_pillars(handedness):
    model = Faulted(handedness)
    grid = model.grid().assign(porosity=(CELL, np.full(model.shape, 0.2)))
    # The top bed's depth is 1.9 a - 1.3 b, and a and b move with depth along the leaning pillars.
    upright = np.linalg.solve(model.axes, [1.9, -1.3])
    gradient = upright / (1 + upright @ model.LEAN)
    recipes, outputs = {"shale": facies(SHALE, where="rest")}, [*NAMES, "tilt", "azimuth"]

    cells = convert(grid, recipes, outputs).isel(k=0, j=1)
    cube = convert(
        grid.isel(k=[0]), recipes, outputs, cube={"spacing": [20, 20, 4], "rotation": 70}
    )
    for result, rotation in ((cells, 0), (cube, 70)):
        for name, expected in zip(("tilt", "azimuth"), angles(gradient, rotation), strict=True):
            assert (result[name].isnull() == result["vp"].isnull()).all()
            np.testing.assert_allclose(result[name].fillna(expected), expected, rtol=1e-6)


def test_maps_take_the_mean_direction_of_an_azimuth():
    azimuth = np.broadcast_to(np.array([160.0, -170.0])[:, None, None], (2, 2, 2))
    result = regular_grid([1, 3], [0, 1], [0, 1]).assign(azimuth=(DIMS, azimuth))
    maps = p2s.horizon_map(result, 0, window=(0, 4), variable="azimuth", attribute="mean")
    np.testing.assert_allclose(maps["azimuth_mean"], 175)
    with pytest.raises(p2s.InputError, match="has a mean but no rms"):
        p2s.horizon_map(result, 0, window=(0, 4), variable="azimuth", attribute="rms")


def test_a_background_layer_slopes_as_its_base_and_the_sea_has_no_axis(tmp_path):
    x = np.array([-100.0, 100.0])
    base = xr.DataArray(40 + 0.2 * x - 0.1 * x[:, None], {"y": x, "x": x}, name="depth")
    base.to_netcdf(tmp_path / "base.nc")
    layers = [
        {"facies": "sea", "base": 5},
        {"facies": "shale", "base": str(tmp_path / "base.nc")},
        {"facies": "shale"},
    ]
    cube = {"spacing": [5, 5, 10], "origin": [0, 0, -5], "shape": [3, 3, 7], "background": layers}
    grid = column().assign_coords(z=[51.0, 53, 55, 57, 59])
    recipes = {"shale": facies(SHALE, where="rest")}
    result = convert(grid, recipes, [*NAMES, "tilt", "azimuth"], cube=cube)

    assert not result[[*THOMSEN, "tilt", "azimuth"]].sel(z=[-5, 5]).to_array().any()
    for name, expected in zip(("tilt", "azimuth"), angles([0.2, -0.1]), strict=True):
        np.testing.assert_allclose(result[name].sel(z=[15, 25]), expected, rtol=1e-6)
    # The base lies at 42 m here, so the sloping layer fills a fifth of the voxel.
    mixed = result.sel(z=45, y=0, x=10)
    np.testing.assert_allclose([mixed.tilt, mixed.azimuth], angles([0.04, -0.02]), rtol=1e-6)
