"""One facies as a set of named quantities, each built from its model when first asked for."""

from collections.abc import Callable
from functools import cached_property
from math import inf
from typing import Any

from petro2seis._base.flags import Flag
from petro2seis._base.quantities import QUANTITIES, STANDARD
from petro2seis._base.wording import LEAST_IF_ANY, span
from petro2seis._chain.evaluate import UNKNOWN
from petro2seis._chain.record import ChainStep
from petro2seis._chain.variables import Variables
from petro2seis._config.facies import Facies
from petro2seis._config.model_choice import FROM_INPUT, ModelChoice
from petro2seis._engine import expression
from petro2seis._engine.graph import Node, Term
from petro2seis.models._declaration import REQUIRED, Choice, Model, Number, Terms
from petro2seis.models._settings import settings

Rule = Callable[["Rock"], dict[str, Any]]
RULES: dict[str, Rule] = {}

_RANGE_FLAGS = {
    "porosity": Flag.porosity_out_of_range,
    "clay": Flag.clay_out_of_range,
    "effective_pressure": Flag.effective_pressure_out_of_range,
    "reference_pressure": Flag.effective_pressure_out_of_range,
}


def gives(*names: str) -> Callable[[Rule], Rule]:
    """Register the function that builds these quantities."""

    def register(rule: Rule) -> Rule:
        RULES.update(dict.fromkeys(names, rule))
        return rule

    return register


