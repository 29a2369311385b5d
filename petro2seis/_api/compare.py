"""petro2seis.compare"""

import datetime
import math
import os
from collections.abc import Iterator, Mapping, Sequence
from dataclasses import replace
from pathlib import Path
from typing import Any, Literal

import numpy as np
import pandas as pd
import xarray as xr

from petro2seis._api.arguments import PathLike, as_list, as_result, warn_of_idle_overwrite
from petro2seis._api.numbers import as_number
from petro2seis._base.caller import argument
from petro2seis._base.errors import InputError, warn
from petro2seis._base.target import check_target
from petro2seis._base.wording import joined
from petro2seis._compare.doubts import unit_factor
from petro2seis._compare.files import SUFFIXES, write_comparison
from petro2seis._compare.maps import MapChoice
from petro2seis._compare.misfit import Scale, compare_maps, with_summary
from petro2seis._compare.observations import name_of_source, read_observations, with_error
from petro2seis._grid.states import pick_scenario
from petro2seis._seismic.products import source_files_of, with_provenance

MapSource = PathLike | xr.Dataset | xr.DataArray

_LONG_NAMES = {
    "modelled": "modelled value",
    "observed": "observed value",
    "residual": "observed minus modelled",
    "error": "standard deviation of the observed value",
    "rms": "RMS of the residual",
}


def compare(
    modelled: MapSource | Sequence[MapSource] | Mapping[str, MapSource],
    observed: MapSource | pd.DataFrame,
    *,
    error: float | MapSource | pd.DataFrame | None = None,
    variable: str | None = None,
    date: str | float | datetime.date | np.datetime64 | None = None,
    angle: float | None = None,
    scenario: str | int | None = None,
    units: str | None = None,
    scale: float | Literal["fit"] = 1.0,
    output: PathLike | Sequence[PathLike] | None = None,
    overwrite: bool = False,
) -> xr.Dataset:
    """Compare a modelled map with observations, and rank its scenarios by their misfit.

    Parameters
    ----------
    modelled
        What `horizon_map` gives, or its file, or one of its maps. For realisations that were
        mapped apart, a list of those, or a dict of them by name.
    observed
        A surface, a map, or a table with x, y, a value and perhaps an error: a file or in memory.
    error
        The standard deviation of the observations, in their unit: a number, a surface or a table.
        Default: the table's own column.
    variable
        The map, such as "d_ai_mean", if there are several.
    date, angle
        Which map to use, if there are several. A change needs no date where only one follows its
        baseline.
    scenario
        One scenario, by name or by position from 0. Default: all.
    units
        The unit of the observations, to which the map is converted. Default: the one that they
        state, or else the map's.
    scale
        A factor on the map, or "fit" for the positive one that fits each scenario best.
    output
        A .nc, .csv, .json, .png, .pdf or .svg file to write as well, or several. The CSV is ERT's
        table of seismic responses.
    overwrite
        Whether to replace existing files.

    Returns
    -------
    xarray.Dataset
        `modelled`, `observed`, `residual` (observed minus modelled) and `error` at the observed
        points, and `rms`, `correlation`, `chi_square`, `scale` and `rank` for each scenario. The
        attribute `summary` has those as JSON, with `count` and the number `outside` the map.

    Examples
    --------
    This uses the files that `demo` makes.

    >>> import petro2seis as p2s
    >>> modelled = p2s.horizon_map("demo/field.nc", "layer:1", date="last").vp_mean
    >>> observed = modelled + 10  # a stand-in for real observations
    >>> compared = p2s.compare(modelled, observed, error=20)
    >>> round(compared.rms.item())
    10
    """
    warn_of_idle_overwrite(overwrite, output or None)
    factor, error = _checked_scale(scale), _checked_error(error)
    choice = MapChoice(variable, date, None if angle is None else as_number("angle", angle))
    sources = _named(modelled)
    members: dict[str, xr.DataArray] = {}
    inputs: list[PathLike] = [
        each for each in (observed, error) if isinstance(each, str | os.PathLike)
    ]
    for name, source in sources.items():
        maps = _opened(source)
        inputs += source_files_of(maps)
        values = choice.of(maps if scenario is None else pick_scenario(maps, scenario), name)
        members |= dict(_members(values, name, alone=len(sources) == 1))
    _check_alike(members)
    paths = [_checked_output(Path(each), overwrite, inputs, members) for each in as_list(output)]

    like = replace(choice, variable=str(values.name), date=values.attrs.get("date", date))
    name = name_of_source(observed, "the observed data")
    observations = with_error(read_observations(observed, name, like), error, name, like)
    members, unit = _in_observed_unit(members, observations["observed"], units, factor, name)
    result = compare_maps(members, observations, factor, name)
    for key, long_name in _LONG_NAMES.items():
        if key in result:
            result[key].attrs = {"long_name": long_name, "units": unit}
    result.attrs |= {key: values.attrs[key] for key in ("date", "window") if key in values.attrs}
    result.attrs["variable"] = like.variable
    result = with_summary(result, ranked=len(sources) > 1 or "scenario" in values.dims)
    # The points have map positions, so the map's own frame does not apply to them.
    files = "\n".join(os.fspath(path) for path in inputs)
    origin = xr.Dataset(attrs={"result_file": next(iter(sources)), "source_files": files})
    result = with_provenance(result, origin, "Comparison with observations")
    for path in paths:
        write_comparison(result, path)
    return result


