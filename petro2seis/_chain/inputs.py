"""A grid's variables as nodes of the graph, at the chosen dates and at the baseline."""

import os
from collections.abc import Callable
from contextlib import suppress
from functools import cached_property
from typing import Any, NamedTuple

import numpy as np
import xarray as xr

from petro2seis._base.caller import argument, keyed_argument
from petro2seis._base.errors import InputError, warn
from petro2seis._base.quantities import STANDARD
from petro2seis._base.units import linear, our_unit, slowness_factor
from petro2seis._base.variables import IN_CONFIG, find_name, find_standard
from petro2seis._config.config import Config
from petro2seis._dask import take_blocks
from petro2seis._engine.graph import Node, Term, source
from petro2seis._grid.axes import Vertical, date_text, time_dimension, vertical_axis
from petro2seis._grid.dates import find_date
from petro2seis._grid.kind import Geometry, geometry_of
from petro2seis._grid.mesh import CELL
from petro2seis._grid.mesh_columns import MeshColumns
from petro2seis._grid.positions import POSITIONS, position
from petro2seis._grid.simulated_density import STORED, DensityRule, density_rule, simulated_density
from petro2seis._grid.slopes import cell_slopes
from petro2seis._xarray import chunks_of, with_selected

# Arrays that are worked out from the grid. No file's variable has such a name.
DEPTH, THICKNESS = "(cell depth)", "(cell thickness)"
SLOPES = ("(cell slope east)", "(cell slope north)")
_POSITIONS = {name: f"(cell {name})" for name in POSITIONS}
_DENSITIES = {phase: f"({phase} density)" for phase in STORED}


class InputField(NamedTuple):
    """An array that a program reads: at each chosen date, or at the baseline."""

    name: str
    baseline: bool = False


class ColumnLoad(NamedTuple):
    """What a cube's background means for the weight of the model's columns."""

    top_stress: xr.Variable
    """On each column's first active cell, in MPa."""
    fill_density: xr.Variable
    """Of the rock just above that cell."""
    thickness: xr.Variable
    """Of the cells, and 0 above that one."""


LOADS = {f"(load {name})": name for name in ColumnLoad._fields}


