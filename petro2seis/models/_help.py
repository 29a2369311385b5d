"""A model's declaration in words, for `help()` and for the catalogue."""

import textwrap
from collections.abc import Iterator
from math import isfinite
from typing import Any

from petro2seis._base.quantities import CHAIN_QUANTITIES, QUANTITIES
from petro2seis.models._examples import example_text
from petro2seis.models._spec import REQUIRED, Choice, ModelSpec, Number, Options, Terms, Trait

_WIDTH = 96


def help_text(model: ModelSpec) -> str:
    """The kernel's docstring, then the signature, arguments, results, range, source and example."""
    returns = [_entry(name, CHAIN_QUANTITIES[name]) for name in model.returns]
    ranges = [_wrapped(f"{label}: {text}") for label, text in ranges_in_words(model)]
    sections = {
        "Signature": _signature(model),
        "Parameters": "\n".join(_arguments(model)),
        "Returns": "\n".join(returns),
        "Validity": "\n".join(
            [
                *ranges,
                f"Standard error: {errors_in_words(model)}",
                "A run checks the range in every cell. A call from Python does not.",
            ]
        ),
        "Source": _wrapped(model.source),
    }
    if model.function.__module__.startswith("petro2seis."):
        sections["Examples"] = example_text(model)
    parts = [f"{title}\n{'-' * len(title)}\n{text}" for title, text in sections.items()]
    return "\n\n".join([model.description, *parts])


def ranges_in_words(model: ModelSpec) -> list[tuple[str, str]]:
    """A label and the ranges: of the default options, then of each option that has others."""

    def text(options: Options) -> str:
        ranges = model.ranges_for({**model.default_options, **options}).items()
        spans = [f"{name} {_span(*ends)} {_unit_of(model, name)}".strip() for name, ends in ranges]
        return "; ".join(spans) or "none stated"

    usual = text({})
    lines = [("Range", usual)]
    for name, kind in model.parameters.items():
        for value in kind.values if isinstance(kind, Choice) else ():
            if text({name: value}) != usual:
                lines.append((f"Range ({as_word(value)})", text({name: value})))
    return lines


def errors_in_words(model: ModelSpec) -> str:
    """The standard error of each result that has one."""
    errors = model.standard_error.items()
    sizes = [f"{name} {size:g} {_unit_of(model, name)}".strip() for name, size in errors]
    return ", ".join(sizes) or "none stated"


def as_word(value: Any) -> str:
    """A default or a bound, as a configuration spells it."""
    if value is None or value != value:
        return "unset"
    return f"{value:.7g}" if isinstance(value, float) else str(value).lower()


def shown_unit(unit: str) -> str:
    """The unit, or nothing for a pure number."""
    return "" if unit in ("1", "fraction") else unit


def _unit_of(model: ModelSpec, name: str) -> str:
    kind = model.parameters.get(name)
    if isinstance(kind, Number):
        return shown_unit(kind.unit)
    return shown_unit(QUANTITIES[name].unit) if name in QUANTITIES else ""


def _span(low: float | str, high: float | str) -> str:
    if not isinstance(high, str) and not isfinite(high):
        return f"from {as_word(low)}"
    return f"{as_word(low)} to {as_word(high)}"


def _wrapped(text: str) -> str:
    return textwrap.fill(text, _WIDTH, subsequent_indent="    ", break_on_hyphens=False)


def _signature(model: ModelSpec) -> str:
    arguments = [str(argument) for argument in model.__signature__.parameters.values()]
    if Trait.column in model.traits:
        arguments += ["*", "axis=None"]
    return _wrapped(f"{model.name}({', '.join(arguments)})")


def _arguments(model: ModelSpec) -> Iterator[str]:
    for name, default in model.defaults.items():
        yield _entry(name, model.parameters.get(name) or CHAIN_QUANTITIES[name], default)
    if Trait.column in model.traits:
        yield "axis : number or dimension\n    the vertical, top first"


def _entry(name: str, kind: Any, default: Any = REQUIRED) -> str:
    head = f"{name} : {_accepts(kind)}"
    if default is None or default != default:
        head += ", optional"
    elif default is not REQUIRED:
        head += f", default {default!r}"
    return f"{head}\n    {kind.text}"


def _accepts(kind: Any) -> str:
    if isinstance(kind, Choice):
        return " or ".join(map(repr, kind.values))
    if isinstance(kind, Terms):
        return f"list of [coefficient, {', '.join(kind.variables)}]"
    return "number" if kind.unit == "1" else str(kind.unit)
