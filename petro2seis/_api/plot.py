"""petro2seis.plot"""

import datetime
import os
from collections.abc import Iterable, Sequence
from functools import partial
from pathlib import Path
from typing import TYPE_CHECKING

import numpy as np
import xarray as xr

from petro2seis._api.arguments import (
    PathLike,
    ResultSource,
    as_list,
    as_result,
    warn_of_idle_overwrite,
)
from petro2seis._base.caller import argument
from petro2seis._base.errors import InputError
from petro2seis._base.target import check_target, replacing
from petro2seis._grid.line import LineSource, parse_line
from petro2seis._grid.result import files_behind, name_of
from petro2seis._plots.mesh_views import mesh_view
from petro2seis._plots.plan_views import layer_map, level_map, mean_map
from petro2seis._plots.sections import middle_line, section
from petro2seis._plots.selection import Plotted, Selection
from petro2seis._plots.shape import Shape, shape_of
from petro2seis._plots.view import Ground, Span, View
from petro2seis._readers.surfaces.arrays import as_stored, is_scattered, on_a_grid

if TYPE_CHECKING:
    from matplotlib.figure import Figure

_FORMATS = (".png", ".pdf", ".svg")
_PLACING = ("origin_x", "origin_y", "rotation")


def plot(
    data: ResultSource | xr.DataArray,
    output: PathLike | None = None,
    *,
    variable: str | Iterable[str] | None = None,
    line: LineSource | None = None,
    depth: float | None = None,
    twt: float | None = None,
    layer: int | None = None,
    date: str | float | datetime.date | np.datetime64 | None = None,
    difference: bool = False,
    baseline: str | float | datetime.date | np.datetime64 | None = None,
    scenario: str | int | None = None,
    angle: float | None = None,
    window: Sequence[float] | None = None,
    limits: Sequence[float] | None = None,
    overwrite: bool = False,
) -> "Figure":
    """Draw a map, a section or logs of a result, of synthetics or of a horizon map.

    With none of `line`, `depth`, `twt` and `layer`, a cube or synthetics give the section along
    their middle row, simulator cells and meshes a map of the mean down each column, a mesh that is
    a section its own cells, and a well its logs.

    Parameters
    ----------
    data
        The path of a NetCDF file or of a surface, a Dataset or a DataArray.
    output
        A .png, .pdf or .svg file to save the figure in.
    variable
        One name or several. Derived quantities such as "ai", and changes such as "d_ai" and
        "pct_vp", are worked out if the data lack them. The default is "vp" or else the first
        variable, and for a well all five properties.
    line
        A section: between two map points, as (x1, y1, x2, y2), or at "x=NUMBER", "y=NUMBER",
        "i=NUMBER" or "j=NUMBER". In a rotated cube, "x=" and "y=" are the cube's own.
    depth, twt, layer
        A map: at a depth in m, at a two-way time of synthetics in ms, or of a layer from 1.
    date
        A date, "first" or "last". The default is the last, or the first if that is the baseline.
    difference
        Whether to draw the date minus the baseline.
    baseline
        The date that the difference starts from; it implies `difference`. The default is the
        run's baseline if the data hold it, or else their first date.
    scenario
        The scenario to draw, by name or by position from 0. The default is the first.
    angle
        The angle of synthetics to draw, in degrees. A stack goes by its middle angle. The default
        is the first.
    window
        The top and base of a section or of logs, in the unit of the vertical axis.
    limits
        The ends of the colour scale or of the tracks, in the unit that is drawn.
    overwrite
        Whether to replace an existing `output`.

    Returns
    -------
    A matplotlib Figure, which a notebook displays. pyplot does not hold on to it.

    Examples
    --------
    This uses the files that `demo` makes.

    >>> import petro2seis as p2s
    >>> figure = p2s.plot("demo/field.nc", variable="ai", line="y=6781600", difference=True)
    >>> figure.savefig("impedance.png")
    """
    from petro2seis._plots.figures import draw_logs, draw_view
    from petro2seis._plots.sheet import house_style

    places = {"line": line, "depth": depth, "twt": twt, "layer": layer}
    given = [argument(keyword) for keyword, value in places.items() if value is not None]
    if len(given) > 1:
        raise InputError(f"{' and '.join(given)} each choose what to draw. Give one of them.")
    warn_of_idle_overwrite(overwrite, output)
    span, ends = _rising_pair("window", window), _rising_pair("limits", limits)
    names = [name.strip() for text in as_list(variable) for name in str(text).split(",")]

    with as_result(_drawable(data)) as result, house_style():
        path = None if output is None else _picture_path(output, result, overwrite)
        selection = Selection(result, date, scenario, angle)
        choose = partial(selection.quantity, difference=difference, baseline=baseline)
        usual = selection.usual_names()
        quantities = [choose(name) for name in names or usual[:1]]
        shape = _shape(selection.state, quantities)
        ground = Ground(selection.state, shape, partial(_corners, selection.state, shape))
        if given and (shape.is_log or not shape.has(0)):
            kind = "one column" if shape.is_log else "a map"
            raise InputError(
                f"{quantities[0].name} of {ground.name} is {kind}. Leave out {given[0]}."
            )
        if shape.is_log:
            quantities = quantities if names else [choose(name) for name in usual]
            figure = draw_logs(ground, selection, quantities, span, ends)
        else:
            view = _view(ground, line, depth, twt, layer, span)
            if span and view.is_map:
                raise InputError(
                    f"{argument('window')} is for sections and logs, and this is a map. "
                    f"Leave it out, or give {argument('line')}."
                )
            figure = draw_view(view, selection, quantities, span, ends)
        if path:
            with replacing(path) as draft:
                figure.savefig(draft, format=path.suffix[1:].lower())
    return figure


