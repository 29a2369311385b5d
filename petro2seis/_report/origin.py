"""What a result's inputs add to it while they are still there: facies, corners, causes of flags.

The stored configuration may come from anyone, so its plugins are never run.
"""

import json
import re
import warnings
from dataclasses import replace
from functools import cached_property
from math import prod
from pathlib import Path
from typing import Any, NamedTuple

import numpy as np
import xarray as xr

from petro2seis._base.errors import InputError, InputWarning, raise_all
from petro2seis._base.version import __version__
from petro2seis._cells.counts import Finding
from petro2seis._cells.lazy import layout_of
from petro2seis._config.config import Config, read_config
from petro2seis._config.document import Document, Reader
from petro2seis._config.scenarios import Overrides, read_scenarios
from petro2seis._cube import intervals
from petro2seis._grid.corner_point import CELL_DIMS
from petro2seis._grid.kind import geometry_of
from petro2seis._plots.shape import Shape, shape_of
from petro2seis._readers.open import read_grid
from petro2seis._readers.values import code_names
from petro2seis._report.subject import StateIndex, Subject
from petro2seis._results.provenance import file_facts, fingerprint
from petro2seis._results.scenario import Scenario
from petro2seis._run.check import scan_cells
from petro2seis._run.result_budget import model_bytes

_ANY_ROCK = {"elastic": {"model": "constant", "vp": 2000, "vs": 1000}, "density": 2000}
_SORTING_KEYS = ("input", "frequency", "out_of_range", "fluids", "cube")
_SELECTS = re.compile(r"input.*|facies(\.[^.]+)?|.*\.(where|codes)")
# Up to this many cells, over all dates, are converted again to say why they were flagged.
_MOST_SURVEYED = 30_000_000
_CHUNK_CELLS = 2**18  # so that a report needs no more memory than its run did
_SORTED_CELL = 8  # bytes, for its facies and flags


class InputFile(NamedTuple):
    """A file that the result was made from, and whether it is still the same."""

    path: Path
    size: int
    fingerprint: str
    status: str  # unchanged, changed or missing


class FaciesCodes(NamedTuple):
    """Each cell's facies, their names, and a sentence on where they come from."""

    codes: xr.Variable
    """In the state shown."""
    names: dict[float, str]
    source: str


