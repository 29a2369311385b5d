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


class Branch(NamedTuple):
    """1/B along one variable, starting from the saturated state, at one value of another.

    Oil has a branch along pressure for each RS, and wet gas one along RV for each pressure. A
    phase in which nothing dissolves has a single branch along pressure.
    """

    node: float
    along: list[float]
    shrinkage: list[float]

    def at(self, position: np.ndarray) -> np.ndarray:
        """Straight lines between the rows, and on beyond the ends."""
        order = np.argsort(self.along)
        along, shrinkage = np.array(self.along)[order], np.array(self.shrinkage)[order]
        if len(along) == 1:
            return np.full(position.shape, shrinkage[0])
        if len(along) == 2:  # no row has to be looked up
            share = (position - along[0]) / (along[1] - along[0])
            return np.asarray(shrinkage[0] + share * (shrinkage[1] - shrinkage[0]))
        row, share = _bracket(along, position)
        return np.asarray(shrinkage[row] + share * np.diff(shrinkage)[row])


def _bracket(nodes: np.ndarray, position: np.ndarray) -> tuple[np.ndarray, np.ndarray]:
    """The interval that holds or is nearest each position, and the share of the way across it."""
    interval = nodes[1:-1].searchsorted(position)
    return interval, (position - nodes[interval]) / np.diff(nodes)[interval]


def _between(
    branches: list[Branch], node: np.ndarray, position: np.ndarray, *, closes_at_zero: bool
) -> np.ndarray:
    """1/B between branches, along lines that follow the saturated one.

    The lines keep their distance from it, or else they close up towards position 0.
    """
    interval, shares = _bracket(np.array([branch.node for branch in branches]), node)
    shrinkage = np.empty(node.shape)
    for n in np.flatnonzero(np.bincount(interval)):
        cells, below, above = np.flatnonzero(interval == n), branches[n], branches[n + 1]
        share, here = shares[cells], position[cells]
        shift: np.ndarray | float = above.along[0] - below.along[0]
        if closes_at_zero:
            saturated = below.along[0] + share * shift
            shift *= np.divide(here, saturated, out=np.zeros_like(here), where=saturated > 0)
        low, high = below.at(here - share * shift), above.at(here + (1 - share) * shift)
        shrinkage[cells] = low + share * (high - low)
    return shrinkage


class PvtRegion(NamedTuple):
    """The tables of one value of PVTNUM."""

    surface_density: dict[str, float]  # of oil, water and gas
    branches: dict[str, list[Branch]]  # of the phases that have a table

    def density(self, phase: str, pressure: np.ndarray, ratio: np.ndarray) -> np.ndarray:
        """A phase's density with what is dissolved in it."""
        branches, surface = self.branches[phase], self.surface_density
        if len(branches) == 1:
            return surface[phase] * branches[0].at(pressure)
        if phase == "oil":
            mass = surface["oil"] + ratio * surface["gas"]
            return mass * _between(branches, ratio, pressure, closes_at_zero=False)
        mass = surface["gas"] + ratio * surface["oil"]
        return mass * _between(branches, pressure, ratio, closes_at_zero=True)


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
