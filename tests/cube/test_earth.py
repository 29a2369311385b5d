"""The earth around the model: its layers as bases, logs, holes, sides and the load on it."""

import json

import cloudpickle
import numpy as np
import pandas as pd
import pytest
import xarray as xr

import petro2seis as p2s
from petro2seis._base.flags import Flag
from petro2seis._calibrate.from_grid import FieldValues
from petro2seis._sensitivity.responses import facies_responses
from tests.cube.models import (
    NAMES,
    ROCKS,
    SHALE,
    backus,
    corner_point_grid,
    distinct_cells,
    make_cube,
    regular_grid,
    uniform_cells,
)

SAND = (3000.0, 1600.0, 2200.0, 50.0, 60.0)
BOX = {"origin": [-175, 50, 5], "spacing": [50, 100, 10], "shape": [16, 1, 130]}


def blocks(tops, lean=0.0):
    """Four stacks, 100 m square, of three layers that are 20 m thick."""
    pillars = np.zeros((2, 5, 2, 3))
    pillars[..., 2] = [1000, 1100]
    pillars[..., 0] = 100 * np.arange(5)[:, None] + [0, 100 * lean]
    pillars[..., 1] = 100 * np.arange(2)[:, None, None]
    faces = 20 * np.add.outer(np.arange(3), np.arange(2))
    depths = np.add.outer(faces, np.broadcast_to(np.reshape(tops, (4, 1)), (1, 2, 4, 2)))
    return corner_point_grid(pillars, depths.astype(float), np.ones((3, 1, 4), bool))


def rock_at(cube, **place):
    voxel = cube.sel(place, method="nearest").squeeze()
    return [float(voxel[name]) for name in NAMES]


def test_a_layer_of_the_model_as_a_base_follows_its_faults_and_carries_on():
    layers = [{"facies": "shale", "base": "layer:1"}, {"facies": "chalk"}]
    grid, cells = blocks([1000, 1000, 1100, 1100]), uniform_cells((3, 1, 4), SAND)
    cube = make_cube(grid, cells, background=layers, **BOX).squeeze()
    top = xr.where(cube.x < 200, 1000, 1100)
    expected = xr.where(cube.z < top, ROCKS["shale"][0], ROCKS["chalk"][0])
    inside = (abs(cube.x - 200) < 200) & (abs(cube.z - top - 30) < 30)
    np.testing.assert_allclose(cube.vp, expected.where(~inside, SAND[0]).transpose("z", "x"))


@pytest.mark.parametrize(("base", "message"), [("layer:4", "has 3"), ("layer:0", "from 1")])
def test_a_layer_that_the_model_lacks(base, message):
    layers = [{"facies": "shale", "base": base}, *SHALE]
    with pytest.raises(ValueError, match=message):
        make_cube(blocks([1000] * 4), distinct_cells((3, 1, 4)), background=layers, **BOX)


@pytest.mark.parametrize("chunk_cells", [10**6, 40])
def test_a_facies_fills_holes(chunk_cells):
    grid, cells = blocks([1000] * 4), uniform_cells((3, 1, 4), SAND)
    grid["active"][1, 0, 1] = False
    cube = make_cube(grid, cells, chunk_cells, background=SHALE, holes={"facies": "chalk"}, **BOX)
    assert rock_at(cube, x=125, z=1025) == pytest.approx(ROCKS["chalk"])
    assert rock_at(cube, x=125, z=995) == pytest.approx(ROCKS["shale"])
    assert np.count_nonzero(cube.flags & Flag.hole_filled) == 4


def log_file(path, place=""):
    """Beds of 1 m from 200 to 600 m, and then a fast one down to 700 m. It has no Vs."""
    depth = np.arange(200.25, 700, 0.5)
    vp = np.where(depth > 600, 4500, np.where(depth % 2 < 1, 2400, 3200))
    rows = [f"{z},{304800 / v},2.3{place and ',' + place}" for z, v in zip(depth, vp, strict=True)]
    path.write_text("\n".join(["TVDSS,DT (us/ft),RHOB (g/cm3)" + (place and ",X,Y"), *rows]))
    return path