class Rock:
    def __init__(self, variables: Variables) -> None:
        assert variables.facies is not None
        self.variables, self.range_checks, self.config = (
            variables,
            variables.range_checks,
            variables.config,
        )
        self.facies: Facies = variables.facies
        self._known: dict[str, Any] = {}
        self._open: list[str] = []

    @cached_property
    def baseline(self) -> "Rock":
        return self if self.variables.baseline is self.variables else Rock(self.variables.baseline)

    def __getitem__(self, name: str) -> Any:
        if name in self._open:
            circle = " -> ".join([*self._open[self._open.index(name) :], name])
            raise Circular(f"{self.facies.place}: its models need each other's results: {circle}")
        if name not in self._known:
            self._open.append(name)
            try:
                self._known |= self._build(name)
            finally:
                self._open.pop()
        return self._known[name]

    def _build(self, name: str) -> dict[str, Any]:
        if name in RULES:
            return RULES[name](self)
        if name in STANDARD:
            return {name: self.variables.variable(name)}
        if name == "frequency":
            return {name: self.variables.perturbed(name, self.config.frequency, "Hz")}
        return {
            name: self.variables.fault(
                self.facies.place, f"a model asks for '{name}', which no stage gives it"
            )
        }

    def has_used(self, name: str) -> bool:
        return name in self._known

    def note(self, title: str, when: Term | None = None, **values: Term) -> None:
        """Record a step for `explain`."""
        with_units = {name: (value, QUANTITIES[name].unit) for name, value in values.items()}
        title = f"{self.facies.name}: {title}{self.range_checks.suffix}"
        self.variables.record.step(ChainStep(title, with_units, when))

    def setting(self, choice: ModelChoice, name: str, when: Term | None = None) -> Term | None:
        """A numeric parameter or setting, checked; None if it has no value."""
        kind = choice.model.parameters.get(name) or settings(choice.model)[name].kind
        assert isinstance(kind, Number)
        key = ".".join((*choice.key, name))
        if name in choice.given:
            value, key = self.variables.value(choice[name], when), ".".join(choice[name].key)
        elif name not in choice.model.parameters:
            return None
        elif name in STANDARD and (choice[name] is None or self.variables.has(name)):
            return self.variables.variable(name, when)
        elif name in FROM_INPUT:
            value = self._from_input(choice, name, kind.unit)
        elif choice[name] is None:
            return UNKNOWN if choice.model.defaults[name] is REQUIRED else None
        elif name in choice.unused:
            return float(choice[name])
        else:
            value = self.variables.perturbed(key, float(choice[name]), kind.unit)
        value = self.range_checks.possible(value, key, kind.unit, kind.possible, when)
        if name in LEAST_IF_ANY:
            return self.range_checks.zero_or_at_least(
                value, key, kind.unit, LEAST_IF_ANY[name], when
            )
        return value

    def _from_input(self, choice: ModelChoice, name: str, unit: str) -> Term:
        inputs = self.variables.inputs
        if stored := inputs.find(name) or inputs.find(FROM_INPUT[name]):
            return inputs.converted(stored, unit, self.variables.at_baseline)
        problem = f"{choice.model.name} needs '{name}', as {inputs.title} has no {FROM_INPUT[name]}"
        return self.variables.fault(choice.place, problem)

    def arguments(self, choice: ModelChoice, when: Term | None, supplied: Any) -> dict[str, Any]:
        """Everything that a model takes: supplied by the caller, configured, or of this rock."""
        found: dict[str, Any] = {}
        for name in choice.model.defaults:
            kind = choice.model.parameters.get(name)
            if name in supplied:
                found[name] = supplied[name]
            elif isinstance(kind, Choice):
                found[name] = choice[name]
            elif isinstance(kind, Terms):
                found[name] = [
                    (self._coefficient(c), *rest) for c, *rest in choice[name] or [(0,) * 5]
                ]
            elif kind:
                found[name] = self.setting(choice, name, when)
            else:
                found[name] = 0.0 if name in choice.unused else self[name]
        return found

    def _coefficient(self, value: Any) -> Term:
        label = ".".join(getattr(value, "key", ()))
        return self.range_checks.possible(self.variables.value(value), label, "m/s", (-inf, inf))

    def apply(
        self, choice: ModelChoice, when: Term | None = None, **supplied: Any
    ) -> dict[str, Any]:
        """A chosen model's results, with its ranges checked."""
        model, arguments = choice.model, self.arguments(choice, when, supplied)
        computed = {}
        for name, ends in choice.ranges.items():
            is_input = name in STANDARD or name in _RANGE_FLAGS or name in model.parameters
            if name in ("vp", "vs") and not isinstance(choice.given.get(name), tuple):
                is_input = name in choice.given
            elif name in ("vp", "vs"):
                is_input = False
            if is_input:
                value = (
                    arguments[name]
                    if name in arguments and name not in choice.unused
                    else self[name]
                )
                arguments[name] = self._in_range(model, name, value, ends, arguments, when)
            else:
                computed[name] = ends
        results = self.run(model, when, errors=choice, **arguments)
        known = results | {name: v for name, v in arguments.items() if isinstance(v, Node | float)}
        for name, (low, high) in computed.items():
            unit = QUANTITIES[name].unit if name in QUANTITIES else "1"
            text = f"{name} is outside the range of {model.title} ({span(low, high, unit)})"
            value = expression.evaluate(name, lambda each, _: known[each])
            self.range_checks.computed(value, float(low), float(high), text, unit, when)
        return results

    def _in_range(
        self, model: Model, name: str, value: Any, ends: Any, arguments: Any, when: Term | None
    ) -> Any:
        if value is None:
            return None
        bounds = [
            expression.evaluate(end, lambda each, _: arguments[each])
            if isinstance(end, str)
            else end
            for end in ends
        ]
        shown = [end if isinstance(b, Node) else b for end, b in zip(ends, bounds, strict=True)]
        kind: Any = model.parameters.get(name) or QUANTITIES[name]
        text = (
            f"{name} is outside the range of {model.title} ({span(shown[0], shown[1], kind.unit)})"
        )
        other = (
            Flag.fluid_out_of_range if model.stage == "fluids" else Flag.other_input_out_of_range
        )
        flag = _RANGE_FLAGS.get(name, other)
        return self.range_checks.in_range(value, bounds[0], bounds[1], text, kind.unit, flag, when)

    def run(
        self,
        model: Model,
        when: Term | None = None,
        /,
        errors: ModelChoice | None = None,
        **arguments: Any,
    ) -> dict[str, Any]:
        """A model's results for exactly these arguments, with its marks reported."""
        nodes = model.nodes(arguments)
        results: dict[str, Term] = dict(zip(model.returns, nodes, strict=False))
        for mark, node in zip(model.marks, nodes[len(results) :], strict=True):
            self.range_checks.mark(mark, node, model.title, when)
        for name, size in (
            (errors["standard_error"] or model.standard_error).items() if errors else ()
        ):
            if errors and name in results:
                key = ".".join((*errors.key, "standard_error", name))
                results[name] = results[name] + size * self.variables.perturbed(key, 0.0, "1")
        self.note(self._title(model, results), when, **results)
        return results

    def _title(self, model: Model, results: dict[str, Term]) -> str:
        """The model's name, numbered if the facies has used it for something else already."""
        steps, title = self.variables.record.steps, model.title
        for n in range(2, 100):
            earlier = steps.get(f"{self.facies.name}: {title}{self.range_checks.suffix}")
            if earlier is None or [v for v, _ in earlier.values.values()] == [*results.values()]:
                break
            title = f"{model.title} ({n})"
        return title


class Circular(Exception):
    """A user's model takes a quantity that depends on its own result."""
