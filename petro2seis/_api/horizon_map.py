"""petro2seis.horizon_map"""

import os
from collections.abc import Iterable, Sequence
from contextlib import ExitStack
from pathlib import Path
from typing import Literal

import xarray as xr

from petro2seis._api.arguments import (
    PathLike,
    ResultSource,
    as_list,
    as_result,
    warn_of_idle_overwrite,
)
from petro2seis._api.numbers import as_number, as_pair
from petro2seis._base.caller import argument, for_caller
from petro2seis._base.errors import InputError, warn
from petro2seis._base.target import check_target
from petro2seis._export.maps import MapFormat, format_of, write_maps
from petro2seis._grid.dates import DateLike
from petro2seis._grid.states import pick_angle, pick_scenario
from petro2seis._run.result_budget import model_bytes, within_budget
from petro2seis._seismic.attributes import (
    BETWEEN_DATES,
    attribute_maps,
    attribute_names,
    maps_bytes,
)
from petro2seis._seismic.horizons import (
    ArrayHorizon,
    FileHorizon,
    Horizon,
    Horizons,
    LayerHorizon,
    horizon_of,
)
from petro2seis._seismic.products import source_files_of
from petro2seis._seismic.samples import ColumnSamples
from petro2seis._seismic.surveys import as_one_survey, is_survey, open_surveys
from petro2seis._seismic.window import HorizonWindow

HorizonSource = float | PathLike | xr.DataArray


def horizon_map(
    result: ResultSource,
    horizon: HorizonSource,
    *,
    base: HorizonSource | None = None,
    shift: float = 0.0,
    window: Sequence[float] | None = None,
    variable: str | None = None,
    attribute: str | Iterable[str] | None = None,
    difference: bool = False,
    trace: Sequence[float] | None = None,
    date: DateLike | Iterable[DateLike] | None = None,
    baseline: DateLike | PathLike | None = None,
    scenario: str | int | None = None,
    angle: float | None = None,
    cube: ResultSource | None = None,
    grid: PathLike | xr.Dataset | None = None,
    z: Literal["down", "up"] | None = None,
    output: PathLike | None = None,
    overwrite: bool = False,
) -> xr.Dataset:
    """Map attributes in a window hung from a horizon, or between two.

    Parameters
    ----------
    result
        A result in depth, on a cube, on simulator cells or on a mesh, or synthetics in time: its
        path, or a Dataset, lazy or not. Only the part that the window reaches is read. Or an
        observed SEG-Y cube in time.
    horizon
        A level, "layer:K", a surface file, or a DataArray. It is in m, or on synthetics in ms.
        A DataArray has the result's own columns, or else map coordinates x and y.
    base
        A second horizon, at which the window ends.
    shift
        How far to move the window down, in m or ms.
    window
        Where the window starts and ends, below the horizon. Default: (0, 20) m in depth and (-20,
        20) ms in time; with `base`, (0, 0).
    variable
        One that the result holds, or one that follows from those, such as "ai" or "d_ai".
        Default: "amplitude" on synthetics, or else "vp".
    attribute
        One or several of "mean", "rms", "min", "max", "variance", "nrms", "correlation" and
        "detectability". Default: "mean" in depth, and "rms" in time.
    difference
        Whether to subtract the baseline's map from each date's.
    trace
        The easting and northing of the column that "correlation" compares with.
    date
        A date or several, "first" or "last". Default: all.
    baseline
        The date that "nrms" and differences are from. Default: the run's, or else the first.
        For an observed cube, it is the SEG-Y file of the baseline survey.
    scenario
        One scenario, by name or by position from 0. Default: all.
    angle
        One of the angles of synthetics. Default: all.
    cube
        The result that synthetics were made from, or that models an observed cube. With it,
        horizons are depths.
    grid
        The model behind "layer:K", if it is not where the result says.
    z
        Whether a surface's values point "down" or "up", if it does not say.
    output
        A .nc, .irap (or .fgr), .gri, .csv or .png file to write as well.
    overwrite
        Whether to replace an existing file.

    Returns
    -------
    A Dataset in memory, with `VARIABLE_ATTRIBUTE` for each attribute (`d_VARIABLE_ATTRIBUTE` for a
    difference), `window_top`, `window_base`, and `coverage`, the share of the window with values.

    Examples
    --------
    This uses the files that `demo` makes.

    >>> import petro2seis as p2s
    >>> maps = p2s.horizon_map("demo/field.nc", "layer:1", variable="ai", difference=True)
    >>> sorted(maps.data_vars)
    ['coverage', 'd_ai_mean', 'window_base', 'window_top']
    """
    warn_of_idle_overwrite(overwrite, output)
    upper = horizon_of("horizon", horizon)
    lower = None if base is None else horizon_of("base", base)
    position = None if trace is None else as_pair("trace", trace)
    if z not in (None, "down", "up"):
        raise InputError(f"{argument('z', z)} must be down or up")
    _warn_of_idle_arguments([upper, lower], grid, z)

    is_observed = is_survey(result)
    with ExitStack() as stack:
        if is_observed:
            mapped = open_surveys(result, baseline)
        else:
            mapped = stack.enter_context(as_result(result))
        in_time = "twt" in mapped.dims
        attributes = _attributes(attribute, in_time, has_trace=position is not None)
        above, below = _offsets(window, shift, in_time, has_base=lower is not None)
        if output is not None:
            sources = (mapped, horizon, base, cube, grid)
            output = _checked_output(Path(output), overwrite, attributes, sources)
        if is_observed:
            _check_surveys(baseline, date, difference or bool(BETWEEN_DATES & set(attributes)))
        velocities = None if cube is None else stack.enter_context(as_result(cube))
        if is_observed and velocities is not None:
            velocities = pick_scenario(velocities, scenario)
        elif scenario is not None:
            mapped = pick_scenario(mapped, scenario)
        if angle is not None:
            mapped = pick_angle(mapped, as_number("angle", angle))
        if variable is None:
            variable = "amplitude" if in_time else "vp"
        baseline_date = None if is_observed else baseline

        samples = ColumnSamples(mapped)
        horizons = Horizons(samples, velocities, grid, z)
        held = model_bytes(horizons.model(upper, lower), mapped) + maps_bytes(samples, attributes)
        stack.enter_context(within_budget(mapped, "map", held))
        top, bottom = horizons.pair(upper, lower)
        maps = attribute_maps(
            HorizonWindow(samples, variable, top + above, bottom + below, baseline_date),
            attributes,
            dates=as_list(date),
            baseline=baseline_date,
            difference=difference,
            trace=position,
        )
    if is_observed:
        maps = as_one_survey(maps, baseline)
    start, end = horizons.describe(upper, above), horizons.describe(lower or upper, below)
    maps.attrs["window"] = f"{start} to {end}"
    if output is not None:
        write_maps(maps, Path(output), overwrite=overwrite)
    return maps


