"""Range checks and the four policies for what fails them."""

from dataclasses import dataclass
from math import inf, isfinite

from petro2seis._base.flags import Flag
from petro2seis._base.wording import likely_unit, span
from petro2seis._chain.record import BuildRecord, Message
from petro2seis._config.facies import Policy
from petro2seis._engine import graph
from petro2seis._engine.driver import LARGEST
from petro2seis._engine.graph import Node, Term
from petro2seis._engine.program import Check
from petro2seis.models._declaration import KernelFlag

ROUND_OFF = 1e-3  # how far a simulator's saturations may stray
# A float32 0.3 is just above 0.3, and must not fail a range that ends there.
_SLACK = 1e-6
_HANDLING = {"error": "", "clip": "clipped", "extrapolate": "extrapolated", "mask": "masked"}


def both(first: Term | None, second: Term | None) -> Term | None:
    """Positive where both conditions are; None is always."""
    if first is None:
        return second
    if second is None:
        return first
    return graph.times_or_zero(first, second)


def _widened(low: float, high: float, margin: float = 0) -> tuple[float, float]:
    return low - margin - _SLACK * abs(low), high + margin + _SLACK * abs(high)


@dataclass(frozen=True)
class RangeChecks:
    """Adds the checks of one facies, at the baseline or at each date."""

    record: BuildRecord
    facies: str
    policy: Policy
    policy_key: str
    when: Term | None = None
    suffix: str = ""
    refuses_constants: bool = True  # no policy covers a number that is impossible as written

    def _message(self, text: str, flag: Flag, *, impossible: bool = False) -> Message:
        """On cells that the policy deals with. What is impossible cannot be extrapolated."""
        handling, choices = _HANDLING[self.policy], "extrapolate`, clip or mask"
        if impossible:
            choices = "clip` or mask"
            if self.policy == "extrapolate":
                handling = "clipped"
        return Message(
            self.facies,
            text + self.suffix,
            int(flag),
            "stop" if self.policy == "error" else "count",
            handling,
            impossible=impossible,
            remedy=f"To go on, set `{self.policy_key}: {choices}",
        )

    def _add(self, message: Message, check: Check) -> None:
        masks = message.action == "stop" or message.handling == "masked"
        self.record.check(message, check._replace(masks=masks, when=both(self.when, check.when)))

    def possible(
        self,
        value: Term,
        label: str,
        unit: str,
        allowed: tuple[float, float],
        when: Term | None = None,
        margin: float = 0,
        required: bool = True,
    ) -> Term:
        """An input held to what is physically possible.

        One that strays by no more than `margin` is clipped with no flag. If it is `required`, NaN
        leaves the cell empty.
        """
        low, high = allowed
        if isinstance(value, float) and max(low, -LARGEST) <= value <= min(high, LARGEST):
            return value
        if isinstance(value, float) and not low - margin <= value <= high + margin:
            self._refuse_constant(value, label, unit, allowed, when)
        message = self._message(
            f"{label} is impossible (it must be {span(low, high, unit)})",
            Flag.impossible_input,
            impossible=True,
        )
        if low == 0 and not margin:
            margin = _SLACK
        bounds = _widened(max(low, -LARGEST), min(high, LARGEST), margin)
        check = Check(value, *bounds, required=required, when=when)
        self._add(message._replace(unit=unit, allowed=allowed), check)
        if not margin and self.policy in ("error", "mask"):
            return value  # no cell that a clip would change has a result
        return graph.clip(value, low, high) if isfinite(low) or isfinite(high) else value

    def _refuse_constant(
        self, value: float, label: str, unit: str, allowed: tuple[float, float], when: Term | None
    ) -> None:
        if when == 0 or not self.refuses_constants:
            return
        fault = f"{label} is {value:g}, and must be {span(*allowed, unit)}."
        if other := likely_unit(value, unit, allowed):
            fault += f" Is it in {other}? Then write `{value:g} {other}`."
        self.record.faults.append(fault)

    def zero_or_at_least(
        self, value: Term, label: str, unit: str, least: float, when: Term | None
    ) -> Term:
        """For what may be 0, but is in another unit if it is only just above."""
        if isinstance(value, Node):
            when = both(when, value)
        elif value == 0:
            when = 0.0
        held = self.possible(value, f"{label}, unless 0,", unit, (least, inf), when)
        return value if held is value else graph.where(value, held, 0.0)

    def doubt(self, text: str, remedy: str, check: Check, unit: str) -> None:
        """Possible in a cell here and there, but a wrong unit if nearly all have it."""
        self._add(
            Message(self.facies, text + self.suffix, 0, "doubt", unit=unit, remedy=remedy), check
        )

    def impossible(
        self, text: str, check: Check, unit: str, flag: Flag = Flag.impossible_input
    ) -> None:
        """A relation between inputs that no rock has. The caller mends the values."""
        self._add(self._message(text, flag, impossible=True)._replace(unit=unit), check)

    def in_range(
        self,
        value: Term,
        low: Term,
        high: Term,
        text: str,
        unit: str,
        flag: Flag,
        when: Term | None,
    ) -> Term:
        """An input of a model that has a stated range."""
        message = self._message(text, flag)._replace(unit=unit)
        fixed_low = -inf if isinstance(low, Node) else low
        fixed_high = inf if isinstance(high, Node) else high
        fixed = fixed_low, fixed_high
        self._add(message._replace(allowed=fixed), Check(value, *_widened(*fixed), when=when))
        for end, sign in ((low, -1.0), (high, 1.0)):
            if isinstance(end, Node):  # an end that differs from cell to cell
                excess = (value - end) * sign
                self._add(message, Check(excess, -inf, _SLACK, when=when, reported=value))
        return graph.clip(value, low, high) if self.policy == "clip" else value

    def flag(self, text: str, flag: Flag, check: Check, unit: str | None = None) -> None:
        """Something to report that never stops a run."""
        self._add(Message(self.facies, text + self.suffix, int(flag), unit=unit), check)

    def warn(self, text: str, check: Check) -> None:
        """A caution on the recipe that only the cells reveal. It sets no flag."""
        self._add(Message(self.facies, text, action="warn"), check)

    def computed(
        self, value: Term, low: float, high: float, text: str, unit: str, when: Term | None
    ) -> None:
        """Flag a result that is outside a model's range. No policy applies."""
        self.flag(
            text, Flag.result_out_of_range, Check(value, *_widened(low, high), when=when), unit
        )

    def mark(self, mark: KernelFlag, value: Term, title: str, when: Term | None) -> None:
        """Report the cells where the kernel of the model `title` raised one of its flags."""
        text, check = f"{title}: {mark.text}", Check(value, 0, 0, when=when)
        if mark.out_of_range:
            message = self._message(text, mark.flag)
            if self.policy == "clip":  # the kernel has run, so it is too late to clip
                message = message._replace(handling="extrapolated")
            self._add(message, check)
        else:
            self.flag(text, mark.flag, check)

    def invalid(self, text: str, remedy: str, check: Check) -> None:
        """A result that no rock has, and that no clip would mend. Such cells are left empty."""
        remedy += f". To leave such cells empty, set `{self.policy_key}: mask`"
        message = self._message(text, Flag.invalid)._replace(remedy=remedy)
        self._add(message._replace(handling="masked") if message.handling else message, check)

    def refuse(self, text: str, remedy: str, check: Check, unit: str) -> None:
        """A fault of the configuration that only the cells reveal. No policy covers it."""
        self._add(
            Message(self.facies, text + self.suffix, 0, "stop", unit=unit, remedy=remedy), check
        )
