"""What a plot shows: variables in one state, or their changes between two."""

from collections.abc import Callable, Mapping
from typing import Any, NamedTuple

import numpy as np
import xarray as xr

from petro2seis._base.caller import argument
from petro2seis._base.errors import InputError, suggest
from petro2seis._base.outputs import is_change, output_attributes, split_output
from petro2seis._base.quantities import OUTPUTS, PROPERTIES, ratio
from petro2seis._grid.axes import date_text, holds_dates, time_dimension
from petro2seis._grid.derived import derivable
from petro2seis._grid.result import baseline_of, name_of, need
from petro2seis._grid.states import baseline_index, date_index, dates_of, pick_scenario
from petro2seis._plots.looks import Look, change_colours, look_of
from petro2seis._readers.values import code_names

ReadPart = Callable[[xr.Variable], np.ndarray]


class Plotted(NamedTuple):
    """One quantity. It is derived after its sources are read, so only what is drawn is read."""

    name: str
    look: Look
    now: xr.Dataset
    before: xr.Dataset | None = None
    in_percent: bool = False
    since: str = ""
    """The baseline, if it is a change."""

    @property
    def template(self) -> xr.Variable:
        """A stored variable on the same cells."""
        return self.now.variables[_sources(self.now, self.name)[0]]

    @property
    def codes(self) -> Mapping[float, str] | None:
        """If it holds codes rather than amounts, the names of those that have one."""
        attrs = self.template.attrs
        if self.name not in ("facies", "flags") and "flag_values" not in attrs:
            return None
        return {float(code): name for code, name in code_names(attrs).items()}

    def values(self, read: ReadPart) -> np.ndarray:
        """In the part that `read` reads and in the unit of `look`. Inactive cells are NaN."""
        with np.errstate(all="ignore"):
            values = self._in_state(self.now, read)
            if self.before is not None:
                before = self._in_state(self.before, read)
                values = np.where(values == before, 0, values - before)  # Q may be infinite
                values = 100 * ratio(values, before) if self.in_percent else values
        active = self.now.coords.variables.get("active")
        if active is not None and set(active.dims) <= set(self.template.dims):
            values = np.where(read(active) == 1, values, np.nan)
        return values * self.look.factor

    def _in_state(self, state: xr.Dataset, read: ReadPart) -> np.ndarray:
        sources = [read(state.variables[name]).astype(float) for name in _sources(state, self.name)]
        if self.name in state.variables:
            return sources[0]
        formula = OUTPUTS[self.name].formula
        assert formula
        return np.asarray(formula(*sources))


def _sources(state: xr.Dataset, name: str) -> list[str]:
    return [name] if name in state.variables else list(OUTPUTS[name].derived_from)


