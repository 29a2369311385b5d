"""The coordinates of a mesh, from the nodes and cells that a file gives."""

from pathlib import Path

import numpy as np
import xarray as xr

from petro2seis._base.errors import InputError
from petro2seis._base.wording import counted
from petro2seis._grid.corner_point import CELL_DIMS, MEASURES
from petro2seis._grid.mesh import (
    CELL,
    FLAT_TYPES,
    MESH_LAYOUT,
    NO_NODE,
    NODE_COUNTS,
    CellType,
    MeshCells,
)

# Turns a hexahedron's corners from row by row to round each face, as VTK has them, and back.
ROUND_FACES = [0, 1, 3, 2, 4, 5, 7, 6]
# VTK's pixel and voxel count their corners row by row, and not round a face.
_IN_ROWS = {
    8: (CellType.quadrilateral, ROUND_FACES[:4]),
    11: (CellType.hexahedron, ROUND_FACES),
}
_REFUSED = {
    "a point": (1, 2),
    "a line": (3, 4, 21),
    "a polygon": (6, 7),
    "a polyhedron": (15, 16, 41, 42),
    "a cell of higher order": (*range(22, 38), *range(60, 82)),
}
_OFF_PLANE = 1e-3  # of a section's length


def mesh_coordinates(
    nodes: np.ndarray,
    cell_nodes: np.ndarray,
    cell_types: np.ndarray | int,
    path: Path | str,
    *,
    indices: np.ndarray | None = None,
) -> dict[str, xr.Variable]:
    """The coordinates of a Dataset whose variables are on `cell`, or on `(time, cell)`.

    The first three arguments are as `checked_cells` takes them. `indices` holds each cell's
    (k, j, i) in the grid that it came from, from 0 and with k = 0 on top. They are stored from 1,
    as `where` counts them.
    """
    cells = checked_cells(nodes, cell_nodes, cell_types, path)
    measures = cells.measure()
    coordinates = {
        name: xr.Variable(CELL, np.ascontiguousarray(values), MEASURES[name] | {"units": "m"})
        for name, values in zip(MEASURES, (*measures.centres.T, measures.thickness), strict=True)
    }
    attrs = (
        {"long_name": "easting, northing and depth of the node", "units": "m"},
        {"long_name": "nodes of the cell, from 0 in VTK's order, and -1 after the last"},
        {"long_name": "VTK's code for the shape of the cell"},
    )
    for (name, dims), values, own in zip(MESH_LAYOUT.items(), cells, attrs, strict=True):
        coordinates[name] = xr.Variable(dims, values, own)
    if indices is not None:
        for name, index in zip(CELL_DIMS, np.transpose(indices), strict=True):
            own = {"long_name": f"{name.upper()} of the cell, from 1"}
            coordinates[name] = xr.Variable(CELL, index.astype(np.int32) + 1, own)
    return coordinates


def checked_cells(
    nodes: np.ndarray, cell_nodes: np.ndarray, cell_types: np.ndarray | int, path: Path | str
) -> MeshCells:
    """The cells, if they are sound. The arguments are left as they are.

    `nodes` is on (node, xyz), in map metres with depth positive down. `cell_nodes` is on
    (cell, corner), from 0 and in VTK's order, with -1 after a cell's last node. `cell_types` are
    VTK's codes, for each cell or for all.
    """
    nodes, cell_nodes = np.ascontiguousarray(nodes, np.float64), np.asarray(cell_nodes)
    if not cell_nodes.size:
        raise InputError(f"{path} holds no cells")
    if nodes.ndim != 2 or nodes.shape[1] != 3:
        raise InputError(f"{path} is damaged: its nodes do not have three coordinates each")
    if cell_nodes.ndim != 2 or cell_nodes.dtype.kind not in "iu":
        raise InputError(f"{path} is damaged: its cells are not lists of node numbers")
    if np.shape(cell_types) not in ((), (len(cell_nodes),)):
        raise InputError(
            f"{path} is damaged: it has {counted(len(cell_nodes), 'cell')}, but "
            f"{counted(np.size(cell_types), 'cell type')}"
        )
    stored = np.broadcast_to(cell_types, len(cell_nodes))
    types = stored.astype(np.int64)
    for code, (shape, _) in _IN_ROWS.items():
        types[stored == code] = shape
    counts = _node_counts(types, path)
    _check_indices(cell_nodes, types, counts, len(nodes), path)
    cell_nodes = np.array(cell_nodes[:, : counts.max()], np.int32, order="C")
    for code, (_, order) in _IN_ROWS.items():
        if (in_rows := stored == code).any():
            cell_nodes[in_rows, : len(order)] = cell_nodes[in_rows][:, order]
    cells = MeshCells(nodes, cell_nodes, types.astype(np.uint8))
    _check_nodes(cells, path)
    return cells


