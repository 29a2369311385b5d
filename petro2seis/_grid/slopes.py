"""The slope of each cell, from its own corners, so that a fault's throw is no slope."""

import dask.array as da
import numpy as np
import xarray as xr

from petro2seis._grid.corner_point import CELL_DIMS, CORNER_DIMS, PILLAR_DIMS, along_pillars
from petro2seis._grid.kind import geometry_of
from petro2seis._grid.mesh import CELL, CellType, MeshCells

# For each direction through a cell, the corners that lie ahead (1) and behind (-1).
_DIRECTIONS = {
    CellType.quadrilateral: [[-1, 1, 1, -1], [-1, -1, 1, 1]],
    CellType.wedge: [[-1, 1, 0, -1, 1, 0], [-1, 0, 1, -1, 0, 1]],
    CellType.hexahedron: [[-1, 1, 1, -1] * 2, [-1, -1, 1, 1] * 2, [-1] * 4 + [1] * 4],
}


def cell_slopes(grid: xr.Dataset) -> tuple[xr.Variable, xr.Variable]:
    """The depth gradient of each cell's mid-surface, eastward and northward."""
    if geometry_of(grid).is_mesh:
        slopes = _mesh_slopes(MeshCells.of(grid))
        return xr.Variable(CELL, slopes[0]), xr.Variable(CELL, slopes[1])
    corners = da.asarray(grid.variables["corner_depth"].transpose(*CORNER_DIMS).data)
    slopes = da.map_blocks(
        _slopes,
        corners.rechunk(dict.fromkeys(range(1, 6), -1)),
        pillars=np.asarray(grid.variables["pillars"].transpose(*PILLAR_DIMS).values, float),
        drop_axis=(1, 3, 5),
        meta=np.empty((0, 0, 0), complex),
    )
    return xr.Variable(CELL_DIMS, slopes.real), xr.Variable(CELL_DIMS, slopes.imag)


def has_bedding(grid: xr.Dataset) -> bool:
    """Whether the shapes of the cells show how the beds lie, as those of tetrahedra do not."""
    geometry = geometry_of(grid)
    if geometry.is_mesh:
        return bool(np.isin(grid["cell_type"].values, list(_DIRECTIONS)).all())
    return geometry.has_corners


def _mesh_slopes(mesh: MeshCells) -> np.ndarray:
    """Of each cell's most level mid-surface, on (east or north, cell)."""
    slopes = np.empty((2, len(mesh.types)))
    east, north = mesh.section_plane()[1] if mesh.is_section else (0, 0)
    for code, cells, corners in mesh.batches():
        edges = np.array(_DIRECTIONS[CellType(code)]) @ (corners - corners[:, :1])
        if mesh.is_section:
            normals = np.cross(edges, [-north, east, 0])
        else:
            normals = np.cross(edges, np.roll(edges, 1, axis=1))
        if code == CellType.wedge:  # one that lies on its side has the beds along a long face
            sides = corners[:, 3:] - corners[:, [1, 2, 0]], corners[:, [4, 5, 3]] - corners[:, :3]
            normals = np.concatenate([normals, np.cross(*sides)], axis=1)
        lengths = np.linalg.norm(normals, axis=-1)
        most_level = (abs(normals[..., 2]) / np.where(lengths > 0, lengths, np.inf)).argmax(axis=1)
        normal = normals[np.arange(len(cells)), most_level].T
        slopes[:, cells] = -normal[:2] / np.where(normal[2] == 0, np.nan, normal[2])
    return slopes


def _slopes(corners: np.ndarray, pillars: np.ndarray) -> np.ndarray:
    """As east + i north, so that one task gives both. A cell with no area has NaN."""
    middle = corners.mean(axis=1, dtype=float)
    layers, rows, _, columns, _ = middle.shape
    along_i, along_j = np.zeros((2, 3, layers, rows, columns))
    for j, i in np.ndindex(2, 2):
        depth, own = middle[:, :, j, :, i], pillars[j : j + rows, i : i + columns]
        corner = np.stack([along_pillars(own, 0, depth), along_pillars(own, 1, depth), depth])
        along_i += (2 * i - 1) * corner
        along_j += (2 * j - 1) * corner
    east, north, down = np.cross(along_i, along_j, axis=0)
    with np.errstate(invalid="ignore"):
        return -(east + 1j * north) / np.where(down == 0, np.nan, down)
