"""The numbers of a configuration that can be moved: their keys, bounds and starting values."""

import ast
from collections.abc import Iterator, Sequence
from dataclasses import dataclass, replace
from fnmatch import fnmatchcase
from math import inf, isnan, nan
from typing import Any

from petro2seis._base.caller import argument, keyed_argument
from petro2seis._base.errors import InputError, raise_all, suggest
from petro2seis._base.quantities import STANDARD
from petro2seis._base.units import quantity
from petro2seis._base.wording import span
from petro2seis._config.config import Config
from petro2seis._config.facies import MINERAL_KEYS, Definitions, Mineral
from petro2seis._config.model_choice import ModelChoice
from petro2seis._config.values import Constant, Expression, Interpolation, Lookup, Value
from petro2seis.models._declaration import POSITIVE, Number, Terms
from petro2seis.models._mineral_table import MINERALS
from petro2seis.models._settings import settings

# What a fit keeps to unless it is given bounds, by unit.
_MOST = {"GPa": 250.0, "kg/m3": 5500.0, "m/s": 9000.0, "MPa": 500.0, "mD": 1e5, "cP": 1e6,
    "Sm3/Sm3": 5000.0, "m": 1e4, "Hz": 1e8, "ms": 1e4}  # fmt: skip
# The same for numbers that have no unit and no upper limit of their own, by model and parameter.
_MOST_IN_MODELS = {
    ("brie", "exponent"): 40.0,
    ("constant", "q"): 1e4,
    ("ratio", "value"): 20.0,
    ("macbeth", "e_k"): 50.0,
    ("macbeth", "e_g"): 50.0,
}
_MOST_IN_FLUIDS = {"GPa": 6.0, "kg/m3": 1500.0}
_MINERAL_FACTORS = {"GPa": (0.05, 4.0), "kg/m3": (0.7, 1.3)}  # on a built-in mineral's value


@dataclass(frozen=True)
class Parameter:
    """One number of a configuration, with the bounds within which it may move."""

    key: str
    unit: str
    low: float
    high: float
    start: float = nan  # NaN where the key holds no number
    form: dict[str, Any] | None = None  # the number goes under `from` in this mapping
    expression: str = ""  # where set, the parameter is one of the numbers in it
    literal: int = 0  # which, counted from 1
    named: bool = True  # asked for by itself, not with the rest of a model or a table
    most: float = inf  # that rocks have, where the unit does not tell

    @property
    def name(self) -> str:
        """The key, with #2 after it for the second number of an expression."""
        return f"{self.key}#{self.literal}" if self.literal else self.key

    @property
    def has_value(self) -> bool:
        """Whether the key holds a number to start from."""
        return not isnan(self.start)

    @property
    def size(self) -> float:
        """The scale of the parameter's steps."""
        return abs(self.start) or min(self.high - self.low, 1.0)


def overrides(parameters: Sequence[Parameter], values: Sequence[float | str]) -> dict[str, Any]:
    """What to write under each key for these values, which may be the names of variables."""
    pairs = list(zip(parameters, values, strict=True))
    keys = {}
    for parameter, value in pairs:
        if parameter.literal:
            own = {other.literal: number for other, number in pairs if other.key == parameter.key}
            value = _substituted(parameter.expression, own)
        form = parameter.form
        keys[parameter.key] = value if form is None else {"from": value, **form}
    return keys


def _literals(expression: str) -> list[Any]:
    """The numbers of an expression from left to right, but for the thresholds of comparisons."""
    try:
        nodes = list(ast.walk(ast.parse(expression, mode="eval")))
    except (SyntaxError, ValueError):  # a variable with an odd name
        return []
    steps = {part for node in nodes if isinstance(node, ast.Compare) for part in ast.walk(node)}
    numbers = [n for n in nodes if isinstance(n, ast.Constant) and type(n.value) in (int, float)]
    return sorted(set(numbers) - steps, key=lambda node: node.col_offset)


def _substituted(expression: str, values: dict[int, float | str]) -> str:
    text = expression.encode()  # ast counts bytes
    for n, node in reversed(list(enumerate(_literals(expression), 1))):
        if n in values:
            word = f"({values[n]})" if str(values[n]).startswith("-") else str(values[n])
            text = text[: node.col_offset] + word.encode() + text[node.end_col_offset :]
    return text.decode()


