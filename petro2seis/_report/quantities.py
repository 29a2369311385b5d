"""What can be drawn: a variable or one that follows from others, and its change between states."""

from dataclasses import dataclass

import numpy as np

from petro2seis._base.outputs import is_bearing, output_attributes
from petro2seis._base.quantities import OUTPUTS, PROPERTIES
from petro2seis._grid.result import baseline_of
from petro2seis._plots import looks
from petro2seis._plots.looks import DIVERGING, REVERSED, Look, look_of
from petro2seis._report.subject import Read, StateIndex, Subject

_IN_PERCENT = (*PROPERTIES, "ai", "vp_vs")  # how their changes are drawn, except those of Q


@dataclass(frozen=True)
class DrawnQuantity:
    """A quantity in one state or, with a `reference`, its change from that state."""

    name: str
    state: StateIndex
    reference: StateIndex | None = None

    @property
    def is_q(self) -> bool:
        """Whether its mean is the harmonic one."""
        return looks.is_q(self.name) and self.reference is None

    @property
    def is_bearing(self) -> bool:
        """Whether its mean is that of directions."""
        return is_bearing(self.name) and self.reference is None

    @property
    def is_cumulative(self) -> bool:
        """Whether it adds up on the way down, so that a map shows its last value."""
        return looks.is_cumulative(self.name)

    def values(self, subject: Subject, read: Read) -> np.ndarray:
        """In the window that `read` reads, in the unit of `look`."""
        with np.errstate(all="ignore"):
            now = _value(subject, read, self.name, self.state)
            if self.reference is None:
                return now
            before = _value(subject, read, self.name, self.reference)
            if looks.is_q(self.name):
                return 1000 / now - 1000 / before
            if self.name in _IN_PERCENT:
                return np.where(now == before, 0, 100 * (now - before) / before)
            return now - before

    def look(self, subject: Subject) -> Look:
        """Its title, unit and colours."""
        own = _own_look(subject, self.name)
        if self.reference is None:
            start = baseline_of(subject.result, self.name)
            return (
                own._replace(title=f"{own.title.removesuffix(' since the baseline')} since {start}")
                if start
                else own
            )
        if looks.is_q(self.name):
            return Look(f"Change in 1000/{own.title}", "", REVERSED, least=0.1)
        if self.name in _IN_PERCENT:
            return Look(f"Change in {own.in_sentence}", "%", DIVERGING, least=0.1)
        return Look(f"Change in {own.in_sentence}", own.unit, DIVERGING)


def available(subject: Subject, *names: str) -> list[str]:
    """Those of these quantities that the result holds, or that follow from what it holds."""
    held = set(subject.names)
    return [
        name for name in names if name in held or set(OUTPUTS[name].derived_from or [name]) <= held
    ]


def _value(subject: Subject, read: Read, name: str, state: StateIndex) -> np.ndarray:
    if name in subject.names:
        values = read(name, state)
    else:
        quantity = OUTPUTS[name]
        assert quantity.formula
        values = quantity.formula(*(read(source, state) for source in quantity.derived_from))
    factor = _own_look(subject, name).factor
    return values if factor == 1 else values * np.float32(factor)


def _own_look(subject: Subject, name: str) -> Look:
    if name in subject.names:
        return look_of(name, subject.result.variables[name].attrs)
    return look_of(name, output_attributes(name))
