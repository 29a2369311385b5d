"""The work of one task: sort a chunk's cells into facies, and run each one's program."""

from collections.abc import Callable, Hashable, Iterable, Mapping
from dataclasses import dataclass
from math import prod
from typing import Any, NamedTuple

import numpy as np
from numpy.typing import DTypeLike

from petro2seis._base.caller import command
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
_MOST_CODES = 50  # that a block lists as unmatched


class SortedCells(NamedTuple):
    """A block's cells, ready for the program of each facies."""

    arrays: Arrays  # the flat inputs, with the results of the column models
    groups: list[np.ndarray | None]  # the cells of each facies; None is all
    flags: np.ndarray | None  # from sorting them


@dataclass
class ChunkTask:
    """Runs a chain on one block of cells."""

    chain: Chain
    is_held: bool = False
    """Whether the results stay in memory, as a cube's cells do. They then get no spare pages."""

    def convert(
        self,
        block: CellBlock,
        inputs: Mapping[Any, np.ndarray],
        dtype: DTypeLike,
        *,
        strict: bool,
        ranges: bool,
    ) -> tuple[dict[str, np.ndarray], CellCounts]:
        """The outputs and flags of a block, and what became of its cells.

        With `strict`, cells that stop a run raise. With `ranges`, the counts hold the extremes.
        """
        size = prod(block.shape)
        counts = CellCounts(active=size)
        arrays, groups, sorting_flags = self.sort_cells(block, inputs, counts)
        empty: Callable[..., np.ndarray] = np.empty if self.is_held else allocate
        outputs = {name: empty(size, dtype) for name in self.chain.names}
        flags = empty(size, FLAG_TYPE)
        if all(cells is not None for cells in groups):  # some cells may be in no facies
            flags.fill(0)
            for values in outputs.values():
                values.fill(np.nan)

        for recipe, cells in zip(self.chain.recipes, groups, strict=True):
            count = size if cells is None else cells.size
            if not count:
                continue
            *of_checks, missing, invalid = recipe.program.run(arrays, outputs, flags, cells)
            hits = list(zip(recipe.messages, of_checks, strict=True))
            if invalid.cells:
                hits.append((_invalid(recipe, arrays, invalid), invalid))
            present = count - missing.cells
            counts.findings += [
                finding_of(message, hit, block, present) for message, hit in hits if hit.cells
            ]
            found = [message for message, hit in hits if hit.cells]
            masked = _count_flagged(flags, cells, (m for m in found if m.handling == "masked"))
            counts.masked += min(masked, present)
            counts.with_result += max(present - masked, 0)
            counts.clipped += _count_flagged(flags, cells, filter(_moves_values, found))
            extremes = _extremes(outputs, cells) if ranges else {}
            counts.facies[recipe.facies] = FaciesCounts(count, missing.cells, extremes)

        if sorting_flags is not None:
            flags |= sorting_flags
        counts.findings = [finding for finding in counts.findings if finding.action != "doubt"]
        if strict:
            stop_if_faulty(counts, partial=not block.is_all)
        results = {**outputs, "flags": flags}
        return {name: array.reshape(block.shape) for name, array in results.items()}, counts

    def sort_cells(
        self, block: CellBlock, inputs: Mapping[Any, np.ndarray], counts: CellCounts
    ) -> SortedCells:
        """Sort the cells into facies, with findings in `counts`, and run the column models."""
        arrays = {key: flat(array, block.shape) for key, array in inputs.items()}
        if self.chain.selector is None:
            no_cells = [np.empty(0, np.int64) for _ in self.chain.recipes[1:]]
            cells = SortedCells(arrays, [None, *no_cells], None)
        else:
            cells = self._select(self.chain.selector, arrays, block, counts)
        for column_pass in self.chain.passes:
            arrays[column_pass.column] = _down_columns(column_pass, arrays, cells.groups, block)
        return cells

    def _select(
        self, selector: FaciesSelector, arrays: Arrays, block: CellBlock, counts: CellCounts
    ) -> SortedCells:
        size = prod(block.shape)
        index, codes, flags = np.empty(size, np.float32), np.empty(size), np.empty(size, FLAG_TYPE)
        *of_checks, _, _ = selector.run(arrays, {"index": index, "code": codes}, flags)
        pairs = zip(selector.messages, of_checks, strict=True)
        hits = [(message, hit) for message, hit in pairs if hit.cells]
        active = counts.active = int(np.count_nonzero(index != INACTIVE))
        counts.findings = [finding_of(message, hit, block, active) for message, hit in hits]

        unmatched, sizes = np.unique(codes[index == NO_FACIES], return_counts=True)
        for code, count in zip(unmatched[:_MOST_CODES].tolist(), sizes.tolist(), strict=False):
            name = f" ({selector.code_names[code]})" if code in selector.code_names else ""
            counts.unmatched[f"{code:g}{name}"] = count
        counts.undefined = int(np.count_nonzero(np.isnan(index) & (flags == 0)))

        members = [np.flatnonzero(index == n) for n in range(len(self.chain.recipes))]
        groups = [None if cells.size == size else cells for cells in members]
        return SortedCells(arrays, groups, flags if hits else None)


