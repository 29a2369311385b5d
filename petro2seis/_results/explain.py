"""One cell's calculation, step by step."""

import datetime
from collections.abc import Hashable, Sequence
from math import prod

import dask
import numpy as np

from petro2seis._base.caller import argument
from petro2seis._base.errors import InputError
from petro2seis._base.flags import FLAG_TYPE
from petro2seis._cells.chunks import CellBlock, ChunkLayout
from petro2seis._cells.counts import CellCounts
from petro2seis._cells.lazy import layout_of
from petro2seis._cells.task import Arrays, ChunkTask, one_cell
from petro2seis._chain.inputs import InputField, Inputs
from petro2seis._chain.record import BuildRecord, ChainStep, Message
from petro2seis._engine import graph
from petro2seis._engine.graph import Term
from petro2seis._engine.program import FoundCells, Program
from petro2seis._grid.dates import find_date
from petro2seis._results.explanation import ExplainedValue, Explanation
from petro2seis._results.scenario import Scenario

DateLike = str | float | datetime.date | np.datetime64


def explain_cell(scenario: Scenario, cell: Sequence[int], date: DateLike | None) -> Explanation:
    """`cell` counts from 1. Without `date`, it is the first that the configuration asks for."""
    builder, title = scenario.builder, scenario.inputs.title
    layout = layout_of(builder, scenario.chunk_cells)
    position = _cell_position(layout, cell) | _date_position(scenario.inputs, date)
    block, index = _block_around(layout, position)

    counts = CellCounts()
    arrays, groups, _ = ChunkTask(builder.chain).sort_cells(block, _read(scenario, block), counts)
    pairs = zip(builder.chain.recipes, groups, strict=True)
    recipe = next((recipe for recipe, cells in pairs if cells is None or index in cells), None)
    if recipe is None:
        reason = "no facies matches it" if counts.unmatched else "it is inactive, or has no facies"
        notes = [finding.text for finding in counts.findings if finding.action != "doubt"]
        return Explanation(block.describe(index), title, None, notes=notes, why_no_facies=reason)

    size = prod(block.shape)
    outputs = {name: np.empty(size) for name in builder.names}
    flags = np.zeros(size, FLAG_TYPE)
    hits = recipe.program.run(arrays, outputs, flags, np.array([index]))
    inputs, steps = _inputs_and_steps(builder.records[recipe.facies], arrays, index)
    return Explanation(
        cell=block.describe(index),
        source=title,
        facies=recipe.facies,
        inputs=inputs,
        steps=steps,
        result={name: float(values[index]) for name, values in outputs.items()},
        flags=int(flags[index]),
        notes=_notes(recipe.messages, hits),
    )


def _cell_position(layout: ChunkLayout, cell: Sequence[int]) -> dict[Hashable, int]:
    """From 0, by dimension. Ones may follow the last dimension, as in 5,1,1 for a log."""
    dims, sizes = layout.cell_dims, dict(zip(layout.dims, layout.shape, strict=True))
    padding = cell[len(dims) :]
    inside = all(1 <= n <= sizes[dim] for n, dim in zip(cell, dims, strict=False))
    if len(cell) < len(dims) or any(n != 1 for n in padding) or not inside:
        raise InputError(
            f"{argument('cell', list(cell))} is off the grid. Give {','.join(map(str, dims))}, "
            f"counted from 1, up to {','.join(str(sizes[dim]) for dim in dims)}."
        )
    return {dim: n - 1 for dim, n in zip(dims, cell, strict=False)}


def _date_position(inputs: Inputs, date: DateLike | None) -> dict[Hashable, int]:
    if inputs.time:
        return {inputs.time: find_date(inputs.grid[inputs.time].values, _wanted_date(date))}
    if date is not None:
        raise InputError(f"{argument('date', date)}: {inputs.title} has no dates")
    return {}


def _wanted_date(date: DateLike | None) -> DateLike:
    """Digits are a number on an axis of numbers, unless there are eight, as in 20010801."""
    if date is None:
        return "first"
    if not isinstance(date, str):
        return date
    is_number = date.replace(".", "", 1).isdigit() and len(date) != 8
    return float(date) if is_number else date.lower()


def _block_around(layout: ChunkLayout, position: dict[Hashable, int]) -> tuple[CellBlock, int]:
    """The cell alone, or its whole column if a model needs that; and its index in the block."""
    slices, index = [], 0
    for dim, size in zip(layout.dims, layout.shape, strict=True):
        if dim == layout.vertical:
            slices.append(slice(0, size))
            index = position[dim]
        else:
            slices.append(slice(position[dim], position[dim] + 1))
    return CellBlock(layout, tuple(slices)), index


def _read(scenario: Scenario, block: CellBlock) -> dict[InputField, np.ndarray]:
    dims = block.layout.dims
    window = dict(zip(dims, block.slices, strict=True))
    parts = {}
    for field in scenario.builder.fields:
        variable = scenario.inputs.variable(field).isel(window, missing_dims="ignore")
        parts[field] = variable.transpose(*dims, missing_dims="ignore")
    (loaded,) = dask.compute(parts)
    return {field: block.expanded(part.values, part.dims) for field, part in loaded.items()}


def _inputs_and_steps(
    record: BuildRecord, arrays: Arrays, index: int
) -> tuple[list[ExplainedValue], dict[str, dict[str, ExplainedValue]]]:
    """The values of the recorded steps that matter in this cell."""
    numbers = _evaluate(list(record.steps.values()), arrays, index)
    inputs, steps = [], {}
    for step in record.steps.values():
        if step.when in numbers and numbers[step.when] <= 0:
            continue
        if any(measure.term not in numbers for measure in step.values.values()):
            continue
        values = {
            name: ExplainedValue(name, numbers[term], unit)
            for name, (term, unit) in step.values.items()
        }
        if step.is_input:
            for name, value in values.items():
                inputs.append(value._replace(origin=step.title.removeprefix(name).lstrip()))
        else:
            steps[step.title] = values
    return inputs, steps


def _evaluate(steps: list[ChainStep], arrays: Arrays, index: int) -> dict[Term | None, float]:
    """Each term of the steps in one cell, unless it needs an input that no output does."""
    terms = [measure.term for step in steps for measure in step.values.values()]
    terms += [step.when for step in steps if step.when is not None]
    terms = [term for term in terms if set(graph.source_keys([term])) <= set(arrays)]
    numbers = one_cell(Program({str(n): term for n, term in enumerate(terms)}), arrays, index)
    return {term: numbers[str(n)] for n, term in enumerate(terms)}


def _notes(messages: list[Message], hits: list[FoundCells]) -> list[str]:
    *of_checks, missing, invalid = hits
    notes = []
    for message, hit in zip(messages, of_checks, strict=True):
        if hit.cells and message.action == "stop":
            notes.append(f"{message.text} (this stops a run)")
        elif hit.cells and message.action == "count":
            notes.append(message.text)
    if missing.cells:
        notes.append("an input is missing, so there is no result")
    if invalid.cells:
        notes.append("there is no physical result; see the first nan above")
    return notes
