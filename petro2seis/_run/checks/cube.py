"""The checks on a cube: that it holds the model, and that it weighs what the recipes assume."""

import numpy as np

from petro2seis._results.scenario import Scenario
from petro2seis._run.checks.outcome import CheckOutcome, near_one
from petro2seis.models.stress import GRAVITY

_COLUMNS = 12  # along x and y, that are weighed


def volume(scenario: Scenario) -> CheckOutcome | None:
    """The model's rock volume in the cube, over that of its cells inside the cube's bounds."""
    if scenario.plan is None:
        return None
    ratio = scenario.plan.volume_ratio
    finding = f"the cube holds {ratio:.1%} of the rock that the cells have within its bounds."
    remedy = "Choose a finer cube.spacing, or more cube.columns in each voxel."
    if not ratio:
        return CheckOutcome("volume", 0.0, False, f"{finding} {remedy}", np.inf, is_fatal=True)
    return near_one("volume", ratio, 0.02, finding, remedy)


def overburden(scenario: Scenario) -> CheckOutcome | None:
    """confining_pressure over the weight of the cube's own column, if it starts at the surface."""
    plan, section = scenario.plan, scenario.config.cube
    if not (plan and section and scenario.uses("confining_pressure")):
        return None
    step = plan.geometry.spacing[2]
    if plan.geometry.bounds[2, 0] > step / 2 or not plan.volume_ratio:
        return None
    columns = scenario.first_state_in(
        plan.thinned(section, _COLUMNS), ["rho", "confining_pressure"]
    ).compute()
    load = columns["rho"] * (GRAVITY * step / 1e6)
    weight = load.cumsum("z", skipna=False) - load / 2
    stated = columns["confining_pressure"].where(weight.notnull())
    if not stated.count():  # with no background, the cube is empty above the model
        return None
    assumed, weighed = float(stated.mean()), float(weight.where(stated.notnull()).mean())
    finding = (
        f"confining_pressure is {assumed:.3g} MPa on average, where the cube's own column weighs "
        f"{weighed:.3g} MPa."
    )
    remedy = "Correct confining_pressure, or the densities of cube.background."
    return near_one("overburden", assumed / weighed, 0.05, finding, remedy)