def _checked_scale(scale: Any) -> Scale:
    if isinstance(scale, str):
        if scale != "fit":
            raise InputError(f"{argument('scale', scale)} must be a number, or the word fit")
        return "fit"
    if as_number("scale", scale) == 0:
        raise InputError(f"{argument('scale', scale)} would leave nothing of the map")
    return float(scale)


def _checked_error(error: Any) -> Any:
    is_source = isinstance(error, str | os.PathLike | xr.Dataset | pd.DataFrame)
    if error is None or is_source or (isinstance(error, xr.DataArray) and error.ndim):
        return error
    return as_number("error", error)


def _named(modelled: Any) -> dict[str, Any]:
    """The maps by their keys, their paths or their places in a list."""
    if isinstance(modelled, xr.Dataset | xr.DataArray):
        return {"modelled": modelled}
    if isinstance(modelled, Mapping):
        named = {str(name): source for name, source in modelled.items()}
    else:
        named = {name_of_source(each, str(n)): each for n, each in enumerate(as_list(modelled))}
    if not named:
        raise InputError("there is no modelled map to compare")
    return named


def _opened(source: Any) -> xr.Dataset:
    if isinstance(source, xr.DataArray):
        return source.to_dataset(name=source.name or "map").assign_attrs(source.attrs)
    with as_result(source) as maps:
        return maps


def _members(values: xr.DataArray, name: str, alone: bool) -> Iterator[tuple[str, xr.DataArray]]:
    if "scenario" not in values.dims:
        yield name, values
        return
    for index, scenario in enumerate(map(str, values["scenario"].values)):
        yield scenario if alone else f"{name}, {scenario}", values.isel(scenario=index, drop=True)


def _check_alike(members: Mapping[str, xr.DataArray]) -> None:
    held = {
        " ".join(
            str(word) for word in (each.name, *map(each.attrs.get, ("units", "date"))) if word
        ): name
        for name, each in members.items()
    }
    if len(held) > 1:
        kinds = joined(f"{name} has {kind}" for kind, name in held.items())
        raise InputError(f"maps are ranked at one attribute, unit and date, but {kinds}")


def _in_observed_unit(
    members: dict[str, xr.DataArray],
    observed: xr.DataArray,
    units: str | None,
    scale: Scale,
    source: str,
) -> tuple[dict[str, xr.DataArray], str]:
    own = next(iter(members.values())).attrs.get("units")
    unit = str(units or observed.attrs.get("units") or own or "1")
    if scale == "fit" or own is None:
        return members, unit
    factor = unit_factor(str(own), unit, source)
    if not units and not math.isclose(factor, 1):
        warn(f"{source} is in {unit}, so the map is converted to that from {own}.")
    return {name: factor * member for name, member in members.items()}, unit


def _checked_output(
    output: Path, overwrite: bool, inputs: Sequence[PathLike], members: Mapping[str, object]
) -> Path:
    if output.suffix.lower() not in SUFFIXES:
        raise InputError(f"cannot write {output}: the name must end in {joined(SUFFIXES, 'or')}")
    if output.suffix.lower() == ".csv" and len(members) > 1:
        raise InputError(
            f"{output} holds one scenario, and there are {len(members)}. Give one map, with "
            f"{argument('scenario')} if it has several, or write .nc"
        )
    return check_target(output, overwrite=overwrite, inputs=inputs)
