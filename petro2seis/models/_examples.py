"""A call of any built-in model, worked out from its declaration, for `help()` and the manual."""

from collections.abc import Mapping
from typing import Any

from petro2seis.models._spec import REQUIRED, Choice, ModelSpec, Terms, Trait

# A shaly sand with three fluids. A new quantity needs a value here; a new model needs nothing.
TYPICAL_ROCK: dict[str, Any] = {
    "porosity": 0.2, "clay": 0.1, "clay_solid": 0.125, "permeability": 100, "thickness": 4,
    "water_saturation": 0.5, "oil_saturation": 0.3, "gas_saturation": 0.2, "stiff_saturation": 0.7,
    "temperature": 80, "pore_pressure": 30, "effective_pressure": 25, "reference_pressure": 18,
    "frequency": 30, "fractions": (0.7, 0.2, 0.1), "lithologies": (0.5, 0.2, 0.1, 0.2),
    "bulk_modulus": (36.6, 21, 76.8), "shear_modulus": (45, 7, 32), "density": (2650, 2580, 2710),
    "k_mineral": 35, "mu_mineral": 36, "rho_mineral": 2640, "k_cement": 36.6, "mu_cement": 45,
    "k_brine": 2.7, "k_oil": 1.0, "k_gas": 0.07, "k_stiff": 2.7, "k_soft": 0.07, "k_pore": 1,
    "k_fluid": 1.5, "rho_fluid": 900, "viscosity_fluid": 1, "viscosity_stiff": 0.5,
    "viscosity_soft": 0.03, "k_dry": 11, "mu_dry": 10, "k_saturated": 15, "vp_dry": 3400,
    "vs_dry": 2100, "vp_wet": 3700, "vs_wet": 1900, "vp": 3500, "vs": 1900, "rho": 2300,
    "inverse_qp": 0.02, "inverse_qs": 0.03, "peak_loss": 0.05, "shear_losses": (0.01, 0.02),
    "qp": 50, "qs": 40, "vp_ratio": 1.02, "vs_ratio": 1.01, "pressure_change": -10,
    "temperature_change": -20, "baseline_pore_volume": 1000, "biot_coefficient": 0.9,
}  # fmt: skip
# For the models that this one cell does not suit.
_OWN_VALUES: dict[str, dict[str, Any]] = {
    "fluids.steam": {"temperature": 250, "pore_pressure": 3},
    "elastic.polynomial": {"vp": [[5590], [-6930, 1]], "vs": [[3520], [-4910, 1]], "porosity": 0.2},
    "stress.column_weight": {"rho": [2200, 2300, 2400]},
    "qp.dvorkin_mavko_background": {"k_dry": [11, 6, 14], "mu_dry": [10, 6, 13]},
}
_WIDTH = 88


def typical_arguments(model: ModelSpec, rock: Mapping[str, Any]) -> dict[str, Any]:
    """A number, or nested tuples of them, for every argument but the options."""
    values = {name: rock[name] for name in model.inputs}
    for name, parameter in model.parameters.items():
        if isinstance(parameter, Terms):
            scale = 1 if name == "vp" else 0.55
            values[name] = (
                (round(5000 * scale), 0, 0, 0, 0),
                (round(-3000 * scale), 1, 0.1, 0.05, 0.1),
            )
        elif not isinstance(parameter, Choice):
            default = model.defaults[name]
            unset = default is REQUIRED or default is None or default != default
            values[name] = parameter.typical if unset else default
    if Trait.composition in model.traits:
        values |= dict(zip(model.parameters, (0.4, 0.3, 0.2, 0.1), strict=True))
    return values


def example_arguments(model: ModelSpec) -> dict[str, Any]:
    """The arguments that a call cannot leave out, moved into the model's stated range."""
    values = typical_arguments(model, TYPICAL_ROCK)
    for name, (low, high) in model.ranges_for(model.default_options).items():
        if name in values and not isinstance(low, str) and not isinstance(high, str):
            values[name] = min(max(values[name], low), high)
    unused = model.unused({**values, **model.default_options})

    def is_needed(name: str, default: Any) -> bool:
        if default is REQUIRED or Trait.composition in model.traits:
            return True
        return default != default and name not in unused

    needed = [name for name, default in model.defaults.items() if is_needed(name, default)]
    return {name: values[name] for name in needed} | _OWN_VALUES.get(model.title, {})


def example_text(model: ModelSpec) -> str:
    """That call, as it is typed at Python's prompt."""
    arguments = [f"{name}={value!r}" for name, value in example_arguments(model).items()]
    lines = [f">>> result = {model.title}({', '.join(arguments)})"]
    if len(lines[0]) > _WIDTH:
        lines = [f">>> result = {model.title}(", "...    "]
        for argument in arguments:
            if len(f"{lines[-1]} {argument},") > _WIDTH:
                lines.append("...    ")
            lines[-1] += f" {argument},"
        lines.append("... )")
    return "\n".join([f">>> from petro2seis.models import {model.stage}", *lines])
