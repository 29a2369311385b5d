"""The cells of each facies: exact ranges and means, and a random sample of bounded size."""

from collections.abc import Mapping
from dataclasses import dataclass, field

import numpy as np

from petro2seis._report.quantities import DrawnQuantity

SAMPLE = 40_000  # cells a facies, at most


@dataclass
class Range:
    """Of finite values."""

    count: int = 0
    total: float = 0.0
    low: float = np.inf
    high: float = -np.inf

    def add(self, values: np.ndarray) -> None:
        """Take in more values."""
        finite = np.isfinite(values)
        values = values if finite.all() else values[finite]
        if values.size:
            self.count += values.size
            self.total += float(values.sum(dtype=np.float64))
            self.low = min(self.low, float(values.min()))
            self.high = max(self.high, float(values.max()))

    @property
    def mean(self) -> float:
        """NaN if there are none."""
        return self.total / self.count if self.count else np.nan


@dataclass
class FaciesGroup:
    """The cells of one facies."""

    name: str
    count: int = 0
    ranges: dict[DrawnQuantity, Range] = field(default_factory=dict)
    sample: dict[DrawnQuantity, np.ndarray] = field(default_factory=dict)
    _lots: np.ndarray = field(default_factory=lambda: np.empty(0))
    _random: np.random.Generator = field(default_factory=lambda: np.random.default_rng(0))

    def measure(self, columns: Mapping[DrawnQuantity, np.ndarray]) -> None:
        """Add cells to the count and to the ranges."""
        self.count += len(next(iter(columns.values())))
        for layer, values in columns.items():
            self.ranges.setdefault(layer, Range()).add(values)

    def draw(self, columns: Mapping[DrawnQuantity, np.ndarray]) -> None:
        """Every cell draws a lot, and the lowest stay. So the sample is even, and shuffled."""
        lots = self._random.random(len(next(iter(columns.values()))))
        bar = self._lots[-1] if len(self._lots) == SAMPLE else 2 * SAMPLE / len(lots)
        new = np.flatnonzero(lots < bar)
        lots = np.concatenate([self._lots, lots[new]])
        kept = np.argsort(lots)[:SAMPLE]
        self._lots = lots[kept]
        for layer, values in columns.items():
            self.sample[layer] = np.append(self.sample.get(layer, values[:0]), values[new])[kept]

    @property
    def weight(self) -> float:
        """How many cells one of the sample stands for."""
        return self.count / len(self._lots)