class Selection:
    """One scenario, angle and date of a result. The defaults are named in the `caption`."""

    def __init__(
        self, result: xr.Dataset, date: Any, scenario: str | int | None, angle: float | None
    ) -> None:
        self._whole = result
        if scenario is None and "scenario" in result.dims:
            scenario = 0
        self._dated = _pick_angle(pick_scenario(result, scenario), angle)
        self._dates, self._date = dates_of(self._dated), 0
        if date is not None:
            self._date = date_index(self._dated, date)
        elif self._dates:
            is_baseline = (
                self._dated.attrs.get("baseline") == self._dates[date_index(self._dated, "last")]
            )
            self._date = date_index(self._dated, "first" if is_baseline else "last")
        self.state = self._at(self._date)

    def _at(self, date: int) -> xr.Dataset:
        time = time_dimension(self._dated)
        return self._dated.isel({time: date}) if time else self._dated

    def usual_names(self) -> list[str]:
        """The properties that the result holds, or else its first variable."""
        held = [name for name in self._drawable() if name in self.state.data_vars]
        if not held:
            raise InputError(f"{name_of(self.state)} holds no array of numbers to draw")
        usual = [name for name in PROPERTIES if name in held]
        return usual or sorted(held, key=lambda name: name in ("flags", "coverage"))[:1]

    def _drawable(self) -> list[str]:
        variables = self.state.variables
        stored = [
            str(name)
            for name in (*self.state.data_vars, *self.state.coords)
            if variables[name].ndim and variables[name].dtype.kind in "biuf"
        ]
        return [name for name in stored if name not in self.state.dims] + derivable(self.state)

    def quantity(self, name: str, *, difference: bool, baseline: Any) -> Plotted:
        """A stored or derivable variable, or d_NAME or pct_NAME of one."""
        known, (prefix, base) = self._drawable(), split_output(name)
        if name not in known and prefix in ("d", "pct") and base in known:
            return self._change(base, baseline, in_percent=prefix == "pct")
        if name not in known:
            sources = OUTPUTS[name].derived_from if name in OUTPUTS else ()
            if sources and OUTPUTS[name].formula:
                need(self.state, sources, name)
            raise InputError(
                f"{name_of(self.state)} has no variable '{name}' to draw. {suggest(name, known)}"
            )
        if is_change(name) or name.endswith("_nrms"):
            if baseline is None:
                return self._stored_change(name)
            if prefix and base in known:
                return self._change(base, baseline, in_percent=prefix == "pct")
            raise InputError(
                f"{name} is stored as a change, so it cannot start from "
                f"{argument('baseline', baseline)}. Leave that out."
            )
        if difference and baseline is None and f"d_{name}" in known:
            return self._stored_change(f"d_{name}")
        if difference or baseline is not None:
            return self._change(name, baseline, in_percent=False)
        return Plotted(name, self._look(name), self.state)

    def _look(self, name: str) -> Look:
        if name in self.state.variables:
            return look_of(name, self.state.variables[name].attrs)
        need(self.state, OUTPUTS[name].derived_from, name)
        return look_of(name, output_attributes(name))

    def _stored_change(self, name: str) -> Plotted:
        look, (prefix, base) = self._look(name), split_output(name)
        if prefix and base in self._drawable():
            look = look._replace(title=f"Change in {self._look(base).in_sentence}")
        since = str(
            baseline_of(self.state, name) or self.state.attrs.get("baseline", "the baseline")
        )
        return Plotted(name, look, self.state, since=since)

    def _change(self, name: str, baseline: Any, *, in_percent: bool) -> Plotted:
        source, own = name_of(self.state), self._look(name)
        plain = Plotted(name, own, self.state)
        if plain.codes is not None:
            raise InputError(f"{name} holds codes, which have no difference. Draw each date.")
        if len(self._dates) < 2:
            held = f"only {self._dates[0]}" if self._dates else "no dates"
            raise InputError(
                f"a change in {name} needs a second date, and {source} has {held}. "
                "Give a result with two dates or more."
            )
        if time_dimension(self._dated) not in self._dated[_sources(self.state, name)[0]].dims:
            raise InputError(f"{name} is the same at every date of {source}, so it has no change")
        start = baseline_index(self._dated, baseline)
        if start == self._date:
            raise InputError(
                f"{self._dates[start]} is the baseline itself, so nothing has changed. Give "
                f"another {argument('date')} or {argument('baseline')}. {source} has "
                f"{len(self._dates)} dates, from {self._dates[0]} to {self._dates[-1]}."
            )
        look = Look(f"Change in {own.in_sentence}", "%", change_colours(name))
        if not in_percent:
            look = look._replace(unit=own.unit, factor=own.factor)
        return Plotted(name, look, self.state, self._at(start), in_percent, self._dates[start])

    def caption(self, quantity: Plotted) -> str:
        """The state that a quantity is shown in: '2026-01-01 minus 2020-01-01, scenario soft'."""
        stored = self._whole[_sources(self.state, quantity.name)[0]]
        # A variable that lacks a dimension, such as a mean over scenarios, is not in its state.
        picked = {
            str(name): values
            for name, values in self.state.coords.items()
            if values.ndim == 0 and name in stored.coords
        }
        dates = [date_text(each.values[()]) for each in picked.values() if holds_dates(each)]
        if self._dates and time_dimension(self._dated) in stored.dims:
            dates = [self._dates[self._date]]
        if quantity.since:
            word = "against" if quantity.name.endswith("_nrms") else "minus"
            dates = [f"{dates[0]} {word} {quantity.since}" if dates else f"since {quantity.since}"]
        parts = dates[:1]
        if "scenario" in picked:
            parts.append(f"scenario {picked['scenario'].item()}")
        elif "scenario" in self.state.attrs:
            parts.append(f"scenario {self.state.attrs['scenario']}")
        if "angle" in picked:
            parts.append(_angle_in_words(self._whole["angle"], float(picked["angle"])))
        for name in ("z", "twt", "y", "x"):
            if name in picked:
                unit = picked[name].attrs.get("units", "")
                parts.append(f"{name} = {float(picked[name]):.8g} {unit}".rstrip())
        return ", ".join(parts)


def _pick_angle(result: xr.Dataset, angle: float | None) -> xr.Dataset:
    if angle is None:
        return result.isel(angle=0) if "angle" in result.dims else result
    angles = np.atleast_1d(result["angle"].values) if "angle" in result.coords else np.array([])
    if not (found := np.flatnonzero(np.isclose(angles, angle))).size:
        raise InputError(
            f"{name_of(result)} has no {argument('angle', angle)}. Its angles are: "
            f"{', '.join(f'{each:g}' for each in angles) or 'none'}."
        )
    return result.isel(angle=found[0], missing_dims="ignore")


def _angle_in_words(angles: xr.DataArray, angle: float) -> str:
    """A stack is stored under its middle angle."""
    for stack in str(angles.attrs.get("stacks", "")).split():
        near, _, far = stack.partition("-")
        if near != far and np.isclose((float(near) + float(far)) / 2, angle):
            return f"angles {near}° to {far}°"
    return f"angle {angle:g}°"
