"""Groups of cells that COARSEN joined, for which a run stores one value."""

import numpy as np


def _first_in_group(groups: np.ndarray, marked: np.ndarray) -> np.ndarray:
    """For each cell, the flat index of its group's first marked cell; -1 if there is none."""
    cells = np.flatnonzero(marked & (groups > 0))
    numbers, first = np.unique(groups.flat[cells], return_index=True)
    if not len(numbers):
        return np.full(groups.shape, -1)
    at = np.searchsorted(numbers, groups).clip(max=len(numbers) - 1)
    return np.where(numbers[at] == groups, cells[first][at], -1)


def one_a_group(groups: np.ndarray, marked: np.ndarray) -> np.ndarray:
    """The marked cells, with only the first of each group."""
    own = np.arange(groups.size).reshape(groups.shape)
    return marked & ((groups <= 0) | (_first_in_group(groups, marked) == own))


def value_holders(groups: np.ndarray, stored: np.ndarray, actnum: np.ndarray) -> np.ndarray:
    """For each cell, the flat index of the cell under which its values are stored."""
    holder = _first_in_group(groups, stored)
    shares = (holder >= 0) & ~stored
    # ACTNUM marks either one cell a group, or every member that is rock.
    if (shares & actnum).any():
        shares &= actnum
    return np.where(shares, holder, np.arange(groups.size).reshape(groups.shape))
