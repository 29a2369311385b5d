"""The rows of all the wells as one table, and their division into blocks."""

from collections.abc import Sequence

import numpy as np

from petro2seis._base.quantities import OUTPUTS, PROPERTIES
from petro2seis._calibrate.wells import WellTable

TITLES = {"vp": "Vp", "vs": "Vs", "rho": "Density", "qp": "Qp", "qs": "Qs"}
FOLDS, MOST_FOLDS = 5, 10
_CLUSTERS = 20


def compared(name: str, values: np.ndarray) -> np.ndarray:
    """Q is compared as the loss 100/Q: that is what is measured, and what adds up."""
    return 100 / values if name in ("qp", "qs") else values


def label(name: str) -> tuple[str, str]:
    """What is compared, and its unit."""
    return (f"100/{name}", "") if name in ("qp", "qs") else (name, OUTPUTS[name].unit)


class WellSamples:
    """Matrices have one line a property and one column a row of a well."""

    def __init__(self, wells: Sequence[WellTable]) -> None:
        self.wells = wells
        self.names = [name for name in PROPERTIES if any(name in w.measured for w in wells)]
        self.well = np.repeat(np.arange(len(wells)), [well.facies.size for well in wells])
        self.facies = np.concatenate([well.facies for well in wells])
        self.measured = self.matrix([{n: c.values for n, c in w.measured.items()} for w in wells])
        self.position = np.concatenate(
            [np.arange(1.0, w.facies.size + 1) if w.depth is None else w.depth for w in wells]
        )
        self.group = None
        if groups := [well.groups for well in wells if well.groups is not None]:
            self.group = np.concatenate(groups) + self.well * self.well.size

    @property
    def titles(self) -> list[str]:
        """The title of each well, with its position if another has the same."""
        titles = [well.title for well in self.wells]
        return [
            title if titles.count(title) == 1 else f"{title} ({number})"
            for number, title in enumerate(titles, 1)
        ]

    def matrix(self, parts: Sequence[dict[str, np.ndarray]]) -> np.ndarray:
        """From the properties of each well."""
        matrix = np.full((len(self.names), self.well.size), np.nan)
        ends = np.cumsum([0, *(well.facies.size for well in self.wells)])
        for n, part in enumerate(parts):
            for name, values in part.items():
                matrix[self.names.index(name), ends[n] : ends[n + 1]] = compared(name, values)
        return matrix

    def _blocks(self, rows: np.ndarray, count: int) -> np.ndarray:
        """Each facies of each well, cut by depth into `count` blocks of equal size."""
        block = np.full(rows.size, -1)
        for well, facies in set(zip(self.well[rows], self.facies[rows], strict=True)):
            own = np.flatnonzero(rows & (self.well == well) & (self.facies == facies))
            own = own[np.argsort(self.position[own], kind="stable")]
            block[own] = np.arange(own.size) * count // own.size
        return block

    def folds(self, rows: np.ndarray) -> tuple[np.ndarray, str]:
        """Which rows are held out together, and how that is told to the user.

        Neighbouring rows of a log are nearly copies, so they must not be split at random.
        """
        if (count := len(set(self.well[rows]))) > 1:
            wells = np.searchsorted(np.unique(self.well[rows]), self.well) % MOST_FOLDS
            text = "each well" if count <= MOST_FOLDS else "a tenth of the wells"
            return np.where(rows, wells, -1), text
        if self.group is not None and (count := len(set(self.group[rows]))) > 1:
            groups = np.searchsorted(np.unique(self.group[rows]), self.group) % FOLDS
            text = "a fifth of the groups" if count > FOLDS else "each group"
            return np.where(rows, groups, -1), text
        kind = "rows" if self.wells[self.well[rows][0]].depth is None else "depth"
        return self._blocks(rows, FOLDS), f"each of {FOLDS} blocks of {kind}"

    def clusters(self, rows: np.ndarray) -> np.ndarray:
        """Sets of rows whose errors may be correlated."""
        if self.group is not None:
            return self.group
        facies = np.unique(self.facies, return_inverse=True)[1]
        return (self.well * (facies.max() + 1) + facies) * _CLUSTERS + self._blocks(rows, _CLUSTERS)
