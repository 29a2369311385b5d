"""One facies as a set of named quantities, each built from its model when first asked for."""

from collections.abc import Callable, Mapping
from functools import cached_property
from itertools import count
from math import inf
from typing import Any

from petro2seis._base.flags import Flag
from petro2seis._base.quantities import QUANTITIES, STANDARD
from petro2seis._base.wording import LEAST_IF_ANY, span
from petro2seis._chain import kernels
from petro2seis._chain.record import UNKNOWN, ChainStep, Measure
from petro2seis._chain.variables import Variables
from petro2seis._config.facies import Facies
from petro2seis._config.model_choice import FROM_INPUT, ModelChoice
from petro2seis._config.values import Value
from petro2seis._engine import expression, graph
from petro2seis._engine.graph import Node, Term
from petro2seis.models._declaration import REQUIRED, Choice, Model, Number, Terms, Trait
from petro2seis.models._settings import settings

Rule = Callable[["Rock"], dict[str, Any]]
RULES: dict[str, Rule] = {}

_RANGE_FLAGS = {
    "porosity": Flag.porosity_out_of_range,
    "clay": Flag.clay_out_of_range,
    "effective_pressure": Flag.effective_pressure_out_of_range,
    "reference_pressure": Flag.effective_pressure_out_of_range,
}


class Circular(Exception):
    """A user's model takes a quantity that depends on its own result."""


def gives(*names: str) -> Callable[[Rule], Rule]:
    """Register the function that builds these quantities. It returns them by name."""

    def register(rule: Rule) -> Rule:
        RULES.update(dict.fromkeys(names, rule))
        return rule

    return register


