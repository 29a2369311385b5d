"""A graph laid out as rows of scratch memory and a list of loops, ready to run on chunks."""

from collections.abc import Hashable, Mapping, Sequence
from copy import copy
from math import inf
from typing import Any, NamedTuple

import numpy as np

from petro2seis._base.flags import FLAG_TYPE, Flag
from petro2seis._engine import ahead, maths
from petro2seis._engine.driver import ALL_CELLS, LARGEST, drive, workspace_size
from petro2seis._engine.graph import Node, Option, Table, Term, walk
from petro2seis._engine.layouts import (
    NO_ROW,
    ArrayEntry,
    CheckEntry,
    Entries,
    FoundEntry,
    RowEntry,
    ScreenEntry,
    StepEntry,
    pack,
)
from petro2seis._engine.llvm import record_type
from petro2seis._engine.loops import ROW, is_built_in, loop, pattern

Span = tuple[float, float]
_ANY: Span = (-inf, inf)


class Check(NamedTuple):
    """Count and flag the cells where `value` is outside `low` to `high`."""

    value: Term
    low: float
    high: float
    flag: int = 0
    masks: bool = False  # such cells become NaN
    required: bool = False  # a cell where the value is NaN has no result
    when: Term | None = None  # only where this is positive
    reported: Term | None = None  # what to quote, if not `value`


class FoundCells(NamedTuple):
    """The cells that one check found, and the extremes of what it reports."""

    cells: int
    first: int  # flat index in the chunk
    least: float
    greatest: float


class _Step(NamedTuple):
    function: Any
    patterns: tuple[Any, ...]
    wanted: tuple[int, ...]
    rows: list[int]  # where the results go, then each argument
    unchanged: Span | None  # for a clip, the values for which it is skipped


class _Screen(NamedTuple):
    """A `ScreenEntry`, with rows by number."""

    row: int
    span: Span
    clip_result: int | None
    clip_input: int | None


class _PlacedCheck(NamedTuple):
    """A check, and the rows of its terms by number."""

    check: Check
    tested: int
    reported: int
    when: int | None


def _unchanged(node: Node) -> Span | None:
    match node.args:
        case Node(), float(low), float(high) if node.function is maths.clip:
            return low, high
        case Node(), float(low) if node.function is maths.maximum:
            return low, inf
    return None


def _overlap(*spans: Span) -> Span:
    lows, highs = zip(*spans, strict=True)
    return max(lows), min(highs)


