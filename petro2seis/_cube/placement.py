"""A cube's geometry: fitted to the model, stated, or copied from a file."""

from dataclasses import replace
from importlib.util import find_spec
from math import ceil, floor
from typing import Any

import numpy as np
import xarray as xr

from petro2seis._base.errors import InputError, require, warn
from petro2seis._base.variables import letters
from petro2seis._config.cube import CubeSection
from petro2seis._cube.regional import open_cube
from petro2seis._cube.sources.corner_point import CornerPoint
from petro2seis._cube.sources.mesh import Mesh
from petro2seis._cube.sources.protocol import CubeSource
from petro2seis._cube.sources.rectilinear import Rectilinear
from petro2seis._grid.axes import Horizontal, horizontal_axes, horizontal_coordinate, vertical_axis
from petro2seis._grid.kind import Kind, geometry_of
from petro2seis._grid.regular import CubeGeometry, MapFrame, crs_of
from petro2seis._readers.options import settings_read_with

_SLACK = 1e-3  # of a voxel: simulators store geometry as float32
_MOST_SAMPLES = 16
_FIELD_WIDTH = 100.0  # m; a narrower model may be of a laboratory's sample
_BELOW_SEA = ("tvdss", "tvdmsl", "sstvd")
_SHALLOW = 15.0  # no reservoir lies deeper than this many km


def place_cube(grid: xr.Dataset, section: CubeSection) -> tuple[CubeSource, CubeGeometry]:
    """The model as a source of cells, and where its cube lies."""
    geometry = _copied(section) if section.like else None
    spacing = geometry.spacing if geometry else section.spacing
    assert spacing
    source = source_of(grid, spacing)
    if geometry is None:
        rotation = section.rotation
        if rotation == "auto":
            # The model's own axis, or its opposite, whichever is from -90 to 90 degrees.
            rotation = round(90 - (90 - round(source.direction(), 4)) % 180, 4)
        if section.origin and section.shape:
            geometry = CubeGeometry(section.origin, spacing, section.shape, rotation)
        else:
            geometry = _fitted(source, section, spacing, rotation)
    crs = _stated_crs(section.crs) if section.crs else geometry.crs or _usable(crs_of(grid))
    _ask_if_absurd(source, geometry, section)
    return source.extruded(geometry), replace(geometry, crs=crs)


def _ask_if_absurd(source: CubeSource, geometry: CubeGeometry, section: CubeSection) -> None:
    """Kilometres or seconds that are taken for metres make a field centimetres thick."""
    *sideways, (top, base) = source.bounds(geometry.frame)
    width, thickness = np.ptp(sideways, axis=1).max(), base - top
    is_flat = width > _FIELD_WIDTH or geometry.spacing[2] > thickness
    is_fitted = not (section.depth or section.origin or section.like)
    if thickness < 1 and abs(base) < _SHALLOW and is_flat and is_fitted:
        raise InputError(
            f"cube: the model is only {thickness:.3g} m thick, from a depth of {top:.3g} m. Are "
            "its depths in km, or are they times? Give them their unit, in the file or with "
            "input.grid.length_unit. If they are right, state cube.depth."
        )
    height = geometry.spacing[2] * geometry.shape[2]
    if height < 1 <= thickness and width > _FIELD_WIDTH:
        warn(
            f"the cube is only {height:.3g} m thick, where the model is {thickness:.0f} m. "
            "Are cube.spacing and cube.depth in metres?"
        )


def count_samples(source: CubeSource, geometry: CubeGeometry) -> tuple[int, int]:
    """Lines a voxel, along x and y: one where it is no wider than a cell, else two a cell."""
    a, b = source.cell_sides(geometry.frame)
    area = abs(a[:, 0] * b[:, 1] - a[:, 1] * b[:, 0])
    if not (area > 0).any():
        return 1, 1
    # A metre along one of the cube's axes passes this much of a cell.
    rates = np.maximum(abs(a), abs(b))[area > 0, ::-1] / area[area > 0, None]
    spans = np.median(rates, axis=0) * geometry.spacing[:2]
    along_x, along_y = map(_samples_across, spans)
    return along_x, along_y


def _samples_across(cells: float) -> int:
    """For a voxel that is this many cells wide."""
    if cells < 1.01:
        return 1
    return min(ceil(2 * cells - 0.01), _MOST_SAMPLES)


def grid_mapping(wkt: str) -> dict[str, Any] | None:
    """The attributes of a CF grid mapping, if there are any for this system."""
    if not find_spec("pyproj"):
        return None
    attrs = _parse(wkt).to_cf()
    return attrs if "grid_mapping_name" in attrs else None


def source_of(grid: xr.Dataset, spacing: tuple[float, float, float]) -> CubeSource:
    """A model's cells. `spacing` is their size along an axis that has only one."""
    geometry = geometry_of(grid)
    if geometry.has_corners:
        return CornerPoint(grid)
    if geometry.is_mesh:
        return Mesh(grid)
    if geometry.kind is Kind.well:
        return _level_layers(grid, spacing)
    if not geometry.has_rows:
        if len(geometry.dims) == 2:
            grid = with_both_map_axes(grid)
        across, down = horizontal_axes(grid), vertical_axis(grid)
        if across and down and down.depth.ndim == 1:
            (depth_dim,) = down.depth.dims
            if depth_dim not in (across.x_dim, across.y_dim):
                return Rectilinear(grid, across, down, spacing)
    what = f"the input, with dimensions ({', '.join(map(str, grid.dims))}),"
    if geometry.has_rows:
        what = f"the input is {geometry.title}, which"
    raise InputError(
        f"cube: {what} has no geometry to resample. That takes corner points (an EGRID, GRDECL or "
        "ROFF grid), a mesh, a well, or one-dimensional x, y and depth coordinates in a unit of "
        "length, which input.grid can state. Add one of those, or remove the 'cube' section."
    )