class Origin:
    """The way back from a result to its inputs and its configuration."""

    def __init__(self, subject: Subject) -> None:
        self.subject, self.result = subject, subject.result
        self.files = _input_files(self.result)

    @cached_property
    def _stored(self) -> Document:
        return Document.from_result(self.result.attrs)

    @cached_property
    def _scenarios(self) -> dict[str, Overrides]:
        data = self._stored.data
        return read_scenarios(Reader(self._stored), data.get("scenarios"), data.get("sweep"))

    @cached_property
    def _keys(self) -> dict[str, Any]:
        """The stored configuration of the scenario shown, with its top keys in lower case."""
        own = self._scenarios.get(self.subject.scenario or "")
        changed = [key for each in self._scenarios.values() for key in each]
        if own is None and any(_SELECTS.fullmatch(key.lower()) for key in changed):
            raise InputError("the scenarios may sort them differently")
        data = self._stored.overridden(own or {}, "the scenario").data
        return {key.lower(): value for key, value in data.items()}

    @cached_property
    def _sorting(self) -> Config:
        """The stored rules for selecting cells; a facies' code is its place among them, from 1."""
        data = {key: self._keys[key] for key in _SORTING_KEYS if key in self._keys}
        data |= {"facies": {}, "output": {"variables": ["facies"]}}
        for n, (name, recipe) in enumerate(self._keys["facies"].items(), start=1):
            rules = {k: v for k, v in recipe.items() if k.lower() in ("codes", "where")}
            data["facies"][name] = rules | _ANY_ROCK | {"variables": {"facies": n}}
        if "cube" in data:
            data["cube"] = data["cube"] | {"background": [], "strain": None}
        config = read_config(replace(self._stored, data=data))
        raise_all(config.faults)
        return config

    @cached_property
    def grid(self) -> xr.Dataset:
        """The reservoir model. Raises InputError with the reason why it cannot be had."""
        if not self.files:
            raise InputError("the file names no input files")
        for file in self.files:
            if file.status != "unchanged":
                raise InputError(f"{file.path} is {file.status}")
        options, listed = self._sorting.input, [file.path for file in self.files]
        paths = list(options.path)
        if not (self.is_from_run and paths):
            beside = str([self._keys.get(key) for key in ("cube", "plugins")])
            paths = [path for path in listed if str(path) not in beside]
        with warnings.catch_warnings(action="ignore", category=InputWarning):
            return read_grid(paths, options, _CHUNK_CELLS)

    @property
    def nbytes(self) -> int:
        """The most that is held of the model, while a cube's facies are worked out again."""
        try:
            grid = self.grid
        except InputError:
            return model_bytes(None, self.result)
        size = model_bytes(grid, self.result)
        if self._sorting.cube:
            cells = prod(grid.sizes[dim] for dim in geometry_of(grid).dims)
            size += _SORTED_CELL * cells + min(intervals.BYTES_EACH * cells, intervals.MEMORY)
        return size

    @property
    def is_from_run(self) -> bool:
        """If not, the grid may have been changed in Python between its file and the result."""
        return "run_fingerprint" in self.result.attrs

    def facies(self) -> FaciesCodes | None:
        """Each cell's facies: worked out again, or else as stored. Says why if neither can be."""
        stored = self._stored_facies()
        if stored and not self.is_from_run:
            return stored
        try:
            return self._recipes()
        except InputError as error:
            if not stored:
                self.subject.notes.append(
                    f"The cells are not split by facies, as {str(error).rstrip('.')}. Add facies "
                    "to output.variables, and the result will carry them."
                )
            return stored

    def _stored_facies(self) -> FaciesCodes | None:
        if "facies" not in self.result or self.result["facies"].dtype.kind not in "iuf":
            return None
        variable = self.result.variables["facies"]
        names = {float(code): name for code, name in code_names(variable.attrs).items()}
        shown = self.subject.at(variable, self.subject.shown)
        return FaciesCodes(shown, names, "Facies are the codes stored in the file.")

    def _recipes(self) -> FaciesCodes:
        names = {float(n): str(name) for n, name in enumerate(self._keys["facies"], start=1)}
        if len(selecting := self._sorting.selecting) == 1 and not self._sorting.cube:
            code = float(list(self._sorting.facies).index(selecting[0].name) + 1)
            return FaciesCodes(xr.Variable((), code), names, "")
        with warnings.catch_warnings(action="ignore", category=InputWarning):
            scenario = Scenario(self.grid, self._sorting, _CHUNK_CELLS)
            time = scenario.inputs.time
            date = self._position_in(scenario.inputs.grid[time]) if time else 0
            again = scenario.facies_to_browse(date)
        if not self._has_cells_of(again):
            raise InputError("the result no longer has the cells of its input")
        first = Path(self.grid.attrs["source_files"].splitlines()[0])
        source = f"Facies are worked out again from {first.name}"
        if not self.is_from_run:
            source += ", and take no account of changes made to the grid in Python"
        return FaciesCodes(again.variables["facies"], names, source + ".")

    def _position_in(self, dates: xr.DataArray) -> int:
        """Of the date shown."""
        own = np.ravel(self.result.coords.get(dates.name, []))[self.subject.shown.date :][:1]
        if not own.size or not (found := np.flatnonzero(dates.values == own[0])).size:
            raise InputError("the result no longer has the dates of its input")
        return int(found[0])

    def _has_cells_of(self, other: xr.Dataset) -> bool:
        """Whether the two have the same sizes, and the same positions along three edges."""
        shape = self.subject.shape
        own = [n for n in range(3) if shape.has(n)]
        if any(other.sizes.get(shape.dims[n]) != shape.sizes[n] for n in own):
            return False
        edges = [tuple(slice(None if n == axis else 1) for n in range(3)) for axis in own]
        pairs = [
            (mine, other.variables[name])
            for name, mine in self.result.coords.variables.items()
            if name in other.coords and mine.dtype.kind == "f" and set(mine.dims) <= {*shape.dims}
        ]
        return all(
            np.allclose(shape.read(a, edge), shape.read(b, edge), 0, 1e-3, equal_nan=True)
            for a, b in pairs
            for edge in edges
        )

    def corners(self) -> xr.Dataset | None:
        """The input's corner-point grid, if it is the result's."""
        try:
            grid = self.grid
        except InputError:
            return None
        return grid if geometry_of(grid).has_corners and self._has_cells_of(grid) else None

    def causes(self) -> list[Finding]:
        """What the run said about each flag; nothing if its cells cannot be converted again."""
        if self.result.attrs.get("petro2seis_version") != __version__ or not self.is_from_run:
            return []
        try:
            name = self.subject.scenario
            if self._scenarios and name not in self._scenarios:
                return []
            config = read_config(self._stored)
            config = config.scenario(str(name)) if self._scenarios else config
            raise_all([*config.faults, *(config.base or config).faults])
            with warnings.catch_warnings(action="ignore", category=InputWarning):
                scenario = Scenario(self.grid, config, _CHUNK_CELLS)
                if prod(layout_of(scenario.builder, _CHUNK_CELLS).shape) > _MOST_SURVEYED:
                    return []
                return [event for event in scan_cells(scenario)[0].findings if event.flag]
        except InputError:
            return []


def corners_behind(state: xr.Dataset, shape: Shape | None = None) -> xr.Dataset | None:
    """A result on cells stores only their centres, so corners come from its unchanged input."""
    shape = shape or shape_of(state, list(CELL_DIMS), {})[0]
    if geometry_of(state).has_corners and state.sizes["i_pillar"] == shape.sizes[2] + 1:
        return state if state.sizes["j_pillar"] == shape.sizes[1] + 1 else None
    return Origin(Subject(state, shape, [], [], [], StateIndex(), None)).corners()


def _input_files(result: xr.Dataset) -> list[InputFile]:
    try:
        listed = json.loads(str(result.attrs.get("input_files", "[]")))
        facts = [
            (Path(each["path"]), int(each["bytes"]), str(each["fingerprint"])) for each in listed
        ]
    except (ValueError, TypeError, KeyError):
        return []
    return [InputFile(*fact, _status(*fact)) for fact in facts]


def _status(path: Path, size: int, stored: str) -> str:
    try:
        facts = file_facts(path)
        same = facts[0] == size and fingerprint(path, *facts) == stored
    except (OSError, ValueError):
        return "missing"
    return "unchanged" if same else "changed"
