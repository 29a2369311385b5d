"""The corners of an IJK grid's cells, from nodes on coordinate lines that faults may split."""

from math import prod
from typing import NamedTuple

import numpy as np

from petro2seis._readers.limits import MAX_RESQML_CELLS, checked_shape
from petro2seis._readers.resqml.arrays import read_array, read_indices, read_points
from petro2seis._readers.resqml.crs import read_crs
from petro2seis._readers.resqml.items import XmlItem
from petro2seis._readers.resqml.lines import parametric_points
from petro2seis._readers.resqml.package import EpcPackage

_UNSUPPORTED = {
    "RadialGridIsComplete": "a radial grid",
    "Geometry/IjGaps": "gaps between columns (IjGaps)",
    "Geometry/SplitNodes": "split nodes (SplitNodes)",
    "Geometry/SplitNodePatch": "split nodes (SplitNodePatch)",
    "Geometry/Points/ParametricLineIndices": "its own order of pillars (ParametricLineIndices)",
    "Geometry/Points/TruncatedLineIndices": "truncated pillars (TruncatedLineIndices)",
}
_NEARLY_ALL = 0.9


class IjkCells(NamedTuple):
    """A grid's geometry, with k = 0 on top."""

    corners: np.ndarray
    """(k, j, i, k_side, j_side, i_side, xyz), in map metres."""
    defined: np.ndarray
    """Which cells have a geometry."""
    k_is_up: bool
    """In the file, whose arrays must then be turned over."""
    unit: str


def _nodes(
    package: EpcPackage, geometry: XmlItem, planes: int, pillars: tuple[int, int], splits: int
) -> np.ndarray:
    """As stored: (plane, line, xyz), or (plane, line) for parameters."""
    points, lines = geometry.child("Points"), prod(pillars) + splits
    shape = (planes, lines) if splits else (planes, *pillars)
    if points.type == "Point3dParametricArray":
        return read_points(package, points.child("Parameters"), shape).reshape(planes, lines)
    return read_points(package, points, (*shape, 3)).reshape(planes, lines, 3)


def _lines(
    package: EpcPackage, split: XmlItem | None, pillars: np.ndarray
) -> tuple[np.ndarray, np.ndarray]:
    """The line at each corner of each column, on (j, i, j_side, i_side), and each line's pillar."""
    unsplit = np.lib.stride_tricks.sliding_window_view(pillars, (2, 2))
    count = _count(split)
    if split is None or not count:
        return unsplit, pillars.ravel()
    by_column, jagged = unsplit.reshape(-1, 4).copy(), split.child("ColumnsPerSplitCoordinateLine")
    owners = read_indices(package, split.child("PillarIndices"), below=pillars.size, most=count)
    columns = read_indices(package, jagged.child("Elements"), below=len(by_column), most=4 * count)
    ends = read_indices(
        package, jagged.child("CumulativeLength"), below=len(columns) + 1, most=count
    )
    lengths = np.diff(ends, prepend=0)
    if not len(owners) == len(ends) == count or (lengths < 0).any() or ends[-1] != len(columns):
        raise split.damaged(f"the lists of its {count:,} split lines do not add up")
    users = np.repeat(np.arange(count), lengths)
    is_corner = by_column[columns] == owners[users, None]
    if not is_corner.any(axis=1).all():
        raise split.damaged("a split line is given to a column that does not touch its pillar")
    by_column[columns, is_corner.argmax(axis=1)] = pillars.size + users
    return by_column.reshape(unsplit.shape), np.concatenate([pillars.ravel(), owners])


def _top_planes(package: EpcPackage, grid: XmlItem, layers: int, gaps: int) -> np.ndarray:
    """The plane of nodes at which each layer starts. A gap adds one after its layer."""
    if not gaps:
        return np.arange(layers)
    gap_after = read_array(package, grid.child("KGaps/GapAfterLayer"), (layers - 1,)) != 0
    if gap_after.sum() != gaps:
        raise grid.damaged(f"it counts {gaps} K gaps, and marks {gap_after.sum()}")
    return np.arange(layers) + np.cumsum([0, *gap_after])


def _defined(package: EpcPackage, geometry: XmlItem, corners: np.ndarray) -> np.ndarray:
    nz, ny, nx = corners.shape[:3]
    if cells := geometry.find("CellGeometryIsDefined"):
        defined = read_array(package, cells, (nz, ny, nx)) != 0
    else:
        defined = np.isfinite(corners).all(axis=(3, 4, 5, 6))
    if pillars := geometry.find("PillarGeometryIsDefined"):
        standing = read_array(package, pillars, (ny + 1, nx + 1)) != 0
        defined &= np.lib.stride_tricks.sliding_window_view(standing, (2, 2)).all(axis=(2, 3))
    return defined


def _k_is_up(stated: str, corners: np.ndarray, defined: np.ndarray) -> bool:
    """The cells' own word, unless a fold turns many of them over."""
    heights = (corners[:, :, :, 1, :, :, 2] - corners[:, :, :, 0, :, :, 2]).sum(axis=(3, 4))
    down, up = (heights[defined] > 0).sum(), (heights[defined] < 0).sum()
    if max(down, up) > _NEARLY_ALL * (down + up):
        return bool(up > down)
    return stated == "up"


def _count(item: XmlItem | None) -> int:
    count = item.integer("Count") if item and item.find("Count") else 0
    if item and count < 0:
        raise item.damaged(f"{item.element.tag} has a negative count")
    return count


def read_cells(package: EpcPackage, grid: XmlItem) -> IjkCells:
    """The cells of an IjkGridRepresentation that has a geometry."""
    for path, feature in _UNSUPPORTED.items():
        if grid.find(path):
            raise grid.unsupported(feature)
    size = [grid.integer(name) for name in ("Ni", "Nj", "Nk")]
    nz, ny, nx = checked_shape(size, package.path, MAX_RESQML_CELLS)
    geometry = grid.child("Geometry")
    crs = read_crs(package, geometry.child("LocalCrs"))
    split = geometry.find("SplitCoordinateLines", "ColumnLayerSplitCoordinateLines")
    gaps, pillars = _count(grid.find("KGaps")), (ny + 1, nx + 1)
    if gaps >= nz or _count(split) > 4 * prod(pillars):
        raise grid.damaged("it counts more K gaps or split lines than it has room for")
    nodes = _nodes(package, geometry, nz + 1 + gaps, pillars, _count(split))
    lines, pillar_of = _lines(package, split, np.arange(prod(pillars)).reshape(pillars))
    if nodes.ndim == 2:
        nodes = parametric_points(package, geometry, nodes, pillar_of, pillars, z_is_up=crs.z_is_up)
    planes = _top_planes(package, grid, nz, gaps)[:, None] + [0, 1]
    corners = crs.to_map(nodes)[planes[:, None, None, :, None, None], lines[:, :, None]]
    defined = _defined(package, geometry, corners)
    if _k_is_up(geometry.word("KDirection"), corners, defined):
        return IjkCells(corners[::-1, :, :, ::-1], defined[::-1].copy(), True, crs.unit)
    return IjkCells(corners, defined, False, crs.unit)
