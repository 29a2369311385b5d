"""A vertical section through a cube, as a cube with one y."""

import math

import numpy as np
import xarray as xr

from petro2seis._base.errors import InputError, warn
from petro2seis._base.quantities import OUTPUTS, Average
from petro2seis._export.averaging import (
    Shares,
    average_rocks,
    largest,
    mean,
    one_phase,
    upscaling_of,
)
from petro2seis._grid.derived import derivable, with_derived
from petro2seis._grid.line import AxisLine, Crossings, LineSource, MapLine, parse_line
from petro2seis._grid.regular import CubeGeometry
from petro2seis._grid.result import name_of
from petro2seis._grid.upright import frame_of

_COLUMNS_A_READ = 32  # a file is read in the box that holds them


def as_line(cube: xr.Dataset, line: LineSource | None, *, square: bool = False) -> xr.Dataset:
    """The section along `line`, or else along the middle row of columns.

    Between two map points, x is the distance from the first. Its step is the cube's finest
    horizontal one, or that of depth if the solver needs a `square` grid.
    """
    if line is None:
        across = "x" if cube.sizes["x"] == 1 else "y"
        return _row(cube, across, cube.sizes[across] // 2)
    parsed = parse_line(line)
    if isinstance(parsed, AxisLine):
        centres = cube[parsed.axis].values.astype(float)
        index = parsed.nearest(centres, name_of(cube), cube.attrs.get("spacing", ()))
        return _row(cube, parsed.axis, index)
    return _between_points(cube, parsed, square)


def _row(cube: xr.Dataset, across: str, index: int) -> xr.Dataset:
    section = cube.isel({across: slice(index, index + 1)})
    if across == "x":
        section = section.rename(x="along").rename(y="x").rename(along="y")
    return section.assign_attrs(line_axis="y" if across == "x" else "x")


def _between_points(cube: xr.Dataset, line: MapLine, square: bool) -> xr.Dataset:
    source, frame = name_of(cube), frame_of(cube)
    axes = xr.Dataset(coords={axis: cube[axis].variable for axis in "xyz"}, attrs=cube.attrs)
    dx, dy, dz = CubeGeometry.from_dataset(axes, source).spacing
    x_faces, y_faces = (
        float(cube[axis][0]) + step * (np.arange(cube.sizes[axis] + 1) - 0.5)
        for axis, step in (("x", dx), ("y", dy))
    )
    crossings = line.in_frame(frame).crossings(x_faces, y_faces)
    steps = [step for axis, step in (("x", dx), ("y", dy)) if cube.sizes[axis] > 1]
    step = dz if square else min(steps, default=dz)
    start, end = crossings.distances[[0, -1]] if len(crossings.rows) else (step, 0)
    nodes = step * np.arange(math.ceil(start / step - 1e-6), math.floor(end / step + 1e-6) + 1)
    if len(nodes) < 2:
        east, north = frame.to_map(x_faces[[0, -1, -1, 0]], y_faces[[0, 0, -1, -1]])
        corners = ", ".join(f"({x:.0f}, {y:.0f})" for x, y in zip(east, north, strict=True))
        raise InputError(
            f"the line {line} misses {source}, or has less than two nodes in it. Give the "
            f"easting and northing of two points within the corners {corners}."
        )
    if start > 1e-3 or end < line.length - 1e-3:
        warn(
            f"the line is {line.length:.0f} m long and leaves {source}. The section holds the "
            f"part from {nodes[0]:g} to {nodes[-1]:g} m along it."
        )

    columns = _columns(cube, crossings)
    shares = Shares.of(crossings.distances, nodes, step)
    parts = {str(name): values.values[shares.voxels] for name, values in columns.items()}
    east, north = line.heading
    # A rotation of 0 would say that x is the easting.
    rotation = math.degrees(math.atan2(north, east)) % 360 or 360.0
    if "azimuth" in parts:  # it is measured from x, which now runs along the line
        turned = (parts["azimuth"] + frame.rotation - rotation + 180) % 360 - 180
        parts["azimuth"] = np.where(parts.get("tilt", 1) == 0, 0, turned)
    averaged = _averaged(parts, shares.weights[..., None], cube)
    kept = {name: values for name, values in cube.coords.items() if set(values.dims) <= {"z"}}
    section = xr.Dataset(
        {
            name: (("z", "y", "x"), values.T[:, None], cube[name].attrs)
            for name, values in averaged.items()
        },
        kept | {"y": [0.0], "x": nodes},
        {key: value for key, value in cube.attrs.items() if key != "spacing"},
    )
    derived = [name for name in averaged if name in OUTPUTS and OUTPUTS[name].derived_from]
    if again := set(derived) & set(derivable(section.drop_vars(derived))):
        section = with_derived(section.drop_vars(again), sorted(again))[list(averaged)].compute()
    place = {"origin_x": line.start[0], "origin_y": line.start[1], "rotation": rotation}
    return section.assign_attrs(place, line_axis="x", line=str(line))


def _columns(cube: xr.Dataset, crossings: Crossings) -> xr.Dataset:
    """Those that the line crosses, on (column, z) and in memory."""
    names = [
        name
        for name, values in cube.data_vars.items()
        if set(values.dims) == set("xyz") and values.dtype.kind in "iuf"
    ]
    bare = xr.Dataset({name: cube[name].variable for name in names})
    pieces = [
        bare.isel(
            y=xr.Variable("column", crossings.rows[n : n + _COLUMNS_A_READ]),
            x=xr.Variable("column", crossings.columns[n : n + _COLUMNS_A_READ]),
        )
        for n in range(0, len(crossings.rows), _COLUMNS_A_READ)
    ]
    return xr.concat(pieces, "column").compute().transpose("column", "z")


def _averaged(
    parts: dict[str, np.ndarray], weights: np.ndarray, cube: xr.Dataset
) -> dict[str, np.ndarray]:
    """Each variable by its own rule, over the first axis."""
    if "vs" in parts:
        weights = one_phase(weights, parts["vs"])
    rocks = average_rocks(parts, weights, upscaling_of(cube))

    def by_its_rule(name: str, values: np.ndarray) -> np.ndarray:
        if name in rocks:
            return rocks[name]
        if name == "flags" and values.dtype.kind != "f":
            return np.bitwise_or.reduce(np.where(weights > 0, values, 0))
        is_code = name in OUTPUTS and OUTPUTS[name].average is Average.thickest
        if is_code or values.dtype.kind != "f":
            return largest(values, weights)
        return mean(values, weights).astype(values.dtype)

    return {name: by_its_rule(name, values) for name, values in parts.items()}