class Rock:
    """`rock["k_dry"]` runs the rule that `gives` k_dry, which asks the rock for what it needs.

    So a facies needs only the inputs that its outputs use. As in `Variables`, `when` limits the
    checks to the cells where it is positive.
    """

    def __init__(self, variables: Variables) -> None:
        assert variables.facies is not None
        self.variables = variables
        self.range_checks = variables.range_checks
        self.config = variables.config
        self.facies: Facies = variables.facies
        self._built: dict[str, Any] = {}
        self._being_built: list[str] = []

    @cached_property
    def baseline(self) -> "Rock":
        """The same rock at the baseline's pressure and fluids."""
        return self if self.variables.baseline is self.variables else Rock(self.variables.baseline)

    @property
    def is_measured(self) -> bool:
        """Whether its velocities were measured, at the baseline."""
        return Trait.measured in self.facies.stages["elastic"].model.traits

    @property
    def filling(self) -> Facies | None:
        """The facies that its `non_net` names."""
        return self.config.facies.get(self.facies.non_net or "")

    def apart(self, **known: Any) -> "Rock":
        """A copy for trial calculations, which records nothing and takes `known` as built."""
        trial = Rock(self.variables.apart())
        trial._built |= known
        return trial

    def __getitem__(self, name: str) -> Any:
        if name in self._being_built:
            circle = " -> ".join([*self._being_built[self._being_built.index(name) :], name])
            raise Circular(f"{self.facies.place}: its models need each other's results: {circle}")
        if name not in self._built:
            self._being_built.append(name)
            try:
                self._built |= self._build(name)
            finally:
                self._being_built.pop()
        return self._built[name]

    def term(self, name: str) -> Term:
        """`rock[name]`, for a quantity that is one number in each cell."""
        term: Term = self[name]
        return term

    def _build(self, name: str) -> dict[str, Any]:
        if name in RULES:
            return RULES[name](self)
        if name in STANDARD:
            return {name: self.variables.variable(name)}
        if name == "frequency":
            return {name: self.variables.perturbed(name, self.config.frequency, "Hz")}
        problem = f"a model asks for '{name}', which no stage gives it"
        return {name: self.variables.fault(self.facies.place, problem)}

    def has_used(self, name: str) -> bool:
        """Whether a quantity has been built."""
        return name in self._built

    def note(self, title: str, when: Term | None = None, **values: Term) -> None:
        """Record a step for `explain`."""
        measures = {name: Measure(term, QUANTITIES[name].unit) for name, term in values.items()}
        self.variables.record.step(ChainStep(self._step_title(title), measures, when))

    def _step_title(self, title: str) -> str:
        return f"{self.facies.name}: {title}{self.range_checks.suffix}"

    # Running a model.

    def apply(
        self, choice: ModelChoice, when: Term | None = None, **supplied: Any
    ) -> dict[str, Any]:
        """A chosen model's results, with its ranges checked.

        Each argument is `supplied`, or else a configured parameter or a quantity of this rock.
        """
        model = choice.model
        self.variables.record.asked.add(choice.key)
        arguments = {
            name: supplied[name] if name in supplied else self._argument(choice, name, when)
            for name in model.defaults
        }
        result_ranges = {}
        for name, ends in choice.ranges.items():
            if not _is_range_of_input(choice, name):
                result_ranges[name] = ends
                continue
            is_passed = name in arguments and name not in choice.unused
            value = arguments[name] if is_passed else self[name]
            arguments[name] = self._in_range(model, name, value, ends, arguments, when)

        results = self._with_errors(choice, self._results(model, when, arguments))
        self.note(self._numbered_title(model, results), when, **results)

        numbers = {name: arg for name, arg in arguments.items() if isinstance(arg, Node | float)}
        for name, (low, high) in result_ranges.items():  # a name may be a formula, as in vp/vs
            unit = QUANTITIES[name].unit if name in QUANTITIES else "1"
            text = f"{name} is outside the range of {model.title} ({span(low, high, unit)})"
            value = _formula(name, results | numbers)
            self.range_checks.computed(value, float(low), float(high), text, unit, when)
        return results

    def _with_errors(self, choice: ModelChoice, results: dict[str, Term]) -> dict[str, Term]:
        """The results, moved by a standard error if that is the source being worked out."""
        errors = choice["standard_error"] or choice.model.standard_error
        moves = {
            name: self.variables.perturbed(
                ".".join((*choice.key, "standard_error", name)), 0.0, "1"
            )
            for name in errors
            if name in results
        }
        if not any(moves.values()):
            return results
        shifts = {name: errors[name] * move for name, move in moves.items()}
        if "vp_vs" in errors:
            sizes = errors["vp"], errors["vs"], errors["vp_vs"]
            shared, own = graph.calls(kernels.vs_errors, 2, results["vp"], results["vs"], *sizes)
            shifts["vs"] = shared * moves["vp"] + own * moves["vs"]
        return {name: value + shifts.get(name, 0.0) for name, value in results.items()}

    def run(self, model: Model, /, **arguments: Any) -> dict[str, Any]:
        """The results of a model that the chain itself picks, for exactly these arguments."""
        results = self._results(model, None, arguments)
        self.note(self._numbered_title(model, results), None, **results)
        return results

    def _results(
        self, model: Model, when: Term | None, arguments: dict[str, Any]
    ) -> dict[str, Term]:
        """A kernel gives its results and then its flags, which become checks here."""
        nodes = model.nodes(arguments)
        results: dict[str, Term] = dict(zip(model.returns, nodes, strict=False))
        for mark, node in zip(model.marks, nodes[len(results) :], strict=True):
            self.range_checks.mark(mark, node, model.title, when)
        return results

    def _numbered_title(self, model: Model, results: dict[str, Term]) -> str:
        """The model's name, numbered if the facies has used it for something else already."""
        title, numbers = model.title, count(2)
        while earlier := self.variables.record.steps.get(self._step_title(title)):
            if [measure.term for measure in earlier.values.values()] == list(results.values()):
                break
            title = f"{model.title} ({next(numbers)})"
        return title

    def _in_range(
        self,
        model: Model,
        name: str,
        value: Term | None,
        ends: tuple[float | str, float | str],
        arguments: dict[str, Any],
        when: Term | None,
    ) -> Term | None:
        """An input after the policy for its range, whose ends may be formulas of the arguments."""
        if value is None:
            return None
        low, high = (_formula(end, arguments) if isinstance(end, str) else end for end in ends)
        shown_low, shown_high = (
            end if isinstance(bound, Node) else bound
            for end, bound in zip(ends, (low, high), strict=True)
        )
        kind: Any = model.parameters.get(name) or QUANTITIES[name]
        allowed = span(shown_low, shown_high, kind.unit)
        text = f"{name} is outside the range of {model.title} ({allowed})"
        flag = _range_flag(model, name)
        return self.range_checks.in_range(value, low, high, text, kind.unit, flag, when)

    # A model's arguments.

    def _argument(self, choice: ModelChoice, name: str, when: Term | None) -> Any:
        kind = choice.model.parameters.get(name)
        if kind is None:
            return 0.0 if name in choice.unused else self[name]
        if isinstance(kind, Choice):
            return choice[name]
        if isinstance(kind, Terms):
            polynomial = choice[name] or [(0, 0, 0, 0, 0)]  # a kernel takes no empty list
            return [(self._coefficient(factor), *powers) for factor, *powers in polynomial]
        return self.setting(choice, name, when)

    def _coefficient(self, value: Value | float) -> Term:
        label = ".".join(value.key) if isinstance(value, Value) else ""
        return self.range_checks.possible(self.variables.value(value), label, "m/s", (-inf, inf))

    def setting(self, choice: ModelChoice, name: str, when: Term | None = None) -> Term | None:
        """A numeric parameter or setting, checked; None if it has no value.

        It is the configured value, or else the input's variable of that name, or else the default.
        """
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
        checks = self.range_checks
        value = checks.possible(value, key, kind.unit, kind.possible, when)
        if name in LEAST_IF_ANY:
            return checks.zero_or_at_least(value, key, kind.unit, LEAST_IF_ANY[name], when)
        return value

    def stated(self, choice: ModelChoice, name: str, when: Term | None = None) -> Term:
        """A `setting` that is known to have a value."""
        value = self.setting(choice, name, when)
        assert value is not None
        return value

    def _from_input(self, choice: ModelChoice, name: str, unit: str) -> Term:
        inputs = self.variables.inputs
        if stored := inputs.find(name) or inputs.find(FROM_INPUT[name]):
            return inputs.converted(stored, unit, self.variables.at_baseline)
        problem = f"{choice.model.name} needs '{name}', as {inputs.title} has no {FROM_INPUT[name]}"
        return self.variables.fault(choice.place, problem)


def _is_range_of_input(choice: ModelChoice, name: str) -> bool:
    """The policy applies to these. Other ranges are of what is computed, and only set a flag."""
    if name in ("vp", "vs"):  # a value is a measured velocity; a tuple, a polynomial for one
        return name in choice.given and not isinstance(choice.given[name], tuple)
    return name in STANDARD or name in _RANGE_FLAGS or name in choice.model.parameters


def _range_flag(model: Model, name: str) -> Flag:
    if name in _RANGE_FLAGS:
        return _RANGE_FLAGS[name]
    return Flag.fluid_out_of_range if model.stage == "fluids" else Flag.other_input_out_of_range


def _formula(text: str, terms: Mapping[str, Term]) -> Term:
    return expression.evaluate(text, lambda name, _at_baseline: terms[name])
