"""A simulator's black-oil tables, and the densities of the phases that follow from them.

A grid carries them as JSON in an attribute. Pressures are in MPa, ratios in Sm3/Sm3 and densities
in kg/m3. As in the simulators, it is the shrinkage 1/B that is interpolated linearly.
"""

import json
from dataclasses import dataclass
from functools import lru_cache
from typing import NamedTuple

import numpy as np
import xarray as xr

ATTRIBUTE = "pvt_tables"
# The array that holds what is dissolved in a phase.
RATIOS = {"oil": "RS", "gas": "RV"}
# With one of these arrays in a run, a phase's density depends on more than its table knows.
_BEYOND_TABLES = {
    "water": ("TEMP", "SALT", "RSW"),
    "oil": ("TEMP", "API", "OILAPI", "SSOLVENT"),
    "gas": ("TEMP", "RVW", "SSOLVENT"),
}
_CELLS_AT_ONCE = 2**13  # the many temporary arrays then stay in the core's cache


class Branch(NamedTuple):
    """1/B along one variable, starting from the saturated state, at one value of another.

    Oil has a branch along pressure for each RS, and wet gas one along RV for each pressure. A
    phase in which nothing dissolves has a single branch along pressure.
    """

    node: float
    along: list[float]
    shrinkage: list[float]


class _Lines:
    """Branches as arrays, so that cells on different ones are looked up together."""

    def __init__(self, branches: list[Branch]) -> None:
        self.nodes = np.array([branch.node for branch in branches])
        self.saturated = np.array([branch.along[0] for branch in branches])
        self._length = max(2, *(len(branch.along) for branch in branches))
        along = np.full((len(branches), self._length), np.inf)  # so an only row has no slope
        shrinkage = np.zeros(along.shape)
        self._bends = along[:, 2:].T.copy()  # the rows between the first and the last
        for n, branch in enumerate(branches):
            rows = sorted(zip(branch.along, branch.shrinkage, strict=True))
            positions, values = zip(*rows, strict=True)
            along[n, : len(rows)], shrinkage[n, : len(rows)] = positions, values
            self._bends[: len(rows[1:-1]), n] = positions[1:-1]
        self._along, self._shrinkage = along.ravel(), shrinkage.ravel()
        with np.errstate(all="ignore"):  # those beyond a branch's end are never used
            self._slopes = np.diff(self._shrinkage) / np.diff(self._along)

    def at(self, branch: np.ndarray | int, position: np.ndarray) -> np.ndarray:
        """1/B on straight lines between the rows of each cell's branch, and on beyond the ends."""
        row = branch * self._length
        if isinstance(branch, int):
            row += self._bends[:, branch].searchsorted(position)
        else:
            for bends in self._bends:
                row += bends[branch] < position
        return np.asarray(self._shrinkage[row] + (position - self._along[row]) * self._slopes[row])

    def between(
        self, node: np.ndarray, position: np.ndarray, *, closes_at_zero: bool
    ) -> np.ndarray:
        """1/B between branches, along lines that follow the saturated one.

        The lines keep their distance from it, or else they close up towards position 0.
        """
        below = self.nodes[1:-1].searchsorted(node)
        share = (node - self.nodes[below]) / np.diff(self.nodes)[below]
        shift = np.diff(self.saturated)[below]
        if closes_at_zero:
            saturated = self.saturated[below] + share * shift
            shift *= np.divide(position, saturated, out=np.zeros_like(shift), where=saturated > 0)
        low = self.at(below, position - share * shift)
        high = self.at(below + 1, position + (1 - share) * shift)
        return np.asarray(low + share * (high - low))


class PvtRegion(NamedTuple):
    """The tables of one value of PVTNUM."""

    surface_density: dict[str, float]  # of oil, water and gas
    branches: dict[str, list[Branch]]  # of the phases that have a table

    def density(self, phase: str, pressure: np.ndarray, ratio: np.ndarray) -> np.ndarray:
        """A phase's density with what is dissolved in it, for flat arrays."""
        lines, surface = _Lines(self.branches[phase]), self.surface_density
        if len(lines.nodes) == 1:
            return surface[phase] * lines.at(0, pressure)
        density = np.empty(pressure.shape)
        for start in range(0, len(density), _CELLS_AT_ONCE):
            cells = slice(start, start + _CELLS_AT_ONCE)
            if phase == "oil":
                mass = surface["oil"] + ratio[cells] * surface["gas"]
                shrinkage = lines.between(ratio[cells], pressure[cells], closes_at_zero=False)
            else:
                mass = surface["gas"] + ratio[cells] * surface["oil"]
                shrinkage = lines.between(pressure[cells], ratio[cells], closes_at_zero=True)
            density[cells] = mass * shrinkage
        return density


def to_text(regions: list[PvtRegion]) -> str:
    """The value of the grid's attribute."""
    return json.dumps(regions, separators=(",", ":"))


def pvt_regions(grid: xr.Dataset) -> list[PvtRegion]:
    """The tables that a grid carries, in the order of PVTNUM."""
    return _from_text(grid.attrs.get(ATTRIBUTE, "[]"))


@lru_cache(maxsize=1)  # every phase asks, and realisations mostly share their tables
def _from_text(text: str) -> list[PvtRegion]:
    return [
        PvtRegion(surface, {phase: [Branch(*each) for each in tables[phase]] for phase in tables})
        for surface, tables in json.loads(text)
    ]


@dataclass(frozen=True)
class PhaseTables:
    """One phase's tables in every region."""

    phase: str  # oil, water or gas
    regions: list[PvtRegion]

    @property
    def arrays(self) -> dict[str, str]:
        """The run's arrays that the density depends on, each with the unit that it is wanted in."""
        arrays = {"PRESSURE": "MPa"}
        if any(len(region.branches[self.phase]) > 1 for region in self.regions):
            arrays[RATIOS[self.phase]] = "Sm3/Sm3"
        return arrays | ({"PVTNUM": "1"} if len(self.regions) > 1 else {})

    def obstacle(self, grid: xr.Dataset) -> str | None:
        """Why the tables cannot give the density on this grid, if they cannot."""
        if not self.regions or not all(self.phase in each.branches for each in self.regions):
            return f"no black-oil table for the {self.phase}"
        if beyond := [name for name in _BEYOND_TABLES[self.phase] if name in grid.variables]:
            return f"tables that leave out the effect of {beyond[0]}"
        if absent := [name for name in self.arrays if name not in grid.variables]:
            return f"no {absent[0]} with which to enter its tables"
        return None

    def density(self, *blocks: np.ndarray) -> np.ndarray:
        """For blocks of `arrays`. It is NaN in a cell whose region has no table."""
        given = dict(zip(self.arrays, np.broadcast_arrays(*blocks), strict=True))
        pressure = given["PRESSURE"]
        ratio = given.get(RATIOS.get(self.phase, ""), np.zeros(pressure.shape))
        density = np.full(pressure.shape, np.nan)
        known = np.isfinite(pressure + ratio)
        for number, region in enumerate(self.regions, 1):
            cells = (given.get("PVTNUM", 1) == number) & known
            if cells.any():
                density[cells] = region.density(self.phase, pressure[cells], ratio[cells])
        return density
