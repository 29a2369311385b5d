"""A configuration applied to cells that fit in memory, over and over."""

from collections.abc import Callable, Mapping, Sequence
from dataclasses import replace
from functools import cached_property
from math import prod
from typing import Any, NamedTuple

import numpy as np
import xarray as xr

from petro2seis._base.errors import raise_all
from petro2seis._base.flags import Flag
from petro2seis._calibrate.parameters import Parameter, overrides
from petro2seis._cells.chunks import CellBlock, ChunkLayout, lay_out
from petro2seis._cells.counts import CellCounts
from petro2seis._cells.task import ChunkTask
from petro2seis._chain.build import ChainBuilder
from petro2seis._chain.inputs import ColumnLoad, InputField, Inputs
from petro2seis._config.config import Config
from petro2seis._cube.mesh_columns import mesh_columns
from petro2seis._engine import graph
from petro2seis._engine.graph import Term
from petro2seis._engine.program import Program, flat
from petro2seis._results.uncertainty import with_extrapolation

IMPOSSIBLE = int(Flag.impossible_input | Flag.no_effective_pressure)
OUT_OF_RANGE = int(
    Flag.porosity_out_of_range
    | Flag.clay_out_of_range
    | Flag.effective_pressure_out_of_range
    | Flag.fluid_out_of_range
    | Flag.other_input_out_of_range
)


class Outcome(NamedTuple):
    """The result of one conversion."""

    properties: dict[str, np.ndarray]  # flat; NaN where an input is impossible
    flags: np.ndarray
    counts: CellCounts


class _Rows(CellBlock):
    """A whole table, whose cells a message calls rows."""

    def describe(self, flat_index: int) -> str:
        return f"row {flat_index + 1}"


class Forward:
    """Converts a small grid to the properties `names`. Inputs out of range stop nothing."""

    def __init__(
        self,
        config: Config,
        grid: xr.Dataset,
        names: Sequence[str],
        title: str | None = None,
        *,
        at_well: bool = False,
        weigh: Callable[[], ColumnLoad] | None = None,
    ) -> None:
        self.inputs = Inputs(grid, config, title, at_well=at_well, weigh=weigh, cut=mesh_columns)
        self.builder = ChainBuilder(with_extrapolation(config, {}), self.inputs, tuple(names))
        self._loaded: dict[InputField, np.ndarray] = {}

    @cached_property
    def block(self) -> CellBlock:
        """All the cells as one block."""
        sizes = self.inputs.grid.sizes
        if set(sizes) == {"row"}:
            layout = ChunkLayout(("row",), ((sizes["row"],),), None, [], "row")
            return _Rows(layout, (slice(0, sizes["row"]),))
        columns = bool(self.builder.chain.passes)
        fields = self.builder.fields
        layout = lay_out(self.inputs, fields, dated=True, columns=columns, chunk_cells=2**40)
        return CellBlock(layout, tuple(slice(0, size) for size in layout.shape))

    def _arrays(self, keys: Sequence[Any]) -> dict[Any, np.ndarray]:
        fields = [key for key in keys if isinstance(key, InputField)]
        for field in set(fields) - set(self._loaded):
            variable = self.inputs.variable(field)
            variable = variable.transpose(*self.block.layout.dims, missing_dims="ignore")
            values = self.block.expanded(variable.values, variable.dims)
            self._loaded[field] = values.astype(np.float64)
        return {field: self._loaded[field] for field in fields}

    def run(self, scalars: Mapping[str, float] | None = None) -> Outcome:
        """Convert every cell. `scalars` replace the values of variables."""
        raise_all(self.builder.faults)
        inputs = self._arrays(self.builder.fields)
        inputs |= {InputField(name): np.array([value]) for name, value in (scalars or {}).items()}
        results, counts = ChunkTask(self.builder.chain).convert(
            self.block, inputs, np.float64, strict=False, ranges=False
        )
        flags = results.pop("flags").reshape(-1)
        properties = {
            n: np.where(flags & IMPOSSIBLE, np.nan, v.ravel()) for n, v in results.items()
        }
        return Outcome(properties, flags, counts)

    def evaluate(self, terms: Mapping[str, Term]) -> dict[str, np.ndarray]:
        """Any nodes of the graph, flat."""
        keys = graph.source_keys(terms.values())
        arrays = {key: flat(array, self.block.shape) for key, array in self._arrays(keys).items()}
        if set(keys) - set(arrays):  # results of column models
            inputs = self._arrays(self.builder.fields)
            task = ChunkTask(self.builder.chain)
            arrays |= task.sort_cells(self.block, inputs, CellCounts()).arrays
        return Program(terms).evaluate(arrays, prod(self.block.shape))

    def facies(self) -> np.ndarray:
        """The name of each cell's facies; empty where it has none."""
        selector, size = self.builder.chain.selector, prod(self.block.shape)
        index = np.zeros(size)
        if selector:
            inputs = self._arrays(list(selector.inputs))
            arrays = {key: flat(array, self.block.shape) for key, array in inputs.items()}
            index = selector.evaluate(arrays, size)["index"]
        names = np.array([*(facies.name for facies in self.builder.facies), ""])
        return names[np.where(index >= 0, index, -1).astype(int)]


def only(config: Config, name: str) -> Config:
    """The configuration in which one facies takes every cell."""
    facies = {
        other: replace(recipe, codes=(), where=None) for other, recipe in config.facies.items()
    }
    facies[name] = replace(facies[name], where="rest")
    return replace(config, facies=facies)


def predictor(
    configure: Callable[[Mapping[str, Any]], Config],
    grid: xr.Dataset,
    names: Sequence[str],
    parameters: Sequence[Parameter],
    title: str,
) -> Callable[[Sequence[float]], Outcome]:
    """The results as a function of the parameters. `configure` applies overrides."""

    def afresh(values: Sequence[float]) -> Outcome:
        config = configure(overrides(parameters, [float(value) for value in values]))
        return Forward(config, grid, names, title).run()

    # The frequency takes no variable, and a gas-oil ratio is capped only if it is one number.
    if any(
        parameter.key == "frequency" or ("gas_oil_ratio" in parameter.key and parameter.has_value)
        for parameter in parameters
    ):
        return afresh
    # With a variable in place of each number, the graph is built once.
    variables = [f"moved_number_{n}" for n in range(len(parameters))]
    config = configure(overrides(parameters, variables))
    forward = Forward(config, grid.assign(dict.fromkeys(variables, 0.0)), names, title)
    return lambda values: forward.run(dict(zip(variables, values, strict=True)))
