"""Standard errors, by moving each uncertain number one standard deviation up and down."""

from collections.abc import Mapping, Sequence
from dataclasses import replace
from typing import Any, NamedTuple

import xarray as xr

from petro2seis._base.errors import InputError, raise_all, suggest
from petro2seis._base.quantities import STANDARD
from petro2seis._base.units import linear, split_quantity
from petro2seis._config.config import Config
from petro2seis._results import derived

Perturbation = dict[str, tuple[float, float]]  # by key: a factor, and then an addend


class _Spread(NamedTuple):
    """One standard deviation, of which one field is 0."""

    share: float = 0.0  # of the value
    amount: float = 0.0


def perturbations(
    config: Config, keys: Mapping[str, str]
) -> list[tuple[Perturbation, Perturbation]]:
    """The two moves of each source of error. `keys` are those with an effect, and their units."""
    spreads = {key: _Spread(amount=1.0) for key in keys if ".standard_error." in key}
    stated = [key for key in keys if key not in spreads]
    faults = []
    for written, spread in config.uncertainty.items():
        key = f"input.variables.{written}" if written in STANDARD else written
        try:
            if key not in stated:
                raise InputError(f"this is no number that the run uses. {suggest(key, stated)}")
            spreads[key] = _spread(spread, keys[key])
        except InputError as error:
            faults.append(f"{config.document.place(('uncertainty', written))}: {error}")
    wanted = [name for name in config.output.variables if derived.is_standard_error(name)]
    if wanted and not spreads and not faults:
        faults.append(
            f"output {wanted[0]}: none of the chosen models has a published standard error, and no "
            "spread is stated. Add some, as in `uncertainty: {porosity: 0.02}`."
        )
    if config.uncertainty and not wanted:
        place = config.document.place(("uncertainty",))
        faults.append(f"{place}: no output uses it. Add one such as std_vp to output.variables.")
    raise_all(faults)
    return [
        ({key: (1 + share, amount)}, {key: (1 - share, -amount)})
        for key, (share, amount) in spreads.items()
    ]


def _spread(spread: Any, unit: str) -> _Spread:
    """What the configuration has under `uncertainty`, for a key in this unit."""
    if isinstance(spread, dict) and set(spread) == {"relative"}:
        share = spread["relative"]
        if not isinstance(share, int | float) or not 0 < share < 1:
            raise InputError("a relative spread is a number between 0 and 1")
        return _Spread(share=share)
    number, stated_unit = split_quantity(str(spread)) or (0.0, "")
    if number <= 0 or stated_unit == "%":
        raise InputError("give a standard deviation such as 0.02 or '5 bar', or {relative: 0.1}")
    scale, _ = linear(stated_unit, unit) if stated_unit else (1, 0)
    return _Spread(amount=number * scale)


def with_extrapolation(config: Config, perturbation: Perturbation) -> Config:
    """The configuration with these moves. A move past the end of a range is no fault."""
    facies = dict(config.facies)
    for name, recipe in config.facies.items():
        if recipe.out_of_range != "clip":
            facies[name] = replace(recipe, out_of_range="extrapolate")
    return replace(config, perturbation=perturbation, facies=facies)


def standard_error(
    name: str, state: xr.Dataset, perturbed: Sequence[xr.Dataset], config: Config
) -> xr.DataArray:
    """From two `perturbed` states for each source of error, which count as independent.

    It is NaN where none of them reaches the cell.
    """
    centre = derived.value(name, state, config)
    changes = [derived.value(name, moved, config) - centre for moved in perturbed]
    error = (sum((change**2 for change in changes), 0 * centre) / 2) ** 0.5
    return error.where(error > 1e-12 * abs(centre))
