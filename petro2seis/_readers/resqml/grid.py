"""One grid of a RESQML package, with its properties still unread."""

from dataclasses import dataclass, replace
from functools import partial
from pathlib import Path
from typing import Any

import numpy as np
import xarray as xr

from petro2seis._base.errors import InputError, log, warn
from petro2seis._base.text import read_bytes
from petro2seis._base.variables import STANDS_FOR, letters
from petro2seis._base.wording import joined
from petro2seis._dask import Slices, layers, lazy_array
from petro2seis._grid.axes import date_text
from petro2seis._grid.corner_point import CELL_DIMS
from petro2seis._readers.corner_point import metres_in
from petro2seis._readers.hexahedra import hexahedral_grid
from petro2seis._readers.lazy import source_files, unreadable
from petro2seis._readers.no_data import is_never_negative, mask_block
from petro2seis._readers.options import ReadOptions
from petro2seis._readers.resqml.choice import choose_grid, choose_realisation, owner_of
from petro2seis._readers.resqml.geometry import read_cells
from petro2seis._readers.resqml.items import XmlItem
from petro2seis._readers.resqml.names import Series, meaning, named_series
from petro2seis._readers.resqml.package import PROPERTY_TYPE, EpcPackage
from petro2seis._readers.resqml.properties import (
    CellValues,
    PropertyLabel,
    cell_values,
    obstacle,
    realisations,
    time_stamps,
)
from petro2seis._readers.stated_units import LENGTH_KEY
from petro2seis._readers.values import code_attributes

MAX_DATED_ARRAYS = 1_000_000


@dataclass(frozen=True)
class _LayerReader:
    """Reads whole layers of a property, top first, with NaN for no data."""

    active: np.ndarray
    k_is_up: bool
    file_name: str
    missing_value: float | None

    def read(self, values: CellValues | None, dtype: type, block: Slices) -> np.ndarray:
        active = self.active[block[0]]
        if values is None:
            return np.full(active.shape, np.nan, dtype)
        first = len(self.active) - block[0].stop if self.k_is_up else block[0].start
        start = values.start + first * self.active[0].size
        stored = values.array.read(start, start + active.size).reshape(active.shape)
        if self.k_is_up:
            stored = stored[::-1]
        if values.array.null is not None:
            active = active & (stored != np.float64(values.array.null))
        is_bounded = is_never_negative(meaning(values.label) or values.label.title)
        return mask_block(
            np.where(active, stored.astype(dtype), np.nan),
            label=f"{self.file_name}: {values.label.title}",
            usual_gaps=self.missing_value is None and is_bounded,
            declared=self.missing_value,
        )

    def read_date(self, steps: list[CellValues | None], dtype: type, block: Slices) -> np.ndarray:
        return np.stack([self.read(values, dtype, block[1:]) for values in steps[block[0]]])


def _check_count(path: Path, arrays: int) -> None:
    if arrays > MAX_DATED_ARRAYS:
        raise InputError(
            f"{path}: the grid's properties times their dates are beyond the limit of "
            f"{MAX_DATED_ARRAYS:,}. Export fewer of them."
        )


def _readable_parts(package: EpcPackage, grid: XmlItem) -> list[XmlItem]:
    subsets = {
        part.uuid for part in package.parts("SubRepresentation") if owner_of(part) == grid.uuid
    }
    readable, left_out, arrays = [], {}, 0
    for part in package.parts(PROPERTY_TYPE):
        if owner_of(part) in subsets:
            left_out[PropertyLabel.of(part)] = "is on a subrepresentation"
        elif owner_of(part) == grid.uuid:
            arrays += len(time_stamps(package, part))
            _check_count(package.path, arrays)
            if cause := obstacle(package, part):
                left_out[PropertyLabel.of(part)] = cause
            else:
                readable.append(part)
    for label, cause in left_out.items():
        tell = warn if meaning(label) or _marks_active(label) else log.info
        tell(f"{package.path.name}: {label.title} is left out, as it {cause}")
    return readable


def _realisation_values(
    package: EpcPackage,
    parts: list[tuple[XmlItem, list[int]]],
    chosen: int | None,
    shape: tuple[int, ...],
) -> list[CellValues]:
    """A realisation's own properties, and those common to all for which it has none."""
    own = [part for part, indices in parts if chosen in indices]
    common = [part for part, indices in parts if not indices]
    kept = {PropertyLabel.of(part) for part in (*own, *common)}
    lacking = {PropertyLabel.of(part) for part, _ in parts} - kept
    meanings = {meaning(label) for label in kept} - {None}
    if titles := sorted({label.title for label in lacking if meaning(label) not in meanings}):
        warn(f"{package.path.name}: realisation {chosen} lacks {joined(titles)}, which others have")
    values = [each for part in own for each in cell_values(package, part, shape, chosen)]
    replaced = {(each.label, each.date) for each in values}
    shared = (each for part in common for each in cell_values(package, part, shape, None))
    return values + [each for each in shared if (each.label, each.date) not in replaced]


