"""What is noted while a recipe is turned into a graph: checks, steps, sources and faults."""

from dataclasses import dataclass, field
from typing import Literal, NamedTuple

from petro2seis._config.model_choice import ModelChoice
from petro2seis._engine.graph import Node, Term, maximum
from petro2seis._engine.program import Check

# "stop" ends the run, "count" goes into the summary, and "warn" warns once. "doubt" ends the run if
# nearly all cells are found, and is otherwise nothing.
Action = Literal["stop", "count", "warn", "doubt"]


class Message(NamedTuple):
    """What to tell the user about the cells that a check finds."""

    facies: str
    text: str
    flag: int = 0
    action: Action = "count"
    handling: str = ""  # what became of the cells: clipped, extrapolated, masked
    unit: str | None = None  # of the values to quote; None quotes none
    allowed: tuple[float, float] | None = None  # where set, a wrong unit is a likely cause
    impossible: bool = False
    remedy: str = ""


class ChainStep(NamedTuple):
    """One line of `explain`."""

    title: str
    values: dict[str, tuple[Term, str]]  # each with its unit
    when: Term | None = None  # the step matters only where this is positive
    is_input: bool = False


class ColumnResult(NamedTuple):
    """The result of a model that works on whole columns, as an input of the graph."""

    key: tuple[str, ...]
    baseline: bool


@dataclass
class BuildRecord:
    checks: dict[tuple[Message, Term], Check] = field(default_factory=dict)
    steps: dict[str, ChainStep] = field(default_factory=dict)
    sources: dict[str, str] = field(default_factory=dict)  # where each variable came from
    columns: dict[ColumnResult, ModelChoice] = field(default_factory=dict)
    faults: list[str] = field(default_factory=list)
    keys: dict[str, tuple[Term, str]] = field(default_factory=dict)  # every key that has an effect

    def check(self, note: Message, check: Check) -> None:
        if not isinstance(check.value, Node) and check.low <= check.value <= check.high:
            return
        if check.when is not None and not isinstance(check.when, Node):
            if check.when <= 0:
                return
            check = check._replace(when=None)
        earlier = self.checks.get((note, check.value))
        if earlier and earlier.when is not check.when:
            first, second = earlier.when, check.when
            either = None if first is None or second is None else maximum(first, second)
            check = check._replace(when=either)
        required = check.required or bool(earlier and earlier.required)
        self.checks[note, check.value] = check._replace(flag=note.flag, required=required)

    def step(self, step: ChainStep) -> None:
        self.steps.setdefault(step.title, step)
