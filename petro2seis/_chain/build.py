"""A configuration and a grid's layout, turned into the programs that convert each chunk."""

from dataclasses import dataclass, field, replace
from math import inf, nan

from petro2seis._base.errors import InputError
from petro2seis._base.quantities import PROPERTIES, STANDARD
from petro2seis._chain import kernels
from petro2seis._chain.columns import ColumnPasses
from petro2seis._chain.evaluate import UNKNOWN, matches
from petro2seis._chain.inputs import InputField, Inputs
from petro2seis._chain.net_to_gross import properties
from petro2seis._chain.programs import INACTIVE, NO_FACIES, Chain, FaciesProgram, FaciesSelector
from petro2seis._chain.record import BuildRecord, Message
from petro2seis._chain.rock import Circular, Rock
from petro2seis._chain.variables import Variables
from petro2seis._config.config import Config
from petro2seis._config.facies import Facies
from petro2seis._config.values import Value
from petro2seis._engine import expression, graph
from petro2seis._engine.graph import Term
from petro2seis._engine.program import Check, Program
from petro2seis._grid.axes import check_dates


@dataclass
class ChainBuilder:
    """Builds the graphs. `faults` lists all that is wrong; if it is empty, `chain` is sound."""

    config: Config
    inputs: Inputs
    names: tuple[str, ...]
    at_baseline: bool = False
    only: Facies | None = None  # takes every cell, as a layer of the background does
    faults: list[str] = field(default_factory=list)
    records: dict[str, BuildRecord] = field(default_factory=dict)

    def __post_init__(self) -> None:
        self.facies = [self.only] if self.only else self.config.selecting
        self.faults += self.inputs.faults
        self._columns = ColumnPasses(self)
        self.terms: list[tuple[Term, ...]] = []  # where equal, so are the results on one grid
        self._lacking: dict[str, list[list[str]]] = {}
        recipes = [self._recipe(facies) for facies in self.facies if facies.sound]
        for lists in self._lacking.values():
            self.faults += lists[0] if len(lists) == len(recipes) else []
        self.chain = Chain(self._selector(), recipes, self._columns.passes, self.names)
        for key, grid in ((False, self.inputs.grid), (True, self.inputs.baseline)):
            used = [f.name for f in self.fields if f.baseline == key and f.name in grid.variables]
            try:
                check_dates(grid, used)
            except InputError as error:
                self.faults.append(str(error))

    @property
    def fields(self) -> list[InputField]:
        return [key for key in self.chain.keys if isinstance(key, InputField)]

    @property
    def is_complete(self) -> bool:
        """False if a part of the configuration had a fault, so that the programs cannot run."""
        whole = bool(self.facies) and all(facies.sound for facies in self.facies)
        return whole and UNKNOWN.key not in self.chain.keys

    def variables(
        self, facies: Facies | None, record: BuildRecord | None = None, at_baseline: bool = False
    ) -> Variables:
        variables = Variables(self.config, self.inputs, facies, record or BuildRecord())
        return variables.baseline if at_baseline or self.at_baseline else variables

    def _properties(
        self, variables: Variables, names: tuple[str, ...]
    ) -> tuple[Rock, dict[str, Term]]:
        try:
            return properties(variables, names)
        except (Circular, InputError) as error:
            return Rock(variables), dict.fromkeys(names, variables.fault("", error))

    def _recipe(self, facies: Facies) -> FaciesProgram:
        record = self.records[facies.name] = BuildRecord()
        variables = self.variables(facies, record)
        with_q = bool({"qp", "qs"} & set(self.names))
        needed = PROPERTIES if with_q else ("rho",) if self.names == ("rho",) else PROPERTIES[:3]
        rock, found = self._properties(variables, needed)
        results = list(found.values())
        if "vp" in found:
            elastic = graph.call(kernels.physical, found["vp"], found["vs"], found["rho"])
            results = [elastic, *(found[name] for name in found if name not in PROPERTIES[:3])]
        outputs = {n: found[n] if n in found else self._extra(rock, n) for n in self.names}
        if not facies.non_net and not self.only:
            self._warn_of_net_to_gross(facies, record)
        self._columns.collect(record)
        self.terms.append(tuple(outputs.values()))
        notes = [note for note, _ in record.checks]
        matter = set(graph.walk(results))
        trail = [
            (step.title, value, 1.0 if step.when is None else step.when)
            for step in record.steps.values()
            for value, _ in step.values.values()
            if value in matter
        ]
        traced = [term for _, value, when in trail for term in (value, when)]
        program = Program(outputs, list(record.checks.values()), results, traced)
        titles = [title for title, _, _ in trail]
        return FaciesProgram(
            facies.name, program, notes, titles, facies.out_of_range, facies.policy_key
        )

    def _extra(self, used: Rock, name: str) -> Term:
        """An output that the five properties do not need. It is NaN in a facies that has none."""
        if used.has_used(name):
            return used[name]  # type: ignore[no-any-return]
        record = BuildRecord()
        rock = Rock(self.variables(used.facies, record))
        try:
            as_given = name in STANDARD and name != "clay"
            value: Term = rock.variables.raw(name) if as_given else rock[name]
        except (Circular, InputError) as error:
            record.faults.append(str(error))
        if name == "facies" and not rock.variables.has(name):
            return float([each.name for each in self.facies].index(used.facies.name) + 1)
        if record.faults:
            self._lacking.setdefault(name, []).append(
                [f"output {name}: {f}" for f in record.faults]
            )
            return nan
        self._columns.collect(record)
        used.variables.record.sources = record.sources | used.variables.record.sources
        return value

    def _warn_of_net_to_gross(self, facies: Facies, record: BuildRecord) -> None:
        variables = self.variables(facies, BuildRecord())
        if facies.stages["elastic"].model.name in ("constant", "measured"):
            return
        if (
            variables.has("net_to_gross")
            and (share := variables.raw("net_to_gross")) is not UNKNOWN
        ):
            text = (
                "net_to_gross is below 1, but cells are taken as all net rock. Name the rock that "
                "fills the remainder with `non_net`, or set `net_to_gross: 1`."
            )
            if not variables.record.faults and not variables.record.columns:
                record.check(Message(facies.name, text, action="warn"), Check(share, 0.999, inf))

    def _selector(self) -> FaciesSelector | None:
        """None if one facies takes every cell."""
        record = self.records[""] = BuildRecord()
        index: Term = NO_FACIES
        untaken: Term = 1.0  # a rule's checks apply only in the cells that reach it
        if self.inputs.active:
            stored = self.inputs.node(self.inputs.active, self.at_baseline)
            untaken = expression.both(
                expression.less(0.0, stored), 1.0 - expression.missing(stored)
            )
        active, variables = untaken, self.variables(None, record)
        by_code = not self.only and any(facies.codes for facies in self.facies)
        codes = replace(variables, when=active).raw("facies") if by_code else nan
        choices = []
        for facies in self.facies:
            choices.append(self._chosen(facies, replace(variables, when=untaken), codes))
            untaken = graph.where(choices[-1], 0.0, untaken)
        for n, chosen in reversed(list(enumerate(choices))):
            index = float(n) if chosen == 1 else graph.where(chosen, float(n), index)
        index = index if active == 1 else graph.where(active, index, INACTIVE)
        self.faults += record.faults
        if record.columns:
            self.faults.append("facies cannot be selected by a pressure that column_weight gives")
        self.terms.append((index, codes))
        names = {code: name for name, code in self.inputs.code_names(codes).items()}
        return None if index == 0 else FaciesSelector(index, codes, record, names)

    def _chosen(self, facies: Facies, variables: Variables, codes: Term) -> Term:
        if self.only or facies.where == "rest":
            return 1.0
        if isinstance(facies.where, Value):
            return variables.value(facies.where)
        try:
            return matches(self.inputs, codes, [*facies.codes])
        except InputError as error:
            return variables.fault(f"{facies.place}.codes", error)
