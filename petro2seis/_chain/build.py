"""A configuration and a grid's layout, turned into the programs that convert each chunk."""

from copy import copy
from math import inf, nan

from petro2seis._base.errors import InputError
from petro2seis._base.quantities import OUTPUTS, STANDARD
from petro2seis._chain import kernels
from petro2seis._chain.columns import ColumnPasses
from petro2seis._chain.context import BuildContext
from petro2seis._chain.inputs import InputField, Inputs
from petro2seis._chain.net_to_gross import properties
from petro2seis._chain.programs import Chain, FaciesProgram
from petro2seis._chain.record import UNKNOWN, BuildRecord, Message
from petro2seis._chain.rock import Circular, Rock
from petro2seis._chain.selection import select_facies
from petro2seis._chain.variables import Variables
from petro2seis._config.config import Config
from petro2seis._config.facies import Facies
from petro2seis._engine import graph
from petro2seis._engine.graph import Term
from petro2seis._engine.program import Check, Program
from petro2seis._grid.axes import check_dates
from petro2seis.models._declaration import Trait
from petro2seis.models._layering import medium_for


class ChainBuilder:
    """Builds the `chain` that gives the outputs `names` in each cell.

    `faults` lists all that is wrong; if it is empty, the chain is sound. With `only`, that facies
    takes every cell, as a layer of the background does. `brine_filled` is for a chain at the
    baseline, whose pores it fills with brine.
    """

    def __init__(
        self,
        config: Config,
        inputs: Inputs,
        names: tuple[str, ...],
        at_baseline: bool = False,
        only: Facies | None = None,
        brine_filled: bool = False,
    ) -> None:
        self.config, self.inputs, self.names, self.at_baseline = config, inputs, names, at_baseline
        self.facies = [only] if only else config.selecting
        self._context = BuildContext(
            config, inputs, self.facies, at_baseline, only is not None, brine_filled
        )
        self.faults, self.records = self._context.faults, self._context.records
        self.terms: list[tuple[Term, ...]] = []  # where equal, so are the results on one grid
        self._columns = ColumnPasses(self._context)
        self._why_lacking: dict[str, list[list[str]]] = {}  # by output, for each facies without it

        self.faults += inputs.faults
        recipes = [self._recipe(facies) for facies in self.facies if facies.sound]
        for reasons in self._why_lacking.values():
            if len(reasons) == len(recipes):  # an output may be NaN in some facies, but not in all
                self.faults += reasons[0]
        selection = select_facies(self._context)
        self.terms.append((selection.position, selection.codes))
        self.chain = Chain(selection.program, recipes, self._columns.passes, names)
        self._lacks_dates = False
        self._check_dates()

    @property
    def fields(self) -> list[InputField]:
        """The arrays of the input that the chain reads."""
        return [key for key in self.chain.keys if isinstance(key, InputField)]

    @property
    def is_complete(self) -> bool:
        """False if a part of the configuration had a fault, so that the programs cannot run."""
        all_sound = bool(self.facies) and all(facies.sound for facies in self.facies)
        return all_sound and UNKNOWN.key not in self.chain.keys

    def sound_part(self) -> "ChainBuilder | None":
        """The chain with no results in the facies that have faults, so the others can be checked.

        None if the cells cannot be sorted into facies, or a fault may reach beyond its own.
        """
        if self.is_complete and not self.faults:
            return self
        selector, of_selection = self.chain.selector, self.records[""]
        if not self.facies or self.chain.passes or of_selection.faults or of_selection.columns:
            return None
        if self._lacks_dates or (selector and UNKNOWN.key in selector.inputs):
            return None
        sound = {
            recipe.facies: recipe
            for recipe in self.chain.recipes
            if not self.records[recipe.facies].faults
            and all(isinstance(key, InputField) for key in recipe.program.inputs)
        }
        empty = Program(dict.fromkeys(self.names, nan))
        recipes = [
            sound.get(facies.name) or FaciesProgram(facies.name, empty, [], [], "mask", "")
            for facies in self.facies
        ]
        part = copy(self)
        part.faults, part.chain = [], self.chain._replace(recipes=recipes)
        return part if sound else None

    def variables(self, facies: Facies | None) -> Variables:
        """A facies' variables with a record of their own, so that the chain stays as it is."""
        return self._context.variables(facies, BuildRecord())

    def _recipe(self, facies: Facies) -> FaciesProgram:
        record = self.records[facies.name] = BuildRecord()
        rock, cell = self._properties(self._context.variables(facies, record))
        outputs = {
            name: cell[name] if name in cell else self._extra(rock, name) for name in self.names
        }
        if not facies.non_net and not self._context.is_background:
            self._warn_of_net_to_gross(facies, record)
        self._columns.collect(record)
        self.terms.append(tuple(outputs.values()))

        must_be_finite = _must_be_finite(cell)
        titles, traced = _trace(record, must_be_finite)
        return FaciesProgram(
            facies=facies.name,
            program=Program(outputs, list(record.checks.values()), must_be_finite, traced),
            messages=record.messages,
            steps=titles,
            policy=facies.out_of_range,
            policy_key=facies.policy_key,
        )

    def _properties(self, variables: Variables) -> tuple[Rock, dict[str, Term]]:
        """The net rock, and the cell's properties: a whole medium, unless density alone will do."""
        outputs = [name for name in self.names if name in OUTPUTS]
        names = self.names if self.names == ("rho",) else medium_for(outputs).properties
        try:
            return properties(variables, names)
        except (Circular, InputError) as error:
            return Rock(variables), dict.fromkeys(names, variables.fault("", error))

    def _extra(self, rock: Rock, name: str) -> Term:
        """An output that is no property of the medium. It is NaN in a facies that has none."""
        if name == "porosity" and "compaction" in rock.facies.stages:
            name = "compacted_porosity"
        if rock.has_used(name):
            return rock.term(name)
        # It is built apart, so that its checks and faults do not cost a cell its properties.
        apart = Rock(self.variables(rock.facies))
        record = apart.variables.record
        if name == "facies" and not apart.variables.has(name):
            return float([facies.name for facies in self.facies].index(rock.facies.name) + 1)
        try:
            as_given = name in STANDARD and name != "clay"  # clay may be given of the solid
            term = apart.variables.raw(name) if as_given else apart.term(name)
        except (Circular, InputError) as error:
            term = apart.variables.fault("", error)
        if record.faults:
            reasons = [f"output {name}: {fault}" for fault in record.faults]
            self._why_lacking.setdefault(name, []).append(reasons)
            return nan
        self._columns.collect(record)
        rock.variables.record.sources = record.sources | rock.variables.record.sources
        rock.variables.record.asked |= record.asked
        return term

    def _warn_of_net_to_gross(self, facies: Facies, record: BuildRecord) -> None:
        traits, variables = facies.stages["elastic"].model.traits, self.variables(facies)
        is_of_whole_cell = Trait.constant in traits or Trait.measured in traits
        if is_of_whole_cell or not variables.has("net_to_gross"):
            return
        share = variables.raw("net_to_gross")
        if share is UNKNOWN or variables.record.faults or variables.record.columns:
            return
        text = (
            "net_to_gross is below 1, but cells are taken as all net rock. Name the rock that "
            "fills the remainder with `non_net`, or set `net_to_gross: 1`."
        )
        record.check(Message(facies.name, text, action="warn"), Check(share, 0.999, inf))

    def _check_dates(self) -> None:
        """Every array that is read must exist at the dates at which it is read."""
        for is_baseline in sorted({field.baseline for field in self.fields}):
            grid = self.inputs.baseline if is_baseline else self.inputs.grid
            names = [field.name for field in self.fields if field.baseline == is_baseline]
            try:
                check_dates(grid, [name for name in names if name in grid.variables])
            except InputError as error:
                self.faults.append(str(error))
                self._lacks_dates = True


def _must_be_finite(cell: dict[str, Term]) -> list[Term]:
    """A cell has a result only where all these are finite."""
    if "vp" not in cell:
        return list(cell.values())
    others = dict(cell)
    elastic = graph.call(kernels.physical, others.pop("vp"), others.pop("vs"), others.pop("rho"))
    return [elastic, *others.values()]


def _trace(record: BuildRecord, results: list[Term]) -> tuple[list[str], list[Term]]:
    """The steps that lead to the results, so that a message can name the first that fails.

    There is a title for each value of a step, and two terms: the value, and where it matters.
    """
    upstream = set(graph.walk(results))
    titles: list[str] = []
    traced: list[Term] = []
    for step in record.steps.values():
        for measure in step.values.values():
            if measure.term in upstream:
                titles.append(step.title)
                traced += [measure.term, 1.0 if step.when is None else step.when]
    return titles, traced