def logged(vp):
    return (vp, ROCKS["shale"][1], 2300.0, *ROCKS["shale"][3:])


def test_a_log_is_blocked_and_stretched_and_the_facies_gives_the_rest(tmp_path):
    (tmp_path / "base.xyz").write_text("-175 0 800\n575 0 1500\n-175 99 800\n575 99 1500\n")
    well = {"well": log_file(tmp_path / "w.csv", "-175,50"), "base": tmp_path / "base.xyz"}
    layers = [{"facies": "sea", "base": 100}, well | SHALE[0], {"facies": "chalk"}]
    grid, cells = blocks([1200] * 4), uniform_cells((3, 1, 4), SAND)
    cube = make_cube(grid, cells, background=layers, **BOX)
    beds = backus([(1, logged(2400)), (1, logged(3200))])
    at_well = {155: ROCKS["shale"], 305: beds, 595: beds, 605: logged(4500), 755: ROCKS["shale"]}
    for depth, rock in at_well.items():
        assert rock_at(cube, x=-175, z=depth) == pytest.approx(rock)
    # The layer is twice as thick at the far side, so the fast bed starts at 100 + 2 * 500 m.
    assert rock_at(cube, x=575, z=1105) == pytest.approx(logged(4500))
    assert rock_at(cube, x=575, z=1095)[0] < 3200
    xr.testing.assert_allclose(cube, make_cube(grid, cells, 100, background=layers, **BOX))


def test_a_log_that_misses_its_layer_is_refused(tmp_path):
    layers = [{"well": log_file(tmp_path / "w.csv"), "facies": "shale", "base": 150}, *SHALE]
    with pytest.raises(p2s.InputError, match="no log in this layer, which spans 0 to 150 m"):
        make_cube(blocks([1000] * 4), distinct_cells((3, 1, 4)), background=layers, **BOX)


def constant(vp, vs, rho):
    return {
        "elastic": {"model": "constant", "vp": vp, "vs": vs},
        "density": rho,
        "qp": 80,
        "qs": 60,
    }


def field(elastic="soft_sand", outputs=NAMES, variables=(), **cube):
    state = {"clay": 0.1, "temperature": 60, "confining_pressure": 22} | dict(variables)
    sand = {"where": "rest", "elastic": elastic, "qp": 80, "qs": 80}
    return {
        "input": {"variables": state},
        "fluids": {"brine": {"salinity": 35000}, "oil": {"api": 30, "gas_oil_ratio": 0}},
        "facies": {"sand": sand, "shale": constant(2700, 1250, 2350)},
        "cube": {"background": SHALE} | BOX | cube,
        "output": {"variables": list(outputs)},
    }


def produced(grid, saturations=(0.2, 0.6)):
    dims = ("k", "j", "i") if "k" in grid.dims else ("z", "y", "x")
    ones = xr.DataArray(np.ones([grid.sizes[dim] for dim in dims]), dims=dims)
    dates = {"time": np.array(["2020", "2025"], "M8[ns]")}
    return grid.assign(
        porosity=0.25 * ones,
        water_saturation=xr.DataArray(list(saturations), dates) * ones,
        pore_pressure=(xr.DataArray([10.0, 6.0], dates) * ones).assign_attrs(units="MPa"),
    )