class Program:
    """Computes `outputs`. A cell is NaN in all of them unless all of `results` are finite."""

    def __init__(
        self,
        outputs: Mapping[str, Term],
        checks: Sequence[Check] = (),
        results: Sequence[Term] = (),
        traced: Sequence[Term] = (),
    ) -> None:
        watched = [term for c in checks for term in (c.value, c.when, c.reported)]
        wanted = [*outputs.values(), *results, *watched, *traced]
        self.inputs: dict[Hashable, int] = {}
        self._rows: dict[Term | Table, int] = {}
        self._steps: list[_Step] = []
        self._add_steps(walk(wanted))
        self._outputs = {name: self._row(term) for name, term in outputs.items()}
        self._traced = [self._row(term) for term in traced]
        self._results = [self._row(term) for term in results]
        self._checks = [self._place(check) for check in checks]
        self._screens = self._plan_screens()
        for step in self._steps:
            if is_built_in(step.function):
                ahead.expect(loop, step.function, step.patterns, step.wanted)
        self._tables = {row: term for term, row in self._rows.items() if isinstance(term, Table)}
        self._constants = {
            row: term for term, row in self._rows.items() if not isinstance(term, Node | Table)
        }
        # A loop reads only the first cell of a constant.
        self._read_whole = {self._rows[term] for term in wanted if term is not None}
        self._size = len(self._rows)
        del self._rows  # a program goes to the workers without its graph

    def _row(self, term: Term | Table) -> int:
        """The number of a term's row. A new term takes the next."""
        return self._rows.setdefault(term, len(self._rows))

    def _add_steps(self, nodes: Sequence[Node]) -> None:
        """One step for each call of a kernel, whose results get consecutive rows."""
        by_call: dict[Hashable, list[Node]] = {}
        for node in nodes:
            by_call.setdefault((node.key, node.function, node.args), []).append(node)
        for siblings in by_call.values():
            siblings.sort(key=lambda node: node.index)
            call = siblings[0]
            first_result, *_ = [self._row(node) for node in siblings]
            if call.function is None:
                self.inputs[call.key] = first_result
                continue
            arguments = [self._row(arg) for arg in call.leaves if not isinstance(arg, Option)]
            self._steps.append(
                _Step(
                    function=call.function,
                    patterns=pattern(call.args),
                    wanted=tuple(node.index for node in siblings),
                    rows=[first_result, *arguments],
                    unchanged=_unchanged(call),
                )
            )

    def _place(self, check: Check) -> _PlacedCheck:
        return _PlacedCheck(
            # Only its numbers are needed from here on.
            check._replace(value=0.0, when=None, reported=None),
            tested=self._row(check.value),
            reported=self._row(check.value if check.reported is None else check.reported),
            when=None if check.when is None else self._row(check.when),
        )

    def _plan_screens(self) -> list[_Screen]:
        """One screen for each row that is a result or is checked.

        A clip is narrowed to the screens of its input and its result. One pass over the input then
        tells that the clip can be skipped, and that both rows pass.
        """
        spans = dict.fromkeys(self._results, (-LARGEST, LARGEST))
        for placed in self._checks:
            span = placed.check.low, placed.check.high
            spans[placed.tested] = _overlap(spans.get(placed.tested, _ANY), span)
        clips: dict[int, tuple[int, int]] = {}
        for n, step in enumerate(self._steps):
            if step.unchanged:
                result, clipped, *_ = step.rows
                clips[result] = clips[clipped] = result, clipped
                span = _overlap(step.unchanged, spans.get(result, _ANY), spans.get(clipped, _ANY))
                self._steps[n] = step._replace(unchanged=span)
        return [_Screen(row, span, *clips.get(row, (None, None))) for row, span in spans.items()]

    def evaluate(self, arrays: Mapping[Any, np.ndarray], size: int) -> dict[str, np.ndarray]:
        """Every output, in float64, for `size` cells."""
        outputs = {name: np.empty(size) for name in self._outputs}
        self.run(arrays, outputs, np.empty(size, FLAG_TYPE))
        return outputs

    def tracer(self) -> "Program":
        """The same steps with no checks, and the `traced` terms as outputs by position."""
        other = copy(self)
        other._outputs = {str(n): place for n, place in enumerate(self._traced)}
        other._results, other._screens, other._checks = [], [], []
        return other

    def run(
        self,
        arrays: Mapping[Any, np.ndarray],
        outputs: Mapping[str, np.ndarray],
        flags: np.ndarray,
        cells: np.ndarray | None = None,
    ) -> list[FoundCells]:
        """Fill flat `outputs` and `flags` at `cells`, or everywhere, from flat `arrays`.

        Returns what each check found, then the missing cells, then the invalid ones.
        """
        scratch = _Scratch(self._size)
        for row, value in self._constants.items():
            scratch.values[row, : ROW if row in self._read_whole else 1] = value
        loaded = {row: table.load(*table.args) for row, table in self._tables.items()}
        for row, values in loaded.items():
            scratch.rows["values"][row] = values.ctypes.data

        # The driver gets only addresses, so each array here keeps its name until the run is over.
        row_lists = [scratch.addresses(step.rows) for step in self._steps]
        sources = [scratch.array(arrays[key], row, flags.size) for key, row in self.inputs.items()]
        sinks = [scratch.array(outputs[key], row, flags.size) for key, row in self._outputs.items()]
        tables = [
            pack(ArrayEntry, sources),
            pack(StepEntry, list(map(_step_entry, self._steps, row_lists))),
            pack(ScreenEntry, list(map(scratch.screen, self._screens))),
            pack(CheckEntry, list(map(scratch.check, self._checks))),
            scratch.addresses(self._results),
            pack(ArrayEntry, sinks),
        ]
        found = pack(FoundEntry, [FoundEntry()]).repeat(len(self._checks) + 2)
        listed = None if cells is None else np.ascontiguousarray(cells, np.int64)
        workspace = np.empty(workspace_size(max(map(len, row_lists), default=0)))
        drive(
            flags.size if listed is None else listed.size,
            ALL_CELLS if listed is None else listed.ctypes.data,
            *(Entries(table.ctypes.data, len(table)) for table in tables),
            found.ctypes.data,
            flags.ctypes.data,
            int(Flag.invalid),
            workspace.ctypes.data,
        )
        if listed is not None:  # from a position in the list to a cell of the chunk
            hit = found["cells"] > 0
            found["first"][hit] = listed[found["first"][hit]]
        return [FoundCells(*entry) for entry in found.tolist()]


