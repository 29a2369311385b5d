"""One scenario on one grid. `Scenario.build` goes from the grid to the result."""

from collections.abc import Iterable
from dataclasses import dataclass, field
from functools import cached_property, partial
from typing import Any, NamedTuple

import dask.array as da
import numpy as np
import xarray as xr

from petro2seis._base.errors import InputError, raise_all
from petro2seis._base.outputs import output_attributes, split_output
from petro2seis._cells.lazy import LazyCells, convert_cells
from petro2seis._chain.build import ChainBuilder
from petro2seis._chain.inputs import ColumnLoad, Inputs
from petro2seis._chain.record import BuildRecord
from petro2seis._chain.saturations import storage_faults
from petro2seis._config.config import Config
from petro2seis._cube.mesh_columns import mesh_columns
from petro2seis._cube.plan import CubePlan
from petro2seis._cube.rehearsal import rehearse
from petro2seis._cube.resample import resample
from petro2seis._cube.strain import OF_CELLS, strained
from petro2seis._cube.strain_plan import StrainPlan, plan_strain
from petro2seis._dask import CHUNK_CELLS, THIS_THREAD
from petro2seis._engine import ahead
from petro2seis._results import derived
from petro2seis._results.background import BackgroundRecipes
from petro2seis._results.load import column_load
from petro2seis._results.provenance import state_attributes
from petro2seis._results.shared import SharedParts
from petro2seis._results.steps import (
    Step,
    add_changes,
    add_derived,
    add_standard_errors,
    apply_steps,
    as_stored,
    with_baseline_counts,
)
from petro2seis._results.strain import has_sea, section_of, strain_faults
from petro2seis._results.uncertainty import perturbations, with_extrapolation
from petro2seis.models._layering import ELASTIC, medium_for

WITHOUT_SCENARIO = "the model outside the scenarios"


class CountedDataset(NamedTuple):
    """Lazy values, and the `CellCounts` of each block of the cells that they come from."""

    dataset: xr.Dataset
    block_counts: da.Array


