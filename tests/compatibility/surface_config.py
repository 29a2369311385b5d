"""The keys of a configuration as users type them, with their choices and defaults.

`*` stands for a name of the user's, `0` for a place in a list, `elastic[soft_sand]` for that key
with that model, and `<value>` for any key that takes a number, an expression or a table.
"""

import inspect
import json
import re
import warnings

import numpy as np
import xarray as xr
from ruamel.yaml import YAML

import petro2seis as p2s
from tests.compatibility.running import petro2seis

# The keys that pick a model, and the stage of their models.
STAGES = {
    "fluids.brine": "fluids",
    "fluids.oil": "fluids",
    "fluids.gas": "fluids",
    "fluids.mixing": "mixing",
    "facies.*.mineral_mixing": "minerals",
    "facies.*.elastic": "elastic",
    "facies.*.stress": "stress",
    "facies.*.density": "density",
    "facies.*.qp": "qp",
    "facies.*.qs": "qs",
    "facies.*.dispersion": "dispersion",
    "input.variables.confining_pressure": "stress",
}
# Keys without which a model is refused, where an array for each required parameter will not do.
NEEDS = {
    "elastic.polynomial": {"facies.*.elastic.vp": [3000], "facies.*.elastic.vs": [1500]},
    "qs.mechanism": {"facies.*.qp": {"model": "biot", "pore_size": "ANY", "tortuosity": 2}},
    "dispersion.mechanism": {"facies.*.qp": {"model": "white", "patch_radius": 0.1}},
    "dispersion.sls": {"facies.*.qp": "dvorkin_mavko_patchy"},
    "stress.column_weight": {"input.variables.confining_pressure.top_stress": 40},
}


def default(path, value):
    """1 and 1.0 are the same to a user."""
    return f"{path} defaults to {json.dumps(json.loads(json.dumps(value), parse_int=float))}"


def is_value(node):
    return any("from" in form.get("properties", {}) for form in node.get("anyOf", []))


def keys(node, path, definitions):
    """Every key below a node of the schema. A definition counts wherever it is used."""
    if "$ref" in node:
        target = definitions[node["$ref"].rpartition("/")[2]]
        if is_value(target):
            yield f"{path} takes <value>"
        else:
            yield from keys(target, path, definitions)
    properties = node.get("properties", {})
    if "model" in properties:
        model = properties["model"]["const"]
        if "model" not in node.get("required", []):
            yield default(f"{path}.model", model)
        path = f"{path}[{model}]"
    elif not path.startswith("<value>"):
        yield from (f"{path} requires {name}" for name in node.get("required", []))
    if "default" in node and not isinstance(node["default"], dict):
        yield default(path, node["default"])
    yield from (f"{path}={choice}" for choice in node.get("enum", []))
    yield from (f"{path}.{name}" for name in node.get("propertyNames", {}).get("enum", []))

    children = {**properties, "*": node.get("additionalProperties"), "0": node.get("items")}
    for name, child in children.items():
        if isinstance(child, dict):
            yield f"{path}.{name}"
            yield from keys(child, f"{path}.{name}", definitions)
    for form in [*node.get("anyOf", []), *node.get("allOf", [])]:
        yield from keys(form, path, definitions)


def schema_entries():
    schema = json.loads(petro2seis("schema"))
    definitions = schema["definitions"]
    value = next(filter(is_value, definitions.values()))
    named = {entry.removeprefix("<top>.") for entry in keys(schema, "<top>", definitions)}
    return {"<top>", *named, *keys(value, "<value>", definitions)}


def filled_in(overrides):
    """A small configuration with these keys set, as a result records it: with its defaults."""
    state = {"porosity": 0.2, "clay": 0.1, "water_saturation": 0.5, "gas_saturation": 0.1}
    state |= {"irreducible_water_saturation": 0.1, "permeability": 100, "gas_oil_ratio": 50}
    state |= {"temperature": 70, "pore_pressure": 20, "confining_pressure": 45, "ANY": 1}
    grid = xr.Dataset(
        {name: ("depth", np.full(2, value)) for name, value in state.items()},
        {"depth": ("depth", [2000.0, 2001.0], {"units": "m"})},
    )
    config = {
        "input": {"variables": {"pore_pressure": 20, "confining_pressure": 45}},
        "fluids": {"oil": {}, "gas": {}},
        "facies": {"rock": {"elastic": "soft_sand", "qp": 100}},
    }
    overrides = {key.replace("*", "rock"): value for key, value in overrides.items()}
    with warnings.catch_warnings():
        warnings.simplefilter("ignore", p2s.InputWarning)
        result = p2s.convert(grid, p2s.load_config(config, overrides))
    return YAML(typ="safe").load(result.attrs["config"])


def at(config, key):
    for part in key.replace("*", "rock").split("."):
        config = config[part]
    return config[0] if isinstance(config, list) else config


def defaults(path, mapping, given=()):
    for name, value in mapping.items():
        if name not in given:
            yield default(f"{path}.{name}", value)


def model_defaults(key, name, known):
    stage = STAGES[key]
    model = getattr(getattr(p2s.models, stage), name)
    given = {"model": name}
    for parameter in inspect.signature(model).parameters.values():
        if parameter.default is parameter.empty and f"{key}[{name}].{parameter.name}" in known:
            given[parameter.name] = "ANY"
    if name == "mixture":  # its fractions have to add up to 1
        given["hydrogen"] = "ANY"
    config = filled_in({key: given, **NEEDS.get(f"{stage}.{name}", {})})
    return defaults(f"{key}[{name}]", at(config, key), given)


def matching(pattern, known):
    return sorted(match[1] for entry in known if (match := re.fullmatch(pattern, entry)))


def entries():
    known = schema_entries()
    found = set(known)
    for key in STAGES:
        for name in matching(rf"{re.escape(key)}\[(\w+)\]\.model", known):
            found.update(model_defaults(key, name, known))
    minerals = matching(r"facies\.\*\.minerals\.(\w+)", known)
    config = filled_in({"minerals": {name: {} for name in minerals}})
    for name in minerals:
        found.update(defaults(f"minerals.{name}", config["minerals"][name]))
    found.add(default("facies.*.minerals", at(config, "facies.*.minerals")))
    return found
