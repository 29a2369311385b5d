"""The memory and temporary disk that a job will take, worked out before any cell is converted.

The bytes for each cell, interval and column are those of the arrays that tasks make, with room
for what the allocator keeps. `benchmarks/field.py --budget` holds the sum against measured peaks.
"""

from collections.abc import Iterable
from dataclasses import dataclass
from functools import cached_property
from math import prod

import numpy as np
import xarray as xr

from petro2seis._cube import intervals
from petro2seis._cube.plan import CubePlan, block_shape
from petro2seis._cube.sources.corner_depths import CHUNKS_AT_ONCE
from petro2seis._dask import in_memory_bytes
from petro2seis._netcdf.tasks import states_at_once
from petro2seis._results import derived
from petro2seis._results.scenario import Scenario
from petro2seis._results.uncertainty import perturbations
from petro2seis._run.clusters.scheduler import BYTES_PER_PROCESS
from petro2seis._run.job import RunJob
from petro2seis._xarray import chunks_of, is_loaded

_SORTING = 40  # bytes a cell, to sort a chunk into facies
_READING_CORNERS = 160  # a cell of a chunk, as its eight depths are read and widened
_WEIGHING = 56  # a cell of the model, for the load on its columns
_WORKED_INTERVAL = 180  # with its segment, and the values and terms of its cell
_SIDE_MAPS = 200  # a node and layer, as the rock beyond the model's edge is solved for
_LINK, _LINK_IN_HAND = 130, 1100  # from a cube's block to a chunk of cells; more while it is run


@dataclass
class Footprint:
    """Of a job with no faults. The job's own size of block makes no difference."""

    job: RunJob

    def memory(self, chunk_cells: int, workers: int, *, in_processes: bool) -> int:
        """Bytes at the peak, in all processes together."""
        held = max(self._held(each, workers) for each in self._scenarios)
        block = max(self._block(each, chunk_cells) for each in self._scenarios)
        loading = max((plan.source.nbytes for plan in self._plans), default=0)
        if loading:
            cells = min(chunk_cells, max(map(_cell_count, self._scenarios)))
            loading += min(workers, CHUNKS_AT_ONCE) * _READING_CORNERS * cells
        links = max(_link_bytes(each, chunk_cells) for each in self._scenarios)
        each_process = BYTES_PER_PROCESS + self._resident
        if not in_processes:
            return each_process + max(loading, links + held + workers * block)
        return (workers + 1) * each_process + links + loading + workers * max(loading, held + block)

    def temporary(self, processes: int) -> int:
        """Bytes in the temporary files that hold intervals."""
        return processes * sum(max(0, _interval_bytes(p) - intervals.MEMORY) for p in self._plans)

    @cached_property
    def _scenarios(self) -> list[Scenario]:
        """Those that differ in size. A sweep has hundreds that do not."""
        every = self.job.scenarios().values()
        return list({(id(each.grid), id(each.plan), each.outputs): each for each in every}.values())

    @cached_property
    def _plans(self) -> set[CubePlan]:
        return {each.plan for each in self._scenarios if each.plan}

    @cached_property
    def _resident(self) -> int:
        """What stays for the whole run: input that was parsed at once, geometry and intervals."""
        grids = {id(each.grid): each.grid for each in self._scenarios}
        size = resident_bytes(grids.values())
        for plan in self._plans:
            size += plan.source.nbytes + min(_interval_bytes(plan), intervals.MEMORY)
            size += _SIDE_MAPS * plan.structure.depths[..., 0].size if plan.structure else 0
        return size

    @property
    def _side_by_side(self) -> int:
        """Statistics need every scenario at once."""
        return len(self.job.configs) if self.job.has_statistics_inside else 1

    def _held(self, scenario: Scenario, workers: int) -> int:
        """What many blocks share: the cells of the states in hand, and their strain."""
        cells, dates = _cell_count(scenario), max(len(scenario.inputs.dates), 1)
        state, columns = cells * _state_bytes(scenario), 0
        if scenario.builder.chain.passes:  # whole columns are cut from all the layers
            columns = cells * _input_bytes(scenario)
        weighing = cells * _WEIGHING if columns else 0
        if scenario.plan is None:
            return weighing + dates * columns
        state += scenario.strain_plan.state_bytes if scenario.strain_plan else 0
        state *= self._side_by_side
        states = dates * len(self.job.configs) // self._side_by_side if self.job.stacked else dates
        return weighing + (state + columns) * min(states, states_at_once(state, workers))

    def _block(self, scenario: Scenario, chunk_cells: int) -> int:
        """The most that one task needs: to convert cells, to make voxels, or to strain a slab."""
        results = 2 * _state_bytes(scenario) + 4 * len(scenario.outputs)
        a_cell = 2 * _input_bytes(scenario) + _SORTING + results
        if scenario.inputs.geometry.has_corners:
            a_cell = max(a_cell, _READING_CORNERS)
        needs = [a_cell * min(chunk_cells, _cell_count(scenario))]
        if plan := scenario.plan:
            levels, rows, columns = block_shape(plan.geometry, plan.intervals_a_column, chunk_cells)
            a_column = _WORKED_INTERVAL * plan.intervals_a_column + levels * results
            needs.append(rows * columns * a_column)
        if scenario.strain_plan:
            needs.append(scenario.strain_plan.slab_bytes)
        return max(needs)


