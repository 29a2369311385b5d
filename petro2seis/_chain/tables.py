"""Values that come from a table in the configuration: looked up by code, or interpolated."""

from collections.abc import Callable, Iterable
from functools import reduce
from itertools import pairwise
from math import nan

from petro2seis._base.errors import InputError, suggest
from petro2seis._base.flags import Flag
from petro2seis._chain import kernels
from petro2seis._chain.inputs import Inputs
from petro2seis._chain.range_checks import RangeChecks
from petro2seis._chain.record import UNKNOWN
from petro2seis._config.values import Expression, Interpolation, Lookup, Value, code_range
from petro2seis._engine import graph
from petro2seis._engine.graph import Term
from petro2seis._engine.program import Check

EntryTerm = Callable[[Value], Term]  # an entry of a table may be any value, even another table


def look_up(
    table: Lookup,
    codes: Term,
    term_of: EntryTerm,
    inputs: Inputs,
    range_checks: RangeChecks,
    when: Term | None,
) -> Term:
    """The first entry that matches each cell's code. With no default, a miss stops the run."""
    assert isinstance(table.by, Expression)
    result = term_of(table.default) if table.default else nan
    is_listed: Term = 0.0
    for code, entry in reversed(table.values.items()):
        is_match = matches(inputs, codes, [code_range(code) or code])
        result = graph.where(is_match, term_of(entry), result)
        is_listed = graph.maximum(is_listed, is_match)
    if not table.default:
        range_checks.refuse(
            f"{table.place} has no value for some codes of {table.by.text}",
            "Add them to its values, or give a `default`",
            Check(is_listed, 1, 1, when=when, reported=codes),
            "1",
        )
    return result


def interpolate(
    table: Interpolation, x: Term, term_of: EntryTerm, range_checks: RangeChecks, when: Term | None
) -> Term:
    """Straight lines between the points. Beyond the ends the value is held, and flagged."""
    xs = [position for position, _ in table.points]
    ys = [term_of(entry) for _, entry in table.points]
    result = ys[0]
    for (x0, y0), (x1, y1) in pairwise(zip(xs, ys, strict=True)):
        share = graph.clip((x - x0) / (x1 - x0), 0.0, 1.0)
        result = result + share * (y1 - y0)
    text = f"{'.'.join(table.key)} is held at the end of its table; {table.along.written}"
    margin = 1e-6 * max(abs(xs[0]), abs(xs[-1]))
    check = Check(x, xs[0] - margin, xs[-1] + margin, when=when)
    range_checks.flag(text, Flag.model_limited, check, table.along.unit)
    return result


def matches(inputs: Inputs, codes: Term, wanted: Iterable[str | tuple[float, float]]) -> Term:
    """1 where a code is in one of these ranges, or has one of these names in the file."""
    code_names = inputs.code_names(codes)
    by_word = {_word(name): code for name, code in code_names.items()}
    tests = []
    for item in wanted:
        if not isinstance(item, str):
            low, high = item
        elif _word(item) in by_word or codes is UNKNOWN:
            low = high = by_word.get(_word(item), nan)
        else:
            hint = suggest(item, code_names)
            raise InputError(f"{inputs.title} has no code named '{item}'. {hint}")
        tests.append(graph.operation(kernels.has_code)(codes, low, high))
    return reduce(graph.maximum, tests)


def code_named(inputs: Inputs, arrays: Iterable[Term], name: str) -> float | None:
    """The code that has this name in one of the arrays, if any has."""
    codes = {
        code
        for array in arrays
        for own, code in inputs.code_names(array).items()
        if _word(own) == _word(name)
    }
    if len(codes) > 1:
        listed = " and ".join(f"{code:g}" for code in sorted(codes))
        raise InputError(f"'{name}' names the codes {listed} in {inputs.title}. Write the number.")
    return next(iter(codes), None)


def _word(name: str) -> str:
    return name.strip().lower().replace(" ", "_")
