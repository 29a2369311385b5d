"""The work of one task: sort a chunk's cells into facies, and run each one's program."""

from collections.abc import Hashable, Mapping
from dataclasses import dataclass
from math import prod
from typing import Any, NamedTuple

import numpy as np

from petro2seis._base.errors import InputError
from petro2seis._base.flags import FLAG_TYPE, Flag
from petro2seis._base.quantities import PROPERTIES
from petro2seis._cells.chunks import CellBlock
from petro2seis._cells.counts import CellCounts, Extremes, FaciesCounts, finding_of, stop_if_faulty
from petro2seis._cells.memory import allocate
from petro2seis._chain.programs import (
    INACTIVE,
    NO_FACIES,
    Chain,
    ColumnPass,
    FaciesProgram,
    FaciesSelector,
)
from petro2seis._chain.record import Message
from petro2seis._engine.program import FoundCells, Program, flat
from petro2seis.models._ufunc import down_columns

Arrays = dict[Hashable, np.ndarray]


class SortedCells(NamedTuple):
    arrays: Arrays  # the flat inputs, with those of the column models
    groups: list[np.ndarray | None]  # the cells of each facies; None is all
    flags: np.ndarray | None  # from sorting them


@dataclass
class ChunkTask:
    """Runs a chain on one block of cells."""

    chain: Chain

    def convert(
        self,
        block: CellBlock,
        given: Mapping[Any, Any],
        dtype: Any,
        *,
        strict: bool,
        ranges: bool,
    ) -> tuple[dict[str, np.ndarray], CellCounts]:
        """The outputs and flags of a block.

        With `strict`, cells that stop a run raise.
        """
        size = prod(block.shape)
        counts = CellCounts()
        arrays, groups, sorting_flags = self.prepare(block, given, counts)
        whole = any(cells is None for cells in groups)

        def room(name: str, kind: Any, blank: float) -> np.ndarray:
            array = allocate(size, kind)
            if not whole:
                array.fill(blank)
            return array

        outputs = {name: room(name, dtype, np.nan) for name in self.chain.names}
        flags = room("flags", FLAG_TYPE, 0)
        for recipe, cells in zip(self.chain.recipes, groups, strict=True):
            count = size if cells is None else cells.size
            if not count:
                continue
            *found, missing, invalid = recipe.program.run(arrays, outputs, flags, cells)
            hits = list(zip(recipe.notes, found, strict=True))
            if invalid.cells:
                hits.append((_invalid(recipe, arrays, invalid), invalid))
            present = count - missing.cells
            counts.findings += [
                finding_of(note, hit, block, present) for note, hit in hits if hit.cells
            ]
            extremes = _extremes(outputs, cells) if ranges else {}
            counts.facies[recipe.facies] = FaciesCounts(count, missing.cells, extremes)
        if sorting_flags is not None:
            flags |= sorting_flags
        counts.findings = [entry for entry in counts.findings if entry.action != "doubt"]
        if strict:
            stop_if_faulty(counts, partial=not block.is_all)
        results = {**outputs, "flags": flags}
        return {name: array.reshape(block.shape) for name, array in results.items()}, counts

    def prepare(
        self, block: CellBlock, given: Mapping[Any, Any], counts: CellCounts
    ) -> SortedCells:
        arrays = {key: flat(array, block.shape) for key, array in given.items()}
        if self.chain.selector is None:
            found = SortedCells(
                arrays, [None, *(np.empty(0, np.int64) for _ in self.chain.recipes[1:])], None
            )
        else:
            found = self._sort(self.chain.selector, arrays, block, counts)
        for each in self.chain.passes:
            arrays[each.column] = _down_columns(each, arrays, found.groups, block)
        return found

    def _sort(
        self, selector: FaciesSelector, arrays: Arrays, block: CellBlock, counts: CellCounts
    ) -> SortedCells:
        size = prod(block.shape)
        index, code, flags = np.empty(size, np.float32), np.empty(size), np.empty(size, FLAG_TYPE)
        found = selector.run(arrays, {"index": index, "code": code}, flags)
        hits = [pair for pair in zip(selector.notes, found, strict=False) if pair[1].cells]
        active = int(np.count_nonzero(index != INACTIVE)) if hits else size
        counts.findings = [finding_of(note, hit, block, active) for note, hit in hits]
        codes, sizes = np.unique(code[index == NO_FACIES], return_counts=True)
        for each, count in zip(codes[:50].tolist(), sizes.tolist(), strict=False):
            name = f" ({selector.code_names[each]})" if each in selector.code_names else ""
            counts.unmatched[f"{each:g}{name}"] = count
        counts.undefined = int(np.count_nonzero(np.isnan(index) & (flags == 0)))
        groups = [np.flatnonzero(index == n) for n in range(len(self.chain.recipes))]
        return SortedCells(
            arrays, [None if g.size == size else g for g in groups], flags if hits else None
        )


