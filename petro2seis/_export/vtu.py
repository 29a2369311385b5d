"""A result on its own cells, as a VTK XML unstructured grid with z up. NaN stays NaN."""

from collections.abc import Callable, Sequence
from functools import partial
from pathlib import Path
from typing import NamedTuple

import numpy as np
import xarray as xr

from petro2seis._export.volume import ExportPlan, Volume
from petro2seis._grid.corner_point import CELL_DIMS, CORNER_DIMS, along_pillars
from petro2seis._grid.kind import geometry_of
from petro2seis._grid.mesh import FACES, NO_NODE, NODE_COUNTS, CellType, MeshCells

# The order of corners that gives a cell's mirror image.
_MIRRORED: dict[int, list[int]] = {
    CellType.tetrahedron: [0, 2, 1, 3],
    CellType.hexahedron: [0, 3, 2, 1, 4, 7, 6, 5],
    CellType.wedge: [0, 2, 1, 3, 5, 4],
    CellType.pyramid: [0, 3, 2, 1, 4],
}
_TYPE_NAMES = {"<f4": "Float32", "<f8": "Float64", "<i4": "Int32", "<i8": "Int64", "u1": "UInt8"}


class OwnCells(Volume):
    """The active cells of a result. `grid` is the mesh itself, or holds the corner points."""

    def __init__(
        self, data: xr.Dataset, names: Sequence[str], fill: float | None, grid: xr.Dataset
    ) -> None:
        self.dims = geometry_of(data).dims
        super().__init__(data, names, fill)
        self.kept = np.ones(self.shape(self.dims), bool)
        if "active" in grid.coords:
            self.kept = grid["active"].transpose(*self.dims).values != 0
        if geometry_of(data).is_mesh:
            nodes, cell_nodes, types = MeshCells.of(data)
            self.shapes = MeshCells(nodes, cell_nodes[self.kept], types[self.kept])
            self.indices = {n: data[n].values[self.kept] for n in CELL_DIMS if n in data.coords}
        else:
            self.shapes = _hexahedra(grid, self.kept)
            self.indices = dict(zip(CELL_DIMS, np.argwhere(self.kept).T + 1, strict=True))

    def values(self, name: str) -> np.ndarray:
        """One for each of `shapes`."""
        return self.read(name, self.dims)[self.kept]


def _hexahedra(grid: xr.Dataset, kept: np.ndarray) -> MeshCells:
    """Each has its own eight nodes, as neighbours across a fault share none."""
    k, j, i = np.nonzero(kept)
    north, east = np.array([[0, 0, 1, 1], [0, 1, 1, 0]])  # round a face
    by_side = grid["corner_depth"].transpose(*CORNER_DIMS).values[k, :, j, :, i, :]
    depth = by_side[:, :, north, east]
    pillars = grid["pillars"].values[j[:, None] + north, i[:, None] + east][:, None]
    x, y = (along_pillars(pillars, axis, depth) for axis in (0, 1))
    nodes = np.stack([x, y, depth], axis=-1).reshape(-1, 3)
    types = np.full(len(k), CellType.hexahedron, np.uint8)
    return MeshCells(nodes, np.arange(len(nodes)).reshape(-1, 8), types)


def _with_z_up(cells: MeshCells) -> MeshCells:
    """With each cell's corners in the order that gives it a positive volume in VTK."""
    turned = MeshCells(cells.nodes * [1, 1, -1], cells.cell_nodes.copy(), cells.types)
    if cells.is_section:
        return turned
    for code, numbers, corners in turned.batches():
        corners -= corners.mean(axis=1, keepdims=True)
        volume = np.zeros(len(numbers))
        for face in (corners[:, list(face)] for face in FACES[code]):
            area = np.cross(face[:, 2] - face[:, 0], face[:, -1] - face[:, 1])
            volume += (face.mean(axis=1) * area).sum(axis=1)
        inverted = numbers[volume < 0]
        mirrored = cells.cell_nodes[inverted][:, _MIRRORED[code]]
        turned.cell_nodes[inverted, : NODE_COUNTS[code]] = mirrored
    return turned


class _DataArray(NamedTuple):
    name: str
    dtype: str
    shape: tuple[int, ...]
    read: Callable[[], np.ndarray]

    @property
    def size(self) -> int:
        """In bytes."""
        return int(np.prod(self.shape)) * np.dtype(self.dtype).itemsize


def _held(name: str, dtype: str, values: np.ndarray) -> _DataArray:
    return _DataArray(name, dtype, values.shape, lambda: values)


def plan(cells: OwnCells, folder: Path) -> ExportPlan:
    """One file with every variable."""
    nodes, cell_nodes, types = _with_z_up(cells.shapes)
    is_node = cell_nodes != NO_NODE
    variables = [
        _DataArray(stem, "<f4", types.shape, partial(cells.values, name))
        for name, stem in cells.stems.items()
    ]
    indices = [
        _held(dim, "<i4", index)
        for dim, index in cells.indices.items()
        if dim not in cells.stems.values()
    ]
    parts = {
        "Points": [_held("Points", "<f8", nodes)],
        "Cells": [
            _held("connectivity", "<i8", cell_nodes[is_node]),
            _held("offsets", "<i8", is_node.sum(axis=1).cumsum()),
            _held("types", "u1", types),
        ],
        "CellData": variables + indices,
    }
    size = sum(array.size for arrays in parts.values() for array in arrays)
    note = f"{len(types):,} cells, placed on the map with z up"
    return ExportPlan({"model.vtu": partial(_write, parts)}, size, notes=[note])


def _write(parts: dict[str, list[_DataArray]], path: Path) -> None:
    with open(path, "wb") as file:
        file.write(_header(parts).encode("ascii"))
        for arrays in parts.values():
            for array in arrays:
                file.write(array.size.to_bytes(8, "little"))
                file.write(np.ascontiguousarray(array.read(), array.dtype).data)
        file.write(b"\n</AppendedData>\n</VTKFile>\n")


def _header(parts: dict[str, list[_DataArray]]) -> str:
    points, first = parts["Points"][0], parts["CellData"][0]
    lines = [
        '<?xml version="1.0"?>',
        '<VTKFile type="UnstructuredGrid" version="1.0" byte_order="LittleEndian" '
        'header_type="UInt64" writer="petro2seis">',
        "<UnstructuredGrid>",
        f'<Piece NumberOfPoints="{points.shape[0]}" NumberOfCells="{first.shape[0]}">',
    ]
    offset = 0
    for tag, arrays in parts.items():
        lines.append(f'<{tag} Scalars="{first.name}">' if tag == "CellData" else f"<{tag}>")
        for array in arrays:
            lines.append(
                f'<DataArray type="{_TYPE_NAMES[array.dtype]}" Name="{array.name}" '
                f'NumberOfComponents="{3 if array is points else 1}" format="appended" '
                f'offset="{offset}"/>'
            )
            offset += 8 + array.size
        lines.append(f"</{tag}>")
    return "\n".join(
        [*lines, "</Piece>\n</UnstructuredGrid>", '<AppendedData encoding="raw">', "_"]
    )
