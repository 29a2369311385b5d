"""A model that the configuration picks, with its parameters checked against the declaration."""

from dataclasses import dataclass, field
from functools import cached_property
from typing import Any

from petro2seis._base.errors import InputError, suggest
from petro2seis._base.quantities import QUANTITIES, STANDARD
from petro2seis._base.units import quantity
from petro2seis._config.document import Reader
from petro2seis._config.values import read_value
from petro2seis._config.yaml_text import Key
from petro2seis.models._declaration import REGISTRY, REQUIRED, Choice, Model, Number, Ranges, Terms
from petro2seis.models._settings import Other, settings
from petro2seis.models._user import load_installed

# Parameters that fall back on a variable of the input, which has one of these names.
FROM_INPUT = {"vaporised_oil_ratio": "RV"}
PLAIN = {"density": "rho", "qp": "q", "qs": "q"}  # where a bare value means the model `constant`
_SWITCHES = {"yes": True, "on": True, "true": True, "no": False, "off": False, "false": False}


@dataclass(frozen=True)
class ModelChoice:
    model: Model
    key: Key
    place: str
    given: dict[str, Any] = field(default_factory=dict)  # a Value, an option or a setting
    written: dict[str, Any] = field(default_factory=dict)

    def __getitem__(self, name: str) -> Any:
        """A parameter or setting as given, or else its default; None if there is neither."""
        default = self.defaults.get(name)
        return self.given.get(name, None if default is REQUIRED else default)

    @cached_property
    def defaults(self) -> dict[str, Any]:
        own = {name: self.model.defaults[name] for name in self.model.parameters}
        return own | {name: setting.default for name, setting in settings(self.model).items()}

    @cached_property
    def options(self) -> dict[str, Any]:
        kinds = self.model.parameters.items()
        return {name: self[name] for name, kind in kinds if not isinstance(kind, Number)}

    @property
    def ranges(self) -> Ranges:
        return self["ranges"] or self.model.ranges_for(self.options)

    @cached_property
    def unused(self) -> set[str]:
        return self.model.unused(self.options)

    @property
    def final(self) -> bool:
        """Whether an elastic model gives the velocities in place, with no Gassmann step."""
        return self.model.is_final(self.options) or self["pores"] == "isolated"

    def takes(self, name: str) -> bool:
        return name in self.model.inputs and name not in self.unused

    def resolved(self) -> dict[str, Any]:
        """The selection as data, with every default that does not depend on the input."""
        decided = {
            "cap_gor",
            *STANDARD,
            *self.unused,
            *["api"] * ("reference_density" in self.given),
        }
        defaults = {
            name: value
            for name, value in self.defaults.items()
            if value not in (None, REQUIRED) and name not in decided
        }
        return {"model": self.model.name, **defaults, **self.written}


def selectable(stage: str, trait: str | None = None) -> dict[str, Model]:
    models = REGISTRY[stage].items()
    return {n: m for n, m in models if (trait in m.traits if trait else "step" not in m.traits)}


def read_selection(
    reader: Reader,
    data: Any,
    key: Key,
    stage: str,
    *,
    default: str | None = None,
    trait: str | None = None,
    inherit: ModelChoice | None = None,
) -> ModelChoice | None:
    """None after a fault. Parameters of `inherit` stand where the model stays the same."""
    name, given = _split(data, stage)
    name = name or (inherit.model.name if inherit else default)
    if str(name).lower() not in REGISTRY[stage]:
        load_installed()
    models = selectable(stage, trait)
    model = models.get(str(name)) or models.get(str(name).lower())
    if model is None:
        problem = f"unknown {stage} model '{name}'" if name else "the key 'model' is missing"
        at = (*key, "model") if name and isinstance(data, dict) else key
        reader.fault(at, f"{problem}. {suggest(name or '', models)}")
        return None
    kinds = {**model.parameters, **{name: s.kind for name, s in settings(model).items()}}
    before = len(reader.faults)
    bare = given is None
    written = {PLAIN[stage]: data} if bare else reader.mapping(given, key, kinds)
    values = {
        name: _parameter(reader, kinds[name], value, key if bare else (*key, name))
        for name, value in written.items()
    }
    if inherit and inherit.model is model:
        replaced = (
            {"api", "reference_density"} if {"api", "reference_density"} & set(values) else ()
        )
        values = {n: v for n, v in inherit.given.items() if n not in replaced} | values
        written = {n: v for n, v in inherit.written.items() if n not in replaced} | written
    if "shear" in settings(model) and "shear" not in values:
        values["shear"] = _shear(reader, "greenberg_castagna", (*key, "shear"))
    choice = ModelChoice(model, key, reader.document.place(key), values, written)
    if any(value is None for value in values.values()):
        return None
    if len(reader.faults) == before:  # or a misspelt key would count twice
        _check_complete(reader, choice)
    return choice


