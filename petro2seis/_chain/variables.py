"""Values and standard variables, as one facies sees them at each date or at the baseline.

There are three ways in, and each builds on the next:

- `variable("porosity")` is a standard variable, checked and held to what is possible.
- `raw("porosity")` is that variable as given: by its top definition, or else by the file.
- `value(...)` is anything that the configuration has where a number goes.

A value may be an expression that names variables, so the last leads back to the first.
"""

from dataclasses import dataclass, replace
from functools import cached_property, partial
from math import inf
from typing import NamedTuple

from petro2seis._base.caller import for_caller
from petro2seis._base.errors import InputError, suggest
from petro2seis._base.flags import Flag
from petro2seis._base.quantities import HOTTEST, LEAST_PRESSURE, STANDARD, STATE
from petro2seis._base.units import linear, our_unit
from petro2seis._base.wording import LEAST_IF_ANY
from petro2seis._chain import advice, tables
from petro2seis._chain.definitions import (
    FILE_LEVEL,
    Definition,
    Precedence,
    VariableLevel,
    definitions_of,
    is_of_solid,
    is_shared,
    is_what_if_on_history,
    level_beneath,
    states_unit,
)
from petro2seis._chain.inputs import Inputs, in_unit
from petro2seis._chain.range_checks import ROUND_OFF, RangeChecks
from petro2seis._chain.record import UNKNOWN, BuildRecord, ChainStep, ColumnResult, Measure
from petro2seis._chain.saturations import (
    OTHER_SATURATION,
    SOLVENT,
    SaturationSource,
    saturation_source,
)
from petro2seis._config.config import Config
from petro2seis._config.facies import Facies, Fluids
from petro2seis._config.model_choice import ModelChoice
from petro2seis._config.values import Constant, Expression, Interpolation, Lookup, Value
from petro2seis._engine import expression, graph
from petro2seis._engine.graph import Node, Term
from petro2seis._engine.program import Check
from petro2seis._grid.positions import POSITIONS

_MOST_POROSITY = 0.999  # models divide by 1 - porosity


class Clay(NamedTuple):
    """The clay's fraction of the whole rock, and of its solid part."""

    of_bulk: Term
    of_solid: Term


