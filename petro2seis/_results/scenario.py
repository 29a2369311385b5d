"""One scenario on one grid: its cells, resampled if asked, and the outputs that follow."""

from dataclasses import dataclass, field
from functools import cached_property, partial
from typing import Any

import dask.array as da
import numpy as np
import xarray as xr

from petro2seis._base.errors import InputError, raise_all
from petro2seis._base.flags import FLAG_TYPE, Flag
from petro2seis._base.outputs import output_attributes, split_output
from petro2seis._cells.counts import CellCounts
from petro2seis._cells.lazy import LazyCells, convert_cells
from petro2seis._chain.build import ChainBuilder
from petro2seis._chain.inputs import Inputs
from petro2seis._chain.saturations import storage_faults
from petro2seis._config.config import Config
from petro2seis._config.cube import CubeSection
from petro2seis._cube.plan import CubePlan, plan_cube
from petro2seis._cube.resample import resample
from petro2seis._dask import CHUNK_CELLS, empty_like
from petro2seis._results import derived
from petro2seis._results.background import background, layer_builder
from petro2seis._results.provenance import state_attributes
from petro2seis._results.uncertainty import perturbations, standard_error, with_extrapolation

_INHERITED = (Flag.result_out_of_range - 1) | Flag.invalid  # all that concerns the inputs


@dataclass
class CubePlans:
    """The geometry of cubes, worked out once for all the scenarios that share it."""

    known: list[tuple[xr.Dataset, CubeSection, CubePlan]] = field(default_factory=list)

    def of(self, grid: xr.Dataset, section: CubeSection, chunk_cells: int) -> CubePlan:
        for each, other, plan in self.known:
            if each is grid and other == section:
                return plan
        self.known.append((grid, section, plan_cube(grid, section, chunk_cells=chunk_cells)))
        return self.known[-1][2]