def _level_layers(well: xr.Dataset, spacing: tuple[float, float, float]) -> Rectilinear:
    """A 1-D earth: each row of a well is a layer with no edge, centred on x = y = 0."""
    down = vertical_axis(well)
    assert down
    is_below_sea = down.name == "depth" or letters(down.name) in _BELOW_SEA
    if not is_below_sea and "grid.shift" not in settings_read_with(well):
        warn(
            f"the cube takes the well's {down.name} as vertical depth below sea level. If the "
            "well is vertical, set input.grid.shift to [0, 0, minus the rig's height]. If it is "
            "deviated, give a log with TVDSS."
        )
    centre = np.zeros(1)
    axes = xr.Dataset(coords={down.name: down.depth.variable, "x": centre, "y": centre})
    return Rectilinear(axes, Horizontal("x", "y", centre, centre), down, spacing)


def with_both_map_axes(section: xr.Dataset) -> xr.Dataset:
    """A section on (z, x) or (z, y), with one position along the other axis: its own, or 0."""
    lacking = [axis for axis in "xy" if horizontal_coordinate(section, axis) is None]
    if len(lacking) != 1 or lacking[0] in section.dims:
        return section
    (axis,) = lacking
    position = section.variables.get(axis, xr.Variable((), 0.0))
    if position.ndim:
        return section
    return section.drop_vars(axis, errors="ignore").assign_coords({axis: position.set_dims(axis)})


def _fitted(
    source: CubeSource, section: CubeSection, spacing: tuple[float, float, float], rotation: float
) -> CubeGeometry:
    """The least cube that holds the active cells and the margin, centred on them sideways."""
    frame = MapFrame(0, 0, rotation)
    *sideways, (top, base) = source.bounds(frame)
    first, counts = [], []
    for (low, high), step in zip(sideways, spacing, strict=False):
        count = _count(high - low, step) + 2 * ceil(section.margin / step - _SLACK)
        first.append((low + high - (count - 1) * step) / 2)
        counts.append(count)
    dz = spacing[2]
    if section.depth:
        start, end = section.depth
        if start < base and end > top and (start > top + dz / 2 or end < base - dz / 2):
            warn(
                f"cube.depth is {start:g} to {end:g} m, which leaves out part of the model: "
                f"it spans {top:.0f} to {base:.0f} m"
            )
    else:
        # Round depths suit SEG-Y, but voxels should start with the cells where those are level.
        start = top if source.has_level_top() else floor(top / dz + _SLACK) * dz
        end = base
    east, north = (round(float(value), 6) for value in frame.to_map(*first))
    shape = counts[0], counts[1], _count(end - start, dz)
    return CubeGeometry((east, north, float(start + dz / 2)), spacing, shape, rotation)


def _count(length: float, step: float) -> int:
    return max(1, ceil(length / step - _SLACK))


def _copied(section: CubeSection) -> CubeGeometry:
    """With a `spacing` of its own, the cube keeps the file's first node and reaches its last."""
    assert section.like
    try:
        copied = CubeGeometry.from_dataset(open_cube(section.like, section.input), section.like)
    except InputError as error:
        raise InputError(f"cube.like: {error}") from None
    spacing = section.spacing or copied.spacing
    lengths = np.multiply(copied.spacing, np.subtract(copied.shape, 1))
    nx, ny, nz = (int(steps) + 1 for steps in np.ceil(lengths / spacing - _SLACK))
    return replace(copied, spacing=spacing, shape=(nx, ny, nz), crs=_usable(copied.crs))


def _parse(text: str) -> Any:
    pyproj = require("pyproj", "crs", "cube.crs")
    try:
        return pyproj.CRS.from_user_input(text)
    except pyproj.exceptions.CRSError:
        raise InputError(
            f"cube.crs: '{text[:80]}' is not a known coordinate system. "
            "Give a code such as EPSG:23032, WKT or a PROJ string."
        ) from None


def _stated_crs(text: str) -> str:
    crs = _parse(text)
    if not crs.is_projected or crs.axis_info[0].unit_conversion_factor != 1:
        raise InputError(
            f"cube.crs: the axes of {crs.name} are in {crs.axis_info[0].unit_name}, but a cube's "
            "are in metres. Give a map projection in metres; the model is never reprojected."
        )
    return str(crs.to_wkt())


def _usable(wkt: str | None) -> str | None:
    """A file's own system, unless it would misdescribe coordinates in metres."""
    if wkt is None or not find_spec("pyproj"):
        return wkt
    try:
        return _stated_crs(wkt)
    except InputError:
        warn("the input's coordinate system is no map projection in metres, so the cube has none")
        return None
