"""Cell arrays as a deck builds them: read into boxes, then edited."""

import re
from collections.abc import Callable
from math import prod
from typing import Any, NamedTuple

import numpy as np

from petro2seis._base.errors import InputError
from petro2seis._readers.deck.scanner import Items
from petro2seis._readers.deck.statements import GEOMETRY, Statement
from petro2seis._readers.limits import MAX_DECK_VALUES, size_text, wrong_count
from petro2seis._readers.numbers import words_to_numbers

Box = tuple[slice, slice, slice]

FROM_THE_TOP = ("DX", "DY", "DZ", "TOPS")  # may be given for the upper layers alone
_ONE_BY_DEFAULT = re.compile(r"NTG|MULTPV|(ACT|SAT|PVT|EQL|FIP|MULT|IMB|END|ROCK)NUM")
_FLOW_ONLY = re.compile(r"TRAN.*|MULT[XYZ]-?|DIFF.*")
_OF_PORE_VOLUME = ("PORV", "MULTPV", "MINPVV")  # they decide only which cells are active
_COPIED_DOWN = ("PORO", "PERMX", "PERMY", "PERMZ")
_REGIONS = {"F": "FLUXNUM", "M": "MULTNUM", "O": "OPERNUM"}
_OPERATIONS: dict[str, Callable[[Any, Any], Any]] = {
    "EQUALS EQUALREG COPY COPYREG": lambda old, given: given,
    "ADD ADDREG": np.add,
    "MULTIPLY MULTIREG": np.multiply,
    "MINVALUE": np.maximum,
    "MAXVALUE": np.minimum,
}


class _Unknowable(Exception):
    """An edit's result cannot be worked out. That is a fault only if the array is used."""


class PoreVolumeEdit(NamedTuple):
    """An edit of PORV, which has to wait for the geometry."""

    operation: Callable[[Any, Any], Any]
    cells: Any
    given: Any


def number(item: str | None, where: str) -> float:
    """One item of a record, which must be a finite number."""
    value = float(words_to_numbers([(item or "nan").encode()], where)[0])
    if not np.isfinite(value):
        raise InputError(f"{where}: a number is missing")
    return value