@pytest.mark.parametrize("lean", [0, 2])
@pytest.mark.parametrize(
    "elastic", ["soft_sand", {"model": "measured", "vp": 2900, "vs": 1600, "rho": 2150}]
)
@pytest.mark.filterwarnings("ignore:.*no stress law")
def test_the_sides_are_wet_and_never_change(elastic, lean):
    grid = produced(blocks([1000] * 4, lean))
    cube = p2s.convert(grid, p2s.load_config(field(elastic, sides="extend"))).compute().squeeze()
    flooded = produced(blocks([1000] * 4), (0.2, 1.0))
    flooded["pore_pressure"][:] = 10
    wet = p2s.convert(flooded, p2s.load_config(field(elastic))).isel(time=1).compute()
    is_side = (cube.flags & Flag.extended) > 0
    in_layers = abs(cube.z - 1030) < 30
    assert not is_side.where(~in_layers, False).any()
    assert not (cube.vp.where(in_layers) == 2700).any()
    assert not is_side.sel(x=225).any()
    for date in (0, 1):
        for x in (-175, 575):
            found = rock_at(cube.isel(time=date), x=x, z=1025)
            assert found == pytest.approx(rock_at(wet, x=225, z=1025), rel=1e-6)


def test_the_sides_of_an_anisotropic_cube_join_its_edge():
    grid = produced(blocks([1000, 1020, 1040, 1060]), (1.0, 1.0))
    grid["porosity"] = grid.porosity + xr.DataArray([0, 0.01, 0.02, 0.03], dims="i")
    config = field(outputs=[*NAMES, "epsilon", "tilt"], sides="extend")
    cube = p2s.convert(grid, p2s.load_config(config)).isel(time=0).compute()
    for name in (*NAMES, "epsilon", "tilt"):
        outside, edge = cube[name].sel(x=[-175, 575]), cube[name].sel(x=[25, 375])
        np.testing.assert_allclose(outside, edge, rtol=1e-5, atol=1e-4)


@pytest.mark.parametrize("is_last", [False, True])
def test_the_axis_of_a_log_is_normal_to_its_stretched_beds(tmp_path, is_last):
    (tmp_path / "base.xyz").write_text("-175 0 800\n575 0 950\n-175 99 800\n575 99 950\n")
    well = {"well": str(log_file(tmp_path / "w.csv")), "interval": [100, 800]} | SHALE[0]
    base = {"base": str(tmp_path / "base.xyz")}
    layers = [SHALE[0] | base, well] if is_last else [well | base, *SHALE]
    config = field(outputs=[*NAMES, "epsilon", "tilt"], background=layers)
    cube = p2s.convert(produced(blocks([1200] * 4)), p2s.load_config(config))
    tilt = cube.tilt.isel(time=0, y=0).sel(x=125, z=slice(900, 1100) if is_last else slice(800))
    # The surface falls 1 in 5, and lies at 860 m here. Beds below it are parallel to it.
    slope = 0.2 if is_last else 0.2 * tilt.z / 860
    np.testing.assert_allclose(tilt, np.degrees(np.arctan(slope)), rtol=1e-5)


@pytest.mark.parametrize("top", [0, 900])
def test_column_weight_takes_its_load_from_the_background(top):
    grid = produced(regular_grid([1005, 1015, 1025], [0, 100], [0, 100]))
    grid.coords["active"] = grid.porosity > 0
    grid["active"][0, 0, 0] = False
    config = field(
        outputs=[*NAMES, "confining_pressure"],
        variables={"confining_pressure": {"model": "column_weight"}},
        background=[{"facies": "sea", "base": 305}, *SHALE],
    )
    config["cube"] |= {"origin": [0, 0, top + 5], "spacing": [100, 100, 10], "shape": [2, 2, 110]}
    cube = p2s.convert(grid, p2s.load_config(config)).isel(time=0, y=0).compute()
    for x, start in ((0, 1010), (100, 1000)):
        cell = cube.sel(x=x, z=start + 5)
        mass = 305 * 1025 + (start - 305) * 2350 + 5 * cell.rho
        assert float(cell.confining_pressure) == pytest.approx(9.80665e-6 * float(mass), rel=1e-5)
    del config["cube"]
    with pytest.raises(p2s.InputError, match="needs 'top_stress'"):
        p2s.convert(grid, p2s.load_config(config))