def _step_entry(step: _Step, rows: np.ndarray) -> StepEntry:
    address = loop(step.function, step.patterns, step.wanted)
    low, high = step.unchanged or _ANY
    return StepEntry(address, rows.ctypes.data, rows.size, step.unchanged is not None, low, high)


class _Scratch:
    """The rows of one run. It turns their numbers into the addresses that the driver takes."""

    def __init__(self, size: int) -> None:
        memory = np.empty(size * ROW + 8)
        to_cache_line = -memory.ctypes.data % 64 // 8
        self.values = memory[to_cache_line:][: size * ROW].reshape(-1, ROW)
        self.rows = np.empty(size, record_type(RowEntry))
        rooms = self.values.ctypes.data + 8 * ROW * np.arange(size, dtype=np.int64)
        self.rows["values"] = self.rows["room"] = rooms
        self._first, self._stride = self.rows.ctypes.data, self.rows.itemsize

    def address(self, row: int | None) -> int:
        return NO_ROW if row is None else self._first + self._stride * row

    def addresses(self, rows: Sequence[int]) -> np.ndarray:
        return np.array([*map(self.address, rows)], np.int64)

    def array(self, array: np.ndarray, row: int, cells: int) -> ArrayEntry:
        # The driver works on raw addresses, so this is its only guard.
        usable = array.dtype in (np.float32, np.float64) and array.flags.c_contiguous
        if not usable or array.size not in (1, cells):
            raise TypeError(f"cannot run on {array.size} of {array.dtype}")
        return ArrayEntry(array.ctypes.data, array.itemsize, array.size > 1, self.address(row))

    def screen(self, screen: _Screen) -> ScreenEntry:
        low, high = screen.span
        clip_result, clip_input = self.address(screen.clip_result), self.address(screen.clip_input)
        return ScreenEntry(self.address(screen.row), clip_result, clip_input, low, high)

    def check(self, placed: _PlacedCheck) -> CheckEntry:
        return CheckEntry(
            tested=self.address(placed.tested),
            reported=self.address(placed.reported),
            when=self.address(placed.when),
            flag=int(placed.check.flag),
            masks=placed.check.masks,
            required=placed.check.required,
            low=placed.check.low,
            high=placed.check.high,
        )


def flat(array: Any, shape: tuple[int, ...]) -> np.ndarray:
    """An array as a program takes it: flat floats, one for every cell of `shape` or one for all."""
    array = np.asarray(array)
    dtype = np.float32 if array.dtype == np.float32 else np.float64
    if array.size != 1 and array.shape != shape:
        array = np.broadcast_to(array, shape)
    return np.ascontiguousarray(array, dtype).reshape(-1)