def _node_counts(types: np.ndarray, path: Path | str) -> np.ndarray:
    if (unknown := np.flatnonzero(~np.isin(types, list(CellType)))).size:
        code = types[unknown[0]]
        name = next((name for name, codes in _REFUSED.items() if code in codes), "unknown")
        raise InputError(
            f"{path}: cell {unknown[0] + 1} is {name} (VTK type {code}). Only hexahedra, wedges, "
            "pyramids and tetrahedra are read, and sections of quadrilaterals and triangles. "
            "Split the cells into these, as ParaView's filter Tetrahedralize does."
        )
    is_flat = np.isin(types, FLAT_TYPES)
    if is_flat.any() and not is_flat.all():
        raise InputError(
            f"{path} has {counted(int(is_flat.sum()), 'flat cell')}, such as cell "
            f"{is_flat.argmax() + 1}, among solid ones. Fractures and boundary faces hold no "
            "rock: save the solid cells alone."
        )
    return np.array([NODE_COUNTS.get(code, 0) for code in range(max(CellType) + 1)])[types]


def _check_indices(
    cell_nodes: np.ndarray, types: np.ndarray, counts: np.ndarray, nodes: int, path: Path | str
) -> None:
    is_given = cell_nodes != NO_NODE
    if (outside := is_given & ((cell_nodes < 0) | (cell_nodes >= nodes))).any():
        cell, corner = np.unravel_index(outside.argmax(), outside.shape)
        raise InputError(
            f"{path} is damaged: cell {cell + 1} has the node {cell_nodes[cell, corner]}, which is "
            f"out of range. The file has {counted(nodes, 'node')}, numbered from 0."
        )
    is_wanted = np.arange(cell_nodes.shape[1]) < counts[:, None]
    if (wrong := (is_given != is_wanted).any(axis=1) | (counts > cell_nodes.shape[1])).any():
        cell = wrong.argmax()
        raise InputError(
            f"{path} is damaged: cell {cell + 1} is a {CellType(types[cell]).name}, which has "
            f"{counts[cell]} nodes, but lists {cell_nodes[cell, :12].tolist()}"
        )


def _check_nodes(cells: MeshCells, path: Path | str) -> None:
    if (unplaced := ~np.isfinite(cells.nodes).all(axis=1)).any():
        node = unplaced.argmax()
        raise InputError(
            f"{path} is damaged: node {node} is not finite, but {cells.nodes[node].tolist()}"
        )
    if not cells.is_section:
        return
    start, (east, north) = cells.section_plane()
    used = cells.nodes[cells.cell_nodes[cells.cell_nodes != NO_NODE], :2] - start
    length, width = np.ptp(used @ np.array([[east, -north], [north, east]]), axis=0)
    if not length or width > _OFF_PLANE * length:
        raise InputError(
            f"{path}: its cells are flat, but do not lie in one vertical plane, so they are no "
            "section. Check which of the file's axes is the vertical one. A model in map view "
            "needs a thickness: extrude it into solid cells."
        )
