"""One cell's calculation, step by step."""

from collections.abc import Sequence

import dask
import numpy as np

from petro2seis._base.errors import InputError
from petro2seis._base.flags import FLAG_TYPE, Flag
from petro2seis._base.quantities import OUTPUTS
from petro2seis._base.wording import with_unit
from petro2seis._cells.chunks import CellBlock, ChunkLayout
from petro2seis._cells.counts import CellCounts
from petro2seis._cells.lazy import layout_of
from petro2seis._cells.task import ChunkTask, one_cell
from petro2seis._chain.inputs import InputField
from petro2seis._chain.record import BuildRecord
from petro2seis._engine import graph
from petro2seis._engine.program import FoundCells, Program
from petro2seis._grid.dates import find_date
from petro2seis._results.scenario import Scenario


def explain(scenario: Scenario, cell: Sequence[int], date: str | None) -> str:
    """`cell` counts from 1. Without `date`, it is the first that the configuration asks for."""
    builder, inputs = scenario.builder, scenario.inputs
    layout = layout_of(builder, scenario.chunk_cells)
    at = _position(layout, cell)
    if inputs.time:
        at[inputs.time] = find_date(inputs.grid[inputs.time].values, _date(date))
    elif date:
        raise InputError(f"--date {date}: {inputs.title} has no dates")
    # A column model needs the cells above and below.
    spans = {dim: slice(at[dim], at[dim] + 1) for dim in layout.dims}
    spans |= (
        {layout.vertical: slice(0, inputs.grid.sizes[layout.vertical])} if layout.vertical else {}
    )
    block, index = CellBlock(layout, tuple(spans.values())), at.get(layout.vertical, 0)
    given = _read(scenario, block)

    counts = CellCounts()
    arrays, groups, _ = ChunkTask(builder.chain).prepare(block, given, counts)
    recipes = zip(builder.chain.recipes, groups, strict=True)
    recipe = next((each for each, cells in recipes if cells is None or index in cells), None)
    lines = [f"{block.describe(index).capitalize()} of {inputs.title}"]
    if recipe is None:
        reason = "no facies matches it" if counts.unmatched else "it is inactive, or has no facies"
        causes = [f"  {entry.text}" for entry in counts.findings if entry.action != "doubt"]
        return "\n".join([*lines, f"It has no result: {reason}.", *causes])
    lines += [f"Facies: {recipe.facies}", *_steps(builder.records[recipe.facies], arrays, index)]

    size = int(np.prod(block.shape))
    outputs, flags = {name: np.empty(size) for name in builder.names}, np.zeros(size, FLAG_TYPE)
    found = recipe.program.run(arrays, outputs, flags, np.array([index]))
    lines += ["", "Result", *(_line(n, v[index], OUTPUTS[n].unit) for n, v in outputs.items())]
    names = ", ".join(str(flag.name) for flag in Flag(int(flags[index])))
    lines += ["", f"Flags: {flags[index]}" + (f" ({names})" if names else ", nothing to report")]
    return "\n".join(lines + _reasons(recipe.notes, found))


def _date(text: str | None) -> str | float:
    if text is None:
        return "first"
    return float(text) if text.replace(".", "", 1).isdigit() and len(text) != 8 else text.lower()


def _position(layout: ChunkLayout, cell: Sequence[int]) -> dict[object, int]:
    dims, sizes = layout.cell_dims, dict(zip(layout.dims, layout.shape, strict=True))
    padding = cell[len(dims) :]
    inside = all(1 <= n <= sizes[dim] for n, dim in zip(cell, dims, strict=False))
    if len(cell) < len(dims) or any(n != 1 for n in padding) or not inside:
        raise InputError(
            f"--cell {','.join(map(str, cell))} is off the grid. Give {','.join(map(str, dims))}, "
            f"counted from 1, up to {','.join(str(sizes[dim]) for dim in dims)}."
        )
    return {dim: n - 1 for dim, n in zip(dims, cell, strict=False)}


def _read(scenario: Scenario, block: CellBlock) -> dict[InputField, np.ndarray]:
    layout, spans = block.layout, dict(zip(block.layout.dims, block.slices, strict=True))
    parts = {}
    for field in scenario.builder.fields:
        variable = scenario.inputs.variable(field).isel(spans, missing_dims="ignore")
        parts[field] = variable.transpose(*(dim for dim in layout.dims if dim in variable.dims))
    (loaded,) = dask.compute(parts)
    return {field: block.expanded(part.values, part.dims) for field, part in loaded.items()}


def _steps(record: BuildRecord, arrays: dict, index: int) -> list[str]:  # type: ignore[type-arg]
    steps = list(record.steps.values())
    terms = {
        f"{n} {name}": v for n, step in enumerate(steps) for name, (v, _) in step.values.items()
    }
    terms |= {str(n): step.when for n, step in enumerate(steps) if step.when is not None}
    terms = {
        key: term for key, term in terms.items() if set(graph.source_keys([term])) <= set(arrays)
    }
    found = one_cell(Program(terms), arrays, index)
    given, stages = ["", "Inputs"], []
    for n, step in enumerate(steps):
        values = [(name, found.get(f"{n} {name}"), unit) for name, (_, unit) in step.values.items()]
        if found.get(str(n), 1) <= 0 or any(value is None for _, value, _ in values):
            continue
        lines = [_line(name, value, unit) for name, value, unit in values]  # type: ignore[arg-type]
        if step.is_input:
            given.append(f"{lines[0]:<52}{step.title.partition(' ')[2]}".rstrip())
        else:
            stages += ["", step.title, *lines]
    return given + stages


def _line(name: str, value: float, unit: str) -> str:
    return f"  {name:<30}{with_unit(f'{value:.6g}', unit)}"


def _reasons(notes: list, found: list[FoundCells]) -> list[str]:  # type: ignore[type-arg]
    *hits, missing, invalid = found
    lines = [
        f"  {note.text}" + (" (this stops a run)" if note.action == "stop" else "")
        for note, hit in zip(notes, hits, strict=True)
        if hit.cells and note.action in ("stop", "count")
    ]
    lines += ["  an input is missing, so there is no result"] * missing.cells
    return lines + ["  there is no physical result; see the first nan above"] * invalid.cells
