"""Models that work down whole columns. Each is a pass over a chunk, ahead of the recipes."""

from math import nan

from petro2seis._base.caller import argument, keyed_argument
from petro2seis._base.errors import InputError
from petro2seis._chain.context import BuildContext
from petro2seis._chain.inputs import DEPTH, LOADS, THICKNESS, InputField
from petro2seis._chain.programs import ColumnPass
from petro2seis._chain.record import BuildRecord, ColumnResult
from petro2seis._chain.rock import Circular, Rock
from petro2seis._config.facies import Facies
from petro2seis._config.model_choice import ModelChoice
from petro2seis._engine import graph
from petro2seis._engine.graph import Term
from petro2seis._engine.maths import weighted_sum
from petro2seis._engine.program import Program
from petro2seis._grid.axes import Vertical
from petro2seis.models._declaration import Trait


class ColumnPasses:
    """Builds a pass for each column model that a graph asks for, once."""

    def __init__(self, context: BuildContext) -> None:
        self.passes: list[ColumnPass] = []  # each after those that it needs
        self._context = context
        self._begun: set[ColumnResult] = set()

    def collect(self, record: BuildRecord) -> None:
        """Take over the faults of a graph, and build the passes that it asks for."""
        faults = self._context.faults
        faults += record.faults
        for column, choice in record.columns.items():
            if column not in self._begun:
                self._begun.add(column)
                if vertical := self._vertical(choice):
                    self.passes.append(self._pass(column, choice, vertical))
            elif not faults and column not in (done.column for done in self.passes):
                faults.append(
                    f"{choice.place}: {choice.model.name} needs a density that itself "
                    "depends on the pressure. Use mass_balance, or give the overburden directly."
                )

    def _vertical(self, choice: ModelChoice) -> Vertical | None:
        """The axis of the columns. Where there are none, that is a fault."""
        inputs = self._context.inputs
        if self._context.is_background:
            problem = "the background has none"
        elif inputs.mesh_columns:
            return inputs.vertical
        elif not inputs.geometry.has_columns:
            problem = f"{inputs.title} has none, as it is {inputs.geometry.title}"
        elif (vertical := inputs.vertical) and vertical.dim and vertical.thickness is not None:
            return vertical
        else:
            problem = f"{inputs.title} has none"
        self._context.faults.append(
            f"{choice.place}: {choice.model.name} works down the columns of a model with depths, "
            f"and {problem}. Use a value that needs no neighbours."
        )
        return None

    def _pass(self, column: ColumnResult, choice: ModelChoice, vertical: Vertical) -> ColumnPass:
        context = self._context
        programs = [
            self._inputs_program(facies, column, choice)
            for facies in context.facies
            if facies.sound
        ]
        record = BuildRecord()
        variables = context.variables(None, record, column.baseline)
        shared: dict[str, Term] = {
            "thickness": context.inputs.node(THICKNESS),
            "depth": context.inputs.node(DEPTH),
        }
        for name in choice.model.parameters:
            shared[name] = nan if choice[name] is None else variables.value(choice[name])
        if "top_stress" in shared and choice["top_stress"] is None:
            shared |= self._load(choice)
        elif self._varies_down(shared.get("top_stress", 0.0)):
            context.faults.append(
                f"{choice.place}: top_stress varies with depth, so weight would count twice. "
                "Give one number, or a map."
            )
        self.collect(record)
        context.records[choice.place] = record
        down = vertical.top_first, context.inputs.mesh_columns
        return ColumnPass(column, choice.model, choice.place, programs, Program(shared), *down)

    def _load(self, choice: ModelChoice) -> dict[str, Term]:
        """The arguments that a cube's background gives, where the configuration does not."""
        inputs = self._context.inputs
        try:
            if inputs.at_well:
                stated = keyed_argument("at_well", "confining_pressure", "0.0205 * depth")
                taken = argument("from_grid", "confining_pressure")
                raise InputError(f"no cube lies on a well, so give it, or {stated}, or {taken}")
            if inputs.weigh is None:
                raise InputError("give it, or give the cube a 'background' whose weight it is")
            _ = inputs.load
        except InputError as error:
            problem = f"{choice.model.name} needs 'top_stress', the stress on the column's top"
            self._context.faults.append(f"{choice.place}: {problem}: {error}")
            return {}
        return {name: inputs.node(key) for key, name in LOADS.items() if name not in choice.given}

    def _inputs_program(self, facies: Facies, column: ColumnResult, choice: ModelChoice) -> Program:
        """Gives what the column model needs of the cells of one facies."""
        model, record = choice.model, BuildRecord()
        rock = Rock(self._context.variables(facies, record, column.baseline))
        terms = {name: self._input(rock, name) for name in model.inputs if name != "thickness"}
        record.faults = [
            f"{fault} ({model.name} needs it in every facies.)" for fault in record.faults
        ]
        self.collect(record)
        return Program(terms, list(record.checks.values()), list(terms.values()))

    def _input(self, rock: Rock, name: str) -> Term:
        try:
            return self._density(rock) if name == "rho" else rock.term(name)
        except (Circular, InputError) as error:
            return rock.variables.fault("", error)

    def _density(self, rock: Rock) -> Term:
        """The whole cell's. One from velocity would need the overburden, so is not used."""
        stages = rock.facies.stages
        if rock.is_measured and "rho" in stages["elastic"].given:
            return rock.stated(stages["elastic"], "rho")
        is_given = any(Trait.constant in stages[s].model.traits for s in ("density", "elastic"))
        net = rock.term("rho" if is_given else "rho_in_place")
        filling = rock.filling
        if filling is None:
            return net
        share, non_net = rock["net_to_gross"], net
        if not filling.non_net:  # a filling with one of its own is a fault, and could never end
            record, at_baseline = rock.variables.record, rock.variables.at_baseline
            non_net = self._input(
                Rock(self._context.variables(filling, record, at_baseline)), "rho"
            )
        return graph.call(weighted_sum, (share, 1.0 - share), (net, non_net))

    def _varies_down(self, term: Term) -> bool:
        fields = [key for key in graph.source_keys([term]) if isinstance(key, InputField)]
        inputs = self._context.inputs
        varying = [field for field in fields if inputs.column_dim in inputs.variable(field).dims]
        if inputs.geometry.is_mesh:
            return not all(inputs.is_place_on_map(field.name) for field in varying)
        return bool(varying)
