"""Horizon maps of a result on a mesh."""

import numpy as np
import pytest

import petro2seis as p2s
from tests.plots.meshes import EAST, NORTH, RECIPE, SOLID, TOP, mesh, result, speed_of


def boxes(maps):
    return (maps.x - EAST) // 100, (maps.y - NORTH) // 100


@pytest.mark.parametrize("shapes", SOLID)
def test_cells_count_by_their_length_in_the_window(shapes):
    maps = p2s.horizon_map(result(shapes), TOP + 5, window=(0, 20))
    expected = speed_of(*boxes(maps), 0.25).transpose("y", "x")
    assert expected.shape == (6, 8)
    np.testing.assert_allclose(maps.vp_mean, [expected, expected + 12.5], 1e-6)


@pytest.mark.parametrize("cube", [{}, {"cube": {"spacing": [50, 50, 5]}}], ids=["mesh", "cube"])
def test_a_layer_is_a_horizon(cube):
    grid = mesh("tetrahedra", layers=True)
    options = {"base": "layer:2", "difference": True, "grid": grid if cube else None}
    maps = p2s.horizon_map(p2s.convert(grid, RECIPE | cube), "layer:2", **options)
    np.testing.assert_allclose(maps.window_top, TOP + 20)
    np.testing.assert_allclose(maps.d_vp_mean[-1], 50, atol=1e-3)


def test_a_turned_section_gives_one_row_along_it():
    maps = p2s.horizon_map(result("triangles", turn=30), TOP, window=(0, 40), date="first")
    along = np.hypot(maps.easting - EAST, maps.northing - NORTH)
    np.testing.assert_allclose(along, [np.arange(25, 400, 50)])
    np.testing.assert_allclose(maps.vp_mean[0], speed_of(along // 100, 0, 0.5), 1e-6)


def test_a_mesh_without_indices_is_one_layer():
    maps = p2s.horizon_map(result("wedges"), "layer:1", base="layer:1")
    np.testing.assert_allclose(maps.window_base - maps.window_top, 40)
    with pytest.raises(p2s.InputError, match="no layer 2"):
        p2s.horizon_map(result("wedges"), "layer:2")


def test_synthetics_ask_for_a_cube():
    with pytest.raises(p2s.InputError, match="is a mesh. Add a cube section"):
        p2s.synth(result("wedges"), attenuation=False)


def test_a_map_keeps_the_units_of_its_axes():
    maps = p2s.horizon_map(result("wedges"), TOP)
    assert (maps.x.units, maps.y.long_name) == ("m", "northing")
