"""A graph laid out as rows of scratch memory and a list of loops, ready to run on chunks."""

from collections.abc import Hashable, Mapping, Sequence
from copy import copy
from math import inf
from typing import Any, NamedTuple

import numpy as np

from petro2seis._base.flags import FLAG_TYPE, Flag
from petro2seis._engine import maths
from petro2seis._engine.driver import LARGEST, drive
from petro2seis._engine.graph import Node, Option, Table, Term, walk
from petro2seis._engine.loops import ROW, loop, pattern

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
    cells: int
    first: int  # flat index in the chunk
    least: float
    greatest: float


class _Step(NamedTuple):
    function: Any
    patterns: tuple[Any, ...]
    wanted: tuple[int, ...]
    rows: list[int]  # where the results go, then each argument
    unchanged: Span | None  # for a clip, the values that it passes through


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
        nodes = walk(wanted)
        self.inputs: dict[Hashable, int] = {}
        self._constants: dict[int, float] = {}
        self._tables: dict[int, Table] = {}
        self._steps: list[_Step] = []
        self._size = 0
        rows: dict[Any, int] = {}
        siblings: dict[Hashable, list[Node]] = {}
        for node in nodes:
            siblings.setdefault((node.key, node.function, node.args), []).append(node)

        def row(term: Term | Table) -> int:
            if term not in rows:
                rows[term], self._size = self._size, self._size + 1
                if isinstance(term, Table):
                    self._tables[rows[term]] = term
                elif not isinstance(term, Node):
                    self._constants[rows[term]] = term
            return rows[term]

        for first, *others in siblings.values():
            if first.function is None:
                self.inputs[first.key] = row(first)
                continue
            group = sorted([first, *others], key=lambda node: node.index)
            target, *_ = [row(node) for node in group]
            places = [row(arg) for arg in first.leaves if not isinstance(arg, Option)]
            indices = tuple(node.index for node in group)
            self._steps.append(
                _Step(
                    first.function,
                    pattern(first.args),
                    indices,
                    [target, *places],
                    _unchanged(first),
                )
            )

        self._outputs = {name: row(term) for name, term in outputs.items()}
        self._traced = [row(term) for term in traced]
        self._results = [row(term) for term in results]
        screens = dict.fromkeys(self._results, (-LARGEST, LARGEST))
        for c in checks:
            screens[row(c.value)] = _overlap(screens.get(row(c.value), _ANY), (c.low, c.high))
        # One pass over a clip's input tells whether it can be skipped, and screens both its rows.
        clips = {n: step.rows[:2] for step in self._steps if step.unchanged for n in step.rows[:2]}
        self._screens = [(n, *clips.get(n, (None, None))) for n in screens]
        passes = [
            _overlap(step.unchanged, *(screens.get(n, _ANY) for n in step.rows[:2]))
            if step.unchanged
            else _ANY
            for step in self._steps
        ]
        self._bounds = np.array(
            [*passes, *screens.values(), *((c.low, c.high) for c in checks)], float
        )
        self._checks = [
            (
                row(c.value),
                row(c.value if c.reported is None else c.reported),
                None if c.when is None else row(c.when),
                (int(c.flag), c.masks, c.required),
            )
            for c in checks
        ]
        # A loop reads only the first cell of a constant.
        self._read_whole = {rows[term] for term in wanted if term is not None}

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
        memory = np.empty(self._size * ROW + 8)
        scratch = memory[-memory.ctypes.data % 64 // 8 :][: self._size * ROW].reshape(-1, ROW)
        for constant, value in self._constants.items():
            scratch[constant, : ROW if constant in self._read_whole else 1] = value
        places = (scratch.ctypes.data + 8 * ROW * np.arange(self._size, dtype=np.int64)).repeat(2)
        for place, table in self._tables.items():
            places[2 * place] = table.load().ctypes.data
        base = places.ctypes.data

        def address(place: int | None) -> int:
            return 0 if place is None else base + 16 * place

        def describe(array: np.ndarray, place: int) -> tuple[int, int, int, int]:
            # The driver works on raw addresses, so this is its only guard.
            usable = array.dtype in (np.float32, np.float64) and array.flags.c_contiguous
            if not usable or array.size not in (1, flags.size):
                raise TypeError(f"cannot run on {array.size} of {array.dtype}")
            return array.ctypes.data, array.itemsize, int(array.size > 1), address(place)

        arguments = [np.array([*map(address, step.rows)], np.int64) for step in self._steps]
        steps = [
            (loop(*step[:3]).address, rows.ctypes.data, rows.size, bool(step.unchanged))
            for step, rows in zip(self._steps, arguments, strict=True)
        ]
        found = np.tile([0.0, 0.0, inf, -inf], (len(self._checks) + 2, 1))
        listed = None if cells is None else np.ascontiguousarray(cells, np.int64)
        tables = [
            np.array(rows, np.int64)
            for rows in (
                [describe(arrays[key], place) for key, place in self.inputs.items()],
                steps,
                [[*map(address, screen)] for screen in self._screens],
                [(*map(address, check[:3]), *check[3]) for check in self._checks],
                [*map(address, self._results)],
                [describe(outputs[name], place) for name, place in self._outputs.items()],
            )
        ]
        spare = np.empty(2 * ROW + max(map(len, arguments), default=0))
        drive(
            flags.size if listed is None else listed.size,
            0 if listed is None else listed.ctypes.data,
            *((table.ctypes.data, len(table)) for table in tables),
            self._bounds.ctypes.data,
            found.ctypes.data,
            flags.ctypes.data,
            int(Flag.invalid),
            spare.ctypes.data,
        )
        return [
            FoundCells(
                int(n), int(first if cells is None or not n else cells[int(first)]), low, high
            )
            for n, first, low, high in found.tolist()
        ]


def flat(array: Any, shape: tuple[int, ...]) -> np.ndarray:
    """An array as a program takes it: flat floats, one for every cell of `shape` or one for all."""
    array = np.asarray(array)
    dtype = np.float32 if array.dtype == np.float32 else np.float64
    if array.size != 1 and array.shape != shape:
        array = np.broadcast_to(array, shape)
    return np.ascontiguousarray(array, dtype).reshape(-1)
