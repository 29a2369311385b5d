"""The check of the fluids against the simulator's own."""

from collections.abc import Iterable
from functools import partial
from math import ceil

import numpy as np
import xarray as xr

from petro2seis._base.errors import InputError
from petro2seis._base.quantities import STATE
from petro2seis._cells.lazy import LazyCells, convert_cells
from petro2seis._chain.build import ChainBuilder
from petro2seis._chain.constituents import SATURATIONS
from petro2seis._chain.inputs import InputField
from petro2seis._dask import block_key, compute_blocks
from petro2seis._results.scenario import Scenario
from petro2seis._run.checks.outcome import CheckOutcome, near_one

_LEAST_SATURATION = 0.01  # a simulator's density of a phase that is absent means nothing
_MOST_CELLS = 2**21  # beyond this, dates are skipped


def simulator_density(scenario: Scenario, phase: str) -> xr.Variable | None:
    """A phase's density in the simulator, lazy and in kg/m3, if the input tells it."""
    try:
        return scenario.inputs.variable(InputField(scenario.inputs.simulator_density(phase)))
    except InputError:
        return None


def fluid_density(scenario: Scenario) -> CheckOutcome | None:
    """The worst phase's mean density over the simulator's, in the cells that hold that phase."""
    if not scenario.uses("water_saturation") or _leaves_the_simulation(scenario):
        return None
    means = _mean_densities(scenario)
    if not means:
        return None
    ratios = {phase: ours / theirs for phase, (ours, theirs) in means.items()}
    worst = max(ratios, key=lambda phase: abs(ratios[phase] - 1))
    listed = ", ".join(
        f"{phase} {ours:.4g} against {theirs:.4g}" for phase, (ours, theirs) in means.items()
    )
    finding = f"mean densities against the simulator's, in kg/m3: {listed}."
    remedy = f"Correct fluids.{worst} or the temperature, or give it `density: simulator`."
    return near_one("fluid_density", ratios[worst], 0.02, finding, remedy)


def _leaves_the_simulation(scenario: Scenario) -> bool:
    """A what-if on pressures or saturations has no counterpart in the simulator's densities."""
    config = scenario.config
    overrides = config.origin.scenarios[config.name or ""] if config.origin else {}
    return any(key.lower().rpartition(".")[2] in STATE for key in overrides)


def _mean_densities(scenario: Scenario) -> dict[str, tuple[float, float]]:
    """Ours and the simulator's, of each phase that has both."""
    stored = {phase: simulator_density(scenario, phase) for phase in SATURATIONS}
    listed = {phase for facies in scenario.config.selecting for phase in facies.fluids}
    theirs = {phase: each for phase, each in stored.items() if each is not None and phase in listed}
    if theirs and (builder := _builder(scenario, theirs)).faults:
        theirs = {
            phase: theirs[phase] for phase in theirs if not _builder(scenario, [phase]).faults
        }
        builder = _builder(scenario, theirs)
    if not theirs:
        return {}
    cells = convert_cells(
        builder,
        dtype=np.float64,
        chunk_cells=scenario.cells_alone or scenario.chunk_cells,
        strict=False,
        ranges=True,
    )
    return {
        phase: (float(our_sum / count), float(their_sum / count))
        for phase, (count, our_sum, their_sum) in zip(theirs, _sums(cells, theirs), strict=True)
        if count
    }


def _sums(cells: LazyCells, theirs: dict[str, xr.Variable]) -> np.ndarray:
    """For each phase: the cells that hold it, and the sums of our and their density in them."""
    layout, ours = cells.layout, cells.dataset.variables
    arrays = []
    for phase, density in theirs.items():
        arrays += [ours[SATURATIONS[phase]].data, ours[f"rho_{phase}"].data]
        arrays.append(layout.aligned(density.set_dims(dict(ours["flags"].sizes))))
    step = ceil(ours["flags"].size / _MOST_CELLS)
    calls = []
    for position, slices in layout.blocks():
        taken = [
            _taken(part, size, step if dim == layout.time else 1)
            for dim, part, size in zip(layout.dims, slices, layout.shape, strict=True)
        ]
        if all(part.start < part.stop for part in taken):
            keys = [block_key(array, position) for array in arrays]
            calls.append((partial(_block_sums, tuple(taken)), keys))
    sums: np.ndarray = np.sum(compute_blocks(calls, arrays), axis=0)
    return sums


def _taken(part: slice, size: int, step: int) -> slice:
    """Within one part of an axis, those at a whole number of steps from the axis' last."""
    return slice((size - 1 - part.start) % step, part.stop - part.start, step)


def _block_sums(taken: tuple[slice, ...], *blocks: np.ndarray) -> list[tuple[float, ...]]:
    """The blocks are the saturation, our density and theirs, of one phase after another."""
    sums: list[tuple[float, ...]] = []
    for start in range(0, len(blocks), 3):
        saturation, ours, theirs = (block[taken] for block in blocks[start : start + 3])
        holds = (saturation > _LEAST_SATURATION) & (theirs > 0) & ~np.isnan(ours)
        sums.append((holds.sum(), ours[holds].sum(), theirs[holds].sum(dtype=float)))
    return sums


def _builder(scenario: Scenario, phases: Iterable[str]) -> ChainBuilder:
    names = tuple(name for phase in phases for name in (f"rho_{phase}", SATURATIONS[phase]))
    return ChainBuilder(scenario.config, scenario.inputs, names)