@dataclass
class Scenario:
    """One configuration on one grid.

    A state is the reservoir as one chain gives it, on the cells or in the cube. The result is the
    state at the chosen dates. Changes need the state at the baseline too, and standard errors need
    two states for each uncertain number.
    """

    grid: xr.Dataset
    config: Config
    chunk_cells: int = CHUNK_CELLS
    shared: SharedParts = field(default_factory=SharedParts)
    ranges: bool = False  # whether the counts hold each facies' extremes
    cells_alone: int | None = None  # a larger block, for work that needs no other scenario

    # From the grid to the result.

    def build(self) -> CountedDataset:
        """The lazy result. Any fault that shows without reading the cells is raised first."""
        raise_all(self.faults())
        config, outputs = self.config, self.outputs
        cells = self.cells(self.builder)
        baseline = self._state(self.baseline_builder) if self.baseline_builder else None
        facts = state_attributes(self.grid, config, self.baseline_title)

        steps: list[Step] = [
            *self._state_steps(self.builder),
            partial(add_derived, outputs, config),
            partial(add_changes, outputs, config, baseline.dataset if baseline else None),
            partial(add_standard_errors, outputs, config, self._perturbed_states()),
            partial(as_stored, {name: self._attributes(name) for name in outputs}, facts),
        ]
        result = apply_steps(steps, cells.dataset)

        if baseline and self.inputs.baseline_date not in self.inputs.dates:
            counts = with_baseline_counts(cells.block_counts, baseline.block_counts)
            return CountedDataset(result, counts)
        return CountedDataset(result, cells.block_counts)

    def _state_steps(self, builder: ChainBuilder) -> list[Step]:
        """From a chain's cells to its state. A step that changes the properties goes in here."""
        if self.plan is None:
            return []
        to_cube = partial(
            resample,
            plan=self.plan,
            background=self._background(builder.config, builder.names),
            q_max=self.config.q_limits[1],
            wet=self._wet_cells(builder),
            dtype=self.value_type(builder),
        )
        if builder.at_baseline or self.strain_plan is None:
            return [to_cube]
        wanted = [split_output(name)[1] for name in self.outputs]
        return [partial(strained, self.strain_plan, wanted, to_cube)]

    def cells(self, builder: ChainBuilder, *, strict: bool = True) -> LazyCells:
        """A chain, run on the grid's own cells. Unless it is `strict`, no cell stops it."""
        return convert_cells(
            builder,
            dtype=self.value_type(builder),
            chunk_cells=self.chunk_cells,
            strict=strict,
            ranges=self.ranges and builder is self.builder,
        )

    def _state(self, builder: ChainBuilder, *, strict: bool = True) -> CountedDataset:
        cells = self.cells(builder, strict=strict)
        state = apply_steps(self._state_steps(builder), cells.dataset)
        return CountedDataset(state, cells.block_counts)

    def facies_to_browse(self, date: int) -> xr.Dataset:
        """The lazy `facies` at one of the chosen dates, to be read a window at a time.

        Every block of a cube needs whole chunks of cells, so their codes are worked out and kept.
        They must be positive, as they stand in for the rock too, which only marks a cell as filled.
        """
        raise_all(self.faults())
        cells = self.cells(self.builder).dataset
        cells = cells.isel({self.inputs.time: date}, missing_dims="ignore")
        if self.plan:
            kept = cells[["facies", "flags"]].reset_coords(drop=True).persist(scheduler=THIS_THREAD)
            cells = kept.assign({name: kept["facies"] for name in cells if name not in kept})
        return apply_steps(self._state_steps(self.builder), cells)[["facies"]]

    def first_state_in(self, plan: CubePlan, outputs: list[str]) -> xr.Dataset:
        """Some outputs at the first date, lazy and in another cube. No cell stops them."""
        builder = self._builder(self.config, outputs)
        cells = convert_cells(
            builder, dtype=np.float32, chunk_cells=self.chunk_cells, strict=False, ranges=True
        )
        background = self._background(self.config, builder.names)
        first = cells.dataset.isel({self.inputs.time: 0}, missing_dims="ignore")
        q_max, wet = self.config.q_limits[1], self._wet_cells(builder)
        return resample(first, plan, background, q_max=q_max, wet=wet)[outputs]

    def _wet_cells(self, builder: ChainBuilder) -> xr.Dataset | None:
        """The rock that `sides: extend` carries on: that of a chain, at the baseline with brine."""
        if not (self.config.cube and self.config.cube.sides == "extend"):
            return None
        names = medium_for(builder.names).properties
        wet = ChainBuilder(builder.config, self.inputs, names, at_baseline=True, brine_filled=True)
        return convert_cells(
            wet, dtype=np.float32, chunk_cells=self.chunk_cells, strict=False, ranges=True
        ).dataset

    def _perturbed_states(self) -> list[xr.Dataset]:
        """With each uncertain number moved up, and then down; none if no output needs them."""
        return [self._state(builder, strict=False).dataset for builder in self.perturbed_builders()]

    def perturbed_builders(self) -> list[ChainBuilder]:
        """The chain of each state behind the standard errors."""
        uncertain = [name for name in self.outputs if derived.is_standard_error(name)]
        if not uncertain:
            return []
        return [
            self._builder(with_extrapolation(self.config, move), uncertain)
            for moves in perturbations(self.config, self.keys)
            for move in moves
        ]

    def value_type(self, builder: ChainBuilder) -> np.dtype:
        """Of a chain's cells and voxels: float32, unless something is worked out from them."""
        is_stored = builder is self.builder and set(self.outputs) <= {
            *builder.names,
            "displacement",
        }
        return np.dtype(np.float32 if is_stored else np.float64)

    def _attributes(self, output: str) -> dict[str, Any]:
        if derived.needs_baseline(output):
            return output_attributes(output) | {"baseline": self.baseline_title}
        if output != "facies":
            return output_attributes(output)
        variables = self.builder.variables(None)
        if variables.has("facies"):
            codes = self.inputs.code_names(variables.raw("facies"))
        else:
            names = ["_".join(facies.name.split()) for facies in self.config.selecting]
            codes = {name: code for code, name in enumerate(names, start=1)}
        if not codes:
            return {"long_name": "facies code", "units": "1"}
        return {
            "long_name": "facies code",
            "flag_values": np.array(list(codes.values()), np.float32),
            "flag_meanings": " ".join(codes),
        }

    # What the steps are made of. None of it converts a cell.

    @cached_property
    def inputs(self) -> Inputs:
        """The grid at the chosen dates and at the baseline."""
        if self.config.cube and self.config.cube.background:
            return Inputs(self.grid, self.config, weigh=self._load, cut=mesh_columns)
        return self.shared.inputs(self.grid, self.config)

    def _load(self) -> ColumnLoad:
        recipes = self._background(self.config, ELASTIC.properties)
        if self.config.faults and not recipes.were_read():
            raise InputError("the background that would give it has a fault")
        assert self.plan and self.config.cube
        return column_load(self.inputs, self.plan, self.config.cube, recipes)

    @cached_property
    def outputs(self) -> tuple[str, ...]:
        """The variables to make. A dimension of the grid is in the result already."""
        return tuple(name for name in self.config.output.variables if name not in self.grid.dims)

    @cached_property
    def builder(self) -> ChainBuilder:
        """The chain at the chosen dates."""
        return self._builder(self.config, self.outputs)

    @cached_property
    def baseline_builder(self) -> ChainBuilder | None:
        """The chain at the baseline, if an output is a change since then."""
        changes = [name for name in self.outputs if derived.needs_baseline(name)]
        return self._builder(self.config, changes, at_baseline=True) if changes else None

    @cached_property
    def plan(self) -> CubePlan | None:
        """The geometry of the cube; None if the result stays on the grid's own cells."""
        section = self.config.cube
        return self.shared.plan(self.grid, section, self.chunk_cells) if section else None

    @cached_property
    def strain_plan(self) -> StrainPlan | None:
        """Where the cube's strain is worked out; None if it has none."""
        section = section_of(self.config)
        if self.plan is None or section is None:
            return None
        return plan_strain(self.plan, section, has_sea=has_sea(self.config))

    @property
    def baseline_title(self) -> str | None:
        """The date that changes start from, or the state if there are no dates."""
        return self.inputs.baseline_date or (WITHOUT_SCENARIO if self.baseline_builder else None)

    def uses(self, variable: str) -> bool:
        """Whether the cells' results depend on a standard variable."""
        return any(variable in record.sources for record in self.builder.records.values())

    @cached_property
    def keys(self) -> dict[str, str]:
        """Every key that has an effect on the result, with its unit."""
        records = self._records_with([self.builder])
        return {key: measure.unit for record in records for key, measure in record.keys.items()}

    @property
    def records(self) -> list[BuildRecord]:
        """The notes on every chain: at the dates, at the baseline and of the background."""
        return self._records_with([*filter(None, [self.builder, self.baseline_builder])])

    def _records_with(self, builders: list[ChainBuilder]) -> list[BuildRecord]:
        if self.config.cube:
            background = self._background(self.config, self.config.output.variables)
            builders += [background.builder(name) for name in self.config.cube.facies]
        return [record for builder in builders for record in builder.records.values()]

    def _builder(
        self, config: Config, outputs: Iterable[str], at_baseline: bool = False
    ) -> ChainBuilder:
        names = derived.cell_variables(outputs, resampled=config.cube is not None)
        if section_of(config) and not at_baseline:
            names += OF_CELLS
        if at_baseline or config.perturbation:
            # Q changes the average of thin layers, so states that are compared share one medium.
            medium = medium_for(config.output.variables)
            names += tuple(name for name in medium.properties if name not in ELASTIC.properties)
        return ChainBuilder(config, self.inputs, tuple(dict.fromkeys(names)), at_baseline)

    def _background(self, config: Config, outputs: Iterable[str]) -> BackgroundRecipes:
        return BackgroundRecipes(config, medium_for(outputs), self.inputs)

    # Faults.

    def faults(self) -> list[str]:
        """All that is wrong and can be seen without reading the cells."""
        faults = [*self.config.faults, *strain_faults(self.config, self.outputs)]
        for check in (self.chain_faults, self._cube_faults):
            try:
                faults += check()
            except InputError as error:
                faults.append(str(error))
        # Only a sound chain knows all its keys.
        if not faults or (not self.config.faults and self._has_sound_chain()):
            faults += self._uncertainty_faults()
        return list(dict.fromkeys(faults))

    def chain_faults(self) -> list[str]:
        """Those of the recipes, at the dates and at the baseline."""
        faults = [*storage_faults(self.config, self.inputs), *self.builder.faults]
        if self.baseline_builder is None:
            return faults
        if self.inputs.time is None and not self.config.has_what_ifs:
            name = next(filter(derived.needs_baseline, self.outputs))
            faults.append(
                f"output {name} needs a baseline, but {self.inputs.title} has no dates. To compare "
                "what-if states with the model as it is, list `scenarios` that change its "
                "saturations, pressures, temperature or fluids."
            )
        return faults + self.baseline_builder.faults

    def _has_sound_chain(self) -> bool:
        try:
            return not self.chain_faults()
        except InputError:
            return False

    def _cube_faults(self) -> list[str]:
        """Those of the cube, or of having none."""
        plan = self.plan  # making it raises the faults of its geometry
        if plan is None:
            has_faulty_cube = "cube" in map(str.lower, self.config.document.data)
            if self.config.faults and has_faulty_cube:
                return []
            return derived.travel_time_faults(self.outputs, self.inputs)
        recipes = self._background(self.config, self.config.output.variables)
        if self._has_sound_chain():
            dtype = self.value_type(self.builder)
            ahead.expect_last(rehearse, recipes.medium, plan.upscaling, dtype)
        if not self.config.faults or recipes.were_read():
            plan.check_background(recipes, recipes.medium)
            _ = self.strain_plan  # likewise
        return []

    def _uncertainty_faults(self) -> list[str]:
        if self.config.uncertainty or any(map(derived.is_standard_error, self.outputs)):
            try:
                perturbations(self.config, self.keys)
            except InputError as error:
                return [str(error)]
        return []
