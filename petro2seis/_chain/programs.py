"""A chain that is ready to run: the programs that pick each cell's facies and convert it."""

from collections.abc import Hashable
from typing import NamedTuple

from petro2seis._chain.record import BuildRecord, ColumnResult, Message
from petro2seis._engine.graph import Term
from petro2seis._engine.program import Program
from petro2seis._grid.mesh_columns import MeshColumns
from petro2seis.models._declaration import Model

NO_FACIES, INACTIVE = -1.0, -2.0


class FaciesProgram(NamedTuple):
    """Converts the cells of one facies."""

    facies: str
    program: Program
    messages: list[Message]  # one a check
    steps: list[str]  # the program traces the value of each, then whether it matters in the cell
    policy: str
    policy_key: str


class FaciesSelector(Program):
    """Gives each cell's position in the list of facies, and its code."""

    def __init__(
        self, index: Term, code: Term, record: BuildRecord, code_names: dict[float, str]
    ) -> None:
        # A gap in one rule's input matters only if no earlier rule has taken the cell.
        checks = [check._replace(required=False) for check in record.checks.values()]
        super().__init__({"index": index, "code": code}, checks)
        self.messages = [message._replace(facies="selection") for message in record.messages]
        self.code_names = code_names


class ColumnPass(NamedTuple):
    """A model that runs down whole columns, and the programs that give its arguments."""

    column: ColumnResult
    model: Model
    place: str
    programs: list[Program]  # one a facies, for the model's inputs
    shared: Program  # for its parameters and the thickness
    top_first: bool
    lines: MeshColumns | None  # the columns of a mesh


class Chain(NamedTuple):
    """Everything that converts a chunk. `names` are its outputs."""

    selector: FaciesSelector | None
    recipes: list[FaciesProgram]
    passes: list[ColumnPass]
    names: tuple[str, ...]

    @property
    def keys(self) -> list[Hashable]:
        """Every input of every program."""
        programs = [recipe.program for recipe in self.recipes]
        for column_pass in self.passes:
            programs += [*column_pass.programs, column_pass.shared]
        if self.selector:
            programs.append(self.selector)
        return list(dict.fromkeys(key for program in programs for key in program.inputs))