def _drawable(data: ResultSource | xr.DataArray) -> ResultSource:
    """An array or a surface file as a Dataset; anything else as it is."""
    if isinstance(data, xr.DataArray):
        array = on_a_grid(data) if is_scattered(data) else data
        name = "values" if array.name in (None, *array.coords) else array.name
        placing = {key: array.attrs[key] for key in _PLACING if key in array.attrs}
        return array.to_dataset(name=name).assign_attrs(placing)
    surface = as_stored(Path(data).expanduser()) if isinstance(data, str | os.PathLike) else None
    if surface is None:
        return data
    return surface.map(on_a_grid, keep_attrs=True) if "point" in surface.dims else surface


def _view(
    ground: Ground,
    line: LineSource | None,
    depth: float | None,
    twt: float | None,
    layer: int | None,
    window: Span | None,
) -> View:
    along = None if line is None else parse_line(line, "xyij")
    if ground.shape.is_mesh and twt is None:
        return mesh_view(ground, along, depth, layer)
    if along is not None:
        return section(ground, along, window)
    if depth is not None:
        return level_map(ground, "depth", depth)
    if twt is not None:
        return level_map(ground, "twt", twt)
    if layer is not None:
        return layer_map(ground, layer)
    layers, rows, columns = ground.shape.sizes
    if layers == 1:
        return layer_map(ground, 1)
    if ground.cells and min(rows, columns) > 1:
        return mean_map(ground, ground.cells)
    return section(ground, middle_line(ground), window)


def _shape(state: xr.Dataset, quantities: list[Plotted]) -> Shape:
    """Of the cells, which all the quantities must share."""
    first = quantities[0]
    dims = [str(dim) for dim in first.template.dims]
    for other in quantities:
        if set(other.template.dims) != set(dims):
            raise InputError(
                f"{first.name} and {other.name} lie on different cells. Draw each alone."
            )
    if not first.template.size:
        raise InputError(f"{name_of(state)} has no cells")
    shape, spare = shape_of(state, dims, first.template.encoding.get("preferred_chunks", {}))
    if spare:
        raise InputError(
            f"{first.name} also varies along {', '.join(spare)}, which a picture has no room for. "
            f"Pick one position in Python, as with .isel({spare[0]}=0)."
        )
    return shape


def _corners(state: xr.Dataset, shape: Shape) -> xr.Dataset | None:
    from petro2seis._report.origin import corners_behind  # it brings the whole chain

    return corners_behind(state, shape)


def _picture_path(output: PathLike, result: xr.Dataset, overwrite: bool) -> Path:
    path = check_target(output, overwrite=overwrite, inputs=files_behind(result))
    if path.suffix.lower() not in _FORMATS:
        raise InputError(f"the output {path} must end in one of {', '.join(_FORMATS)}")
    return path


def _rising_pair(keyword: str, pair: Sequence[float] | None) -> Span | None:
    if pair is None:
        return None
    try:
        low, high = map(float, np.array(pair, float))
    except (TypeError, ValueError):
        low = high = np.nan
    if not -np.inf < low < high < np.inf:
        raise InputError(f"{argument(keyword, pair)} must be two numbers, the smaller first")
    return low, high
