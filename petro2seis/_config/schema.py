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

# What the keys mean that no Section declares, and so have no docstring.
_TOP_MEANINGS = {
    "fluids": "The pore fluids, and how they mix.",
    "minerals": "Minerals to add to the built-in ones, or changes to those, by name.",
    "facies": "A recipe for each kind of rock, under a name of your choice.",
    "scenarios": "Named variants of the run. Each is a mapping of dotted keys to override.",
    "sweep": "A list of values for each dotted key. Every combination is run.",
    "uncertainty": "Standard deviations of standard variables or of dotted keys, for std_NAME.",
}
_FLUID_MEANINGS = {
    "brine": "The model of the brine, which is there even if it is not listed.",
    "oil": "The model of the oil. It is needed if any cell holds oil.",
    "gas": "The model of the gas. It is needed if any cell holds gas.",
    "mixing": "The rule that mixes the fluids in the pores.",
}
_FACIES_MEANINGS = {
    "codes": "The cells to take, by their value of the variable facies: numbers, ranges or "
    "names, as in [1, 2, 5-9].",
    "where": "The cells to take, by an expression. The word rest takes those that are left.",
    "minerals": "Each mineral's fraction of the bulk rock, of which one may be rest. "
    "Default: {clay: clay, quartz: rest}.",
    "mineral_mixing": "The rule that mixes the minerals.",
    "elastic": "The model of the dry frame, or of the velocities. It is required.",
    "stress": "The law that carries the frame from one effective pressure to another.",
    "density": "The bulk density, as a model or a value.",
    "qp": "The P-wave quality factor, as a model, a value, or a list whose losses add up. "
    "It is required when Q is written.",
    "qs": "The S-wave quality factor, as a model or a value. Without it, Qs is the wet rock's Qp.",
    "dispersion": "The model of how the velocities change with frequency.",
    "compaction": "The model of how the rock compacts when its pore pressure falls.",
    "anisotropy": "Thomsen's parameters. Without them, the rock is isotropic.",
    "non_net": "The facies that fills the share 1 - net_to_gross of a cell.",
    "variables": "Standard variables for this facies alone, written as under input.variables.",
    "fluids": "Fluids for this facies alone, written as under the top-level key fluids.",
    "out_of_range": "The policy for this facies alone. Default: the top-level one.",
}
_MINERAL_MEANINGS = {
    "bulk_modulus": "The bulk modulus, in GPa.",
    "shear_modulus": "The shear modulus, in GPa.",
    "density": "The density, in kg/m3.",
    "lithology": "Which line of greenberg_castagna the mineral takes.",
}


def _described(properties: Schema, meanings: dict[str, str]) -> Schema:
    described = {key: properties[key] | {"description": text} for key, text in meanings.items()}
    return properties | described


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
    properties: Schema = {
        "codes": {"type": ["array", "number", "string"]},
        "where": _TEXT,
        "minerals": {"type": ["object", "string"], **shares},
        **{
            key: _model(stage, default or IMPLIED.get(key))
            for key, (stage, default) in STAGE_KEYS.items()
        },
        "qp": {"anyOf": [loss, {"type": "array", "items": loss}]},
        "non_net": _TEXT,
        "anisotropy": _keys({name: _value(f"{OUTPUTS[name].text}.", "1") for name in THOMSEN}),
        "variables": {"$ref": "#/definitions/variables"},
        "fluids": {"$ref": "#/definitions/fluids"},
        "out_of_range": {"enum": list(get_args(Policy))},
    }
    return _keys(_described(properties, _FACIES_MEANINGS), "elastic")


def json_schema() -> Schema:
    """The schema, with every model that is registered now."""
    variables = {name: _value(row.text, row.unit) for name, row in STANDARD.items()}
    overburden = variables["confining_pressure"], _model("stress", None, Trait.column)
    variables["confining_pressure"] = {"anyOf": list(overburden)}
    fluids = {phase: _model("fluids", default, Trait(phase)) for phase, default in PHASES.items()}
    definitions = {
        "value": _forms(),
        "variables": _keys(variables),
        "fluids": _keys(
            _described({**fluids, "mixing": _model("mixing", "wood")}, _FLUID_MEANINGS)
        ),
        "qp": _model("qp", None),
    }

    def section(kind: type[Section]) -> Schema:
        own = kind.model_json_schema(
            ref_template="#/definitions/{model}", schema_generator=_WithDocstrings
        )
        definitions.update(own.pop("$defs", {}))
        return own

    source = section(InputSection)
    meaning = source["properties"]["variables"]["description"]
    source["properties"]["variables"] = {"$ref": "#/definitions/variables", "description": meaning}
    mineral = {key: _value(key, unit) for key, (unit, _) in MINERAL_KEYS.items()}
    mineral["lithology"] = {"enum": list(LITHOLOGIES)}
    properties = {
        "input": source,
        **section(General)["properties"],
        "fluids": {"$ref": "#/definitions/fluids"},
        "minerals": {
            "type": "object",
            "additionalProperties": _keys(_described(mineral, _MINERAL_MEANINGS)),
        },
        "facies": {"type": "object", "additionalProperties": _facies()},
        "cube": section(CubeSection),
        "scenarios": {"type": "object", "additionalProperties": {"type": ["object", "null"]}},
        "sweep": {"type": "object", "additionalProperties": {"type": ["array", "string"]}},
        "uncertainty": {"type": "object"},
        "output": section(OutputSection),
        "execution": section(ExecutionSection),
    }
    head = {"$schema": "http://json-schema.org/draft-07/schema#", "title": "petro2seis"}
    return (
        head | _keys(_described(properties, _TOP_MEANINGS), "facies") | {"definitions": definitions}
    )