def _numbers(slot: Parameter, value: Any, in_other_unit: bool = False) -> Iterator[Parameter]:
    """Every number within a value of any form."""
    if not isinstance(value, Value):
        yield replace(slot, start=nan if value is None else float(value))
        return
    written = value.written if isinstance(value.written, dict) else {}
    form = {key.lower(): item for key, item in written.items() if key.lower() != "from"}
    if isinstance(value, Constant):
        form.pop("units", None)
        if in_other_unit:
            form["units"] = slot.unit
        yield replace(slot, start=value.number, form=form or None)
        return
    yield replace(slot, form={"basis": "solid"} if value.of_solid else None)
    if isinstance(value, Expression):
        text = " ".join(value.text.split())
        for n, node in enumerate(_literals(text), 1):
            yield Parameter(slot.key, "", -inf, inf, float(node.value), form or None, text, n)
    items: list[Any] = []
    if isinstance(value, Lookup):
        items = [*value.values.values(), *filter(None, [value.default])]
    if isinstance(value, Interpolation):
        items = [item for _, item in value.points]
    for item in items:
        inner = replace(slot, key=".".join((slot.key, *item.key[len(value.key) :])))
        yield from _numbers(inner, item, in_other_unit or "units" in form)


def _of_model(choice: ModelChoice | None, key: str) -> Iterator[Parameter]:
    if choice is None:
        return
    model = choice.model
    kinds = {name: setting.kind for name, setting in settings(model).items()}
    for name, kind in {**model.parameters, **kinds}.items():
        value = choice[name]
        if isinstance(value, ModelChoice):
            yield from _of_model(value, f"{key}.{name}")
        elif isinstance(kind, Terms):
            for coefficient, *_ in value or ():
                slot = Parameter(".".join(coefficient.key), "m/s", -inf, inf)
                yield from _numbers(slot, coefficient)
        elif isinstance(kind, Number) and name not in choice.unused:
            is_bare = isinstance(value, Value) and value.key == choice.key
            slot = Parameter(
                key if is_bare else f"{key}.{name}", kind.unit, *_ends(choice, name, kind)
            )
            slot = replace(slot, most=_MOST_IN_MODELS.get((model.name, name), inf))
            if name not in choice.given and (value is None or value != value):
                value = kind.typical
            # These would replace an input or another key, so they are fitted only on request.
            optional = name in STANDARD or name not in model.parameters or name == "vp"
            replaced = name == "api" and "reference_density" in choice.given
            if name in choice.given or not (optional or replaced):
                yield from _numbers(slot, value)
            else:
                yield replace(slot, start=nan if value is None else float(value), named=False)


def _ends(choice: ModelChoice, name: str, kind: Number) -> tuple[float, float]:
    """What is possible, within the model's stated range."""
    low, high = choice.ranges.get(name, kind.possible)
    return (
        kind.possible[0] if isinstance(low, str) else max(low, kind.possible[0]),
        kind.possible[1] if isinstance(high, str) else min(high, kind.possible[1]),
    )


def _of_variables(variables: Definitions, key: str) -> Iterator[Parameter]:
    for name, variable in STANDARD.items():
        value = variables.get(name)
        if isinstance(value, ModelChoice):
            yield from _of_model(value, f"{key}.{name}")
        if name != "facies":
            slot = Parameter(f"{key}.{name}", variable.unit, *variable.possible)
            yield from _numbers(slot, None if isinstance(value, ModelChoice) else value)


def _everything(config: Config) -> Iterator[Parameter]:
    yield Parameter("frequency", "Hz", *POSITIVE, config.frequency)
    yield from _of_variables(config.variables, "input.variables")
    for phase, fluid in config.fluids.items():
        yield from _of_model(fluid, f"fluids.{phase}")
    for name, mineral in config.minerals.items():
        for part, (unit, ends) in MINERAL_KEYS.items():
            slot = Parameter(f"minerals.{name}.{part}", unit, *ends)
            yield from _numbers(slot, getattr(mineral, part))
    for name, facies in config.facies.items():
        key = f"facies.{name}"
        if facies.place == key and name == "sea":  # the built-in one, which stands on no line
            continue
        yield from _of_variables(facies.variables, f"{key}.variables")
        for phase, fluid in facies.fluids.items():
            yield from _of_model(fluid, f"{key}.fluids.{phase}")
        for share in filter(None, facies.minerals.values()):
            yield from _numbers(Parameter(".".join(share.key), "fraction", 0, 1), share)
        for choice in (*facies.stages.values(), *facies.qp):
            yield from _of_model(choice, ".".join(choice.key))


def catalogue(config: Config) -> dict[str, Parameter]:
    """Every key that takes a number, by its name in lower case."""
    return {parameter.name.lower(): parameter for parameter in _everything(config)}


