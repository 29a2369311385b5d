"""Valid arguments for any model, worked out from its declaration."""

import numpy as np

import petro2seis.models  # noqa: F401  (registers the models)
from petro2seis.models._declaration import REGISTRY, REQUIRED, Choice, Terms

MODELS = [
    model
    for stage in REGISTRY.values()
    for model in stage.values()
    if model.function.__module__.startswith("petro2seis.")
]

# A shaly sand with three fluids. A new quantity needs a value here; a new model needs nothing.
ROCK = {
    "porosity": 0.2, "clay": 0.1, "clay_solid": 0.125, "permeability": 100, "thickness": 4,
    "water_saturation": 0.5, "oil_saturation": 0.3, "gas_saturation": 0.2, "stiff_saturation": 0.7,
    "temperature": 80, "pore_pressure": 30, "effective_pressure": 25, "reference_pressure": 18,
    "frequency": 2e4, "fractions": (0.7, 0.2, 0.1), "lithologies": (0.5, 0.2, 0.1, 0.2),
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
SUM_TO_ONE = ("fractions", "lithologies")
SATURATIONS = ("water_saturation", "oil_saturation", "gas_saturation")


def typical(model):
    """A number, or nested tuples of them, for every argument but the options."""
    values = {name: ROCK[name] for name in model.inputs}
    for name, parameter in model.parameters.items():
        if isinstance(parameter, Terms):
            scale = 1 if name == "vp" else 0.55
            values[name] = ((5000 * scale, 0, 0, 0, 0), (-3000 * scale, 1, 0.1, 0.05, 0.1))
        elif not isinstance(parameter, Choice):
            default = model.defaults[name]
            unset = default is REQUIRED or default is None or default != default
            values[name] = parameter.typical if unset else default
    if "composition" in model.traits:
        values |= dict(zip(model.parameters, (0.4, 0.3, 0.2, 0.1), strict=True))
    return values


def each(function, value):
    if isinstance(value, dict):
        return {name: each(function, item) for name, item in value.items()}
    if isinstance(value, tuple):
        return tuple(each(function, item) for item in value)
    return function(value)


def cells(model, shape, seed=0, spread=0.05):
    """The typical values, each one varying by cell, and still possible."""
    rng = np.random.default_rng(seed)
    values = each(lambda value: value * rng.uniform(1 - spread, 1, shape), typical(model))
    for name in set(SUM_TO_ONE) & set(values):
        total = sum(values[name])
        values[name] = tuple(part / total for part in values[name])
    if "composition" in model.traits:
        total = sum(values[name] for name in model.parameters)
        values |= {name: values[name] / total for name in model.parameters}
    if set(SATURATIONS) <= set(values):
        values["gas_saturation"] = 1 - values["water_saturation"] - values["oil_saturation"]
    return values


def variants(model):
    """The default options, then each other value of each option."""
    yield {}
    for name, default in model.default_options.items():
        yield from ({name: value} for value in model.parameters[name].values if value != default)


def results(model, arguments, **options):
    """Always a tuple. Column models work down the first axis."""
    axis = {"axis": 0} if "column" in model.traits else {}
    found = model(**arguments, **options, **axis)
    return tuple(found) if len(model.returns) > 1 else (found,)