def resident_bytes(grids: Iterable[xr.Dataset]) -> int:
    """Of their arrays that were parsed at once, or given in memory."""
    variables = [each for grid in grids for each in grid.variables.values()]
    size = sum(each.nbytes for each in variables if is_loaded(each))
    return size + in_memory_bytes(each.data for each in variables if chunks_of(each))


def _cell_count(scenario: Scenario) -> int:
    """At one date."""
    if scenario.plan:
        return prod(scenario.grid.sizes.get(dim, 1) for dim in scenario.plan.source.dims)
    variables = map(scenario.inputs.variable, scenario.builder.fields)
    sizes = {dim: size for each in variables for dim, size in each.sizes.items()}
    return prod(size for dim, size in sizes.items() if dim != scenario.inputs.time)


def _link_bytes(scenario: Scenario, chunk_cells: int) -> int:
    """Each block of a cube takes every chunk of layers, so small blocks make a large task graph."""
    plan = scenario.plan
    if plan is None or not plan.source.dear_to_intersect:
        return 0
    levels, rows, columns = block_shape(plan.geometry, plan.intervals_a_column, chunk_cells)
    height = min(
        np.ptp(plan.source.bounds(plan.geometry.frame)[2]), np.ptp(plan.geometry.bounds[2])
    )
    deep = max(1, height / (levels * plan.geometry.spacing[2]))
    blocks = int(deep * plan.columns_over_model / (rows * columns))
    links = blocks * (_cell_count(scenario) // chunk_cells) * (len(scenario.builder.names) + 1)
    return links * (_LINK * max(len(scenario.inputs.dates), 1) + _LINK_IN_HAND)


def _input_bytes(scenario: Scenario) -> int:
    """Of a cell at one date."""
    return sum(scenario.inputs.variable(field).dtype.itemsize for field in scenario.builder.fields)


def _state_bytes(scenario: Scenario) -> int:
    """Of a cell or a voxel at one date, with its baseline and the states behind its errors."""
    values = len(scenario.builder.names)
    size = scenario.value_type(scenario.builder).itemsize * values + 2
    if scenario.baseline_builder:
        size += 8 * len(scenario.baseline_builder.names) + 2
    if any(map(derived.is_standard_error, scenario.outputs)):
        size += 2 * len(perturbations(scenario.config, scenario.keys)) * (8 * values + 2)
    if scenario.config.cube and scenario.config.cube.sides == "extend":
        size += 4 * values + 2
    return size


def _interval_bytes(plan: CubePlan) -> int:
    """Of those that are kept, if the model fills the box around it."""
    if not plan.source.dear_to_intersect:
        return 0
    return intervals.BYTES_EACH * plan.intervals_a_column * plan.columns_over_model
