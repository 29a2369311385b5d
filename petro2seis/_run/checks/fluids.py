"""The check of the fluids against the simulator's own."""

from collections.abc import Iterable
from math import ceil

import dask
import numpy as np
import xarray as xr

from petro2seis._base.errors import InputError
from petro2seis._base.quantities import STATE
from petro2seis._cells.lazy import convert_cells
from petro2seis._chain.build import ChainBuilder
from petro2seis._chain.constituents import SATURATIONS
from petro2seis._chain.inputs import InputField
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
    theirs = {
        phase: density
        for phase, density in stored.items()
        if density is not None and _is_modelled(scenario, phase)
    }
    if not theirs:
        return {}
    cells = convert_cells(
        _builder(scenario, theirs),
        dtype=np.float64,
        chunk_cells=scenario.chunk_cells,
        strict=False,
        ranges=True,
    ).dataset.variables
    time, step = scenario.inputs.time, ceil(cells["flags"].size / _MOST_CELLS)
    dates = {time: slice(None, None, -step)} if time else {}
    lazy_sums = {}
    for phase, density in theirs.items():
        ours = cells[f"rho_{phase}"]
        holds = (cells[SATURATIONS[phase]] > _LEAST_SATURATION) & (density > 0) & ours.notnull()
        lazy_sums[phase] = [
            each.where(holds, 0).isel(dates, missing_dims="ignore").sum(dtype=float).data
            for each in (holds, ours, density)
        ]
    (sums,) = dask.compute(lazy_sums)
    return {
        phase: (float(our_sum / count), float(their_sum / count))
        for phase, (count, our_sum, their_sum) in sums.items()
        if count
    }


def _is_modelled(scenario: Scenario, phase: str) -> bool:
    is_listed = any(phase in facies.fluids for facies in scenario.config.selecting)
    return is_listed and not _builder(scenario, [phase]).faults


def _builder(scenario: Scenario, phases: Iterable[str]) -> ChainBuilder:
    names = tuple(name for phase in phases for name in (f"rho_{phase}", SATURATIONS[phase]))
    return ChainBuilder(scenario.config, scenario.inputs, names)
