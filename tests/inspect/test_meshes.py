"""`inspect` and `init` on a mesh."""

import numpy as np
import pytest
import xarray as xr

import petro2seis as p2s
from petro2seis._base.flags import Flag
from tests.plots.meshes import EAST, NORTH, mesh


def test_a_mesh_is_described_by_its_shapes_and_its_nodes():
    text = repr(p2s.inspect(mesh("tetrahedra")))
    assert "144 tetrahedra" in text and "depth 1000.00 to 1040.00 m" in text
    assert "section" not in text
    section = p2s.inspect(mesh("triangles", turn=90)).summary["mesh"]["section"]
    np.testing.assert_allclose(section, [[EAST, NORTH], [EAST, NORTH + 400]], rtol=0, atol=1e-6)


def test_a_cube_holds_the_whole_mesh_under_the_sea():
    cube = p2s.init(mesh("wedges"), water_depth=100).cube
    assert (cube.spacing, cube.depth, cube.margin) == ((25, 25, 5), (0, 1400), 500)
    with pytest.raises(p2s.InputError, match="below the model's top at 1000 m"):
        p2s.init(mesh("hexahedra"), water_depth=1005)


def regular_section():
    axes = {
        "z": ("z", 1005 + 10.0 * np.arange(4), {"positive": "down"}),
        "x": 5 + 10 * np.arange(40),
    }
    return xr.Dataset({"porosity": (("z", "x"), np.full((4, 40), 0.2))}, axes)


@pytest.mark.parametrize(
    "grid",
    [mesh("triangles", turn=30), mesh("hexahedra", rows=1, turn=90), regular_section()],
    ids=["flat", "one cell wide", "regular"],
)
def test_a_section_goes_to_sofi2d_as_it_is(grid, tmp_path):
    cube = p2s.convert(grid, p2s.init(grid, water_depth=100)).compute()
    assert (cube.sizes["x"], cube.sizes["y"], cube.sizes["z"]) == (80, 1, 280)
    in_model = cube.flags.values & Flag.background.value == 0
    assert (in_model == ((cube.z > 1000) & (cube.z < 1040)).values[:, None, None]).all()
    p2s.export(cube, "sofi2d", tmp_path, date="last" if "time" in cube.dims else None)
    assert (tmp_path / "model.vp").stat().st_size == 4 * 80 * 280
