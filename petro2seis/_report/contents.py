"""Which quantities, dates and scenarios a report draws."""

from dataclasses import dataclass

import numpy as np

from petro2seis._base.caller import argument
from petro2seis._base.quantities import PROPERTIES
from petro2seis._report.quantities import DrawnQuantity, available
from petro2seis._report.subject import StateIndex, Subject

_MOST_EXTRAS, _MOST_TILES = 12, 8


@dataclass
class Contents:
    """The quantities of each chapter."""

    properties: list[DrawnQuantity]
    """Those of the five that the result has; if none, its other variables."""
    extras: list[DrawnQuantity]
    ratios: list[DrawnQuantity]
    """Impedance and Vp/Vs."""
    changes: list[DrawnQuantity]
    """Since the baseline, with the most telling first."""
    by_date: list[DrawnQuantity]
    by_scenario: list[DrawnQuantity]
    """Each scenario's change since the baseline."""
    between_scenarios: list[DrawnQuantity]

    @property
    def sampled(self) -> list[DrawnQuantity]:
        """Those whose statistics are kept."""
        return list(dict.fromkeys([*self.properties, *self.ratios, *self.changes[:2]]))

    @property
    def mapped(self) -> list[DrawnQuantity]:
        """Those that get a map."""
        series = [*self.by_date, *self.by_scenario, *self.between_scenarios]
        return [*self.properties, *self.extras, *self.changes, *series]


def contents_of(subject: Subject) -> Contents:
    """What is worth drawing of this result. What is left out goes into its notes."""
    now, before, held = subject.shown, subject.baseline, subject.names
    own = [name for name in PROPERTIES if name in held] or held[:6]
    extras = [name for name in held if name not in own]
    if left_out := extras[_MOST_EXTRAS:]:
        subject.notes.append(f"These variables are not drawn: {', '.join(left_out)}.")
    changing = available(subject, "ai", "vp_vs", "qp", "vp", "vs", "rho", "qs")
    changing = changing or [
        name for name in own[:1] if not DrawnQuantity(name, now).look(subject).is_signed
    ]
    lead, dates = (changing or own)[0], range(len(subject.dates))
    scenarios = _some(subject, [n for n in range(len(subject.scenarios)) if n != now.scenario])
    contents = Contents(
        [DrawnQuantity(name, now) for name in own],
        [DrawnQuantity(name, now) for name in extras[:_MOST_EXTRAS]],
        [DrawnQuantity(name, now) for name in available(subject, "ai", "vp_vs")],
        changes=[],
        by_date=[],
        by_scenario=[],
        between_scenarios=[DrawnQuantity(lead, StateIndex(now.date, n), now) for n in scenarios],
    )
    if before and changing:
        contents.changes = [DrawnQuantity(name, now, before) for name in changing]
        monitors = _spread([n for n in dates if n != before.date], _MOST_TILES)
        contents.by_date = [
            DrawnQuantity(lead, StateIndex(n, now.scenario), before) for n in monitors
        ]
        contents.by_scenario = [
            DrawnQuantity(lead, StateIndex(now.date, n), StateIndex(before.date, n))
            for n in sorted([now.scenario, *scenarios] if scenarios else [])
        ]
    return contents


def _some(subject: Subject, others: list[int]) -> list[int]:
    if len(others) >= _MOST_TILES:
        subject.notes.append(
            f"{_MOST_TILES} of the {len(subject.scenarios)} scenarios are drawn. "
            f"Pick any other with {argument('scenario')}."
        )
    return _spread(others, _MOST_TILES - 1)


def _spread(items: list[int], most: int) -> list[int]:
    """Evenly, from the first to the last."""
    picks = np.linspace(0, len(items) - 1, min(most, len(items))).round().astype(int)
    return [items[n] for n in picks]
