"""Models that work down whole columns. Each is a pass over a chunk, ahead of the recipes."""

from math import nan
from typing import TYPE_CHECKING, Any

from petro2seis._base.errors import InputError
from petro2seis._chain.inputs import DEPTH, THICKNESS, InputField
from petro2seis._chain.programs import ColumnPass
from petro2seis._chain.record import BuildRecord, ColumnResult
from petro2seis._chain.rock import Circular, Rock
from petro2seis._config.model_choice import ModelChoice
from petro2seis._engine import graph
from petro2seis._engine.graph import Term
from petro2seis._engine.maths import weighted_sum
from petro2seis._engine.program import Program
from petro2seis.models._declaration import Number

if TYPE_CHECKING:
    from petro2seis._chain.build import ChainBuilder


class ColumnPasses:
    def __init__(self, builder: "ChainBuilder") -> None:
        self.builder = builder
        self.passes: list[ColumnPass] = []  # each after those that it needs
        self._known: dict[ColumnResult, ColumnPass | None] = {}

    def collect(self, record: BuildRecord) -> None:
        """Take over the faults of a graph, and build the passes that it asks for."""
        self.builder.faults += record.faults
        for column, choice in record.columns.items():
            if column not in self._known:
                self._known[column] = None
                self._known[column] = found = self._pass(column, choice)
                self.passes += [found] if found else []
            elif self._known[column] is None and not self.builder.faults:
                self.builder.faults.append(
                    f"{choice.place}: {choice.model.name} needs a density that itself "
                    "depends on the pressure. Use mass_balance, or give the overburden directly."
                )

    def _pass(self, column: ColumnResult, choice: ModelChoice) -> ColumnPass | None:
        model, vertical = (
            choice.model,
            None if self.builder.only else self.builder.inputs.vertical,
        )
        if vertical is None or vertical.dim is None or vertical.thickness is None:
            where = "the background" if self.builder.only else self.builder.inputs.title
            self.builder.faults.append(
                f"{choice.place}: {model.name} works down the columns of a model with depths, "
                f"and {where} has none. Use a value that needs no neighbours."
            )
            return None
        programs = []
        for facies in filter(lambda each: each.sound, self.builder.facies):
            record = BuildRecord()
            variables = self.builder.variables(facies, record, column.baseline)
            rock = Rock(variables)
            given = {n: self._input(rock, n) for n in model.inputs if n != "thickness"}
            record.faults = [
                f"{fault} ({model.name} needs it in every facies.)" for fault in record.faults
            ]
            self.collect(record)
            programs.append(Program(given, list(record.checks.values()), list(given.values())))
        record = BuildRecord()
        variables = self.builder.variables(None, record, column.baseline)
        shared: dict[str, Term] = {
            "thickness": self.builder.inputs.node(THICKNESS),
            "depth": self.builder.inputs.node(DEPTH),
        }
        for name, kind in model.parameters.items():
            assert isinstance(kind, Number)
            shared[name] = nan if choice[name] is None else variables.value(choice[name])
        self._check_top_stress(choice, shared.get("top_stress", 0.0), vertical.dim)
        self.collect(record)
        self.builder.records[choice.place] = record
        return ColumnPass(
            column, model, choice.place, programs, Program(shared), vertical.top_first
        )

    def _input(self, rock: Rock, name: str) -> Any:
        try:
            if name != "rho":
                return rock[name]
            given = rock.facies.stages["density"].model.name == "constant"
            plain = given or rock.facies.stages["elastic"].model.name == "constant"
            rho = rock["rho" if plain else "rho_in_place"]
            if filling := self.builder.config.facies.get(rock.facies.non_net or ""):
                share = rock["net_to_gross"]
                other = Rock(
                    self.builder.variables(
                        filling, rock.variables.record, rock.variables.at_baseline
                    )
                )
                parts = rho, self._input(other, name) if not filling.non_net else rho
                return graph.call(weighted_sum, (share, 1.0 - share), parts)
            return rho
        except (Circular, InputError) as error:
            return rock.variables.fault("", error)

    def _check_top_stress(self, choice: ModelChoice, stress: Term, dim: str) -> None:
        fields = [key for key in graph.source_keys([stress]) if isinstance(key, InputField)]
        if any(dim in self.builder.inputs.variable(each).dims for each in fields):
            self.builder.faults.append(
                f"{choice.place}: top_stress varies with depth, so weight would count twice. "
                "Give one number, or a map."
            )