def split_range(text: str, keyword: str) -> tuple[str, list[str]]:
    """KEY or KEY=LOW:HIGH. A standard variable's name stands for its key under input.variables."""
    key, equals, ends = (part.strip() for part in text.partition("="))
    if equals and ends.count(":") != 1:
        raise InputError(
            f"{argument(keyword, text)}: a range is written KEY=LOW:HIGH. "
            f"{argument('set')} gives a value."
        )
    is_variable = key.lower().partition("#")[0] in STANDARD
    whole_key = f"input.variables.{key}" if is_variable else key
    return whole_key, ends.split(":") if equals else []


def within(parameter: Parameter, ends: Sequence[str]) -> Parameter:
    """The parameter held between these ends, of which either may be blank."""
    low, high = (
        quantity(end, parameter.unit or "1") if end.strip() else own
        for end, own in zip(ends, (parameter.low, parameter.high), strict=True)
    )
    if not parameter.low - POSITIVE[0] <= low < high <= parameter.high:
        allowed = span(parameter.low, parameter.high, parameter.unit)
        raise InputError(f"the range must rise, and {parameter.name} must be {allowed}")
    return replace(parameter, low=max(low, parameter.low), high=high)


def members(known: dict[str, Parameter], key: str) -> list[Parameter]:
    """The numbers under a key: those of a model, a table or an expression. * is any name."""
    patterns = [key.lower() + rest for rest in ("", ".*", "#*")]
    matches = (each for name, each in known.items() if any(fnmatchcase(name, p) for p in patterns))
    return [replace(p, named=False) for p in matches if p.named and p.has_value]


def _matching(known: dict[str, Parameter], key: str) -> list[Parameter]:
    stem, _, last = key.lower().rpartition(".")
    bare = known.get(stem) if last in ("q", "rho") else None  # `qp: 100` is qp.q
    exact = known.get(key.lower(), bare)
    if exact and exact.has_value:
        return [replace(exact, named=True)]
    if numbers := members(known, exact.key if exact else key):
        return numbers
    if exact:
        raise InputError(
            "the configuration has no number here. Give it one to start from: "
            + keyed_argument("set", key, "VALUE")
        )
    inside = [each.name for name, each in known.items() if name.startswith(f"{stem}.")]
    ending = [each.name for name, each in known.items() if name.endswith(f".{key.lower()}")]
    hint = suggest(key, ending[:1] or inside or [each.name for each in known.values()])
    if ending:
        hint = f"Give the whole key: {' or '.join(ending[:4])}."
    elif 0 < len(inside) <= 12:
        hint = f"The numbers under {stem} are {', '.join(n[len(stem) + 1 :] for n in inside)}."
    raise InputError(f"the configuration's models have no such number. {hint}")


def _natural(parameter: Parameter) -> Parameter:
    """Held to what rocks and fluids have, which is far less than a configuration may state."""
    if parameter.literal or parameter.low < 0:  # a coefficient, not a property
        return parameter
    path = parameter.key.lower().split(".")
    by_unit = _MOST | _MOST_IN_FLUIDS if "fluids" in path else _MOST
    low, high = parameter.low, by_unit.get(parameter.unit, parameter.most)
    if path[0] == "minerals" and path[1] in MINERALS:
        usual = getattr(Mineral(*MINERALS[path[1]]), path[2])
        least, most = _MINERAL_FACTORS[parameter.unit]
        low, high = least * usual, min(most * usual, high)
    low, high = min(low, parameter.start), max(high, parameter.start)
    return replace(parameter, low=max(low, parameter.low), high=min(high, parameter.high))


def _bounded(parameter: Parameter, ends: Sequence[str]) -> Parameter:
    """Between the ends that are asked for. One that is not is the natural one, if that fits."""
    natural = _natural(parameter)
    if not ends:
        return natural
    asked, (has_low, has_high) = within(parameter, ends), (bool(end.strip()) for end in ends)
    low, high = asked.low if has_low else natural.low, asked.high if has_high else natural.high
    return replace(asked, low=low, high=high) if low < high else asked


def choose(config: Config, requests: Sequence[str]) -> list[Parameter]:
    """The parameters that the requests ask for, each KEY or KEY=LOW:HIGH."""
    known, chosen, faults = catalogue(config), {}, []
    for text in requests:
        key, ends = split_range(text, "fit")
        try:
            for parameter in _matching(known, key):
                if ends or parameter.name not in chosen:
                    chosen[parameter.name] = _bounded(parameter, ends)
        except InputError as error:
            faults.append(f"{argument('fit', text)}: {error}")
    raise_all(faults)
    return [replace(p, start=min(max(p.start, p.low), p.high)) for p in chosen.values()]
