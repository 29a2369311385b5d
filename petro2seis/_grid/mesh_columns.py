"""Vertical lines through a mesh, which serve as its columns for the models that need some."""

from collections.abc import Callable, Mapping
from typing import NamedTuple

import numpy as np

_ROWS_AT_ONCE = 2**18


class MeshColumns(NamedTuple):
    """Line n has the rows starts[n]:starts[n + 1], top down, and each is a cell or a gap."""

    starts: np.ndarray
    tops: np.ndarray
    thickness: np.ndarray
    cells: np.ndarray
    """The cell of each row. A gap has the one below it."""
    is_gap: np.ndarray
    places: np.ndarray
    """The map position of each line, on (x or y, line)."""
    lines: np.ndarray
    """The line that is nearest to each cell's centre."""
    rows: np.ndarray
    """The row of that line that is nearest to it."""
    shares: np.ndarray
    """How far down that row it is: 0 at the top, and 1 at the base."""

    def down(
        self,
        function: Callable[..., np.ndarray],
        of_rock: Mapping[str, np.ndarray],
        of_places: Mapping[str, np.ndarray],
        of_lines: Mapping[str, np.ndarray],
    ) -> np.ndarray:
        """A column model's value at each cell's centre, from arguments with a value a cell.

        Gaps lack those `of_rock`. Those `of_lines` are taken from a cell that is near the line.
        """
        counts = np.diff(self.starts)
        beside = np.empty(len(counts), int)
        beside[self.lines] = np.arange(len(self.lines))
        found = np.empty((len(self.tops), 2))
        step = max(1, _ROWS_AT_ONCE // counts.max())
        for first in range(0, len(counts), step):
            part = slice(first, first + step)
            is_row = np.arange(counts[part].max()) < counts[part, None]
            rows = np.where(is_row, self.starts[:-1][part, None] + np.arange(is_row.shape[1]), 0)
            # Each row follows one of no thickness, which gives the value at its top.
            twice = rows.repeat(2, axis=1)
            cells, thickness = self.cells[twice], np.zeros(twice.shape)
            thickness[:, 1::2] = np.where(is_row, self.thickness[rows], 0.0)
            arguments = {name: values[cells] for name, values in of_places.items()}
            for name, values in of_rock.items():
                arguments[name] = np.where(self.is_gap[twice], np.nan, values[cells])
            for name, values in of_lines.items():
                arguments[name] = values[beside[part], None]
            result = function(thickness=thickness, **arguments)
            found[rows[is_row]] = result.reshape(*rows.shape, 2)[is_row]
        top, middle = found[self.rows].T
        return np.asarray(top + 2 * self.shares * (middle - top))