def _extremes(outputs: dict[str, np.ndarray], cells: np.ndarray | None) -> dict[str, Extremes]:
    parts = {n: a if cells is None else a[cells] for n, a in outputs.items() if n in PROPERTIES}
    return {n: (float(np.fmin.reduce(a)), float(np.fmax.reduce(a))) for n, a in parts.items()}


def one_cell(program: Program, arrays: Arrays, cell: int) -> dict[str, float]:
    single = {key: arrays[key][cell % arrays[key].size :][:1] for key in program.inputs}
    return {name: float(value[0]) for name, value in program.evaluate(single, 1).items()}


def _invalid(recipe: FaciesProgram, arrays: Arrays, found: FoundCells) -> Message:
    """The note on cells with no physical result. One that stops the run names the step."""
    if recipe.policy != "error":
        return Message(
            recipe.facies, "there is no physical result", int(Flag.invalid), handling="masked"
        )
    trail = list(one_cell(recipe.program.tracer(), arrays, found.first).values())
    steps = zip(recipe.steps, trail[::2], trail[1::2], strict=True)
    failed = (name for name, value, when in steps if when > 0 and not np.isfinite(value))
    step = next(failed, "the chain").removeprefix(f"{recipe.facies}: ")
    remedy = (
        "`petro2seis explain` shows that cell step by step. To leave such cells empty, set "
        f"`{recipe.policy_key}: mask`"
    )
    return Message(
        recipe.facies, f"{step} gives no physical result", int(Flag.invalid), "stop", remedy=remedy
    )


def _down_columns(
    work: ColumnPass, arrays: Arrays, groups: list[np.ndarray | None], block: CellBlock
) -> np.ndarray:
    size = prod(block.shape)
    given = {name: np.full(size, np.nan) for name in work.model.inputs if name != "thickness"}
    for program, cells in zip(work.programs, groups, strict=True):
        if cells is None or cells.size:
            program.run(arrays, given, np.empty(size, FLAG_TYPE), cells)
    known = np.isfinite(next(iter(given.values())))
    given |= work.shared.evaluate(arrays, size)
    axis = block.vertical_axis
    order = (*[slice(None)] * axis, slice(None, None, 1 if work.top_first else -1))
    shaped = {name: array.reshape(block.shape)[order] for name, array in given.items()}
    depth = np.where(known.reshape(block.shape)[order], shaped.pop("depth"), np.nan)
    steps = np.diff(depth, axis=axis)
    if np.count_nonzero(steps < 0) > np.count_nonzero(steps > 0):
        raise InputError(
            f"{work.place}: the layers of the input go up, not down. Reverse their order."
        )
    result = down_columns(work.model, shaped, np.zeros(block.shape, bool), axis)[order].reshape(-1)
    if (lost := np.flatnonzero(known & np.isnan(result))).size:
        remedy = " Give it a fill_density." if "fill_density" in work.model.parameters else ""
        raise InputError(
            f"{work.place}: {work.model.name} has no value at {block.describe(int(lost[0]))}, as "
            f"cells of that column are inactive or lack an input.{remedy}"
        )
    return np.ascontiguousarray(result)
