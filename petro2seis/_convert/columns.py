"""Models that work down whole columns. Each is a pass over a chunk, ahead of the recipes."""

from math import nan
from typing import TYPE_CHECKING, Any

from petro2seis._config.selection import Selection
from petro2seis._convert.converter import ColumnPass
from petro2seis._convert.inputs import DEPTH, THICKNESS, Field
from petro2seis._convert.rock import Circular, Rock
from petro2seis._convert.watch import Column, Watch
from petro2seis._engine import graph
from petro2seis._engine.graph import Term
from petro2seis._engine.maths import weighted_sum
from petro2seis._engine.program import Program
from petro2seis._errors import InputError
from petro2seis.models._declaration import Number

if TYPE_CHECKING:
    from petro2seis._convert.compile import Compiler


class Columns:
    def __init__(self, compiler: "Compiler") -> None:
        self.compiler = compiler
        self.passes: list[ColumnPass] = []  # each after those that it needs
        self._known: dict[Column, ColumnPass | None] = {}

    def collect(self, watch: Watch) -> None:
        """Take over the faults of a graph, and build the passes that it asks for."""
        self.compiler.faults += watch.faults
        for column, selection in watch.columns.items():
            if column not in self._known:
                self._known[column] = None
                self._known[column] = found = self._pass(column, selection)
                self.passes += [found] if found else []
            elif self._known[column] is None and not self.compiler.faults:
                self.compiler.faults.append(
                    f"{selection.place}: {selection.model.name} needs a density that itself "
                    "depends on the pressure. Use mass_balance, or give the overburden directly."
                )

    def _pass(self, column: Column, selection: Selection) -> ColumnPass | None:
        model, vertical = (
            selection.model,
            None if self.compiler.only else self.compiler.inputs.vertical,
        )
        if vertical is None or vertical.dim is None or vertical.thickness is None:
            where = "the background" if self.compiler.only else self.compiler.inputs.title
            self.compiler.faults.append(
                f"{selection.place}: {model.name} works down the columns of a model with depths, "
                f"and {where} has none. Use a value that needs no neighbours."
            )
            return None
        programs = []
        for facies in filter(lambda each: each.sound, self.compiler.facies):
            watch = Watch()
            scope = self.compiler.scope(facies, watch, column.baseline)
            rock = Rock(scope)
            given = {n: self._input(rock, n) for n in model.inputs if n != "thickness"}
            watch.faults = [
                f"{fault} ({model.name} needs it in every facies.)" for fault in watch.faults
            ]
            self.collect(watch)
            programs.append(Program(given, list(watch.checks.values()), list(given.values())))
        watch = Watch()
        scope = self.compiler.scope(None, watch, column.baseline)
        shared: dict[str, Term] = {
            "thickness": self.compiler.inputs.node(THICKNESS),
            "depth": self.compiler.inputs.node(DEPTH),
        }
        for name, kind in model.parameters.items():
            assert isinstance(kind, Number)
            shared[name] = nan if selection[name] is None else scope.value(selection[name])
        self._check_top_stress(selection, shared.get("top_stress", 0.0), vertical.dim)
        self.collect(watch)
        self.compiler.watches[selection.place] = watch
        return ColumnPass(
            column, model, selection.place, programs, Program(shared), vertical.top_first
        )

    def _input(self, rock: Rock, name: str) -> Any:
        try:
            if name != "rho":
                return rock[name]
            given = rock.facies.stages["density"].model.name == "constant"
            plain = given or rock.facies.stages["elastic"].model.name == "constant"
            rho = rock["rho" if plain else "rho_in_place"]
            if filling := self.compiler.config.facies.get(rock.facies.non_net or ""):
                share = rock["net_to_gross"]
                other = Rock(self.compiler.scope(filling, rock.scope.watch, rock.scope.at_baseline))
                parts = rho, self._input(other, name) if not filling.non_net else rho
                return graph.call(weighted_sum, (share, 1.0 - share), parts)
            return rho
        except (Circular, InputError) as error:
            return rock.scope.fault("", error)

    def _check_top_stress(self, selection: Selection, stress: Term, dim: str) -> None:
        fields = [key for key in graph.source_keys([stress]) if isinstance(key, Field)]
        if any(dim in self.compiler.inputs.variable(each).dims for each in fields):
            self.compiler.faults.append(
                f"{selection.place}: top_stress varies with depth, so weight would count twice. "
                "Give one number, or a map."
            )
