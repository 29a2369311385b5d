"""An SR3 file as one grid: rock from its first step, and states from all."""

import re
from functools import partial
from pathlib import Path
from typing import Any

import numpy as np
import xarray as xr

from petro2seis._base.errors import InputError, warn
from petro2seis._base.wording import counted
from petro2seis._dask import in_memory, layers, lazy_array
from petro2seis._grid.axes import absent_at, date_text
from petro2seis._grid.corner_point import CELL_DIMS, PillarGeometry, cell_coordinates
from petro2seis._readers.corner_point import length_unit
from petro2seis._readers.hdf5 import find_member, open_hdf5
from petro2seis._readers.hexahedra import hexahedral_grid
from petro2seis._readers.limits import wrong_count
from petro2seis._readers.options import ReadOptions
from petro2seis._readers.sr3.cells import PackedArray, Sr3Cells
from petro2seis._readers.sr3.file import Sr3File
from petro2seis._readers.sr3.fluids import Sr3Fluids, with_third_saturation
from petro2seis._readers.sr3.geometry import Sr3Geometry
from petro2seis._readers.sr3.keywords import LENGTH, Keywords, Unit
from petro2seis._readers.sr3.layout import Sr3Layout, read_layout
from petro2seis._readers.sr3.pores import Sr3Pores
from petro2seis._readers.sr3.steps import Sr3Step, one_a_date, read_steps
from petro2seis._readers.values import beside_coordinates

# The lack or a wrong length of one of these is an error; another array may not be about cells.
_ESSENTIAL = {"PRES", "SW", "SO", "SG", "TEMP", "RS"}
_PHASE_OF = {"MASDENW": "SW", "MASDENO": "SO", "MASDENG": "SG", "RS": "SO"}
_STATES = re.compile(r"PRES|S[WOG]|TEMP|RS|(MASDEN|VIS)[WOG]|.*[(\[]\d+[)\]]")
_OF_ROCK = re.compile(r"POR|NET/GROSS|BLOCKPVOL|MODBVOL|BVOL|PERM[IJK]")


def _name(keyword: str) -> str:
    """A slash may not stand in a NetCDF name, nor in an expression."""
    return "NTG" if keyword == "NET/GROSS" else keyword.replace("/", "_")


class _Arrays:
    """The variables of an open file."""

    def __init__(
        self,
        file: Sr3File,
        keywords: Keywords,
        layout: Sr3Layout,
        cells: Sr3Cells,
        chunks: tuple[int, ...],
    ) -> None:
        self.file, self.keywords, self.cells, self.chunks = file, keywords, cells, chunks
        self.count = len(layout.blocks)

    def _variable(self, keyword: str, values: Any, unit: Unit) -> xr.Variable:
        attrs = {"units": unit.name, "long_name": self.keywords.long_name(keyword)}
        dims = ("time", *CELL_DIMS)[-np.ndim(values) :]
        return xr.Variable(dims, values, {key: text for key, text in attrs.items() if text})

    def packed(self, keyword: str, members: dict[str, str]) -> PackedArray | None:
        """One of a step's arrays, if it is there and has a number for each active block."""
        path, is_essential = members.get(keyword), keyword in _ESSENTIAL
        if path is None or not (is_essential or self.keywords.may_be_on_cells(keyword)):
            return None
        if not is_essential:
            member: Any = find_member(self.file.handle, path)
            if getattr(member, "shape", None) != (self.count,) or member.dtype.kind not in "iuf":
                return None
        stored = self.file.array(path)
        if (length := int(np.prod(stored.shape))) != self.count:
            raise wrong_count(self.file.path, path, length, self.count)
        phase = self.packed(_PHASE_OF[keyword], members) if keyword in _PHASE_OF else None
        return PackedArray(stored, self.keywords.unit(keyword), phase.stored if phase else None)

    def pores(self, pores: Sr3Pores) -> dict[str, xr.Variable]:
        found = {name: (values, Unit("1")) for name, values in pores.fractions().items()}
        if pores.volume is not None:
            unit = self.keywords.unit("BLOCKPVOL")
            found["BLOCKPVOL"] = self.cells.over_parts(np.add, pores.volume * unit.gain), unit
        return {
            name: self._variable(name, in_memory(values.astype(np.float32), self.chunks), unit)
            for name, (values, unit) in found.items()
        }

    def rock(self, keyword: str, members: dict[str, str]) -> xr.Variable | None:
        if not (array := self.packed(keyword, members)):
            return None
        read = partial(self.cells.read, array, False)
        values = lazy_array(read, self.cells.shape, array.dtype, self.chunks)
        return self._variable(keyword, values, array.unit)

    def state(self, keyword: str, steps: list[Sr3Step]) -> xr.Variable | None:
        arrays = [self.packed(keyword, step.members) for step in steps]
        if not (first := next(filter(None, arrays), None)):
            return None
        dates = [date_text(step.date) for step in steps]
        entries = [
            array or (absent_at(self.file.path, keyword, date) if keyword in _ESSENTIAL else None)
            for array, date in zip(arrays, dates, strict=True)
        ]
        read = partial(self.cells.read_date, entries, first.dtype)
        values = lazy_array(read, (len(steps), *self.cells.shape), first.dtype, (1, *self.chunks))
        variable = self._variable(keyword, values, first.unit)
        if gaps := [date for array, date in zip(arrays, dates, strict=True) if not array]:
            variable.attrs["missing_dates"] = " ".join(gaps)
        return variable


