"""The outcome of a check: how it is printed, stored and joined with others."""

import json
from collections.abc import Iterable
from dataclasses import asdict, dataclass, field, replace
from typing import Any, Self


@dataclass(frozen=True)
class CheckOutcome:
    """What one check found."""

    name: str
    value: float | str | list[str]
    passed: bool
    message: str
    misfit: float = field(default=0.0, repr=False)  # of several scenarios, the greatest is shown
    is_fatal: bool = field(default=False, repr=False)  # it ends a run that is not strict, too

    def of_scenario(self, name: str) -> Self:
        """With the scenario, if there is one, in its message."""
        return replace(self, message=f"scenario {name}: {self.message}") if name else self

    def as_json(self) -> dict[str, Any]:
        """Plain values, as the summary and the result hold them."""
        return {key: asdict(self)[key] for key in ("name", "value", "passed", "message")}


def near_one(name: str, ratio: float, tolerance: float, finding: str, remedy: str) -> CheckOutcome:
    """The outcome of a check that passes if a ratio is within `tolerance` of 1."""
    passed = abs(ratio - 1) <= tolerance
    message = finding if passed else f"{finding} {remedy}"
    return CheckOutcome(name, round(ratio, 4), passed, message, abs(ratio - 1))


def worst_of_each(outcomes: Iterable[CheckOutcome]) -> list[CheckOutcome]:
    """One outcome for each name, in the order in which the names come."""
    by_name: dict[str, list[CheckOutcome]] = {}
    for outcome in outcomes:
        by_name.setdefault(outcome.name, []).append(outcome)
    return [max(same, key=lambda each: (not each.passed, each.misfit)) for same in by_name.values()]


def check_lines(outcomes: Iterable[CheckOutcome]) -> list[str]:
    """A heading, and a line for each check."""
    verdicts = {True: "passed", False: "FAILED"}
    lines = (f"  {verdicts[each.passed]}  {each.name:<15}{each.message}" for each in outcomes)
    return ["Checks:", *lines]


def as_attribute(outcomes: Iterable[CheckOutcome]) -> dict[str, str]:
    """The global attribute of a result."""
    return {"checks": json.dumps([outcome.as_json() for outcome in outcomes])}


def from_attribute(text: str | None) -> list[CheckOutcome]:
    """The outcomes that `as_attribute` stored."""
    return [CheckOutcome(**stored) for stored in json.loads(text or "[]")]
