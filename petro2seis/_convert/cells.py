"""A grid's own cells, converted lazily: one task a chunk."""

import uuid
from collections.abc import Hashable
from operator import getitem
from typing import Any, NamedTuple

import dask.array as da
import numpy as np
import xarray as xr
from dask.highlevelgraph import HighLevelGraph

from petro2seis._convert.compile import Compiler
from petro2seis._convert.converter import Converter
from petro2seis._convert.in_place import Wholes
from petro2seis._convert.inputs import Field, Inputs
from petro2seis._convert.layout import Block, Layout, lay_out
from petro2seis._errors import raise_all, warn
from petro2seis._flags import FLAG_TYPE, flag_attributes
from petro2seis._outputs import output_attributes

_TALLY = "(tally)"


class Cells(NamedTuple):
    dataset: xr.Dataset
    tallies: da.Array  # one a block
    layout: Layout


class _Job:
    """What all the tasks of a conversion share."""

    def __init__(
        self,
        converter: Converter,
        layout: Layout,
        dims: dict[Field, Any],  # of the inputs that come from other tasks
        unshared: dict[Field, xr.Variable],  # the inputs that each task reads for itself
        **options: Any,
    ) -> None:
        self.converter, self.layout, self.options = converter, layout, options
        self.dims, self.unshared = dims, unshared
        self.warned: set[str] = set()
        self.wholes = Wholes()


def _convert_block(job: _Job, slices: Any, *arrays: np.ndarray) -> dict[str, np.ndarray]:
    block = Block(job.layout, tuple(slices))
    pairs = zip(job.dims.items(), arrays, strict=True)
    given = {field: block.expanded(array, dims) for (field, dims), array in pairs}
    given |= {field: variable[block.slices].values for field, variable in job.unshared.items()}
    parts = job.wholes.lend((*job.converter.names, "flags"), block.slices)
    results, tally = job.converter.convert(block, given, into=parts, **job.options)
    for entry in [] if job.options["ranges"] else tally["events"]:  # or else a run's summary warns
        if entry["action"] == "warn" and entry["text"] not in job.warned:
            job.warned.add(entry["text"])
            warn(entry["text"])
    return results | parts | {_TALLY: np.full((1,) * len(block.shape), tally, object)}


def layout_of(compiler: Compiler, chunk_cells: int) -> Layout:
    raise_all(compiler.faults)
    return lay_out(
        compiler.inputs,
        compiler.fields,
        dated=not compiler.at_baseline,
        columns=bool(compiler.converter.passes),
        chunk_cells=chunk_cells,
    )


def convert_cells(
    compiler: Compiler, *, dtype: Any, chunk_cells: int, strict: bool = True, ranges: bool = False
) -> Cells:
    """With `strict`, a task raises on cells that stop a run; `ranges` adds extremes to tallies."""
    layout, inputs = layout_of(compiler, chunk_cells), compiler.inputs
    variables = {field: inputs.variable(field) for field in compiler.fields}
    unshared = {f: v for f, v in variables.items() if v.chunks is None and v.dims == layout.dims}
    arrays = {f: layout.aligned(v) for f, v in variables.items() if f not in unshared}
    dims = {field: variables[field].dims for field in arrays}
    job = _Job(
        compiler.converter, layout, dims, unshared, dtype=dtype, strict=strict, ranges=ranges
    )

    token = uuid.uuid4().hex
    name, shared = f"convert-{token}", f"recipes-{token}"
    tasks: dict[Any, Any] = {}
    for position, slices in layout.blocks():
        at = dict(zip(layout.dims, position, strict=True))
        keys = [(arrays[f].name, *(n for d, n in at.items() if d in dims[f])) for f in arrays]
        tasks[(name, *position)] = (_convert_block, shared, list(slices), *keys)
    needs: list[Any] = list(arrays.values())
    graph = HighLevelGraph.from_collections(name, {shared: job, **tasks}, needs)

    def pick(variable: str, kind: Any, chunks: Any) -> da.Array:
        own = f"{variable.strip('()')}-{token}"
        picks: dict[Any, Any] = {(own, *key[1:]): (getitem, key, variable) for key in tasks}
        layers = HighLevelGraph({**graph.layers, own: picks}, {**graph.dependencies, own: {name}})
        array = da.Array(layers, own, chunks, meta=np.empty((0,) * len(chunks), kind))
        return array if variable == _TALLY else job.wholes.serve(variable, array)

    results = {
        n: (layout.dims, pick(n, dtype, layout.chunks), output_attributes(n))
        for n in compiler.names
    }
    results["flags"] = (layout.dims, pick("flags", FLAG_TYPE, layout.chunks), flag_attributes())
    coordinates = _coordinates(inputs, layout.dims, set(results))
    tallies = pick(_TALLY, object, tuple((1,) * len(sizes) for sizes in layout.chunks))
    return Cells(xr.Dataset(results, coordinates), tallies, layout)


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