def _split(data: Any, stage: str) -> tuple[Any, dict[str, Any] | None]:
    """The model's name and its parameters; None for the latter if `data` is a bare value."""
    if data is None:
        return None, {}
    if isinstance(data, dict):
        name = next((value for key, value in data.items() if key.lower() == "model"), None)
        if name is None and stage in PLAIN and {"from", "by", "along"} & set(map(str.lower, data)):
            return "constant", None
        return name, {key: value for key, value in data.items() if key.lower() != "model"}
    if stage in PLAIN and str(data).lower() not in REGISTRY[stage]:
        load_installed()
        if str(data) not in REGISTRY[stage]:
            return "constant", None
    return data, {}


def _check_complete(reader: Reader, choice: ModelChoice) -> None:
    model, given = choice.model, choice.given
    optional = {*STANDARD, *FROM_INPUT, *choice.unused} if _has_terms(choice) else set()
    optional |= {"vs", "rho"} if "measured" in model.traits else set()
    optional |= {"vp"} if choice.key[-1] == "shear" else set()
    for name, kind in model.parameters.items():
        default = model.defaults[name]
        if (
            name not in given
            and name not in optional
            and (default is REQUIRED or default != default)
        ):
            reader.fault(choice.key, f"{model.name} needs '{name}': {kind.text}")
    own = set(given) & set(model.parameters)
    if "all_or_none" in model.traits and own and own != set(model.parameters):
        reader.fault(choice.key, f"give all of {', '.join(model.parameters)}, or none")
    if {"api", "reference_density"} <= set(given):
        reader.fault(choice.key, "api and reference_density say the same thing. Keep one.")
    if _has_terms(choice):
        for name in choice.unused & own:
            reader.fault((*choice.key, name), "this has no effect with the options chosen")


def _has_terms(choice: ModelChoice) -> bool:
    return None not in choice.options.values()


def _parameter(reader: Reader, kind: Any, data: Any, key: Key) -> Any:
    if isinstance(kind, Number):
        return read_value(reader, data, key, kind.unit, kind.possible)
    try:
        if isinstance(kind, Choice):
            return _choice(kind, data)
        if isinstance(kind, Terms):
            return _terms(reader, kind, data, key)
        return _other(reader, kind, data, key)
    except InputError as error:
        reader.fault(key, error)
        return None


def _choice(kind: Choice, data: Any) -> Any:
    word = str(data).lower()
    for value in kind.values:
        if word == str(value).lower() or _SWITCHES.get(word) is value:
            return value
    listed = ", ".join(str(value).lower() for value in kind.values)
    raise InputError(f"'{data}' is not one of {listed}")


def _terms(reader: Reader, kind: Terms, data: Any, key: Key) -> tuple[tuple[Any, ...], ...]:
    names = ("coefficient", *kind.variables)
    if not isinstance(data, list) or not 0 < len(data) <= 30:
        raise InputError("expected 1 to 30 terms, as in [5500, {coefficient: -7000, porosity: 1}]")
    terms = []
    for n, term in enumerate(data):
        at, listed = (*key, str(n)), term if isinstance(term, list) else [term]
        if len(listed) > len(names):
            raise InputError(f"a term is [{', '.join(names)}]")
        given = dict(zip(names, listed, strict=False))
        given = reader.mapping(term, at, names) if isinstance(term, dict) else given
        own = "coefficient" if isinstance(term, dict) else "0" if isinstance(term, list) else None
        coefficient = read_value(reader, given.get("coefficient"), (*at, own) if own else at, "m/s")
        terms.append((coefficient, *(quantity(given.get(name, 0), "1") for name in names[1:])))
    return tuple(terms)


def _shear(reader: Reader, data: Any, key: Key) -> ModelChoice | None:
    choice = read_selection(reader, data, key, "elastic", default="greenberg_castagna")
    if choice and (choice.model.returns != ("vs",) or "vp" in choice.given):
        raise InputError("shear is greenberg_castagna or mudrock, and takes no vp of its own")
    return choice


def _other(reader: Reader, kind: Other, data: Any, key: Key) -> Any:
    if kind.kind == "shear":
        return _shear(reader, data, key)
    if kind.kind == "errors":
        return {n: quantity(v, "m/s") for n, v in reader.mapping(data, key, ("vp", "vs")).items()}
    if kind.kind == "mineral":
        return str(data).lower()
    known = ("porosity", "clay", "effective_pressure", "water_saturation", "vp", "vs")
    ranges = {}
    for name, ends in reader.mapping(data, key, known).items():
        if not isinstance(ends, list) or len(ends) != 2:
            raise InputError(f"the range of {name} is written [low, high]")
        ranges[name] = tuple(sorted(quantity(end, QUANTITIES[name].unit) for end in ends))
    return ranges
