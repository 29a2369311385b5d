import numpy as np
import pytest
import xarray as xr

from petro2seis import InputError
from petro2seis._grid.kind import Kind, geometry_of
from petro2seis._readers.mesh import checked_cells, mesh_coordinates

# Row by row, as VTK's voxel counts them.
BOX = np.array([[4e5 + x, 7e6 + y, z] for z in (1000, 1002) for y in (0, 3) for x in (0, 5)])


@pytest.mark.parametrize(
    ("code", "corners", "volume", "thickness"),
    [
        (12, [0, 1, 3, 2, 4, 5, 7, 6], 30, 2),
        (12, [4, 5, 7, 6, 0, 1, 3, 2], 30, 2),
        (12, [0, 1, 3, 2, 0, 1, 7, 6], 15, 1),
        (12, [0, 1, 3, 2, 0, 1, 7, 2], 7.5, 0.5),
        (12, [0, 1, 3, 2, 0, 1, 3, 2], 0, 0),
        (11, range(8), 30, 2),
        (13, [0, 1, 2, 4, 5, 6], 15, 2),
        (14, [0, 1, 3, 2, 4], 10, 2 / 3),
        (10, [0, 1, 2, 4], 5, 2 / 3),
        (9, [0, 1, 5, 4], 10, 2),
        (8, [0, 1, 4, 5], 10, 2),
        (5, [0, 1, 4], 5, 1),
    ],
)
def test_cells_have_the_size_of_their_shapes(code, corners, volume, thickness):
    measures = checked_cells(BOX, np.array([corners]), code, "a.vtu").measure()
    assert (measures.volumes[0], measures.thickness[0]) == pytest.approx((volume, thickness))
    np.testing.assert_allclose(measures.centres[0], BOX[list(corners)].mean(axis=0), rtol=1e-14)


def test_the_coordinates_make_a_mesh_and_count_its_layers_from_one():
    stored, indices = np.array([range(8)]), np.array([[0, 4, 2]])
    mesh = xr.Dataset(coords=mesh_coordinates(BOX, stored, 11, "a.vtu", indices=indices))
    assert geometry_of(mesh).kind is Kind.mesh
    assert [mesh[name].item() for name in ("k", "j", "i", "cell_type")] == [1, 5, 3, 12]
    assert mesh.cell_nodes.values.tolist() == [[0, 1, 3, 2, 4, 5, 7, 6]]
    assert stored.tolist() == [list(range(8))]


@pytest.mark.parametrize(
    ("nodes", "cells", "types", "message"),
    [
        (BOX, [[0, 1, 2, 8]], 10, "cell 1 has the node 8, which is out of range"),
        (BOX, [[0, 1, 2, 2**32]], 10, "out of range"),
        (BOX, [[0, 1, 2, -2]], 10, "out of range"),
        (BOX, [[0, 1, 2, -1]], 10, "cell 1 is a tetrahedron, which has 4 nodes"),
        (BOX, [[0, 1, 2, 4]], 12, "is a hexahedron, which has 8 nodes"),
        (BOX, [[0, 1, 2, 4]], 42, "cell 1 is a polyhedron"),
        (BOX, [[0, 1, 2, 4]], 266, r"is unknown \(VTK type 266\)"),
        (BOX, [[0, 1, 2, 4]], [10, 10], "1 cell, but 2 cell types"),
        (BOX, [[0, 1, 2, 4], [0, 1, 4, -1]], [10, 5], "1 flat cell, such as cell 2"),
        (BOX, [[0, 1, 3, 2]], 9, "do not lie in one vertical plane"),
        (BOX, [[]], 10, "holds no cells"),
        (BOX * [1, np.nan, 1], [[0, 1, 2, 4]], 10, "node 0 is not finite"),
    ],
)
def test_a_bad_mesh_is_refused(nodes, cells, types, message):
    with pytest.raises(InputError, match=rf"a\.vtu.*{message}"):
        mesh_coordinates(nodes, np.array(cells), np.array(types), "a.vtu")
