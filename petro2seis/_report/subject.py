"""What a report is about: a result, the states of it to show, and a way to read their parts."""

from collections.abc import Callable
from dataclasses import dataclass, field
from functools import lru_cache
from typing import Any, NamedTuple

import numpy as np
import xarray as xr

from petro2seis._base.caller import argument, command
from petro2seis._base.errors import InputError, warn
from petro2seis._base.outputs import split_output
from petro2seis._base.quantities import OUTPUTS, PROPERTIES
from petro2seis._grid import states
from petro2seis._grid.axes import time_dimension
from petro2seis._grid.result import name_of
from petro2seis._plots.shape import Shape, Window, shape_of


class StateIndex(NamedTuple):
    """Positions along the dates and the scenarios; 0 where the result has none."""

    date: int = 0
    scenario: int = 0


Read = Callable[[str, StateIndex], np.ndarray]


@dataclass
class Subject:
    """A result, with the state to show and the one that changes start from."""

    result: xr.Dataset
    shape: Shape
    names: list[str]
    """The variables to draw."""
    dates: list[str]
    scenarios: list[str]
    shown: StateIndex
    baseline: StateIndex | None
    notes: list[str] = field(default_factory=list)
    """What the reader has to know about the report itself."""

    def at(self, variable: xr.Variable, state: StateIndex) -> xr.Variable:
        """A variable in one state."""
        where = {time_dimension(self.result): state.date, "scenario": state.scenario}
        return variable.isel({dim: n for dim, n in where.items() if dim in variable.dims})

    def reader(self, window: Window) -> Read:
        """Reads a variable inside the window. The last few are kept."""

        @lru_cache(maxsize=12)
        def read(name: str, state: StateIndex) -> np.ndarray:
            if name == "flags" and name not in self.result:
                return np.zeros(self.shape.extent(window), np.uint16)
            values = self.shape.read(self.at(self.result.variables[name], state), window)
            if name == "flags" and values.dtype != np.uint16:
                return np.nan_to_num(values).astype(np.uint16)
            return values

        return read

    @property
    def scenario(self) -> str | None:
        """The name of the one shown."""
        if "scenario" in self.result.coords:
            return str(np.ravel(self.result["scenario"])[self.shown.scenario])
        stored = self.result.attrs.get("scenario")
        return None if stored is None else str(stored)

    @property
    def when(self) -> str:
        """The state shown, for a title: ', 2026-01-01, base'."""
        parts = [self.dates[self.shown.date] if self.dates else None, self.scenario]
        return "".join(f", {part}" for part in parts if part)

    def when_of(self, name: str) -> str:
        """The same for one variable. A statistic over the scenarios is of none of them."""
        if self.scenarios and "scenario" not in self.result[name].dims:
            return self.when.removesuffix(f", {self.scenario}")
        return self.when


def subject_of(result: xr.Dataset, date: Any, baseline: Any, scenario: str | int | None) -> Subject:
    """Refuses what is not a result, and a date or a scenario that it lacks."""
    names = _variables(result)
    template = result[names[0]]
    dims = [str(dim) for dim in template.dims if dim not in (time_dimension(result), "scenario")]
    shape, others = shape_of(result, dims, template.encoding.get("preferred_chunks", {}))
    notes = [f"Only the first of the {result.sizes[d]} along '{d}' is shown." for d in others]
    dates = states.dates_of(result)
    scenarios = (
        [str(name) for name in result["scenario"].values] if "scenario" in result.dims else []
    )
    chosen = 0
    if not scenarios:
        states.pick_scenario(result, scenario)  # refuses one that the result is not
    elif scenario is not None:
        chosen = states.scenario_index(result, scenario)
    now, before = _dates(result, date, baseline)
    stated = result.attrs.get("baseline")
    if before != now and baseline is None and stated and stated not in dates:
        notes.append(
            f"The run's baseline, {stated}, is not in the file. The time-lapse pictures start from "
            f"{dates[before]}; variables stored as changes start from {stated}."
        )
    if baseline is not None and before == now:
        warn(f"{argument('baseline', baseline)} is the date that is shown, so no change is drawn.")
    start = StateIndex(before, chosen) if before != now else None
    return Subject(result, shape, names, dates, scenarios, StateIndex(now, chosen), start, notes)


def _dates(result: xr.Dataset, date: Any, baseline: Any) -> tuple[int, int]:
    """The date to show, and the one that changes start from."""
    if not states.dates_of(result) and date is None and baseline is None:
        return 0, 0
    now = states.date_index(result, "last" if date is None else date)
    before = states.baseline_index(result, baseline)
    return (states.date_index(result, "first") if date is None and now == before else now), before


def _variables(result: xr.Dataset) -> list[str]:
    """The five properties first, then the other outputs on the same cells."""
    known = [str(name) for name in result.data_vars if _is_output(str(name))]
    if "format_version" not in result.attrs or not known:
        raise InputError(
            f"{name_of(result)} is not the result of a conversion. "
            f"Give the output of `{command('run')}`."
        )
    names = [name for name in PROPERTIES if name in known]
    names += [name for name in known if name not in (*names, "facies")]
    names = names or ["facies"]
    if not result[names[0]].size:
        raise InputError(f"{name_of(result)} has no cells")
    dims = set(result[names[0]].dims)
    cells = dims - {time_dimension(result), "scenario"}
    return [name for name in names if cells <= set(result[name].dims) <= dims]


def _is_output(name: str) -> bool:
    """Or a statistic of one over the scenarios, such as vp_p10."""
    return any(split_output(each)[1] in OUTPUTS for each in (name, name.rpartition("_")[0]))
