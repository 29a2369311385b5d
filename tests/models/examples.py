"""Valid arguments for any model, worked out from its declaration."""

import numpy as np

import petro2seis.models  # noqa: F401  (registers the models)
from petro2seis.models._declaration import REGISTRY
from petro2seis.models._examples import TYPICAL_ROCK, typical_arguments

MODELS = [
    model
    for stage in REGISTRY.values()
    for model in stage.values()
    if model.function.__module__.startswith("petro2seis.")
]

ROCK = TYPICAL_ROCK | {"frequency": 2e4}
SUM_TO_ONE = ("fractions", "lithologies")
SATURATIONS = ("water_saturation", "oil_saturation", "gas_saturation")


def typical(model):
    """A number, or nested tuples of them, for every argument but the options."""
    return typical_arguments(model, ROCK)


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
