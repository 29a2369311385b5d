"""A grid's own cells, converted lazily: one task a chunk."""

from collections.abc import Hashable
from dataclasses import dataclass, field
from typing import Any, NamedTuple

import dask.array as da
import numpy as np
import xarray as xr
from numpy.typing import DTypeLike

from petro2seis._base.errors import raise_all, warn
from petro2seis._base.flags import FLAG_TYPE, flag_attributes
from petro2seis._base.outputs import output_attributes
from petro2seis._base.quantities import OUTPUTS
from petro2seis._cells.chunks import CellBlock, ChunkLayout, lay_out
from petro2seis._cells.task import ChunkTask
from petro2seis._chain.build import ChainBuilder
from petro2seis._chain.inputs import InputField, Inputs
from petro2seis._dask import SharedTasks
from petro2seis._grid.mesh import MESH_LAYOUT
from petro2seis._xarray import chunks_of, with_data_variables

_COUNTS = "(counts)"  # no output has such a name


class LazyCells(NamedTuple):
    """A chain's outputs and flags on the grid's own cells."""

    dataset: xr.Dataset
    block_counts: da.Array  # one `CellCounts` a block
    layout: ChunkLayout


@dataclass(eq=False)
class _SharedWork:
    """What all the tasks of a conversion share."""

    task: ChunkTask
    layout: ChunkLayout
    passed_dims: dict[InputField, tuple[Hashable, ...]]  # of the inputs that other tasks give
    read_here: dict[InputField, xr.Variable]  # the inputs that each task reads for itself
    dtype: DTypeLike
    strict: bool
    ranges: bool
    warned: set[str] = field(default_factory=set)


def _convert_block(
    work: _SharedWork, slices: list[slice], *passed: np.ndarray
) -> dict[str, np.ndarray]:
    block = CellBlock(work.layout, tuple(slices))
    pairs = zip(work.passed_dims.items(), passed, strict=True)
    inputs = {key: block.expanded(array, dims) for (key, dims), array in pairs}
    inputs |= {key: variable[block.slices].values for key, variable in work.read_here.items()}
    results, counts = work.task.convert(
        block, inputs, work.dtype, strict=work.strict, ranges=work.ranges
    )
    if not work.ranges:  # with them, this is a run, whose summary warns
        for finding in counts.findings:
            if finding.action == "warn" and finding.text not in work.warned:
                work.warned.add(finding.text)
                warn(finding.text)
    return results | {_COUNTS: np.full((1,) * len(block.shape), counts, object)}


def layout_of(builder: ChainBuilder, chunk_cells: int) -> ChunkLayout:
    """The dimensions and blocks of a chain's cells. It raises the chain's faults."""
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
    dtype: DTypeLike,
    chunk_cells: int,
    strict: bool = True,
    ranges: bool = False,
) -> LazyCells:
    """With `strict`, a task raises on cells that stop a run; `ranges` counts extremes too."""
    layout, inputs = layout_of(builder, chunk_cells), builder.inputs
    read_here, passed, passed_dims = {}, {}, {}
    for key in builder.fields:
        variable = inputs.variable(key)
        if chunks_of(variable) is None and variable.dims == layout.dims:
            read_here[key] = variable
        else:
            passed[key], passed_dims[key] = layout.aligned(variable), variable.dims
    task = ChunkTask(builder.chain, is_held=builder.config.cube is not None)
    work = _SharedWork(task, layout, passed_dims, read_here, dtype, strict, ranges)

    arguments = {}
    for position, slices in layout.blocks():
        along = list(zip(layout.dims, position, strict=True))
        chunk_keys = [
            (array.name, *(n for dim, n in along if dim in passed_dims[key]))
            for key, array in passed.items()
        ]
        arguments[position] = (list(slices), *chunk_keys)
    tasks = SharedTasks("convert", _convert_block, work, arguments, list(passed.values()))

    def variable_of(name: str, dtype: DTypeLike, attributes: dict[str, Any]) -> xr.Variable:
        return xr.Variable(layout.dims, tasks.array(name, name, dtype, layout.chunks), attributes)

    results = {  # a check may ask for a step of the chain that is no output
        name: variable_of(name, dtype, output_attributes(name) if name in OUTPUTS else {})
        for name in builder.names
    }
    results["flags"] = variable_of("flags", FLAG_TYPE, flag_attributes())
    coordinates = xr.Dataset(coords=_coordinates(inputs, layout.dims, set(results)))
    one_a_block = tuple((1,) * len(sizes) for sizes in layout.chunks)
    block_counts = tasks.array("counts", _COUNTS, object, one_a_block)
    return LazyCells(with_data_variables(coordinates, results), block_counts, layout)


def _coordinates(
    inputs: Inputs, dims: tuple[Hashable, ...], taken: set[str]
) -> dict[Hashable, Any]:
    """The input's own, with their cell bounds and map projection."""
    grid = inputs.grid
    coordinates = {
        name: variable
        for name, variable in grid.variables.items()
        if (name in grid.coords or "grid_mapping_name" in variable.attrs)
        and (set(variable.dims) <= set(dims) or (name in MESH_LAYOUT and inputs.geometry.is_mesh))
        and name not in taken
    }
    if inputs.time in coordinates and coordinates[inputs.time].dtype.kind == "M":
        named = {"standard_name": "time", "long_name": "date", "axis": "T"}
        coordinates[inputs.time] = dates = coordinates[inputs.time].copy(deep=False)
        dates.attrs = named | dates.attrs
    bounds = [variable.attrs.get("bounds") for variable in coordinates.values()]
    return coordinates | {name: grid.variables[name] for name in bounds if name in grid.variables}
