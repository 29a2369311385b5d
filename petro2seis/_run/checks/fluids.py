"""The check of the fluids against the simulator's own."""

from collections.abc import Iterable
from contextlib import suppress
from functools import partial
from itertools import islice
from math import ceil

import numpy as np

from petro2seis._base.errors import InputError
from petro2seis._base.quantities import STATE
from petro2seis._cells.lazy import LazyCells, convert_cells
from petro2seis._chain.build import ChainBuilder
from petro2seis._chain.constituents import SATURATIONS
from petro2seis._chain.inputs import Inputs
from petro2seis._dask import block_key, compute_blocks
from petro2seis._grid.simulated_density import DensityRule
from petro2seis._results.scenario import Scenario
from petro2seis._run.checks.outcome import CheckOutcome, near_one

_LEAST_SATURATION = 0.01  # a simulator's density of a phase that is absent means nothing
_MOST_CELLS = 2**21  # beyond this, dates are skipped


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
    listed = {phase for facies in scenario.config.selecting for phase in facies.fluids}
    theirs: dict[str, DensityRule] = {}
    for phase in filter(listed.__contains__, SATURATIONS):
        with suppress(InputError):  # the input does not tell it
            theirs[phase] = scenario.inputs.density_rule(phase)
    if theirs and (builder := _builder(scenario, theirs)).faults:
        theirs = {
            phase: theirs[phase] for phase in theirs if not _builder(scenario, [phase]).faults
        }
        builder = _builder(scenario, theirs)
    if not theirs:
        return {}
    cells = convert_cells(
        builder,
        dtype=np.float32,
        chunk_cells=scenario.cells_alone or scenario.chunk_cells,
        strict=False,
        ranges=True,
    )
    sums = _sums(cells, scenario.inputs, theirs)
    return {
        phase: (float(our_sum / count), float(their_sum / count))
        for phase, (count, our_sum, their_sum) in zip(theirs, sums, strict=True)
        if count
    }


def _sums(cells: LazyCells, inputs: Inputs, theirs: dict[str, DensityRule]) -> np.ndarray:
    """For each phase: the cells that hold it, and the sums of our and their density in them."""
    layout, ours = cells.layout, cells.dataset.variables
    stored = {}
    for name in {name for rule in theirs.values() for name in rule.arrays}:
        variable = inputs.grid.variables[name].to_base_variable()
        stored[name] = layout.aligned(variable.set_dims(dict(ours["flags"].sizes)))
    arrays = []
    for phase, rule in theirs.items():
        arrays += [ours[SATURATIONS[phase]].data, ours[f"rho_{phase}"].data]
        arrays += [stored[name] for name in rule.arrays]
    step = ceil(ours["flags"].size / _MOST_CELLS)
    calls = []
    for position, slices in layout.blocks():
        taken = [
            _taken(part, size, step if dim == layout.time else 1)
            for dim, part, size in zip(layout.dims, slices, layout.shape, strict=True)
        ]
        if all(part.start < part.stop for part in taken):
            keys = [block_key(array, position) for array in arrays]
            calls.append((partial(_block_sums, list(theirs.values()), tuple(taken)), keys))
    sums: np.ndarray = np.sum(compute_blocks(calls, arrays), axis=0)
    return sums


def _taken(part: slice, size: int, step: int) -> slice:
    """Within one part of an axis, those at a whole number of steps from the axis' last."""
    return slice((size - 1 - part.start) % step, part.stop - part.start, step)


def _block_sums(
    rules: list[DensityRule], taken: tuple[slice, ...], *blocks: np.ndarray
) -> list[tuple[float, ...]]:
    """The blocks are the saturation, our density and the rule's arrays, a phase at a time."""
    sums: list[tuple[float, ...]] = []
    parts = (block[taken] for block in blocks)
    for rule in rules:
        saturation, ours, *stored = islice(parts, 2 + len(rule.arrays))
        holds = (saturation > _LEAST_SATURATION) & ~np.isnan(ours)
        theirs = rule.function(*(values[holds] for values in stored))
        known = theirs > 0
        sums.append((known.sum(), ours[holds][known].sum(dtype=float), theirs[known].sum()))
    return sums


def _builder(scenario: Scenario, phases: Iterable[str]) -> ChainBuilder:
    names = tuple(name for phase in phases for name in (f"rho_{phase}", SATURATIONS[phase]))
    return ChainBuilder(scenario.config, scenario.inputs, names)
