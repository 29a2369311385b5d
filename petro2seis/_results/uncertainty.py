"""Standard errors, by moving each uncertain number one standard deviation up and down."""

from collections.abc import Mapping
from dataclasses import replace
from typing import Any

import xarray as xr

from petro2seis._base.errors import InputError, raise_all, suggest
from petro2seis._base.quantities import STANDARD
from petro2seis._base.units import linear, split_quantity
from petro2seis._config.config import Config
from petro2seis._results import derived

Perturbation = dict[str, tuple[float, float]]


def perturbations(
    config: Config, keys: Mapping[str, str]
) -> list[tuple[Perturbation, Perturbation]]:
    """The two moves of each source of error. `keys` are those with an effect, and their units."""
    found = {key: (0.0, 1.0) for key in keys if ".standard_error." in key}
    stated, faults = [key for key in keys if key not in found], []
    for written, spread in config.uncertainty.items():
        key = f"input.variables.{written}" if written in STANDARD else written
        try:
            if key not in stated:
                raise InputError(f"this is no number that the run uses. {suggest(key, stated)}")
            found[key] = _spread(spread, keys[key])
        except InputError as error:
            faults.append(f"{config.document.place(('uncertainty', written))}: {error}")
    wanted = [name for name in config.output.variables if name.startswith("std_")]
    if wanted and not found and not faults:
        faults.append(
            f"output {wanted[0]}: none of the chosen models has a published standard error, and no "
            "spread is stated. Add some, as in `uncertainty: {porosity: 0.02}`."
        )
    if config.uncertainty and not wanted:
        place = config.document.place(("uncertainty",))
        faults.append(f"{place}: no output uses it. Add one such as std_vp to output.variables.")
    raise_all(faults)
    return [
        ({key: (1 + share, size)}, {key: (1 - share, -size)})
        for key, (share, size) in found.items()
    ]


def _spread(spread: Any, unit: str) -> tuple[float, float]:
    """As a share of the value, and as an amount."""
    if isinstance(spread, dict) and set(spread) == {"relative"}:
        share = spread["relative"]
        if not isinstance(share, int | float) or not 0 < share < 1:
            raise InputError("a relative spread is a number between 0 and 1")
        return share, 0.0
    parts = split_quantity(str(spread))
    if parts is None or parts[0] <= 0 or parts[1] == "%":
        raise InputError("give a standard deviation such as 0.02 or '5 bar', or {relative: 0.1}")
    return 0.0, parts[0] * (linear(parts[1], unit)[0] if parts[1] else 1)


def with_extrapolation(config: Config, perturbation: Perturbation) -> Config:
    """The configuration with these moves. A move past the end of a range is no fault."""
    facies = {
        name: each if each.out_of_range == "clip" else replace(each, out_of_range="extrapolate")
        for name, each in config.facies.items()
    }
    return replace(config, perturbation=perturbation, facies=facies)


def standard_error(
    name: str, state: xr.Dataset, moved: list[list[xr.Dataset]], config: Config
) -> xr.DataArray:
    """The sources count as independent. NaN where none of them reaches the cell."""
    centre = derived.value(name, state, config)
    changes = [derived.value(name, each, config) - centre for pair in moved for each in pair]
    error = (sum((change**2 for change in changes), 0 * centre) / 2) ** 0.5
    return error.where(error > 1e-12 * abs(centre))
