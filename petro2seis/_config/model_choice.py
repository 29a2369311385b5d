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
from petro2seis.models._declaration import (
    REGISTRY,
    REQUIRED,
    Choice,
    Model,
    Number,
    Ranges,
    Terms,
    Trait,
)
from petro2seis.models._settings import Other, settings
from petro2seis.models._user import load_installed

# Parameters that fall back on a variable of the input, which has one of these names.
FROM_INPUT = {"vaporised_oil_ratio": "RV", "pore_volume": "RPORV"}
PLAIN = {"density": "rho", "qp": "q", "qs": "q"}  # where a bare value means the model `constant`
_OIL_DENSITIES = {"api", "reference_density"}  # two ways to say one thing
_SWITCHES = {"yes": True, "on": True, "true": True, "no": False, "off": False, "false": False}


@dataclass(frozen=True)
class ModelChoice:
    """`given` holds the parameters as read, and `written` as they stand in the configuration."""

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
        """Of the model's parameters and settings."""
        own = {name: self.model.defaults[name] for name in self.model.parameters}
        return own | {name: setting.default for name, setting in settings(self.model).items()}

    @cached_property
    def options(self) -> dict[str, Any]:
        """The parameters that are not numbers."""
        kinds = self.model.parameters.items()
        return {name: self[name] for name, kind in kinds if not isinstance(kind, Number)}

    @property
    def ranges(self) -> Ranges:
        """Where the model is valid: the configuration's own ranges, or else the model's."""
        return self["ranges"] or self.model.ranges_for(self.options)

    @cached_property
    def unused(self) -> set[str]:
        """The inputs and parameters that have no effect with these options."""
        return self.model.unused(self.options)

    @property
    def final(self) -> bool:
        """Whether an elastic model gives the velocities in place, with no Gassmann step."""
        return self.model.is_final(self.options) or self["pores"] == "isolated"

    def takes(self, name: str) -> bool:
        """Whether the model uses this input, with these options."""
        return name in self.model.inputs and name not in self.unused

    def resolved(self) -> dict[str, Any]:
        """The choice as data, with every default that does not depend on the input."""
        decided = {"cap_gor", *STANDARD, *self.unused}
        if "reference_density" in self.given:
            decided.add("api")
        defaults = {
            name: value
            for name, value in self.defaults.items()
            if value not in (None, REQUIRED) and name not in decided
        }
        return {"model": self.model.name, **defaults, **self.written}


def selectable(stage: str, trait: Trait | None = None) -> dict[str, Model]:
    """The models of a stage that a configuration can name, or those that have a trait."""
    models = REGISTRY[stage].items()
    if trait:
        return {name: model for name, model in models if trait in model.traits}
    return {name: model for name, model in models if Trait.step not in model.traits}


def kinds_of(model: Model) -> dict[str, Any]:
    """The kind of each key that a model takes: its parameters, and its settings."""
    return {**model.parameters, **{name: own.kind for name, own in settings(model).items()}}


def read_choice(
    reader: Reader,
    data: Any,
    key: Key,
    stage: str,
    *,
    default: str | None = None,
    trait: Trait | None = None,
    inherit: ModelChoice | None = None,
) -> ModelChoice | None:
    """None after a fault. Parameters of `inherit` stand where the model stays the same."""
    name, parameters = _split(data, stage)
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
    kinds = kinds_of(model)
    before = len(reader.faults)
    bare = parameters is None
    written = {PLAIN[stage]: data} if bare else reader.mapping(parameters, key, kinds)
    values = {
        name: _parameter(reader, kinds[name], value, key if bare else (*key, name))
        for name, value in written.items()
    }
    if inherit and inherit.model.name == model.name:
        replaced = _OIL_DENSITIES if _OIL_DENSITIES & set(values) else set()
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
    optional = {*STANDARD, *FROM_INPUT, *choice.unused} if _options_are_sound(choice) else set()
    if Trait.measured in model.traits:
        optional |= {"vs", "rho"}
    if choice.key[-1] == "shear":
        optional.add("vp")
    if Trait.column in model.traits:
        optional.add("top_stress")  # a cube's background may give it, which the chain sees to
    for name, kind in model.parameters.items():
        default = model.defaults[name]
        has_no_default = default is REQUIRED or default != default  # NaN is not equal to itself
        if has_no_default and name not in given and name not in optional:
            reader.fault(choice.key, f"{model.name} needs '{name}': {kind.text}")
    own = set(given) & set(model.parameters)
    if Trait.all_or_none in model.traits and own and own != set(model.parameters):
        reader.fault(choice.key, f"give all of {', '.join(model.parameters)}, or none")
    if set(given) >= _OIL_DENSITIES:
        reader.fault(choice.key, "api and reference_density say the same thing. Keep one.")
    if _options_are_sound(choice):
        for name in choice.unused & own:
            reader.fault((*choice.key, name), "this has no effect with the options chosen")


def _options_are_sound(choice: ModelChoice) -> bool:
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
        at = (*key, str(n))
        if isinstance(term, dict):
            parts, at = reader.mapping(term, at, names), (*at, "coefficient")
        elif isinstance(term, list):
            if len(term) > len(names):
                raise InputError(f"a term is [{', '.join(names)}]")
            parts, at = dict(zip(names, term, strict=False)), (*at, "0")
        else:
            parts = {"coefficient": term}
        coefficient = read_value(reader, parts.get("coefficient"), at, "m/s")
        exponents = (quantity(parts.get(name, 0), "1") for name in kind.variables)
        terms.append((coefficient, *exponents))
    return tuple(terms)


def _shear(reader: Reader, data: Any, key: Key) -> ModelChoice | None:
    choice = read_choice(reader, data, key, "elastic", default="greenberg_castagna")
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
