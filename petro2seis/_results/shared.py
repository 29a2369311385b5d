"""What the scenarios of one job have in common."""

from dataclasses import dataclass, field
from typing import NamedTuple

import numpy as np
import xarray as xr

from petro2seis._chain.inputs import Inputs
from petro2seis._config.config import Config
from petro2seis._config.cube import CubeSection
from petro2seis._cube.mesh_columns import mesh_columns
from petro2seis._cube.plan import CubePlan, plan_cube
from petro2seis._dask import known_equal
from petro2seis._grid.kind import geometry_of
from petro2seis._grid.regular import crs_of


class _GridPlans(NamedTuple):
    grid: xr.Dataset
    plans: list[tuple[CubeSection, CubePlan]]  # one list for grids with the same cells


@dataclass
class SharedParts:
    """Works out each part once, for all the scenarios to which it is the same."""

    _inputs: dict[tuple[object, ...], Inputs] = field(default_factory=dict)
    _plans: dict[int, _GridPlans] = field(default_factory=dict)  # by the grid's id

    def inputs(self, grid: xr.Dataset, config: Config) -> Inputs:
        """The grid at a configuration's dates, with no background on it."""
        wanted = config.input  # the inputs keep their grid, so no other can get its id
        key = id(grid), repr([wanted.dates, wanted.baseline, wanted.date_tolerance, wanted.phases])
        if key not in self._inputs or self._inputs[key].faults:  # a fault names its scenario
            self._inputs[key] = Inputs(grid, config, cut=mesh_columns)
        return self._inputs[key]

    def plan(self, grid: xr.Dataset, section: CubeSection, chunk_cells: int) -> CubePlan:
        """The plan of the cube that `section` asks for on this grid."""
        plans = self._plans_on(grid)
        for known_section, plan in plans:
            if known_section == section:
                return plan
        plan = plan_cube(grid, section, chunk_cells=chunk_cells)
        plans.append((section, plan))
        return plan

    def _plans_on(self, grid: xr.Dataset) -> list[tuple[CubeSection, CubePlan]]:
        """A grid is compared only with the one before it, so the work stays linear."""
        if id(grid) not in self._plans:
            last = next(reversed(self._plans.values()), None)
            plans = last.plans if last and _have_same_cells(last.grid, grid) else []
            self._plans[id(grid)] = _GridPlans(grid, plans)
        return self._plans[id(grid)].plans


def _have_same_cells(first: xr.Dataset, second: xr.Dataset) -> bool:
    """Whether they are corner-point grids, and known to agree in all that a plan reads."""
    if not all(geometry_of(grid).has_corners for grid in (first, second)):
        return False
    names = "pillars", "active", "corner_depth"
    pairs = ((first.variables.get(name), second.variables.get(name)) for name in names)
    return crs_of(first) == crs_of(second) and all(_is_known_equal(*pair) for pair in pairs)


def _is_known_equal(one: xr.Variable | None, other: xr.Variable | None) -> bool:
    if one is None or other is None or one.dims != other.dims:
        return False
    if isinstance(one.data, np.ndarray) and isinstance(other.data, np.ndarray):
        return np.array_equal(one.data, other.data)
    return known_equal(one.data, other.data)