def _warn_of_idle_arguments(horizons: list[Horizon | None], grid: object, z: str | None) -> None:
    kinds = set(map(type, horizons))
    if grid is not None and LayerHorizon not in kinds:
        warn(f"{argument('grid')} has no effect, as no horizon is a layer:K.")
    if z is not None and not kinds & {FileHorizon, ArrayHorizon}:
        warn(f"{argument('z', z)} has no effect, as no horizon is a surface.")


def _check_surveys(baseline: object, date: object, compares: bool) -> None:
    if as_list(date):
        raise InputError(f"a SEG-Y file holds one survey, so leave out {argument('date')}.")
    if compares and baseline is None:
        raise InputError(
            f"a SEG-Y file holds one survey. For a change, add {argument('baseline', 'BASE.sgy')}."
        )
    if baseline is not None and not compares:
        warn(
            f"{argument('baseline')} has no effect without {argument('difference', True)} or nrms."
        )


def _attributes(attribute: str | Iterable[str] | None, in_time: bool, has_trace: bool) -> list[str]:
    default = "rms" if in_time else "mean"
    names = attribute_names(as_list(attribute)) or [default]
    if ("correlation" in names) != has_trace:
        trace = for_caller(python="trace=(EAST, NORTH)", command_line="--trace EAST,NORTH")
        raise InputError(f"{argument('attribute', 'correlation')} and {trace} go together")
    return names


def _offsets(
    window: Sequence[float] | None, shift: float, in_time: bool, has_base: bool
) -> tuple[float, float]:
    """How far the window's top lies below the horizon, and its bottom below the base."""
    if window is not None:
        above, below = as_pair("window", window)
    elif has_base:
        above, below = 0, 0
    elif in_time:
        above, below = -20, 20
    else:
        above, below = 0, 20
    shift = as_number("shift", shift)
    return above + shift, below + shift


def _checked_output(
    output: Path, overwrite: bool, attributes: list[str], sources: Iterable[object]
) -> Path:
    if format_of(output) is not MapFormat.netcdf and len(attributes) > 1:
        raise InputError(
            "a surface, a table or a picture holds one attribute. For several, write NetCDF."
        )
    inputs: list[str] = []
    for source in sources:
        if isinstance(source, xr.Dataset):
            inputs += source_files_of(source)
        elif isinstance(source, str | os.PathLike) and Path(source).expanduser().exists():
            inputs.append(os.path.expanduser(source))
    return check_target(output, overwrite=overwrite, inputs=inputs)