class Inputs:
    """A grid as the chain sees it.

    `whole` has all its dates, `grid` the chosen ones, and `baseline` one. `title` names it in
    messages, and `faults` and `notes` say what came of picking the dates. The points of a
    cube's background lie `around` the model's own inputs.
    """

    def __init__(
        self,
        grid: xr.Dataset,
        config: Config,
        title: str | None = None,
        *,
        at_well: bool = False,
        around: "Inputs | None" = None,
        weigh: Callable[[], ColumnLoad] | None = None,
        cut: Callable[[xr.Dataset], MeshColumns] | None = None,
    ) -> None:
        self._cut = cut  # gives a mesh its columns
        self.weigh = weigh  # None unless a cube's background lies on the model
        # In a calibration, a well's value under input.variables would replace the field's own.
        self.at_well = at_well
        self.where_to_define = f"with {argument('at_well')}" if at_well else IN_CONFIG
        self.faults: list[str] = []
        self.notes: list[str] = []
        self.title = title or _title(grid)
        self.time = time_dimension(grid)
        self.is_background = around is not None
        # Several dates make a history, which sweeps and fluids describe from its start.
        self.has_history: bool = around.has_history if around else grid.sizes.get(self.time, 1) > 1
        self.whole = self.grid = grid
        self._baseline_step = 0
        self._arrays: dict[InputField, xr.Variable] = {}  # positions and simulator's densities
        self._dated: dict[str, Callable[[xr.Dataset], Any]] = {}  # how those with dates are made
        self._standard_names: dict[str, str | None] = {}  # as far as they were looked for
        self._oil_is_brine = config.input.phases.oil == "brine"
        if self.time is None:
            self._refuse_dates(config)
        else:
            self._pick_dates(config, self.time)

    def _refuse_dates(self, config: Config) -> None:
        for key in ("dates", "baseline"):
            if getattr(config.input, key) not in (None, "first", "last", ("first",), ("last",)):
                place = config.document.place(("input", key))
                self.faults.append(f"{place}: {self.title} has no dates")

    def _pick_dates(self, config: Config, time: str) -> None:
        place, wanted, times = config.document.place, config.input, self.whole[time].values
        if not times.size:
            raise InputError(f"{self.title} has a time axis with no dates on it")
        if times.dtype.kind in "mMf" and np.isnan(times).any():
            raise InputError(
                f"{self.title} has a gap among its dates. Give that step one, or drop it."
            )

        def step_of(date: Any, *key: str) -> int:
            try:
                step = find_date(times, date, wanted.date_tolerance)
            except InputError as error:
                self.faults.append(f"{place(('input', *key))}: {error}")
                return 0
            if wanted.date_tolerance and date not in ("first", "last", date_text(times[step])):
                self.notes.append(f"{date_text(times[step])} stands for {date}")
            return step

        self._baseline_step = step_of(wanted.baseline, "baseline")
        if wanted.dates:
            picked = {step_of(date, "dates", str(n)) for n, date in enumerate(wanted.dates)}
            self.grid = _at_steps(self.whole, time, sorted(picked))

    @cached_property
    def baseline(self) -> xr.Dataset:
        """Cutting every array to one date takes time, and many runs never look at this one."""
        return _at_steps(self.whole, self.time, [self._baseline_step]) if self.time else self.whole

    @cached_property
    def dates(self) -> list[str]:
        """The chosen dates, as text."""
        return [date_text(date) for date in self.grid[self.time].values] if self.time else []

    @cached_property
    def baseline_date(self) -> str | None:
        """As text; None for a grid without dates."""
        return date_text(self.whole[self.time].values[self._baseline_step]) if self.time else None

    @cached_property
    def geometry(self) -> Geometry:
        """The kind of grid, at the baseline if its cells move."""
        geometry = geometry_of(self.whole)
        # Only for rows does the kind depend on values.
        return geometry_of(self.baseline) if geometry.has_rows else geometry

    @cached_property
    def vertical(self) -> Vertical | None:
        """The depths of the cells, at the baseline if they move."""
        return vertical_axis(self.baseline.isel({self.time: 0}) if self.time else self.grid)

    @property
    def column_dim(self) -> str | None:
        """The dimension that a block must hold whole, to hold whole columns."""
        if self.geometry.is_mesh:
            return CELL
        return self.vertical.dim if self.vertical else None

    @cached_property
    def mesh_columns(self) -> MeshColumns | None:
        """The columns of a mesh's active cells; None for any other grid."""
        if not (self._cut and self.geometry.is_mesh):
            return None
        active = {"active": self.variable_at_baseline(self.active)} if self.active else {}
        return self._cut(self.grid.drop_vars(list(self.grid.data_vars)).assign_coords(active))

    def is_place_on_map(self, name: str) -> bool:
        """Whether an array is the x, y, i or j of the cells."""
        return any(name in (axis, _POSITIONS[axis]) for axis in "xyij")

    @cached_property
    def _slopes(self) -> dict[str, xr.Variable]:
        return dict(zip(SLOPES, cell_slopes(self.grid), strict=True))

    @cached_property
    def phases(self) -> set[str] | None:
        """Which of oil, water and gas a simulator run has; None for other input."""
        listed = self.grid.attrs.get("phases")
        return set(listed.split()) if isinstance(listed, str) else None

    @cached_property
    def active(self) -> str | None:
        """The variable that is positive in the cells to convert."""
        name = self.find("active") or self.find("ACTNUM")
        return None if name is None or self.is_text(name) else name

    @property
    def names(self) -> list[str]:
        """Of all the grid's variables."""
        return [str(name) for name in self.grid.variables]

    def definition(self, name: str, value: object) -> str:
        """How the user would give a standard variable this value, for a message."""
        if self.at_well:
            return keyed_argument("at_well", name, value)
        return f"`{name}: {value}`".replace("'", "")

    def find(self, name: str) -> str | None:
        """The grid's own spelling of a name, if it has that variable."""
        return find_name(name, self.grid.variables, self.where_to_define)

    def find_standard(self, variable: str) -> str | None:
        """The array that holds a standard variable. Depths come from the geometry if it has any."""
        if variable not in self._standard_names:
            found = find_standard(variable, self.grid.variables, self.where_to_define)
            self._standard_names[variable] = found
        name = self._standard_names[variable]
        if variable != "depth" or (name and self.geometry.has_corners):
            return name
        return DEPTH if self.vertical else name

    def find_position(self, name: str) -> str | None:
        """The array that holds `layer`, `i`, `j`, `k`, `x` or `y`, if the cells have that."""
        if name.lower() not in _POSITIONS or self.is_background:
            return None
        return self._derived(_POSITIONS[name.lower()], lambda grid: position(grid, name.lower()))

    def indices(self) -> dict[str, xr.Variable]:
        """The positions i and j, as coordinates that keep them in a part cut from the grid."""
        with suppress(InputError):  # an ambiguous axis is a fault only for what needs it
            arrays = filter(None, map(self.find_position, "ij"))
            return {name: self.variable(InputField(name)) for name in arrays}
        return {}

    def simulator_density(self, phase: str) -> str:
        """The array that holds the simulator's density of the brine, oil or gas, in kg/m3."""
        phase, dates = self._simulated_phase(phase), self._dates_in_use
        try:
            self._derived(_DENSITIES[phase], lambda grid: simulated_density(grid, phase, dates))
        except InputError as error:
            raise InputError(f"{self.title} has {error}") from None
        return _DENSITIES[phase]

    def density_rule(self, phase: str) -> DensityRule:
        """How `simulator_density` follows from the grid, for those who need it in some cells."""
        return density_rule(self.grid, self._simulated_phase(phase), self._dates_in_use)

    def _simulated_phase(self, phase: str) -> str:
        if phase == "oil" and self._oil_is_brine:
            raise InputError(f"{self.title} has no oil, as input.phases says that it is brine")
        if phase == "brine":
            return "oil" if self._oil_is_brine else "water"
        return phase

    @property
    def _dates_in_use(self) -> list[str]:
        return [*self.dates, self.baseline_date or ""]

    def _derived(self, name: str, derive: Callable[[xr.Dataset], xr.Variable | None]) -> str | None:
        """Work out an array once. A grid that was cut from a larger one may bring it along."""
        if name in self.grid.variables or InputField(name) in self._arrays:
            return name
        array = derive(self.grid)
        if array is None:
            return None
        self._arrays[InputField(name)] = array
        if self.time in array.dims:
            self._dated[name] = derive
        return name

    def node(self, name: str, baseline: bool = False) -> Node:
        """A variable as stored. One that has no dates is the same node at the baseline."""
        dated = name in self.grid.variables and self.time in self.grid.variables[name].dims
        dated = dated or name in self._dated
        return source(InputField(name, baseline and dated))

    def unit(self, name: str) -> str:
        """The unit that an array is stored in; empty if the file does not say."""
        if name in (DEPTH, THICKNESS):
            return "m"
        if InputField(name) in self._arrays:
            return str(self._arrays[InputField(name)].attrs.get("units", ""))
        attributes = {str(k).lower(): v for k, v in self.grid.variables[name].attrs.items()}
        return str(attributes.get("units") or attributes.get("unit") or "").strip()

    def natural_unit(self, name: str, wanted: str) -> str:
        """The unit in which a variable enters an expression that has to come out in `wanted`."""
        for standard, variable in STANDARD.items():
            if name.lower() in (standard, *map(str.lower, variable.aliases)):
                return variable.unit
        stored = self.unit(name)
        if not stored:
            return ""
        ours = our_unit(stored) or ""
        if not ours and stored in ("K", "C"):
            ours = "degC"
        if ours == "MPa" and wanted == "GPa" and stored.lower() == "mpa":
            raise InputError(
                f"{name} is in MPa, so it could be a pressure or a modulus. Say what unit the "
                "expression comes out in, as in {from: ..., units: MPa}."
            )
        if stored.lower() == "gpa" or (wanted == "GPa" and stored.lower() == "pa"):
            return "MPa" if wanted == "MPa" else "GPa"
        if not ours and wanted not in ("", "1"):  # F, D or m2: the key tells what it is
            with suppress(InputError):
                linear(stored, wanted)
                return wanted
        return ours

    def converted(self, name: str, unit: str, baseline: bool = False) -> Term:
        """A variable in one of our units; as stored if its own is unknown."""
        stored = self.unit(name)
        variables = self.grid.variables
        if name in variables and (doubt := variables[name].attrs.get("doubtful_units")):
            raise InputError(doubt)
        if name in variables and (assumption := variables[name].attrs.get("assumed_units")):
            warn(assumption)
        try:
            return in_unit(self.node(name, baseline), stored, unit)
        except InputError as error:
            raise InputError(
                f"{name} in {self.title}: {error}. State the unit, as in "
                f"{{from: {name}, units: {unit}}}."
            ) from None

    def code_names(self, term: Term) -> dict[str, float]:
        """The names that the file gives to the codes of a variable."""
        if not isinstance(term, Node) or not isinstance(term.key, InputField):
            return {}
        attributes = self.variable(term.key).attrs
        names = str(attributes.get("flag_meanings", "")).split()
        codes = np.atleast_1d(attributes.get("flag_values", []))
        return dict(zip(names, map(float, codes), strict=True)) if len(names) == len(codes) else {}

    def variable(self, field: InputField) -> xr.Variable:
        """The values of a field, still lazy. Names become codes."""
        if field.name in self._dated and field not in self._arrays:  # at the baseline
            self._arrays[field] = self._dated[field.name](self.baseline).isel({self.time: 0})
        if field in self._arrays:
            return self._arrays[field]
        if field.name in (DEPTH, THICKNESS):
            assert self.vertical is not None
            array = self.vertical.depth if field.name == DEPTH else self.vertical.thickness
            assert array is not None
            return array.variable
        if field.name in LOADS:
            load: xr.Variable = getattr(self.load, LOADS[field.name])
            return load
        if field.name in SLOPES:
            return self._slopes[field.name]
        variable = (self.baseline if field.baseline else self.grid).variables[field.name]
        if variable.dtype.kind in "OUST":
            variable = _coded(variable)
        elif variable.dtype.kind not in "biuf":
            raise InputError(f"{field.name} in {self.title} does not hold numbers")
        return variable.isel({self.time: 0}) if field.baseline else variable

    def variable_at_baseline(self, name: str) -> xr.Variable:
        """The values of one of the grid's variables, with no dates."""
        return self.variable(InputField(name, self.time in self.grid.variables[name].dims))

    @cached_property
    def load(self) -> ColumnLoad:
        """It takes the background's recipes, so it is worked out only if it is asked for."""
        assert self.weigh
        return self.weigh()

    def is_text(self, name: str) -> bool:
        """Whether an array holds names, not numbers."""
        return name in self.grid.variables and self.grid.variables[name].dtype.kind in "OUST"


