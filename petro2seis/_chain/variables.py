"""Values and standard variables, as one facies sees them at each date or at the baseline."""

from dataclasses import dataclass, replace
from functools import cached_property
from math import inf
from typing import Any

from petro2seis._base.errors import InputError
from petro2seis._base.flags import Flag
from petro2seis._base.quantities import LEAST_PRESSURE, STANDARD, STATE
from petro2seis._base.wording import LEAST_IF_ANY
from petro2seis._chain.evaluate import UNKNOWN, Evaluation, Own
from petro2seis._chain.inputs import DEPTH, InputField, Inputs
from petro2seis._chain.range_checks import ROUND_OFF, RangeChecks
from petro2seis._chain.record import BuildRecord, ChainStep, ColumnResult
from petro2seis._chain.saturations import derived_saturation
from petro2seis._config.config import Config
from petro2seis._config.facies import Facies, Fluids
from petro2seis._config.model_choice import ModelChoice
from petro2seis._config.values import Value
from petro2seis._engine import graph
from petro2seis._engine.graph import Node, Term
from petro2seis._engine.program import Check

_MOST_POROSITY = 0.999
# Few reservoirs pass these, and the unit in which such a number would be ordinary.
_ORDINARY = {
    "pore_pressure": (150, "bar"),
    "confining_pressure": (250, "bar"),
    "effective_pressure": (150, "bar"),
    "temperature": (270, "K"),
}
_EXAMPLES = {
    "clay": 0.1,
    "porosity": 0.2,
    "temperature": "80 degC",
    "confining_pressure": "0.0226 * depth",
    "pore_pressure": "0.0101 * depth",
    "water_saturation": 1,
    "gas_saturation": 0,
    "permeability": "100 mD",
    "gas_oil_ratio": 100,
    "net_to_gross": 0.8,
}