def _moves_values(message: Message) -> bool:
    limits = Flag.q_limited | Flag.gas_oil_ratio_capped
    return message.handling == "clipped" or bool(message.flag & limits)


def _count_flagged(flags: np.ndarray, cells: np.ndarray | None, messages: Iterable[Message]) -> int:
    """The cells that have the flag of any of these messages, each counted once."""
    bits = FLAG_TYPE(sum({message.flag for message in messages}))
    if not bits:
        return 0
    return int(np.count_nonzero((flags if cells is None else flags[cells]) & bits))


def _extremes(outputs: dict[str, np.ndarray], cells: np.ndarray | None) -> dict[str, Extremes]:
    extremes = {}
    for name, everywhere in outputs.items():
        if name in PROPERTIES:
            values = everywhere if cells is None else everywhere[cells]
            extremes[name] = float(np.fmin.reduce(values)), float(np.fmax.reduce(values))
    return extremes


def one_cell(program: Program, arrays: Arrays, cell: int) -> dict[str, float]:
    """A program's outputs in one cell. An array of one value stands for all cells."""
    single = {key: arrays[key][cell % arrays[key].size :][:1] for key in program.inputs}
    return {name: float(value[0]) for name, value in program.evaluate(single, 1).items()}


def _invalid(recipe: FaciesProgram, arrays: Arrays, invalid: FoundCells) -> Message:
    """The message on cells with no physical result. One that stops the run names the step."""
    if recipe.policy != "error":
        return Message(
            recipe.facies, "there is no physical result", int(Flag.invalid), handling="masked"
        )
    traced = list(one_cell(recipe.program.tracer(), arrays, invalid.first).values())
    steps = zip(recipe.steps, traced[::2], traced[1::2], strict=True)
    failed = (title for title, value, when in steps if when > 0 and not np.isfinite(value))
    step = next(failed, "the chain").removeprefix(f"{recipe.facies}: ")
    remedy = (
        f"`{command('explain')}` shows that cell step by step. To leave such cells empty, set "
        f"`{recipe.policy_key}: mask`"
    )
    return Message(
        recipe.facies, f"{step} gives no physical result", int(Flag.invalid), "stop", remedy=remedy
    )


def _down_columns(
    column_pass: ColumnPass, arrays: Arrays, groups: list[np.ndarray | None], block: CellBlock
) -> np.ndarray:
    """The flat result of a column model."""
    model, place, size = column_pass.model, column_pass.place, prod(block.shape)
    arguments = {name: np.full(size, np.nan) for name in model.inputs if name != "thickness"}
    for program, cells in zip(column_pass.programs, groups, strict=True):
        if cells is None or cells.size:
            program.run(arrays, arguments, np.empty(size, FLAG_TYPE), cells)
    has_rock = np.isfinite(next(iter(arguments.values())))
    arguments |= column_pass.shared.evaluate(arrays, size)

    down = _down_lines if column_pass.lines else _down_axis
    result = down(column_pass, arguments, has_rock, block).reshape(-1)
    if (lost := np.flatnonzero(has_rock & np.isnan(result))).size:
        remedy = " Give it a fill_density." if "fill_density" in model.parameters else ""
        raise InputError(
            f"{place}: {model.name} has no value at {block.describe(int(lost[0]))}, as "
            f"cells of that column are inactive or lack an input.{remedy}"
        )
    return np.ascontiguousarray(result)


def _down_lines(
    column_pass: ColumnPass, arguments: dict[str, np.ndarray], _: np.ndarray, block: CellBlock
) -> np.ndarray:
    """In a mesh, one state at a time."""
    assert column_pass.lines
    model, result = column_pass.model, np.empty(block.shape)
    states = np.moveaxis(result, block.vertical_axis, -1)
    for state in np.ndindex(*states.shape[:-1]):
        own = {
            name: np.moveaxis(array.reshape(block.shape), block.vertical_axis, -1)[state]
            for name, array in arguments.items()
            if name not in ("depth", "thickness")
        }
        of_rock = {name: own.pop(name) for name in model.inputs if name in own}
        of_lines = {name: own.pop(name) for name in ["top_stress"] if name in own}
        states[state] = column_pass.lines.down(model.function, of_rock, own, of_lines)
    return result


def _down_axis(
    column_pass: ColumnPass,
    arguments: dict[str, np.ndarray],
    has_rock: np.ndarray,
    block: CellBlock,
) -> np.ndarray:
    model, place, axis = column_pass.model, column_pass.place, block.vertical_axis
    downward = (*[slice(None)] * axis, slice(None, None, 1 if column_pass.top_first else -1))
    columns = {name: array.reshape(block.shape)[downward] for name, array in arguments.items()}
    depth = np.where(has_rock.reshape(block.shape)[downward], columns.pop("depth"), np.nan)
    steps = np.diff(depth, axis=axis)
    if np.count_nonzero(steps < 0) > np.count_nonzero(steps > 0):
        raise InputError(f"{place}: the layers of the input go up, not down. Reverse their order.")
    return np.asarray(down_columns(model, columns, np.zeros(block.shape, bool), axis)[downward])
