"""Layers, positions and named zones in expressions and look-ups."""

import numpy as np
import pytest
import xarray as xr
from numpy.testing import assert_allclose

import petro2seis as p2s
from petro2seis._chain.inputs import Inputs
from petro2seis._sensitivity.typical import typical_cell
from tests.chain.rocks import row


def rock(density):
    return {"elastic": {"model": "constant", "vp": 3000, "vs": 1500}, "density": density}


def density(grid, facies, /, **variables):
    config = {"input": {"variables": variables}, "facies": facies}
    return p2s.convert(grid, config | {"output": {"variables": ["rho"]}}).rho.values


def cube(depths):
    coordinates = {
        "depth": ("depth", depths, {"units": "m"}),
        "northing": ("northing", [5.0, 15], {"units": "m"}),
        "easting": ("easting", [100.0, 200], {"units": "ft"}),
    }
    return xr.Dataset({"porosity": (tuple(coordinates), np.full((3, 2, 2), 0.2))}, coordinates)


@pytest.mark.parametrize("name", ["k", "layer"])
def test_a_formation_of_norne_by_its_layers(data, name):
    grid = p2s.open_grid(data / "norne" / "NORNE_ATW2013.EGRID").isel(time=[0])
    garn, below = {"where": f"{name} <= 3"} | rock(2200), {"where": "rest"} | rock(2400)
    rho = density(grid, {"garn": garn, "below": below})[0]
    assert (np.nanmax(rho[:3]), np.nanmin(rho[3:])) == (2200, 2400)


def test_indices_count_from_one():
    grid = xr.Dataset({"porosity": (("k", "j", "i"), np.full((2, 3, 4), 0.2))})
    k, j, i = np.indices((2, 3, 4)) + 1
    found = density(grid, {"a": rock("2000 + 100 * K + 10 * j + i")})
    assert_allclose(found, 2000 + 100 * k + 10 * j + i)


@pytest.mark.parametrize("step", [1, -1])
def test_a_regular_grid_counts_its_layers_from_the_top(step):
    table = {"by": "layer", "values": {1: 2100, "2-3": 2300}}
    found = density(cube([1000.0, 1010, 1020][::step]), {"a": rock(table)})
    assert_allclose(found[::step, 0, 0], [2100, 2300, 2300])


def test_map_positions_are_in_metres_whatever_their_names():
    found = density(cube([1000.0, 1010, 1020]), {"a": rock("2000 + x + y + 100 * i")})
    assert_allclose(found[0], [[2135.48, 2265.96], [2145.48, 2275.96]], 1e-6)


def test_an_array_of_the_file_comes_first():
    grid = cube([1000.0, 1010, 1020]).assign(K=lambda ds: 0 * ds.porosity + 50)
    assert_allclose(density(grid, {"a": rock("2000 + k + layer")})[:, 0, 0], [2051, 2052, 2053])


def test_rows_have_no_layers():
    with pytest.raises(p2s.InputError, match="no variable 'layer'. Its cells have no such"):
        density(row(2), {"a": rock("2000 + layer")})


def test_a_typical_cell_keeps_its_index_in_a_thinned_grid(monkeypatch):
    monkeypatch.setattr("petro2seis._sensitivity.typical._MOST_CELLS", 25)
    grid = xr.Dataset({"porosity": (("k", "j", "i"), np.full((1, 10, 10), 0.2))})
    facies = {"east": {"where": "i == 9"} | rock("2000 + i"), "b": {"where": "rest"} | rock(2400)}
    config = p2s.load_config({"facies": facies, "output": {"variables": ["rho"]}})
    typical = typical_cell(config, Inputs(grid, config), "east", ["vp", "vs", "rho"])
    assert typical.values["facies.east.density"] == 2009


@pytest.mark.parametrize("where", ["Zone == Upper_Garn", "facies == upper_garn and layer > 0"])
def test_a_zone_by_its_name(where):
    names = {"flag_values": [4, 7], "flag_meanings": "Upper_Garn Ile"}
    grid = xr.Dataset({"Zone": (("k", "j", "i"), np.reshape([7.0, 4], (2, 1, 1)), names)})
    facies = {"garn": {"where": where} | rock(2200), "below": {"where": "rest"} | rock(2400)}
    variables = {"facies": "Zone"} if "facies" in where else {}
    assert_allclose(density(grid, facies, **variables).ravel(), [2400, 2200])


def test_a_name_with_two_codes_is_refused():
    def coded(code):
        return "n", [1.0, 2], {"flag_values": [code], "flag_meanings": "Ile"}

    grid = xr.Dataset({"Zone": coded(1), "Unit": coded(2)})
    with pytest.raises(p2s.InputError, match="'Ile' names the codes 1 and 2"):
        density(grid, {"a": rock("where(Zone == Ile or Unit == Ile, 2200, 2400)")})