def _at_steps(grid: xr.Dataset, time: str, steps: list[int]) -> xr.Dataset:
    """Readers give one date a chunk, so whole chunks are taken. dask is slow to find that out."""
    taken = {}
    for name, variable in grid.data_vars.variables.items():
        if time in variable.dims and (chunks := chunks_of(variable)):
            axis = variable.dims.index(time)
            if set(chunks[axis]) == {1}:
                data = take_blocks(variable.data, axis, steps)
                taken[name] = xr.Variable(variable.dims, data, variable.attrs, variable.encoding)
    index = slice(steps[0], steps[0] + 1) if len(steps) == 1 else steps  # a slice is the quicker
    return with_selected(grid, {time: index}, taken)


def _title(grid: xr.Dataset) -> str:
    files = str(grid.attrs.get("source_files") or grid.encoding.get("source", "")).splitlines()
    if not files:
        return "the input"
    return os.path.basename(files[0])


def in_unit(term: Term, stored: str, unit: str) -> Term:
    """A term in the unit `stored`, converted to `unit`. A slowness becomes a velocity."""
    if not stored or not unit or unit == "1":
        return term
    if unit == "m/s" and (factor := slowness_factor(stored)):
        return factor / term
    scale, offset = linear(stored, unit)
    return term * scale + offset


def _coded(text: xr.Variable) -> xr.Variable:
    """A column of names as codes from 0, in alphabetical order."""
    words = np.char.replace(np.char.strip(text.values.astype(str)), " ", "_")
    blank = np.isin(words, ["", "nan", "None"])
    names = np.unique(words[~blank])
    codes = np.where(blank, np.nan, np.searchsorted(names, words))
    attributes = {"flag_values": np.arange(names.size), "flag_meanings": " ".join(names)}
    return xr.Variable(text.dims, codes, attributes)