def _split(steps: list[Sr3Step]) -> tuple[dict[str, str], list[str]]:
    """The paths of the rock's arrays, and the keywords of the states."""
    later = {keyword for step in steps[1:] for keyword in step.members}
    rock: dict[str, Any] = {}
    states: dict[str, Any] = {}
    for step in steps:
        for keyword, path in step.members.items():
            changes = _STATES.fullmatch(keyword) or keyword in later
            if changes and not _OF_ROCK.fullmatch(keyword):
                states[keyword] = None
            else:
                rock.setdefault(keyword, path)
    return rock, [keyword for keyword in states if keyword != "GRID"]


def _warn_of_parts(path: Path, layout: Sr3Layout) -> None:
    if layout.is_dual:
        warn(
            f"{path.name} is a dual-porosity run. The porosity is that of matrix and fractures "
            "together, and pressures and saturations are weighted by pore volume."
        )
    if refinements := len(layout.sizes) - 1:
        warn(
            f"{path.name} has {counted(refinements, 'local refinement')}. Each cell of the main "
            "grid takes the mean of its blocks, weighted by pore volume."
        )


def _read(file: Sr3File, options: ReadOptions, chunk_cells: int) -> xr.Dataset:
    steps = read_steps(file)
    keywords, layout = Keywords(file), read_layout(file, steps)
    unit = length_unit(keywords.unit_of([LENGTH]).name, file.path, options)
    geometry = Sr3Geometry(file, layout, keywords.to_ours(LENGTH)[0])
    shapes = geometry.shapes()
    cells, chunks = Sr3Cells(layout, geometry.is_upward), layers(layout.shape, chunk_cells)

    rock, changing = _split(steps)
    volumes = {"BLOCKPVOL", "BVOL"} & set(file.members(layout.group))
    pores = Sr3Pores(file, layout, cells, {n: f"{layout.group}/{n}" for n in volumes} | rock)
    if pores.has_parts:
        cells.pore_volume = pores.volume
    _warn_of_parts(file.path, layout)

    arrays = _Arrays(file, keywords, layout, cells, chunks)
    found = arrays.pores(pores)
    for keyword in rock:
        if keyword not in found and (values := arrays.rock(keyword, rock)) is not None:
            found[keyword] = values
    steps = one_a_date(
        file, [step for step in steps if not step.members.keys().isdisjoint(changing)]
    )
    dates = np.array([step.date for step in steps], "datetime64[s]")
    states = {name: each for name in changing if (each := arrays.state(name, steps)) is not None}
    states = with_third_saturation(states, dates)

    variables = {_name(keyword): values for keyword, values in (found | states).items()}
    if isinstance(shapes, PillarGeometry):
        coordinates = cell_coordinates(cells.active, shapes, chunks)
        taken = [*coordinates, *CELL_DIMS, "time"]
        grid = xr.Dataset(beside_coordinates(variables, taken), coordinates)
    else:
        grid = hexahedral_grid(variables, shapes, cells.active, file.path, chunks)
    attrs: dict[str, object] = {"source_format": "SR3", "length_unit": unit}
    attrs |= Sr3Fluids(file, states, dates).attributes(keywords)
    grid.attrs = {key: value for key, value in attrs.items() if value is not None}
    return grid.assign_coords(time=dates) if states else grid


def read_sr3(path: Path, options: ReadOptions, chunk_cells: int) -> xr.Dataset:
    """The results of a CMG run, as a lazy grid."""
    if path.name.lower().endswith(".rstr.sr3"):
        raise InputError(
            f"{path} is a CMG restart file, which holds no results. Name the run's "
            f"{path.name[: -len('.rstr.sr3')]}.sr3 instead."
        )
    # Damaged numbers are refused where they matter, and need no warning from numpy.
    with open_hdf5(path) as handle, np.errstate(all="ignore"):
        return _read(Sr3File(handle, path), options, chunk_cells)