def test_a_sensitivity_and_a_well_take_the_load_of_the_background_too(tmp_path):
    grid = produced(regular_grid([1005, 1015, 1025], [0, 100], [0, 100]))
    grid.to_netcdf(tmp_path / "in.nc")
    config = field(
        variables={"confining_pressure": {"model": "column_weight"}},
        background=[{"facies": "sea", "base": 305}, *SHALE],
    )
    config["input"]["path"] = str(tmp_path / "in.nc")
    config["cube"] |= {"origin": [0, 0, 5], "spacing": [100, 100, 10], "shape": [2, 2, 110]}
    # The 15 m of reservoir above the middle cell weigh 0.3 MPa.
    expected = pytest.approx(9.80665e-6 * (305 * 1025 + 695 * 2350) + 0.3, abs=0.03)
    loaded = p2s.load_config(config)
    rock = facies_responses(loaded, p2s.open_grid(tmp_path / "in.nc"), "sand")
    values = {response.key: response.value for response in rock.responses}
    assert values["input.variables.confining_pressure"] == expected
    well = p2s.open_well(pd.DataFrame({"X": 0.0, "Y": 0.0, "TVDSS": [1014.0, 1016]}))
    along = FieldValues(loaded.document, ["confining_pressure"], None).along(well)
    assert along["grid_confining_pressure"][0] == expected


def test_the_sides_start_at_the_outline_of_a_field_in_a_regular_grid():
    grid = produced(regular_grid([1010, 1030], [0, 100], [0, 100, 200, 300]), (1.0, 1.0))
    grid["porosity"][..., [0, 3]] = np.nan
    cube = p2s.convert(grid, p2s.load_config(field(sides="extend"))).isel(time=0).compute()
    np.testing.assert_allclose(cube.vp.sel(z=1015), cube.vp.sel(z=1015, x=125).item(), rtol=1e-6)


def test_a_run_passes_its_checks_and_says_where_the_log_ends(tmp_path, cli):
    well = {"well": str(log_file(tmp_path / "w.csv")), "interval": [100, 900], "base": "layer:1"}
    config = field(
        variables={"confining_pressure": {"model": "column_weight"}},
        background=[{"facies": "sea", "base": 100}, well | SHALE[0], *SHALE],
        sides="extend",
        holes={"facies": "shale"},
    )
    produced(blocks([1000, 1010, 1020, 1030])).assign_coords(centres()).to_netcdf(
        tmp_path / "in.nc"
    )
    config["input"] |= {"path": str(tmp_path / "in.nc"), "grid": {"z": "down"}}
    (tmp_path / "field.yaml").write_text(json.dumps(config))
    done = cli("run", str(tmp_path / "field.yaml"), "-o", str(tmp_path / "out.nc"))
    assert "w.csv gives vp and rho from 200 to 700 m" in done.out + done.err
    with xr.open_dataset(tmp_path / "out.nc") as result:
        checks = {check["name"]: check["value"] for check in json.loads(result.attrs["checks"])}
    assert checks["volume"] == pytest.approx(1)
    assert checks["overburden"] == pytest.approx(1, abs=0.005)


def centres():
    """Of the cells of that run's model."""
    k, _, i = np.indices((3, 1, 4))
    values = {"x": 50 + 100 * i, "y": 50 + 0 * i, "z": 1010 + 20 * k + 10 * i}
    values["thickness"] = np.full(k.shape, 20)
    return {name: (("k", "j", "i"), 1.0 * at, {"units": "m"}) for name, at in values.items()}


def test_the_earth_travels_to_another_process(tmp_path):
    well = {"well": str(log_file(tmp_path / "w.csv")), "interval": [0, 900], "base": "layer:1"}
    config = p2s.load_config(field(background=[well | SHALE[0], *SHALE], sides="extend"))
    lazy = p2s.convert(produced(blocks([1000, 1010, 1020, 1030])), config)
    xr.testing.assert_equal(cloudpickle.loads(cloudpickle.dumps(lazy)).compute(), lazy.compute())
