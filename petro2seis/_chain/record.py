"""What is noted while a recipe is turned into a graph: checks, steps, sources and faults."""

from dataclasses import dataclass, field
from typing import Literal, NamedTuple

from petro2seis._config.model_choice import ModelChoice
from petro2seis._engine.graph import Node, Term, maximum, source
from petro2seis._engine.program import Check

UNKNOWN = source("unknown")  # stands in for a term after a fault, so that more can be found

# "stop" ends the run, "count" goes into the summary, and "warn" warns once. "doubt" ends the run if
# nearly all cells are found, and is otherwise nothing.
Action = Literal["stop", "count", "warn", "doubt"]


class Measure(NamedTuple):
    """A term and its unit."""

    term: Term
    unit: str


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
    """An input or the results of one model, as `explain` shows them."""

    title: str
    values: dict[str, Measure]
    when: Term | None = None  # the step matters only where this is positive
    is_input: bool = False


class ColumnResult(NamedTuple):
    """The result of a model that works on whole columns, as an input of the graph."""

    key: tuple[str, ...]
    baseline: bool
    written: str  # a what-if and its baseline may have one key for two models


@dataclass
class BuildRecord:
    """The notes on one graph."""

    checks: dict[tuple[Message, Term], Check] = field(default_factory=dict)
    steps: dict[str, ChainStep] = field(default_factory=dict)
    sources: dict[str, str] = field(default_factory=dict)  # where each variable came from
    columns: dict[ColumnResult, ModelChoice] = field(default_factory=dict)
    faults: list[str] = field(default_factory=list)
    keys: dict[str, Measure] = field(default_factory=dict)  # every dotted key that has an effect
    asked: set[tuple[str, ...]] = field(default_factory=set)  # keys of the values and models used

    @property
    def messages(self) -> list[Message]:
        """One for each of `checks`."""
        return [message for message, _ in self.checks]

    def check(self, message: Message, check: Check) -> None:
        """Add a check, unless it can find no cell. One that is added again applies for both."""
        if not isinstance(check.value, Node) and check.low <= check.value <= check.high:
            return
        if check.when is not None and not isinstance(check.when, Node):
            if check.when <= 0:
                return
            check = check._replace(when=None)
        if earlier := self.checks.get((message, check.value)):
            check = check._replace(
                when=_either(earlier.when, check.when), required=earlier.required or check.required
            )
        self.checks[message, check.value] = check._replace(flag=message.flag)

    def step(self, step: ChainStep) -> None:
        """Add a step, unless there is one with its title."""
        self.steps.setdefault(step.title, step)


def _either(first: Term | None, second: Term | None) -> Term | None:
    """Positive where either condition is; None is always."""
    if first is None or second is None:
        return None
    return first if first is second else maximum(first, second)
