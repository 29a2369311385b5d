"""A JSON Schema of the configuration, for editors. `check` remains the judge of a file."""

import ast
import inspect
from itertools import pairwise
from typing import Any, get_args

from pydantic.json_schema import GenerateJsonSchema

from petro2seis._base.quantities import OUTPUTS, STANDARD, THOMSEN
from petro2seis._config.cube import CubeSection
from petro2seis._config.execution import ExecutionSection
from petro2seis._config.facies import IMPLIED, MINERAL_KEYS, PHASES, STAGE_KEYS, Policy
from petro2seis._config.model_choice import PLAIN, kinds_of, selectable
from petro2seis._config.pydantic_base import Section
from petro2seis._config.sections import General, InputSection, OutputSection
from petro2seis.models._declaration import Choice, Model, Number, Trait
from petro2seis.models._mineral_table import MINERALS
from petro2seis.models._regressions import LITHOLOGIES

Schema = dict[str, Any]
_VALUE = {"$ref": "#/definitions/value"}
_TEXT = {"type": "string"}


class _WithDocstrings(GenerateJsonSchema):
    """Describes a key by the docstring under its field. pydantic would read these in every run."""

    def model_schema(self, schema: Any) -> Schema:
        made, kind = super().model_schema(schema), schema["cls"]
        for parent in reversed(kind.__mro__[: kind.__mro__.index(Section)]):
            definition: Any = ast.parse(inspect.getsource(parent)).body[0]
            for statements in pairwise(definition.body):
                match statements:
                    case ast.AnnAssign(target=ast.Name(name)), ast.Expr(ast.Constant(str(text))):
                        key = kind.model_fields[name].alias or name
                        made["properties"][key]["description"] = inspect.cleandoc(text)
        return made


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
    keys: Schema = {"model": {"const": model.name}}
    for name, kind in kinds_of(model).items():
        keys[name] = _value(kind.text, kind.unit) if isinstance(kind, Number) else {}
        keys[name].setdefault("description", kind.text)
        if isinstance(kind, Choice):
            keys[name]["enum"] = list(kind.values)
    return keys


def _model(stage: str, default: str | None, trait: Trait | None = None) -> Schema:
    models = selectable(stage, trait)
    names = list(models)
    if stage in ("stress", "dispersion", "compaction") and not trait:
        names.append("none")
    forms: list[Schema] = [{"enum": names}]
    for name, model in models.items():
        required = [] if name == default else ["model"]
        summary = (model.__doc__ or "").partition("\n")[0]
        forms.append(_keys(_parameters(model), *required) | {"description": summary})
    if stage in PLAIN:
        forms.append(_VALUE)
    return {"anyOf": forms}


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
            **{
                key: _model(stage, default or IMPLIED.get(key))
                for key, (stage, default) in STAGE_KEYS.items()
            },
            "qp": {"anyOf": [loss, {"type": "array", "items": loss}]},
            "non_net": {"type": "string", "description": "the facies that fills 1 - net_to_gross"},
            "anisotropy": _keys({name: _value(OUTPUTS[name].text, "1") for name in THOMSEN}),
            "out_of_range": {"enum": list(get_args(Policy))},
        },
        "elastic",
    )


def json_schema() -> Schema:
    """The schema, with every model that is registered now."""
    variables = {name: _value(row.text, row.unit) for name, row in STANDARD.items()}
    overburden = variables["confining_pressure"], _model("stress", None, Trait.column)
    variables["confining_pressure"] = {"anyOf": list(overburden)}
    fluids = {phase: _model("fluids", default, Trait(phase)) for phase, default in PHASES.items()}
    definitions = {
        "value": _forms(),
        "variables": _keys(variables),
        "fluids": _keys({**fluids, "mixing": _model("mixing", "wood")}),
        "qp": _model("qp", None),
    }

    def section(kind: type[Section]) -> Schema:
        own = kind.model_json_schema(
            ref_template="#/definitions/{model}", schema_generator=_WithDocstrings
        )
        definitions.update(own.pop("$defs", {}))
        return own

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
