"""The forms of a value, as terms of the graph."""

from dataclasses import dataclass
from functools import reduce
from math import nan
from typing import TYPE_CHECKING, Any

from petro2seis._base.errors import InputError, suggest
from petro2seis._base.flags import Flag
from petro2seis._base.quantities import STANDARD
from petro2seis._base.units import linear
from petro2seis._chain import kernels
from petro2seis._chain.inputs import Inputs, in_unit
from petro2seis._config.values import Constant, Expression, Interpolation, Lookup, Value, code_range
from petro2seis._engine import expression, graph
from petro2seis._engine.graph import Term
from petro2seis._engine.program import Check

if TYPE_CHECKING:
    from petro2seis._chain.variables import Variables

UNKNOWN = graph.source("unknown")  # stands in after a fault, so that more can be found
Own = tuple[str, int] | None


@dataclass(frozen=True)
class Evaluation:
    variables: "Variables"
    when: Term | None  # checks apply only where this is positive
    own: Own  # the variable being defined, and the level of that definition

    def term(self, value: Value) -> Term:
        if isinstance(value, Constant):
            return value.number
        if isinstance(value, Expression):
            return self._expression(value)
        if isinstance(value, Lookup):
            return self._look_up(value)
        if isinstance(value, Interpolation):
            return self._interpolate(value)
        return UNKNOWN

    def _expression(self, value: Expression) -> Term:
        variables, own = self.variables, self.own
        text, stated = value.text.strip(), value.stated_unit
        # With a stated unit, a standard name that nothing has redefined is the file's array.
        beneath = own[1] if own and text == own[0] else len(variables.definitions(text))
        stored = variables.inputs.find(text) if text not in STANDARD else None
        if stated and text in STANDARD and not beneath:
            stored = variables.inputs.find_standard(text)
        if stored and stated:
            return in_unit(variables.inputs.node(stored, variables.at_baseline), stated, value.unit)
        if stored:
            return variables.stored(stored, value.unit or variables.inputs.natural_unit(stored, ""))

        def lookup(name: str, at_baseline: bool) -> Term:
            wanted = "" if stated else value.unit
            term, unit = self._named(variables.baseline if at_baseline else variables, name, wanted)
            if stated and unit == value.unit != "fraction" and linear(stated, unit) != (1, 0):
                raise InputError(
                    f"{name} enters the expression in {unit} already, so `units: {stated}` would "
                    "convert it twice. Remove it."
                )
            return term

        return in_unit(expression.evaluate(text, lookup), stated or "", value.unit)

    def _named(self, variables: "Variables", name: str, wanted: str) -> tuple[Term, str]:
        """A name in an expression, and its unit if that is known."""
        own, when = self.own, self.when
        standard = name if name in STANDARD or variables.inputs.find(name) else name.lower()
        if own and standard == own[0]:
            level = self._beneath(variables, *own)
            term = variables.raw(standard, level)
            if level >= 0 and getattr(variables.definitions(standard)[level], "of_solid", False):
                term = term * (1.0 - variables.variable("porosity"))
            found = variables.inputs.find_standard(standard) if level < 0 else None
            return term, "" if found and not variables.inputs.unit(found) else STANDARD[
                standard
            ].unit
        if standard in STANDARD:
            return variables.variable(standard, when, required=False), STANDARD[standard].unit
        if stored := variables.inputs.find(name):
            unit = variables.inputs.natural_unit(stored, wanted)
            return variables.stored(stored, unit), unit if variables.inputs.unit(stored) else ""
        if name == "oil_saturation":
            oil = (
                1.0 - variables.variable("water_saturation") - variables.variable("gas_saturation")
            )
            return graph.maximum(oil, 0.0), "fraction"
        hint = suggest(name, [*variables.inputs.names, *STANDARD])
        if wanted in ("1", "kg/m3") and own is None:
            hint += " For a model's name, see `petro2seis models`."
        raise InputError(f"{variables.inputs.title} has no variable '{name}'. {hint}")

    def _beneath(self, variables: "Variables", name: str, level: int) -> int:
        """The definition under this one, among those of `scope`, which may be the baseline's."""
        mine, theirs = self.variables.definitions(name), variables.definitions(name)
        if mine == theirs:
            return level - 1
        own = mine[level]
        lower = [each for each in theirs if each.key[0] == "input" or own.key[0] != "input"]
        is_same = bool(lower) and (lower[-1].key, lower[-1].written) == (own.key, own.written)
        return len(lower) - 1 - is_same

    def _look_up(self, value: Lookup) -> Term:
        variables = self.variables
        assert isinstance(value.by, Expression)
        codes = variables.raw("facies") if value.by.text == "facies" else self.term(value.by)
        result = variables.value(value.default, self.when, self.own) if value.default else nan
        found: Term = 0.0
        for code, item in reversed(value.values.items()):
            here = matches(variables.inputs, codes, [code_range(code) or code])
            result = graph.where(here, variables.value(item, self.when, self.own), result)
            found = graph.maximum(found, here)
        if not value.default:
            variables.range_checks.refuse(
                f"{value.place} has no value for some codes of {value.by.text}",
                "Add them to its values, or give a `default`",
                Check(found, 1, 1, when=self.when, reported=codes),
                "1",
            )
        return result

    def _interpolate(self, value: Interpolation) -> Term:
        variables = self.variables
        x = self.term(value.along)
        xs = [point for point, _ in value.points]
        ys = [variables.value(item, self.when, self.own) for _, item in value.points]
        result = ys[0]
        for n in range(1, len(xs)):
            share = graph.clip((x - xs[n - 1]) / (xs[n] - xs[n - 1]), 0.0, 1.0)
            result = result + share * (ys[n] - ys[n - 1])
        text = f"{'.'.join(value.key)} is held at the end of its table; {value.along.written}"
        margin = 1e-6 * max(abs(xs[0]), abs(xs[-1]))
        check = Check(x, xs[0] - margin, xs[-1] + margin, when=self.when)
        variables.range_checks.flag(text, Flag.model_limited, check, value.along.unit)
        return result


def matches(inputs: Inputs, codes: Term, wanted: list[Any]) -> Term:
    """1 where a code is one of these ranges or names."""
    names = {_word(name): code for name, code in inputs.code_names(codes).items()}
    tests = []
    for code in wanted:
        if isinstance(code, str) and _word(code) not in names and codes is not UNKNOWN:
            hint = suggest(code, inputs.code_names(codes))
            raise InputError(f"{inputs.title} has no code named '{code}'. {hint}")
        low, high = (names.get(_word(code), nan),) * 2 if isinstance(code, str) else code
        tests.append(graph.operation(kernels.has_code)(codes, low, high))
    return reduce(graph.maximum, tests)


def _word(name: Any) -> str:
    return str(name).strip().lower().replace(" ", "_")
