"""A grid's own cells, converted lazily: one task a chunk."""

from collections.abc import Hashable
from typing import Any, NamedTuple

import dask.array as da
import numpy as np
import xarray as xr

from petro2seis._base.errors import raise_all, warn
from petro2seis._base.flags import FLAG_TYPE, flag_attributes
from petro2seis._base.outputs import output_attributes
from petro2seis._cells.chunks import CellBlock, ChunkLayout, lay_out
from petro2seis._cells.task import ChunkTask
from petro2seis._chain.build import ChainBuilder
from petro2seis._chain.inputs import InputField, Inputs
from petro2seis._dask import SharedTasks

_TALLY = "(tally)"


class LazyCells(NamedTuple):
    dataset: xr.Dataset
    block_counts: da.Array  # one a block
    layout: ChunkLayout


class _SharedWork:
    """What all the tasks of a conversion share."""

    def __init__(
        self,
        task: ChunkTask,
        layout: ChunkLayout,
        dims: dict[InputField, Any],  # of the inputs that come from other tasks
        unshared: dict[InputField, xr.Variable],  # the inputs that each task reads for itself
        **options: Any,
    ) -> None:
        self.task, self.layout, self.options = task, layout, options
        self.dims, self.unshared = dims, unshared
        self.warned: set[str] = set()


def _convert_block(job: _SharedWork, slices: Any, *arrays: np.ndarray) -> dict[str, np.ndarray]:
    block = CellBlock(job.layout, tuple(slices))
    pairs = zip(job.dims.items(), arrays, strict=True)
    given = {field: block.expanded(array, dims) for (field, dims), array in pairs}
    given |= {field: variable[block.slices].values for field, variable in job.unshared.items()}
    results, counts = job.task.convert(block, given, **job.options)
    for entry in [] if job.options["ranges"] else counts.findings:  # or else a run's summary warns
        if entry.action == "warn" and entry.text not in job.warned:
            job.warned.add(entry.text)
            warn(entry.text)
    return results | {_TALLY: np.full((1,) * len(block.shape), counts, object)}


def layout_of(builder: ChainBuilder, chunk_cells: int) -> ChunkLayout:
    raise_all(builder.faults)
    return lay_out(
        builder.inputs,
        builder.fields,
        dated=not builder.at_baseline,
        columns=bool(builder.chain.passes),
        chunk_cells=chunk_cells,
    )


def convert_cells(
    builder: ChainBuilder,
    *,
    dtype: Any,
    chunk_cells: int,
    strict: bool = True,
    ranges: bool = False,
) -> LazyCells:
    """With `strict`, a task raises on cells that stop a run; `ranges` adds extremes to tallies."""
    layout, inputs = layout_of(builder, chunk_cells), builder.inputs
    variables = {field: inputs.variable(field) for field in builder.fields}
    unshared = {f: v for f, v in variables.items() if v.chunks is None and v.dims == layout.dims}
    arrays = {f: layout.aligned(v) for f, v in variables.items() if f not in unshared}
    dims = {field: variables[field].dims for field in arrays}
    job = _SharedWork(
        ChunkTask(builder.chain), layout, dims, unshared, dtype=dtype, strict=strict, ranges=ranges
    )

    arguments = {}
    for position, slices in layout.blocks():
        at = dict(zip(layout.dims, position, strict=True))
        keys = [(arrays[f].name, *(n for d, n in at.items() if d in dims[f])) for f in arrays]
        arguments[position] = (list(slices), *keys)
    tasks = SharedTasks("convert", _convert_block, job, arguments, list(arrays.values()))

    def pick(variable: str, kind: Any, chunks: Any) -> da.Array:
        return tasks.array(variable.strip("()"), variable, kind, chunks)

    results = {
        n: (layout.dims, pick(n, dtype, layout.chunks), output_attributes(n)) for n in builder.names
    }
    results["flags"] = (layout.dims, pick("flags", FLAG_TYPE, layout.chunks), flag_attributes())
    coordinates = _coordinates(inputs, layout.dims, set(results))
    block_counts = pick(_TALLY, object, tuple((1,) * len(sizes) for sizes in layout.chunks))
    return LazyCells(xr.Dataset(results, coordinates), block_counts, layout)


def _coordinates(
    inputs: Inputs, dims: tuple[Hashable, ...], taken: set[str]
) -> dict[Hashable, Any]:
    """The input's own, with their cell bounds and map projection."""
    grid = inputs.grid
    found = {
        name: variable
        for name, variable in grid.variables.items()
        if (name in grid.coords or "grid_mapping_name" in variable.attrs)
        and set(variable.dims) <= set(dims)
        and name not in taken
    }
    if inputs.time in found and found[inputs.time].dtype.kind == "M":
        named = {"standard_name": "time", "long_name": "date", "axis": "T"}
        found[inputs.time] = dates = found[inputs.time].copy(deep=False)
        dates.attrs = named | dates.attrs
    bounds = (variable.attrs.get("bounds") for variable in list(found.values()))
    return found | {name: grid.variables[name] for name in bounds if name in grid.variables}
