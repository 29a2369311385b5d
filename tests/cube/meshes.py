"""Meshes for tests: lattices of nodes, corner-point grids rewritten, and their cells split."""

import numpy as np
import xarray as xr

from petro2seis._grid.corner_point import along_pillars
from petro2seis._grid.mesh import FACES
from petro2seis._readers.mesh import mesh_coordinates

# The (k, j, i) side of each corner of VTK's hexahedron.
SIDES = [(k, j, i) for k in (0, 1) for j, i in ((0, 0), (0, 1), (1, 1), (1, 0))]
# Neighbours that are split alike share their diagonals. Corner 8 is the centre.
SPLITS = {
    12: [list(range(8))],
    13: [[0, 1, 2, 4, 5, 6], [0, 2, 3, 4, 6, 7]],
    14: [[*face, 8] for face in FACES[12]],
    10: [[0, 1, 2, 6], [0, 2, 3, 6], [0, 3, 7, 6], [0, 7, 4, 6], [0, 4, 5, 6], [0, 5, 1, 6]],
    9: [[0, 1, 5, 4]],
    5: [[0, 1, 5], [0, 5, 4]],
}


def mesh_of(nodes, hexahedra, indices, code=12, seed=0, layered=True):
    """Split and shuffled. The coordinate `host` is the row of `hexahedra` that a cell came from."""
    random = np.random.default_rng(seed)
    if code == 14:
        centres = nodes[hexahedra].mean(axis=1)
        hexahedra = np.column_stack([hexahedra, len(nodes) + np.arange(len(centres))])
        nodes = np.concatenate([nodes, centres])
    pieces = hexahedra[:, SPLITS[code]]
    order = random.permutation(pieces.shape[0] * pieces.shape[1])
    host, renumbered = order // pieces.shape[1], random.permutation(len(nodes))
    cell_nodes = renumbered[pieces.reshape(len(order), -1)[order]]
    coordinates = mesh_coordinates(
        nodes[np.argsort(renumbered)],
        cell_nodes,
        code,
        "test",
        indices=indices[host] if layered else None,
    )
    return xr.Dataset(coords=coordinates | {"host": ("cell", host)})


def lattice(x, y, z):
    """Nodes on (k, j, i, xyz)."""
    return np.stack(np.meshgrid(z, y, x, indexing="ij")[::-1], axis=-1).astype(float)


def from_lattice(nodes, code=12, active=None, **keys):
    numbers = np.arange(nodes.size // 3).reshape(nodes.shape[:3])
    indices = np.argwhere(np.ones(np.subtract(numbers.shape, 1)) if active is None else active)
    hexahedra = np.stack([numbers[tuple((indices + side).T)] for side in SIDES], axis=1)
    return mesh_of(nodes.reshape(-1, 3), hexahedra, indices, code, **keys)


def from_corner_point(grid, code=12, **keys):
    indices = np.argwhere(grid["active"].values)
    (k, j, i), depths, pillars = indices.T, grid["corner_depth"].values, grid["pillars"].values
    corners = []
    for dk, dj, di in SIDES:
        z, own = depths[k, dk, j, dj, i, di], pillars[j + dj, i + di]
        corners.append(np.stack([along_pillars(own, 0, z), along_pillars(own, 1, z), z], axis=1))
    nodes = np.stack(corners, axis=1).reshape(-1, 3)
    return mesh_of(nodes, np.arange(len(nodes)).reshape(-1, 8), indices, code, **keys)


def on_mesh(cells, mesh, active=None):
    """The variables of (k, j, i) cells, on the cells of a mesh that was made from them."""
    shape = [cells.sizes[dim] for dim in "kji"]
    indices = np.argwhere(np.ones(shape) if active is None else active)[mesh["host"].values]
    at = {dim: xr.Variable("cell", index) for dim, index in zip("kji", indices.T, strict=True)}
    return cells.drop_vars(list(cells.coords.keys() - {"time"})).compute().isel(at)
