"""A JSON Schema of the configuration, for editors. `check` remains the judge of a file."""

from typing import Any, get_args

from petro2seis._base.quantities import STANDARD
from petro2seis._config.cube import CubeSection
from petro2seis._config.execution import ExecutionSection
from petro2seis._config.facies import MINERAL_KEYS, PHASES, STAGE_KEYS, Policy
from petro2seis._config.model_choice import PLAIN, selectable
from petro2seis._config.pydantic_base import Section
from petro2seis._config.sections import General, InputSection, OutputSection
from petro2seis.models._declaration import Choice, Model, Number
from petro2seis.models._mineral_table import MINERALS
from petro2seis.models._regressions import LITHOLOGIES
from petro2seis.models._settings import settings

Schema = dict[str, Any]
_VALUE = {"$ref": "#/definitions/value"}
_TEXT = {"type": "string"}


def _keys(properties: Schema, *required: str) -> Schema:
    return {
        "type": ["object", "null"],
        "properties": properties,
        "additionalProperties": False,
        "required": list(required),
    }


def _value(text: str, unit: str) -> Schema:
    return {"allOf": [_VALUE], "description": text if unit == "1" else f"{text} ({unit})"}


def _forms() -> Schema:
    shared = {"units": _TEXT, "basis": {"enum": ["bulk", "solid"]}}
    values = {"type": "object", "additionalProperties": _VALUE}
    points = {"type": "array", "items": {"type": "array", "minItems": 2, "maxItems": 2}}
    return {
        "anyOf": [
            {"type": ["number", "string"]},
            _keys({"from": {"type": ["number", "string"]}, **shared}, "from"),
            _keys({"by": _TEXT, "values": values, "default": _VALUE, **shared}, "by", "values"),
            _keys({"along": _TEXT, "points": points, **shared}, "along", "points"),
        ]
    }


def _parameters(model: Model) -> Schema:
    kinds = {**model.parameters, **{name: each.kind for name, each in settings(model).items()}}
    found: Schema = {"model": {"const": model.name}}
    for name, kind in kinds.items():
        found[name] = _value(kind.text, kind.unit) if isinstance(kind, Number) else {}
        found[name].setdefault("description", kind.text)
        if isinstance(kind, Choice):
            found[name]["enum"] = list(kind.values)
    return found


def _model(stage: str, default: str | None, trait: str | None = None) -> Schema:
    models = selectable(stage, trait)
    names = [*models, *["none"] * (stage in ("stress", "dispersion") and not trait)]
    forms = [
        _keys(_parameters(model), *["model"] * (name != default))
        | {"description": (model.__doc__ or "").partition("\n")[0]}
        for name, model in models.items()
    ]
    return {"anyOf": [{"enum": names}, *forms, *[_VALUE] * (stage in PLAIN)]}


def _facies() -> Schema:
    loss = {"$ref": "#/definitions/qp"}
    shares = {"properties": dict.fromkeys(MINERALS, _VALUE), "additionalProperties": _VALUE}
    return _keys(
        {
            "codes": {
                "type": ["array", "number", "string"],
                "description": "[1, 2, 5-9], or names",
            },
            "where": {"type": "string", "description": "an expression, or rest"},
            "variables": {"$ref": "#/definitions/variables"},
            "fluids": {"$ref": "#/definitions/fluids"},
            "minerals": {"type": ["object", "string"], **shares},
            **{key: _model(stage, default) for key, (stage, default) in STAGE_KEYS.items()},
            "qp": {"anyOf": [loss, {"type": "array", "items": loss}]},
            "non_net": {"type": "string", "description": "the facies that fills 1 - net_to_gross"},
            "out_of_range": {"enum": list(get_args(Policy))},
        },
        "elastic",
    )


def schema() -> Schema:
    variables = {name: _value(each.text, each.unit) for name, each in STANDARD.items()}
    overburden = variables["confining_pressure"], _model("stress", None, "column")
    variables["confining_pressure"] = {"anyOf": list(overburden)}
    fluids = {phase: _model("fluids", default, phase) for phase, default in PHASES.items()}
    definitions = {
        "value": _forms(),
        "variables": _keys(variables),
        "fluids": _keys({**fluids, "mixing": _model("mixing", "wood")}),
        "qp": _model("qp", None),
    }

    def section(kind: type[Section]) -> Schema:
        found = kind.model_json_schema(ref_template="#/definitions/{model}")
        definitions.update(found.pop("$defs", {}))
        return found

    source = section(InputSection)
    source["properties"]["variables"] = {"$ref": "#/definitions/variables"}
    mineral = {key: _value(key, unit) for key, (unit, _) in MINERAL_KEYS.items()}
    mineral["lithology"] = {"enum": list(LITHOLOGIES)}
    properties = {
        "input": source,
        **section(General)["properties"],
        "fluids": {"$ref": "#/definitions/fluids"},
        "minerals": {"type": "object", "additionalProperties": _keys(mineral)},
        "facies": {"type": "object", "additionalProperties": _facies()},
        "cube": section(CubeSection),
        "scenarios": {"type": "object", "additionalProperties": {"type": ["object", "null"]}},
        "sweep": {"type": "object", "additionalProperties": {"type": ["array", "string"]}},
        "uncertainty": {"type": "object", "description": "standard deviations, by dotted key"},
        "output": section(OutputSection),
        "execution": section(ExecutionSection),
    }
    head = {"$schema": "http://json-schema.org/draft-07/schema#", "title": "petro2seis"}
    return head | _keys(properties, "facies") | {"definitions": definitions}