@dataclass
class Variables:
    config: Config
    inputs: Inputs
    facies: Facies | None  # None sees only input.variables
    record: BuildRecord
    at_baseline: bool = False
    when: Term | None = None

    def __post_init__(self) -> None:
        self._open: list[tuple[str, int]] = []
        self._known: dict[tuple[str, int], Term] = {}
        owner: Any = self.facies or self.config
        self.range_checks = RangeChecks(
            self.record,
            self.facies.name if self.facies else "",
            owner.out_of_range,
            self.facies.policy_key if self.facies else "out_of_range",
            self.when,
            " at the baseline" if self.at_baseline else "",
            refuses_constants=not self.config.perturbation,
        )

    @cached_property
    def reference(self) -> Config | None:
        """For a what-if on an input without dates, the configuration that is its baseline."""
        return None if self.inputs.time else self.config.base

    @cached_property
    def baseline(self) -> "Variables":
        differs = self.inputs.time or self.reference
        return replace(self, at_baseline=True) if differs and not self.at_baseline else self

    def _owners(self, of_state: bool) -> tuple[Config, Facies | None]:
        if not (of_state and self.at_baseline and self.reference):
            return self.config, self.facies
        name = self.facies.name if self.facies else ""
        return self.reference, self.reference.facies.get(name, self.facies)

    @property
    def fluids(self) -> Fluids:
        config, facies = self._owners(True)
        return (facies or config).fluids

    def definitions(self, name: str) -> list[Value | ModelChoice]:
        """Those of input.variables, then of the facies. Each may build on the one before.

        One that a scenario overrides stays beneath the scenario's own.
        """
        config, facies = self._owners(name in STATE)
        tiers = [(config.variables, config.base.variables if config.base else {})]
        if facies:
            before = config.base.facies.get(facies.name) if config.base else None
            tiers.append((facies.variables, before.variables if before else {}))
        found: list[Value | ModelChoice] = []
        for own, base in tiers:
            if name in own:
                hidden = name in base and base[name].written != own[name].written
                found += [base[name], own[name]] if hidden else [own[name]]
        return found

    def has(self, name: str) -> bool:
        return bool(self.definitions(name) or self.inputs.find_standard(name))

    def fault(self, place: str, message: object) -> Node:
        self.record.faults.append(f"{place}: {message}" if place else str(message))
        return UNKNOWN

    def variable(self, name: str, when: Term | None = None, required: bool = True) -> Term:
        """A standard variable, checked and held to what is possible.

        One that an expression names is not `required`: the expression may deal with its gaps.
        """
        if name == "effective_pressure":
            return self._effective_pressure(required)
        if name == "clay":
            return self.clay(required)[0]
        return self._possible(name, when, required)

    def _possible(self, name: str, when: Term | None, required: bool) -> Term:
        raw = self.raw(name)
        unit, allowed = STANDARD[name].unit, STANDARD[name].possible
        allowed = (0, _MOST_POROSITY) if name == "porosity" else allowed
        margin = ROUND_OFF if name.endswith(("saturation", "gross")) else 0
        origin = self.record.sources.get(name, name)
        label = name if origin == name else f"{name} (from {origin[:60]})"
        value = self.range_checks.possible(raw, label, unit, allowed, when, margin, required)
        if name in LEAST_IF_ANY and required:
            value = self.range_checks.zero_or_at_least(value, label, unit, LEAST_IF_ANY[name], when)
        self._doubt(name, label, raw)
        self.record.step(
            ChainStep(label + self.range_checks.suffix, {name: (value, unit)}, when, True)
        )
        return value

    def _doubt(self, name: str, label: str, raw: Term) -> None:
        """A variable straight from the file, whose unit is missing or seems mislabelled."""
        keys, unit = graph.source_keys([raw]), STANDARD[name].unit
        stated = any(getattr(each, "stated_unit", None) for each in self.definitions(name))
        if len(keys) != 1 or not isinstance(keys[0], InputField) or stated:
            return
        stored, fix = self.inputs.unit(keys[0].name), f"say so with {{from: {keys[0].name}, units:"
        if name in _ORDINARY and not stored and raw is graph.source(keys[0]):
            most, other = _ORDINARY[name]
            remedy = f"Is it in {other}? Either way, {fix} ...}}"
            self.range_checks.doubt(
                f"{label} is extreme for {unit}", remedy, Check(raw, -inf, most), unit
            )
        elif name in ("porosity", "water_saturation") and raw is graph.source(keys[0]) * 0.01:
            text = f"{label} is labelled as percent, and does not pass 1%"
            remedy = f"Is it a fraction? Either way, {fix} fraction}} or '%'"
            self.range_checks.doubt(text, remedy, Check(raw, 0.01001, inf, when=raw), unit)

    def clay(self, required: bool = True) -> tuple[Term, Term]:
        """Clay as a fraction of the bulk, and of the solid."""
        share = self._possible("clay", None, required)
        of_solid = any(getattr(last, "of_solid", False) for last in self.definitions("clay")[-1:])
        if not (of_solid or required):  # porosity may be absent, or be defined by this clay
            return share, UNKNOWN
        solid = 1.0 - self.variable("porosity", required=required)
        if of_solid:
            return share * solid, share
        self.range_checks.impossible(
            "clay and porosity fill more than the rock (for a share of the solid, write "
            "clay: {from: ..., basis: solid}); clay / (1 - porosity)",
            Check(share / solid, -inf, 1 + 1e-5),
            "fraction",
        )
        return graph.minimum(share, solid), graph.minimum(share / solid, 1.0)

    def _effective_pressure(self, required: bool) -> Term:
        raw = self._possible("effective_pressure", None, required)
        self.range_checks.impossible(
            "the pore pressure reaches the overburden (confining_pressure), leaving no "
            "effective_pressure",
            Check(raw, 1e-300, inf),
            "MPa",
            Flag.no_effective_pressure,
        )
        text = f"effective_pressure is raised to {LEAST_PRESSURE} MPa"
        self.range_checks.flag(
            text, Flag.model_limited, Check(raw, LEAST_PRESSURE - 1e-7, inf, when=raw)
        )
        return graph.maximum(raw, LEAST_PRESSURE)

    def raw(self, name: str, level: int | None = None) -> Term:
        """A standard variable as given, from its definition at `level`; -1 is the file's."""
        definitions = self.definitions(name)
        top = len(definitions) - 1
        key = name, top if level is None else level
        if key in self._open:
            circle = " -> ".join([*dict.fromkeys(each for each, _ in self._open), name])
            return self.fault("", f"variables are defined in a circle: {circle}")
        if key not in self._known:
            self._open.append(key)
            value = self._resolve(name, key[1], definitions)
            self._open.pop()
            if key[1] == top:
                value = self.perturbed(f"input.variables.{name}", value, STANDARD[name].unit)
            self._known[key] = value
        return self._known[key]

    def _resolve(self, name: str, level: int, definitions: list[Value | ModelChoice]) -> Term:
        if level < 0:
            try:
                return self._from_file(name)
            except InputError as error:
                return self.fault("", error)
        definition = definitions[level]
        if isinstance(definition, ModelChoice):
            self.record.sources[name] = definition.model.name
            return self.column(definition, baseline=True)
        value = self.value(definition, own=(name, level), perturb=definition.key[0] != "input")
        self.record.sources[name] = str(definition.written).replace("'", "")
        return value

    def column(self, choice: ModelChoice, *, baseline: bool) -> Node:
        self.record.columns[ColumnResult(choice.key, baseline)] = choice
        return graph.source(ColumnResult(choice.key, baseline))

    def _from_file(self, name: str) -> Term:
        found = self.inputs.find_standard(name)
        if name in ("water_saturation", "gas_saturation") and (
            derived := derived_saturation(self, name, found)
        ):
            value, self.record.sources[name] = derived
            return value
        if found:
            stored = self.inputs.unit(found)
            depths = "its log" if self.inputs.at_well else "the geometry"
            origin = depths if found == DEPTH else found
            other_unit = stored not in ("", "1", STANDARD[name].unit)
            self.record.sources[name] = f"{origin} in {stored}" if other_unit else origin
            return self.stored(found, STANDARD[name].unit)
        if name == "effective_pressure":
            self.record.sources[name] = "confining_pressure - pore_pressure"
            load = self.variable("confining_pressure", required=False)
            return load - self.variable("pore_pressure", required=False)
        raise InputError(self._missing(name))

    def stored(self, name: str, unit: str) -> Term:
        if self.inputs.is_text(name) and unit not in ("", "1"):
            raise InputError(f"{name} in {self.inputs.title} holds text, not numbers")
        return self.inputs.converted(name, unit, self.at_baseline)

    def _missing(self, name: str) -> str:
        looked = ", ".join([name, *STANDARD[name].aliases])
        example = self.inputs.definition(name, _EXAMPLES.get(name, "NAME"))
        advice = f"Give it under input.variables or the facies' variables, as in {example}."
        if self.inputs.at_well:
            advice = f"Give it, as in {example}."
        if name == "clay":
            shale = self.inputs.find("VSH") or "VSH"
            of_bulk = self.inputs.definition("clay", shale)
            of_solid = self.inputs.definition("clay", {"from": shale, "basis": "solid"})
            advice += (
                f" To use a shale volume, say which it is: {of_bulk} for a fraction of the "
                f"bulk rock, or {of_solid}."
            )
        if name == "gas_oil_ratio":
            advice += " For oil with no gas, choose `oil: dead_oil`."
        return f"{name} is needed, but {self.inputs.title} has none of {looked}. {advice}"

    def perturbed(self, key: str, value: Term, unit: str) -> Term:
        """The value, moved if an uncertainty or a sensitivity is being worked out for this key."""
        self.record.keys.setdefault(key, (value, unit))
        factor, addend = self.config.perturbation.get(key, (1.0, 0.0))
        return value * factor + addend

    def value(
        self, value: Value | float, when: Term | None = None, own: Own = None, perturb: bool = True
    ) -> Term:
        """Any form of value, in the unit that its key takes."""
        if not isinstance(value, Value):
            return float(value)
        try:
            term = Evaluation(self, when, own).term(value)
        except InputError as error:
            return self.fault(value.place, error)
        return self.perturbed(".".join(value.key), term, value.unit) if perturb else term