class Arrays:
    """A deck's cell arrays, as the keywords so far have left them."""

    def __init__(self, shape: tuple[int, int, int], default_region: str) -> None:
        self.shape, self.default_region = shape, default_region
        self.whole: Box = (slice(0, shape[0]), slice(0, shape[1]), slice(0, shape[2]))
        self.box = self.whole
        self.values: dict[str, np.ndarray] = {}
        self.faults: dict[str, str] = {}
        self.pore_volume_edits: list[PoreVolumeEdit] = []
        self.knows_pore_volume = True

    @property
    def box_shape(self) -> list[int]:
        return [part.stop - part.start for part in self.box]

    def _array(self, name: str, where: str) -> np.ndarray:
        if name not in self.values:
            if (len(self.values) + 1) * prod(self.shape) > MAX_DECK_VALUES:
                raise InputError(f"{where}: beyond the limit of {MAX_DECK_VALUES:,} values a deck")
            default = 1.0 if _ONE_BY_DEFAULT.fullmatch(name) else np.nan
            self.values[name] = np.full(self.shape, default)
        return self.values[name]

    def _known(self, name: str, where: str) -> np.ndarray:
        if name in self.faults or not (name in self.values or _ONE_BY_DEFAULT.fullmatch(name)):
            raise _Unknowable(f"it needs {name}, whose values are not known there")
        return self._array(name, where)

    def parse_box(self, items: Items, default: Box, where: str) -> Box:
        """From I1 I2 J1 J2 K1 K2, which count from 1."""
        items = [*items, *[None] * 6]
        box = []
        for axis, (low, high) in enumerate((items[4:6], items[2:4], items[0:2])):
            start = default[axis].start if low is None else int(number(low, where)) - 1
            stop = default[axis].stop if high is None else int(number(high, where))
            if not 0 <= start < stop <= self.shape[axis]:
                raise InputError(
                    f"{where}: {'KJI'[axis]} from {start + 1} to {stop} is outside the grid of "
                    f"{size_text(self.shape[::-1])} cells"
                )
            box.append(slice(start, stop))
        return box[0], box[1], box[2]

    def assign(self, statement: Statement) -> None:
        name, runs = statement.name.upper(), statement.runs
        assert runs is not None
        nz, ny, nx = self.box_shape
        given, spare = divmod(runs.count, ny * nx)
        if spare or not (given == nz or (name in FROM_THE_TOP and 0 < given < nz)):
            why = f" for {size_text((nx, ny, nz))} cells"
            raise wrong_count(statement.where, statement.name, runs.count, nz * ny * nx, why)
        target = self._array(name, statement.where)[self.box][:given]
        values = runs.expand().reshape(target.shape)
        defined = ~np.isnan(values)
        np.copyto(target, values, where=defined)
        if self.box == self.whole and defined.all():
            self.faults.pop(name, None)

    def copy_down(self, name: str) -> None:
        """As simulators do, give the top layer of the box to the cells below with no value."""
        if name in _COPIED_DOWN and self.box[0].start == 0:
            columns = self.values[name][:, self.box[1], self.box[2]]
            np.copyto(columns[1:], columns[0], where=np.isnan(columns[1:]))

    def edit(self, statement: Statement) -> None:
        box = self.box  # a record with no box of its own takes that of the one before
        for record in statement.records:
            items = [*record, *[None] * 8]
            where = f"{statement.where}: {statement.name}"
            copies = statement.name in ("COPY", "COPYREG")
            target = (items[1 if copies else 0] or "").upper()
            if not re.match(r"[A-Z]", target):
                raise InputError(f"{where} has a record that names no array")
            try:
                cells: Any
                if not any(statement.name in names.split() for names in _OPERATIONS):
                    raise _Unknowable("that keyword is not supported")
                if target in GEOMETRY:
                    raise _Unknowable("edits of the geometry are not supported")
                if statement.name.endswith("REG"):
                    cells = self._region(items, where)
                else:
                    before, box = box, self.parse_box(items[2:8], box, where)
                    cells = self._agreed(items[2:8], box, before, where)
                if not _FLOW_ONLY.fullmatch(target):
                    self._apply(statement.name, target, items, cells, where)
            except _Unknowable as cause:
                if target in _OF_PORE_VOLUME:
                    self.knows_pore_volume = False
                elif not _FLOW_ONLY.fullmatch(target):
                    self.faults[target] = (
                        f"{where} changes {target}, but {cause}. "
                        "Use the simulator's INIT file, or export the finished array."
                    )

    def _agreed(self, items: Items, box: Box, before: Box, where: str) -> Box:
        partly_given = any(items) and before != self.whole
        if partly_given and box != self.parse_box(items, self.whole, where):
            raise _Unknowable("simulators differ on what its partly defaulted box means")
        return box

    def _region(self, items: Items, where: str) -> np.ndarray:
        name = _REGIONS.get(items[3].upper()[:1], items[3]) if items[3] else self.default_region
        return self._known(name, where) == number(items[2], where)

    def _apply(self, keyword: str, target: str, items: Items, cells: Any, where: str) -> None:
        operation = next(each for names, each in _OPERATIONS.items() if keyword in names.split())
        given: Any
        if keyword.startswith("COPY"):
            given = self._known((items[0] or "").upper(), where)[cells]
        else:
            given = number(items[1], where)
        if target == "PORV":
            self.pore_volume_edits.append(PoreVolumeEdit(operation, cells, np.copy(given)))
            return
        replaces = keyword.startswith(("EQUAL", "COPY"))
        values = self._array(target, where) if replaces else self._known(target, where)
        values[cells] = operation(values[cells], given)
        if replaces and isinstance(cells, tuple) and cells == self.whole:
            self.faults.pop(target, None)