def _marks_active(label: PropertyLabel) -> bool:
    return letters(label.kind) == "active" or letters(label.title) in ("active", "actnum")


def _active(named: dict[str, Series], reader: _LayerReader) -> np.ndarray:
    """The cells that every mask has as active, at any of its dates."""
    active, whole = reader.active.copy(), (slice(0, len(reader.active)),)
    for series in named.values():
        label = series[0].label
        is_inverse = "inactive" in map(letters, (label.kind, *label.facets))
        if is_inverse or _marks_active(label):
            ever = np.zeros_like(active)
            for values in series:
                marks = reader.read(values, np.float64, whole)
                ever |= (marks > 0) != is_inverse
            active &= ever
    return active


def _variable(
    series: Series, dates: list[Any], reader: _LayerReader, chunks: tuple[int, ...]
) -> xr.Variable:
    label, shape = series[0].label, reader.active.shape
    is_short = all(np.can_cast(each.array.dtype, np.float32) for each in series)
    dtype = np.float32 if is_short else np.float64
    attrs: dict[str, Any] = {"property_kind": label.kind} if label.kind else {}
    if label.facets:
        attrs["facets"] = ", ".join(label.facets)
    if label.unit:
        attrs["units"] = label.unit
    attrs |= code_attributes(series[0].codes)
    if series[0].date is None:
        values = lazy_array(partial(reader.read, series[0], dtype), shape, dtype, chunks)
        return xr.Variable(CELL_DIMS, values, attrs)
    by_date = {each.date: each for each in series}
    if missing := [date_text(date) for date in dates if date not in by_date]:
        attrs["missing_dates"] = " ".join(missing)
    read = partial(reader.read_date, [by_date.get(date) for date in dates], dtype)
    values = lazy_array(read, (len(dates), *shape), dtype, (1, *chunks))
    return xr.Variable(("time", *CELL_DIMS), values, attrs)


def read_resqml(path: Path, options: ReadOptions, chunk_cells: int) -> xr.Dataset:
    """The chosen grid of an EPC file: a corner-point grid, or a mesh if its pillars bend."""
    if read_bytes(path, 4) == b"\x89HDF":
        raise InputError(f"{path} holds only the arrays of a RESQML package. Name its .epc file.")
    package = EpcPackage(path)
    grid = choose_grid(package, options.grid.name)
    parts = [(part, realisations(package, part)) for part in _readable_parts(package, grid)]
    held = {index for _, indices in parts for index in indices}
    chosen = choose_realisation(path, held, options.grid.realisation)
    cells = read_cells(package, grid)
    stated = options.grid.length_unit
    if stated and metres_in(stated, path) != metres_in(cells.unit, path):
        warn(f"{path.name} states its lengths in {cells.unit}, so {LENGTH_KEY} is not used")
    shape = cells.defined.shape
    chunks = layers(shape, chunk_cells)
    named, standard, doubts = named_series(_realisation_values(package, parts, chosen, shape), path)
    reader = _LayerReader(cells.defined, cells.k_is_up, path.name, options.missing_value)
    reader = replace(reader, active=_active(named, reader))
    dates = sorted(
        {each.date for series in named.values() for each in series if each.date is not None}
    )
    _check_count(path, len(named) * len(dates))
    variables = {name: _variable(series, dates, reader, chunks) for name, series in named.items()}
    for name, fault in doubts.items():
        variables[name] = xr.Variable(
            CELL_DIMS, unreadable(fault, shape, chunks), {"unreadable": fault}
        )
    for name, quantity in standard.items():
        variables[name].attrs[STANDS_FOR] = quantity
    ds = hexahedral_grid(variables, cells.corners, reader.active, path, chunks)
    if chosen is not None:
        ds.attrs["realisation"] = chosen
    if dates:
        ds = ds.assign_coords(time=np.array(dates))
    return ds.assign_attrs(
        source_format="RESQML",
        source_files=source_files(package.files),
        length_unit=cells.unit,
        grid_title=grid.title,
        grid_uuid=grid.uuid,
    )
