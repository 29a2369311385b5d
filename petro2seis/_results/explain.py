"""One cell's calculation, step by step."""

from collections.abc import Hashable, Sequence
from math import prod
from typing import NamedTuple

import dask
import numpy as np
import xarray as xr

from petro2seis._base.caller import argument
from petro2seis._base.errors import InputError, raise_all
from petro2seis._base.flags import FLAG_TYPE
from petro2seis._base.outputs import split_output
from petro2seis._base.wording import joined
from petro2seis._cells.chunks import CellBlock, ChunkLayout
from petro2seis._cells.counts import CellCounts
from petro2seis._cells.lazy import layout_of
from petro2seis._cells.task import Arrays, ChunkTask, one_cell
from petro2seis._chain.build import ChainBuilder
from petro2seis._chain.inputs import InputField, Inputs
from petro2seis._chain.programs import FaciesProgram
from petro2seis._chain.record import BuildRecord, ChainStep, Message
from petro2seis._engine import graph
from petro2seis._engine.graph import Term
from petro2seis._engine.program import FoundCells, Program
from petro2seis._grid.dates import DateLike, find_date
from petro2seis._results import derived
from petro2seis._results.explanation import ExplainedValue, Explanation
from petro2seis._results.scenario import Scenario
from petro2seis._results.steps import INHERITED_FLAGS
from petro2seis._results.strain import section_of
from petro2seis._results.uncertainty import standard_error


def explain_cell(scenario: Scenario, cell: Sequence[int], date: DateLike | None) -> Explanation:
    """`cell` counts from 1. Without `date`, it is the first that the configuration asks for."""
    raise_all(scenario.chain_faults())
    builder, title = scenario.builder, scenario.inputs.title
    layout = layout_of(builder, scenario.chunk_cells)
    position = _cell_position(layout, cell) | _date_position(scenario.inputs, date)
    found = _convert(builder, position, scenario.chunk_cells)
    if found.recipe is None:
        counts = found.counts
        reason = "no facies matches it" if counts.unmatched else "it is inactive, or has no facies"
        notes = [finding.text for finding in counts.findings if finding.action != "doubt"]
        return Explanation(found.name, title, None, notes=notes, why_no_facies=reason)

    record = builder.records[found.recipe.facies]
    inputs, steps = _inputs_and_steps(record, found.arrays, found.offset)
    result, flags = _outputs(scenario, position, found)
    notes = _notes(found.recipe.messages, found.hits)
    if flags != found.flags:
        notes.append("a change has the flags of its baseline too")
    if section_of(scenario.config):
        notes.append("cube.strain then adds the strain and displacement that other cells impose")
    times, why_no_times = _travel_times(scenario, position)
    return Explanation(
        cell=found.name,
        source=title,
        facies=found.recipe.facies,
        inputs=inputs,
        steps=steps,
        result=result | times,
        flags=flags,
        notes=notes + why_no_times,
    )


class _ConvertedCell(NamedTuple):
    """One cell as one chain gives it. With no `recipe`, its values are NaN."""

    name: str
    recipe: FaciesProgram | None
    values: dict[str, float]
    flags: int
    hits: list[FoundCells]
    counts: CellCounts
    arrays: Arrays
    offset: int  # in the arrays

    def state(self) -> xr.Dataset:
        """Its values and flags, as the steps of a result take them."""
        return xr.Dataset({**self.values, "flags": FLAG_TYPE(self.flags)})


def _convert(
    builder: ChainBuilder, position: dict[Hashable, int], chunk_cells: int
) -> _ConvertedCell:
    block, index = _block_around(layout_of(builder, chunk_cells), position)
    counts, size = CellCounts(), prod(block.shape)
    arrays, groups, _ = ChunkTask(builder.chain).sort_cells(block, _read(builder, block), counts)
    pairs = zip(builder.chain.recipes, groups, strict=True)
    recipe = next((recipe for recipe, cells in pairs if cells is None or index in cells), None)
    outputs = {name: np.full(size, np.nan) for name in builder.names}
    flags = np.zeros(size, FLAG_TYPE)
    hits = recipe.program.run(arrays, outputs, flags, np.array([index])) if recipe else []
    values = {name: float(array[index]) for name, array in outputs.items()}
    return _ConvertedCell(
        block.describe(index), recipe, values, int(flags[index]), hits, counts, arrays, index
    )


def _outputs(
    scenario: Scenario, position: dict[Hashable, int], cell: _ConvertedCell
) -> tuple[dict[str, float], int]:
    """The cell's own values and all that follows from them, and its flags."""

    def state_of(builder: ChainBuilder) -> xr.Dataset:
        return _convert(builder, position, scenario.chunk_cells).state()

    config, state = scenario.config, cell.state()
    result, flags = dict(cell.values), cell.flags
    perturbed = [state_of(builder) for builder in scenario.perturbed_builders()]
    baseline = state_of(scenario.baseline_builder) if scenario.baseline_builder else None
    for name in scenario.outputs:
        if derived.is_travel_time(name) or name.endswith("displacement"):
            continue
        if baseline is not None and derived.needs_baseline(name):
            result[name] = float(derived.change(name, state, baseline, config))
            flags |= int(baseline["flags"]) & int(INHERITED_FLAGS)
        elif derived.is_standard_error(name):
            _, quantity = split_output(name)
            result[name] = float(standard_error(quantity, state, perturbed, config))
        else:
            result[name] = float(derived.value(name, state, config))
    return result, flags


def _travel_times(
    scenario: Scenario, position: dict[Hashable, int]
) -> tuple[dict[str, float], list[str]]:
    """The outputs that are summed down a column, or else a note on why the cell has none."""
    names = list(filter(derived.is_travel_time, scenario.outputs))
    if not names:
        return {}, []
    if scenario.config.cube:
        return {}, [f"{joined(names)}: summed down the cube's voxels, so no cell has its own"]
    try:
        times = scenario.build().dataset[names].isel(position, missing_dims="ignore").compute()
    except InputError as error:
        return {}, [f"{joined(names)}: not summed down this column, as {error}"]
    return {name: float(times[name]) for name in names}, []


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


def _read(builder: ChainBuilder, block: CellBlock) -> dict[InputField, np.ndarray]:
    dims = block.layout.dims
    window = dict(zip(dims, block.slices, strict=True))
    parts = {}
    for field in builder.fields:
        variable = builder.inputs.variable(field).isel(window, missing_dims="ignore")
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
