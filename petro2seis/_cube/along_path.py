"""Which cell or voxel holds each row of a well."""

from typing import NamedTuple

import numpy as np
import xarray as xr

from petro2seis._base.caller import argument
from petro2seis._base.errors import InputError, warn
from petro2seis._base.wording import box_in_words
from petro2seis._cube.sources.corner_point import CornerPoint
from petro2seis._cube.sources.mesh import Mesh
from petro2seis._grid.corner_point import CELL_DIMS, CORNER_DIMS, PILLAR_DIMS
from petro2seis._grid.kind import Kind, geometry_of
from petro2seis._grid.regular import MapFrame, as_cube
from petro2seis._grid.well import is_on_map, points_of
from petro2seis._readers.well.open import head_argument


class WellCells(NamedTuple):
    """The cells that a well passes."""

    values: xr.Dataset
    """The model's variables along `row`. Outside it they are NaN, and flags are 0."""
    cell: np.ndarray
    """A number for the cell of each row; -1 outside the model."""


def cells_along(
    model: xr.Dataset, well: xr.Dataset, title: str, corners: xr.Dataset | None = None
) -> WellCells:
    """Sample one state of cells or of a cube, which messages call `title`.

    `corners` is the grid of cells that do not hold their own shapes.
    """
    if not is_on_map(well):
        raise InputError(
            f"{well.attrs['well']} has no map positions. Give {head_argument()}, with "
            f"{argument('survey')} if the well is deviated, or add the columns x and y."
        )
    geometry, points = geometry_of(model), points_of(well)
    dims: tuple[str, ...]
    if geometry.is_corner_point:
        source = CornerPoint(_shapes(model, corners, title))
        dims, index, bounds = CELL_DIMS, source.locate(points), source.bounds(MapFrame())
    elif geometry.is_mesh:
        mesh = Mesh(model)
        dims, index, bounds = mesh.dims, mesh.locate(points), mesh.bounds(MapFrame())
    elif geometry.kind is Kind.regular:
        model = as_cube(model, title)
        dims, (index, bounds) = ("z", "y", "x"), _voxels(model, points)
    else:
        raise InputError(
            f"{title} is {geometry.title}. A well is followed through cells or a cube."
        )
    inside = (index >= 0).all(axis=1)
    if not inside.any():
        placed = points[np.isfinite(points).all(axis=1)]
        extent = np.stack([placed.min(axis=0), placed.max(axis=0)], axis=-1)
        raise InputError(
            f"{well.attrs['well']} misses {title}: none of its rows is in an active cell. The well "
            f"spans {box_in_words(extent)}, and the model {box_in_words(bounds)}. Check the "
            "well's head, datum and units, and that both are in one coordinate system."
        )
    cells, rows = np.unique(index[inside], axis=0, return_inverse=True)
    cell = np.full(len(points), -1)
    cell[inside] = rows.ravel()
    return WellCells(_values(model, dict(zip(dims, cells.T, strict=True)), cell), cell)


def _values(model: xr.Dataset, cells: dict[str, np.ndarray], cell: np.ndarray) -> xr.Dataset:
    """Each cell is read once, however many rows lie in it."""
    variables = {
        name: values.variable
        for name, values in model.data_vars.items()
        if values.dtype.kind in "iuf" and set(values.dims) <= set(cells) and name != "crs"
    }
    indexers = {dim: xr.Variable("cell", index) for dim, index in cells.items()}
    picked = xr.Dataset(variables).isel(indexers, missing_dims="ignore").compute()
    along = xr.Dataset()
    for name, variable in picked.variables.items():
        values = np.broadcast_to(variable.values, cell.max() + 1)[cell]
        attrs = {key: value for key, value in variable.attrs.items() if key != "grid_mapping"}
        along[name] = "row", np.where(cell >= 0, values, 0 if name == "flags" else np.nan), attrs
    return along


def _voxels(cube: xr.Dataset, points: np.ndarray) -> tuple[np.ndarray, np.ndarray]:
    """The (z, y, x) index of each point, negative outside, and the box around the cube."""
    frame = MapFrame.of(cube)
    local = (*frame.to_local(points[:, 0], points[:, 1]), points[:, 2])
    spacing = np.ravel(cube.attrs.get("spacing", ()))
    index, ends = [], []
    for axis, (name, position) in enumerate(zip("xyz", local, strict=True)):
        centres = cube[name].values
        if len(centres) > 1:
            padded = np.pad(centres, 1, mode="reflect", reflect_type="odd")
            edges = (padded[:-1] + padded[1:]) / 2
        else:  # a section of unknown width reaches across the map
            edges = centres + np.array([-0.5, 0.5]) * (spacing[axis] if spacing.size == 3 else 1e8)
        found = np.minimum(np.searchsorted(edges, position, side="right"), len(centres)) - 1
        index.append(np.where((position >= edges[0]) & (position <= edges[-1]), found, -1))
        ends.append(edges[[0, -1]])
    east, north = frame.to_map(ends[0], ends[1][:, None])
    bounds = np.array([[east.min(), east.max()], [north.min(), north.max()], ends[2]])
    return np.stack(index[::-1], axis=-1), bounds


def _shapes(cells: xr.Dataset, corners: xr.Dataset | None, title: str) -> xr.Dataset:
    """A grid with the corners of the cells; level boxes if only their centres are known."""
    if geometry_of(cells).has_corners:
        return cells
    if corners is not None:
        sizes = [(cells.sizes[dim], corners.sizes.get(dim)) for dim in CELL_DIMS]
        if not geometry_of(corners).has_corners or any(own != other for own, other in sizes):
            raise InputError(
                f"{argument('grid')} does not hold the corners of the cells of {title}"
            )
        return corners
    remedy = f"Give the model's grid with {argument('grid')}."
    has_boxes = geometry_of(cells).has_centres and {"x", "y", "thickness"} <= set(cells.variables)
    if not has_boxes or min(cells.sizes["j"], cells.sizes["i"]) < 2:
        raise InputError(f"the shapes of the cells of {title} are unknown. {remedy}")
    warn(
        f"the grid behind {title} is not at hand, so its cells are taken as level boxes about "
        f"their centres. {remedy}"
    )
    x, y, z, thickness = (
        cells[name].transpose(*CELL_DIMS).values for name in ("x", "y", "z", "thickness")
    )
    east, north = (_at_nodes(np.nanmean(centres, axis=0)) for centres in (x, y))
    top = np.stack([east, north, np.zeros(east.shape)], axis=-1)
    faces = np.stack([z - thickness / 2, z + thickness / 2], axis=1)[:, :, :, None, :, None]
    boxes = {
        "pillars": (PILLAR_DIMS, np.stack([top, top + np.array([0, 0, 1])], axis=2)),
        "corner_depth": (CORNER_DIMS, faces.repeat(2, axis=3).repeat(2, axis=5)),
    }
    return cells.assign_coords(boxes)


def _at_nodes(centres: np.ndarray) -> np.ndarray:
    """The mean of the four columns about each pillar, carried on straight at the edges."""
    padded = np.pad(centres, 1, mode="reflect", reflect_type="odd")
    return (padded[:-1, :-1] + padded[:-1, 1:] + padded[1:, :-1] + padded[1:, 1:]) / 4