@dataclass
class Scenario:
    grid: xr.Dataset
    config: Config
    chunk_cells: int = CHUNK_CELLS
    plans: CubePlans = field(default_factory=CubePlans)
    ranges: bool = False  # whether the tallies hold each facies' extremes

    @cached_property
    def inputs(self) -> Inputs:
        return Inputs(self.grid, self.config)

    @cached_property
    def outputs(self) -> tuple[str, ...]:
        """A dimension of the grid is in the result already."""
        return tuple(name for name in self.config.output.variables if name not in self.grid.dims)

    @property
    def _is_static(self) -> bool:
        return self.inputs.time is None

    def _compile(self, config: Config, outputs: Any, at_baseline: bool = False) -> ChainBuilder:
        names = derived.cell_variables(outputs, resampled=config.cube is not None)
        # Q changes the average of thin layers, so the baseline has it whenever the dates do.
        names += ("qp", "qs") if config.with_q and (at_baseline or config.perturbation) else ()
        return ChainBuilder(config, self.inputs, tuple(dict.fromkeys(names)), at_baseline)

    @cached_property
    def builder(self) -> ChainBuilder:
        return self._compile(self.config, self.outputs)

    @cached_property
    def baseline_builder(self) -> ChainBuilder | None:
        changes = list(filter(derived.needs_baseline, self.outputs))
        return self._compile(self.config, changes, at_baseline=True) if changes else None

    @cached_property
    def plan(self) -> CubePlan | None:
        section = self.config.cube
        return self.plans.of(self.grid, section, self.chunk_cells) if section else None

    def faults(self) -> list[str]:
        """All that is wrong and can be seen without reading the cells."""
        found = list(self.config.faults)
        for check in (self._recipe_faults, self._cube_faults, self._output_faults):
            try:
                found += check() if not found or check != self._output_faults else []
            except InputError as error:
                found.append(str(error))
        return list(dict.fromkeys(found))

    def _recipe_faults(self) -> list[str]:
        found = [*storage_faults(self.config, self.inputs), *self.builder.faults]
        if self.baseline_builder and self._is_static and not self.config.has_what_ifs:
            name = next(filter(derived.needs_baseline, self.outputs))
            found.append(
                f"output {name} needs a baseline, but {self.inputs.title} has no dates. To compare "
                "what-if states with the model as it is, list `scenarios` that change its "
                "saturations, pressures, temperature or fluids."
            )
        return found + (self.baseline_builder.faults if self.baseline_builder else [])

    def _cube_faults(self) -> list[str]:
        if self.plan and not self.config.faults:
            recipes = partial(background, self.config, self.config.with_q, self._is_static)
            self.plan.check_background(recipes, with_q=self.config.with_q)
        return []

    def _output_faults(self) -> list[str]:
        if self.config.uncertainty or any(name.startswith("std_") for name in self.outputs):
            perturbations(self.config, self.keys)
        return []

    @cached_property
    def keys(self) -> dict[str, str]:
        """Every key that has an effect on the result, with its unit."""
        builders = [self.builder]
        for layer in self.config.cube.background if self.config.cube else []:
            if layer.facies:
                points = xr.Dataset(coords={"depth": [0.0]})
                builders.append(
                    layer_builder(
                        self.config, self.config.with_q, self._is_static, layer.facies, points
                    )
                )
        records = [record for each in builders for record in each.records.values()]
        return {key: unit for record in records for key, (_, unit) in record.keys.items()}

    def cells(self, builder: ChainBuilder, *, strict: bool = True) -> LazyCells:
        rounded = not self.config.cube and set(self.outputs) <= set(builder.names)
        return convert_cells(
            builder,
            dtype=np.float32 if rounded and builder is self.builder else np.float64,
            chunk_cells=self.chunk_cells,
            strict=strict,
            ranges=self.ranges and builder is self.builder,
        )

    def _state(self, builder: ChainBuilder, *, strict: bool = True) -> tuple[xr.Dataset, da.Array]:
        state, block_counts, _ = self.cells(builder, strict=strict)
        if self.plan:
            rounded = set(self.outputs) <= set(builder.names) and builder is self.builder
            state = resample(
                state,
                self.plan,
                partial(background, builder.config, "qp" in state, self._is_static),
                q_max=self.config.q_limits[1],
                dtype=np.float32 if rounded else np.float64,
            )
        return state, block_counts

    def build(self) -> tuple[xr.Dataset, da.Array]:
        """The lazy result, and a tally for each block of cells."""
        raise_all(self.faults())
        state, block_counts = self._state(self.builder)
        baseline = None
        if self.baseline_builder:
            baseline, earlier = self._state(self.baseline_builder)
            # A difference is no better than its baseline.
            state["flags"] = state["flags"].copy(data=_or_flags(state["flags"], baseline["flags"]))
            if self.inputs.baseline_date not in self.inputs.dates:
                events = earlier.map_blocks(_of_baseline, meta=empty_like(earlier))
                block_counts = da.concatenate([block_counts.ravel(), events.ravel()])
        uncertain = [name for name in self.outputs if name.startswith("std_")]
        moved = [
            [
                self._state(
                    self._compile(with_extrapolation(self.config, n), uncertain), strict=False
                )[0]
                for n in pair
            ]
            for pair in (perturbations(self.config, self.keys) if uncertain else [])
        ]
        found = {}
        for name in self.outputs:
            prefix, base = split_output(name)
            if baseline is not None and derived.needs_baseline(name):
                values = derived.change(name, state, baseline, self.config)
            elif prefix == "std":
                values = standard_error(base, state, moved, self.config)
            else:
                values = derived.value(name, state, self.config)
            found[name] = _rounded(
                values.variable, state.variables["flags"], self._attributes(name)
            )
        facts = state_attributes(self.grid, self.config, self.inputs.baseline_date) | state.attrs
        result = xr.Dataset(found | {"flags": state.variables["flags"]}, state.coords, facts)
        mappings = [n for n, c in result.coords.items() if "grid_mapping_name" in c.attrs]
        for key in result.data_vars if len(mappings) == 1 else ():
            result.variables[key].encoding["grid_mapping"] = mappings[0]
        return result, block_counts

    def _attributes(self, name: str) -> dict[str, Any]:
        if name != "facies":
            return output_attributes(name)
        variables = self.builder.variables(None)
        if variables.has("facies"):
            names = self.inputs.code_names(variables.raw("facies"))
        else:
            names = {"_".join(f.name.split()): n + 1 for n, f in enumerate(self.config.selecting)}
        legend = {"flag_values": np.float32([*names.values()]), "flag_meanings": " ".join(names)}  # type: ignore[arg-type]
        return {"long_name": "facies code"} | (legend if names else {"units": "1"})


def _or_flags(flags: xr.DataArray, baseline: xr.DataArray) -> da.Array:
    inherited = baseline.variable & FLAG_TYPE(_INHERITED)
    return (flags.variable | inherited).transpose(*flags.dims).data.rechunk(flags.chunks)  # type: ignore[no-any-return]


def _of_baseline(block_counts: np.ndarray) -> np.ndarray:
    """Only what the dates inherit, and no count of cells."""
    events = [entry for entry in block_counts.item().findings if entry.flag & _INHERITED]
    return np.full(block_counts.shape, CellCounts(findings=events), object)


def _rounded(values: xr.Variable, like: xr.Variable, attributes: dict[str, Any]) -> xr.Variable:
    values = values if values.dims == like.dims else values.set_dims(dict(like.sizes))
    data, chunks = values.data.astype(np.float32), like.data.chunks
    return xr.Variable(
        like.dims, data if data.chunks == chunks else data.rechunk(chunks), attributes
    )