@dataclass
class Variables:
    """Builds terms, and notes their checks, sources and faults in `record`.

    Here and in the methods, `when` limits the checks to the cells where it is positive.
    """

    config: Config
    inputs: Inputs
    facies: Facies | None  # None sees only input.variables
    record: BuildRecord
    at_baseline: bool = False
    when: Term | None = None
    outside_scenario: bool = False  # at each date, but as if there were no what-if
    brine_filled: bool = False  # at the baseline, but for the fluid in the pores

    def __post_init__(self) -> None:
        self._built: dict[VariableLevel, Term] = {}
        self._being_built: list[VariableLevel] = []
        self.range_checks = RangeChecks(
            self.record,
            facies=self.facies.name if self.facies else "",
            policy=(self.facies or self.config).out_of_range,
            policy_key=self.facies.policy_key if self.facies else "out_of_range",
            when=self.when,
            suffix=" at the baseline" if self.at_baseline else "",
            refuses_constants=not self.config.perturbation,
        )

    def fault(self, place: str, message: object) -> Node:
        """Note a fault, and give a stand-in so that building goes on and finds any others."""
        self.record.faults.append(f"{place}: {message}" if place else str(message))
        return UNKNOWN

    # What the configuration says, for this facies and this state.

    @cached_property
    def baseline(self) -> "Variables":
        """The same facies at the baseline: at its date if there are dates, outside any what-if."""
        if self.brine_filled:
            return replace(self, brine_filled=False)
        if self.at_baseline or not (self.inputs.time or self.config.base):
            return self
        return replace(self, at_baseline=True)

    @property
    def is_after_baseline(self) -> bool:
        """Whether this state can differ from the baseline."""
        return not self.at_baseline and self.baseline is not self

    def apart(self) -> "Variables":
        """A copy for trial calculations, whose checks, steps and faults go nowhere."""
        return replace(self, record=BuildRecord())

    def _outside(self) -> tuple[Config, Facies | None]:
        """The settings that the scenario departs from."""
        base = self.config.base or self.config
        return base, self.facies and base.facies.get(self.facies.name, self.facies)

    @cached_property
    def _is_before_what_if(self) -> bool:
        """Whether the pressures and saturations are those from outside the scenario."""
        if not (self.config.base and (self.at_baseline or self.outside_scenario)):
            return False
        return not self.inputs.has_history or is_what_if_on_history(self.config)

    @property
    def fluids(self) -> Fluids:
        """The model of each phase, and the rule that mixes them."""
        if self._is_before_what_if and not self.inputs.has_history:
            config, facies = self._outside()
            return (facies or config).fluids
        return (self.facies or self.config).fluids

    def definitions(self, name: str) -> list[Definition]:
        """A standard variable's definitions, from level 0 up."""
        if name in STATE and self._is_before_what_if:
            outside = definitions_of(name, *self._outside())
            # What only the scenario gives has no other value to start from.
            if outside or self.inputs.find_standard(name) or self._follows_from_others(name):
                return outside
        return definitions_of(name, self.config, self.facies)

    def _follows_from_others(self, name: str) -> bool:
        if name == "water_saturation":
            return self.inputs.phases is not None
        return name in ("gas_saturation", "effective_pressure")

    def precedence(self, name: str) -> Precedence:
        """How firmly a standard variable is stated, for when two do not fit together."""
        definitions = self.definitions(name)
        if not definitions:
            return Precedence()
        top, outside = definitions[-1], definitions_of(name, *self._outside())
        is_array = isinstance(top, Expression) and bool(self.inputs.find(top.text.strip()))
        return Precedence(
            of_facies=not is_shared(top),
            of_scenario=not outside or outside[-1].written != top.written,
            is_no_array=not is_array,
        )

    def has(self, name: str) -> bool:
        """Whether the configuration or the file gives this standard variable."""
        return bool(self.definitions(name) or self.inputs.find_standard(name))

    # Standard variables, checked.

    def variable(self, name: str, when: Term | None = None, required: bool = True) -> Term:
        """A standard variable, checked and held to what is possible.

        A gap in one that is `required` leaves the cell empty. One that an expression names is not,
        since the expression may deal with its gaps.
        """
        if name == "effective_pressure":
            return self._effective_pressure(required)
        if name == "clay":
            return self.clay(required).of_bulk
        return self._checked(name, when, required)

    def _checked(self, name: str, when: Term | None, required: bool) -> Term:
        raw, unit, checks = self.raw(name), STANDARD[name].unit, self.range_checks
        origin = self.record.sources.get(name, name)
        label = name if origin == name else f"{name} (from {origin[:60]})"

        may_stray = name.endswith("_saturation") or name == "net_to_gross"
        margin = ROUND_OFF if may_stray else 0
        value = checks.possible(raw, label, unit, self._possible(name), when, margin, required)
        if name in LEAST_IF_ANY and required:
            value = checks.zero_or_at_least(value, label, unit, LEAST_IF_ANY[name], when)
        if not any(map(states_unit, self.definitions(name))):
            advice.doubt_unit(name, label, raw, self.inputs, checks)

        step = ChainStep(label + checks.suffix, {name: Measure(value, unit)}, when, is_input=True)
        self.record.step(step)
        return value

    def _possible(self, name: str) -> tuple[float, float]:
        low, high = STANDARD[name].possible
        if name == "temperature":
            fluids = filter(None, self.fluids.values())
            high = max((choice.model.hottest for choice in fluids), default=HOTTEST)
        return low, _MOST_POROSITY if name == "porosity" else high

    def clay(self, required: bool = True) -> Clay:
        """The clay on both bases, whichever it is given on. With the pores it fills at most all."""
        share = self._checked("clay", None, required)
        definitions = self.definitions("clay")
        given_of_solid = bool(definitions) and is_of_solid(definitions[-1])
        if not (given_of_solid or required):  # porosity may be absent, or be defined by this clay
            return Clay(of_bulk=share, of_solid=UNKNOWN)
        solid = 1.0 - self.variable("porosity", required=required)
        if given_of_solid:
            return Clay(of_bulk=share * solid, of_solid=share)
        self.range_checks.impossible(
            "clay and porosity fill more than the rock (for a share of the solid, write "
            "clay: {from: ..., basis: solid}); clay / (1 - porosity)",
            Check(share / solid, -inf, 1 + 1e-5),
            "fraction",
        )
        return Clay(of_bulk=graph.minimum(share, solid), of_solid=graph.minimum(share / solid, 1.0))

    def _effective_pressure(self, required: bool) -> Term:
        pressure = self._checked("effective_pressure", None, required)
        self.range_checks.impossible(
            "the pore pressure reaches the overburden (confining_pressure), leaving no "
            "effective_pressure",
            Check(pressure, 1e-300, inf),
            "MPa",
            Flag.no_effective_pressure,
        )
        self.range_checks.flag(
            f"effective_pressure is raised to {LEAST_PRESSURE} MPa",
            Flag.model_limited,
            Check(pressure, LEAST_PRESSURE - 1e-7, inf, when=pressure),
        )
        return graph.maximum(pressure, LEAST_PRESSURE)

    # Standard variables, as given.

    def raw(self, name: str, level: int | None = None) -> Term:
        """A standard variable before any check, at its top level unless another is named."""
        if self.brine_filled and name in OTHER_SATURATION:
            return 1.0 if name == "water_saturation" else 0.0
        top = len(self.definitions(name)) - 1
        wanted = VariableLevel(name, top if level is None else level)
        if wanted in self._being_built:
            names = dict.fromkeys(waiting.name for waiting in self._being_built)
            return self.fault(
                "", f"variables are defined in a circle: {' -> '.join([*names, name])}"
            )
        if wanted not in self._built:
            self._being_built.append(wanted)
            term = self._from_file(name) if wanted.level == FILE_LEVEL else self._defined(wanted)
            self._being_built.pop()
            if wanted.level == top:
                term = self.perturbed(f"input.variables.{name}", term, STANDARD[name].unit)
            self._built[wanted] = term
        return self._built[wanted]

    def _defined(self, variable: VariableLevel) -> Term:
        definition = self.definitions(variable.name)[variable.level]
        if isinstance(definition, ModelChoice):
            self.record.sources[variable.name] = definition.model.name
            return self.column(definition, baseline=True)
        # `raw` perturbs the key under input.variables, and that must happen only once.
        term = self.value(definition, defining=variable, perturb=not is_shared(definition))
        self.record.sources[variable.name] = str(definition.written).replace("'", "")
        return term

    def column(self, choice: ModelChoice, *, baseline: bool) -> Node:
        """The result of a model that works down columns, which a pass of its own will give."""
        result = ColumnResult(choice.key, baseline, repr(choice.written))
        self.record.columns[result] = choice
        self.record.asked.add(choice.key)
        return graph.source(result)

    def _from_file(self, name: str) -> Term:
        """A variable that the file stores, or that follows from others."""
        try:
            if name in OTHER_SATURATION:
                return self._saturation(name)
            if name == "effective_pressure" and not self.inputs.find_standard(name):
                self.record.sources[name] = "confining_pressure - pore_pressure"
                load = self.variable("confining_pressure", required=False)
                return load + self._arching() - self.variable("pore_pressure", required=False)
            return self._stored_standard(name)
        except InputError as error:
            return self.fault("", error)

    def _arching(self) -> Term:
        """The change in vertical stress, as the rock around takes over a part of the load."""
        compaction = self.facies.stages.get("compaction") if self.facies else None
        if not (compaction and compaction["stress_path"] and self.is_after_baseline):
            return 0.0
        stated = compaction["stress_path"]
        share = self.range_checks.possible(self.value(stated), ".".join(stated.key), "1", (0, 1))
        before = self.baseline.variable("pore_pressure", required=False)
        self.record.sources["effective_pressure"] += ", with stress_path"
        return share * (self.variable("pore_pressure", required=False) - before)

    def _saturation(self, name: str) -> Term:
        other = OTHER_SATURATION[name]
        source = saturation_source(
            name,
            self.inputs,
            self.fluids,
            oil_is_brine=self.config.input.phases.oil == "brine",
            defined={saturation for saturation in (name, other) if self.definitions(saturation)},
        )
        if source is SaturationSource.unclear and self.raw(other) != 1:
            raise InputError(advice.describe_unclear_gas(self.inputs))
        match source:
            case SaturationSource.stored:
                return self._stored_standard(name)
            case SaturationSource.with_solvent:
                gas, solvent = self.inputs.find_standard(name), self.inputs.find(SOLVENT)
                assert gas and solvent
                term = self._stored(gas, "fraction") + self._stored(solvent, "fraction")
                origin = f"{gas} + {solvent}"
            case SaturationSource.remainder | SaturationSource.unclear:
                term, origin = 1.0 - self.variable(other), f"1 - {other}"
            case SaturationSource.not_in_run:
                term, origin = 0.0, "0, as the run has no such phase"
            case SaturationSource.not_in_fluids:
                term, origin = 0.0, "0, as fluids has no gas"
        self.record.sources[name] = origin
        return term

    def _stored_standard(self, name: str) -> Term:
        stored_name = self.inputs.find_standard(name)
        if stored_name is None:
            raise InputError(advice.describe_missing(name, self.inputs))
        self.record.sources[name] = advice.describe_origin(name, stored_name, self.inputs)
        return self._stored(stored_name, STANDARD[name].unit)

    def _stored(self, stored_name: str, unit: str) -> Term:
        if self.inputs.is_text(stored_name) and unit not in ("", "1"):
            raise InputError(f"{stored_name} in {self.inputs.title} holds text, not numbers")
        if unit == "1" and our_unit(self.inputs.unit(stored_name)) == "fraction":
            unit = "fraction"  # a pure number, such as a strain, may be stored in percent
        return self.inputs.converted(stored_name, unit, self.at_baseline)

    # Values of the configuration.

    def value(
        self,
        value: Value | float,
        when: Term | None = None,
        defining: VariableLevel | None = None,
        perturb: bool = True,
    ) -> Term:
        """Any form of value, in the unit that its key takes.

        If the value is `defining` a variable, that variable's name in it means the level beneath.
        """
        if not isinstance(value, Value):
            return float(value)
        self.record.asked.add(value.key)
        try:
            term = self._evaluate(value, when, defining)
        except InputError as error:
            return self.fault(value.place, error)
        return self.perturbed(".".join(value.key), term, value.unit) if perturb else term

    def perturbed(self, key: str, term: Term, unit: str) -> Term:
        """The term, moved if an uncertainty or a sensitivity is being worked out for this key."""
        self.record.keys.setdefault(key, Measure(term, unit))
        factor, addend = self.config.perturbation.get(key, (1.0, 0.0))
        return term * factor + addend

    def _evaluate(self, value: Value, when: Term | None, defining: VariableLevel | None) -> Term:
        entry_term = partial(self.value, when=when, defining=defining)
        match value:
            case Constant():
                return value.number
            case Expression():
                return self._expression(value, when, defining)
            case Lookup():
                if isinstance(value.by, Expression) and value.by.text == "facies":
                    codes = self.raw("facies")
                else:
                    codes = self._evaluate(value.by, when, defining)
                return tables.look_up(
                    value, codes, entry_term, self.inputs, self.range_checks, when
                )
            case Interpolation():
                position = self._evaluate(value.along, when, defining)
                return tables.interpolate(value, position, entry_term, self.range_checks, when)
        return UNKNOWN  # a value with a fault, which reading the configuration has reported

    # Expressions, and the names in them.

    def _expression(
        self, value: Expression, when: Term | None, defining: VariableLevel | None
    ) -> Term:
        stated_unit = value.stated_unit
        if array := self._lone_array(value, defining):
            if stated_unit:
                return in_unit(self.inputs.node(array, self.at_baseline), stated_unit, value.unit)
            return self._stored(array, value.unit or self.inputs.natural_unit(array, ""))

        def term_of(name: str, at_baseline: bool) -> Term:
            state = self.baseline if at_baseline else self
            if defining and state._standard_spelling(name) == defining.name:
                own, target = self.definitions(defining.name), state.definitions(defining.name)
                term, unit = state._at_level(
                    defining.name, level_beneath(defining.level, own, target)
                )
            elif (code := self._code_named(name, value, defining)) is not None:
                return code
            else:
                wanted_unit = "" if stated_unit else value.unit
                term, unit = state._named(name, wanted_unit, when, may_be_model=defining is None)
            is_converted = unit == value.unit and unit != "fraction"
            if stated_unit and is_converted and linear(stated_unit, unit) != (1, 0):
                raise InputError(
                    f"{name} enters the expression in {unit} already, so `units: {stated_unit}` "
                    "would convert it twice. Remove it."
                )
            return term

        result = expression.evaluate(value.text.strip(), term_of)
        return in_unit(result, stated_unit or "", value.unit)

    def _code_named(
        self, word: str, value: Expression, defining: VariableLevel | None
    ) -> float | None:
        """The code that a word which is no variable stands for, as in `Zone == Garn`."""
        inputs = self.inputs
        if word.lower() in (*STANDARD, "oil_saturation") or inputs.find(word):
            return None
        coded = []
        for name in expression.names(value.text.strip()):
            if name == "facies" and not (defining and defining.name == name):
                coded.append(self.raw(name))
            elif array := inputs.find(name):
                coded.append(inputs.node(array))
        return None if inputs.find_position(word) else tables.code_named(inputs, coded, word)

    def _lone_array(self, value: Expression, defining: VariableLevel | None) -> str | None:
        """The file's array, if the expression is no more than its name."""
        name = value.text.strip()
        if name not in STANDARD:
            return self.inputs.find(name)
        # With a stated unit, a standard name that nothing has redefined is the file's array too.
        if defining and name == defining.name:
            is_redefined = defining.level > 0
        else:
            is_redefined = bool(self.definitions(name))
        if value.stated_unit and not is_redefined:
            return self.inputs.find_standard(name)
        return None

    def _standard_spelling(self, name: str) -> str:
        """`Porosity` means porosity, unless the file has an array of that name."""
        return name if name in STANDARD or self.inputs.find(name) else name.lower()

    def _at_level(self, name: str, level: int) -> Measure:
        """A variable as the definition above it sees it. The unit is empty if it is unknown."""
        term, unit = self.raw(name, level), STANDARD[name].unit
        if level == FILE_LEVEL:
            stored_name = self.inputs.find_standard(name)
            if stored_name and not self.inputs.unit(stored_name):
                unit = ""
        elif is_of_solid(self.definitions(name)[level]):
            term = term * (1.0 - self.variable("porosity"))
        return Measure(term, unit)

    def _named(self, name: str, wanted_unit: str, when: Term | None, may_be_model: bool) -> Measure:
        """Any other name in an expression. The unit is empty if it is unknown."""
        standard = self._standard_spelling(name)
        if standard in STANDARD:
            return Measure(self.variable(standard, when, required=False), STANDARD[standard].unit)
        if array := self.inputs.find(name):
            unit = self.inputs.natural_unit(array, wanted_unit)
            return Measure(self._stored(array, unit), unit if self.inputs.unit(array) else "")
        if name == "oil_saturation":
            oil = 1.0 - self.variable("water_saturation") - self.variable("gas_saturation")
            return Measure(graph.maximum(oil, 0.0), "fraction")
        if array := self.inputs.find_position(name):
            return Measure(self.inputs.node(array), self.inputs.unit(array))
        hint = suggest(name, [*self.inputs.names, *STANDARD, "layer"])
        if name.lower() in POSITIONS:
            hint = "Its cells have no such position."
        if may_be_model and wanted_unit in ("1", "kg/m3"):  # qp, qs and density take either
            models = for_caller(python="help(petro2seis.models)", command_line="petro2seis models")
            hint += f" For a model's name, see `{models}`."
        raise InputError(f"{self.inputs.title} has no variable '{name}'. {hint}")
