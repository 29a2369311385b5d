"""The black-oil tables of an INIT file, in our units.

TAB is one long array, and TABDIMS says where each table starts in it and how large it is. Every
table is stored column by column.
"""

from collections.abc import Callable
from dataclasses import dataclass, field
from functools import lru_cache
from itertools import pairwise
from math import prod

import numpy as np

from petro2seis._base.units import linear
from petro2seis._grid.black_oil import Branch, PvtRegion
from petro2seis._readers.eclipse.keywords import unit_of
from petro2seis._readers.eclipse.records import Record
from petro2seis._readers.eclipse.tables import layout

_RECORDS = ("TAB", "TABDIMS", "LOGIHEAD")
_UNUSED = 1e19  # greater numbers, of either sign, pad the tables
_LIVE_OIL, _WET_GAS, _CONSTANT_COMPRESSIBILITY = 0, 1, 38  # items of LOGIHEAD
_PRESSURES = np.arange(0.0, 301, 10)  # MPa, at which a liquid's formula is tabulated


class _NoTable(Exception):
    """TABDIMS points at something else. A start of 1 may mean the first table, or none."""


class _Tables:
    """Reads the branches of one phase and region at a time."""

    def __init__(self, init: dict[str, Record], system: str) -> None:
        self.dims = layout(init, slice(0, 20))
        self.tab = init["TAB"]
        flags = init["LOGIHEAD"].flags() if "LOGIHEAD" in init else []
        self.switches = {item for item, is_on in enumerate(flags) if is_on}
        self.to_mpa = linear(unit_of("PRESSURE", system) or "", "MPa")[0]
        self.to_density = linear(unit_of("DENO", system) or "", "kg/m3")[0]
        # It also takes 1/Bg to Sm3/m3, as both are in Mscf a barrel in FIELD units.
        self.to_gas_ratio = linear(unit_of("RS", system) or "", "Sm3/Sm3")[0]

    def _columns(self, item: int, count: int, *shape: int) -> np.ndarray:
        """The first columns of the table whose start is this item of TABDIMS."""
        start, size = self.dims[item] - 1, count * prod(shape)
        if start < 0 or min(shape) < 1 or start + size > self.tab.length:
            raise _NoTable
        return self.tab.numbers(slice(start, start + size)).astype(float).reshape(count, *shape)

    def surface_densities(self) -> list[dict[str, float]]:
        """Of each region."""
        oil, water, gas = self._columns(18, 3, self.dims[19]) * self.to_density
        if not ((water > 900) & (water < 1500) & (oil > 0) & (gas > 0) & (gas < 10)).all():
            raise _NoTable
        rows = zip(oil.tolist(), water.tolist(), gas.tolist(), strict=True)
        return [dict(zip(("oil", "water", "gas"), row, strict=True)) for row in rows]

    def water(self, region: int) -> list[Branch]:
        """PVTW."""
        pressure, shrinkage, compressibility = self._columns(11, 3, self.dims[12])[:, region]
        return self._liquid(pressure, shrinkage, compressibility)

    def oil(self, region: int) -> list[Branch]:
        """PVTO, PVDO or PVCDO."""
        nodes, rows, regions = self.dims[8:11]
        pressure, shrinkage, third = self._columns(6, 3, regions, nodes, rows)[:, region]
        if _LIVE_OIL in self.switches:
            ratios = self._columns(7, 1, regions, nodes)[0, region]
            return _branches(ratios, pressure, shrinkage, (self.to_gas_ratio, self.to_mpa, 1))
        has_one_row = (abs(pressure[0]) < _UNUSED).sum() == 1
        if _CONSTANT_COMPRESSIBILITY in self.switches and has_one_row and shrinkage[0, 0] > 0:
            return self._liquid(pressure[0, 0], 1 / shrinkage[0, 0], third[0, 0])  # it holds Bo
        return _branches(np.zeros(1), pressure[:1], shrinkage[:1], (1, self.to_mpa, 1))

    def gas(self, region: int) -> list[Branch]:
        """PVTG or PVDG."""
        rows, nodes, regions = self.dims[15:18]
        if _WET_GAS not in self.switches:
            pressure, shrinkage = self._columns(13, 2, regions, 1, nodes)[:, region]
            return _branches(np.zeros(1), pressure, shrinkage, (1, self.to_mpa, self.to_gas_ratio))
        ratio, shrinkage = self._columns(13, 2, regions, nodes, rows)[:, region]
        pressures = self._columns(14, 1, regions, nodes)[0, region]
        factors = self.to_mpa, 1 / self.to_gas_ratio, self.to_gas_ratio
        return _branches(pressures, ratio, shrinkage, factors)

    def _liquid(self, pressure: float, shrinkage: float, compressibility: float) -> list[Branch]:
        """1/B = (1 + X + X^2 / 2) / B_ref, with X = c (p - p_ref), as a table."""
        if not (0.2 < shrinkage < 1.5 and 0 <= compressibility / self.to_mpa < 0.1):
            raise _NoTable
        x = compressibility * (_PRESSURES / self.to_mpa - pressure)
        return [Branch(0.0, _PRESSURES.tolist(), (shrinkage * (1 + x + x * x / 2)).tolist())]


def _branches(
    nodes: np.ndarray, along: np.ndarray, shrinkage: np.ndarray, factors: tuple[float, float, float]
) -> list[Branch]:
    """The rows in use, with each of the three arrays times its factor."""
    branches = []
    used = (abs(along) < _UNUSED) & (abs(shrinkage) < _UNUSED)
    for n in np.flatnonzero((abs(nodes) < _UNUSED) & used.any(axis=1)):
        positions = (along[n][used[n]] * factors[1]).tolist()
        values = (shrinkage[n][used[n]] * factors[2]).tolist()
        steps = [later - earlier for earlier, later in pairwise(positions)]
        if min(values) <= 0 or (steps and min(steps) <= 0 <= max(steps)):
            raise _NoTable
        branches.append(Branch(float(nodes[n] * factors[0]), positions, values))
    if not branches or (np.diff([branch.node for branch in branches]) <= 0).any():
        raise _NoTable
    return [_extended(branch, branches[n + 1 :]) for n, branch in enumerate(branches)]


def _extended(branch: Branch, later: list[Branch]) -> Branch:
    """A saturated state alone borrows the relative change of the next branch that has more."""
    lender = next((each for each in later if len(each.along) > 1), None)
    if len(branch.along) > 1 or lender is None:
        return branch
    shift, scale = branch.along[0] - lender.along[0], branch.shrinkage[0] / lender.shrinkage[0]
    along = [position + shift for position in lender.along]
    return Branch(branch.node, along, [value * scale for value in lender.shrinkage])


@dataclass(frozen=True)
class _Stored:
    """Two are equal if all that the tables are read from is, byte for byte."""

    init: dict[str, Record] = field(compare=False)
    digests: tuple[bytes | None, ...]


def read_pvt(init: dict[str, Record], system: str | None, phases: list[str]) -> list[PvtRegion]:
    """The regions of a black-oil run, each with the tables of those phases that have one."""
    if "TAB" not in init or system is None:
        return []
    digests = tuple(init[name].digest() if name in init else None for name in _RECORDS)
    stored = _Stored({name: init[name] for name in _RECORDS if name in init}, digests)
    return _regions(stored, system, tuple(phases))


@lru_cache(maxsize=1)  # realisations mostly share their tables
def _regions(stored: _Stored, system: str, phases: tuple[str, ...]) -> list[PvtRegion]:
    tables = _Tables(stored.init, system)
    try:
        regions = [PvtRegion(surface, {}) for surface in tables.surface_densities()]
    except _NoTable:
        return []
    readers: dict[str, Callable[[int], list[Branch]]]
    readers = {"oil": tables.oil, "water": tables.water, "gas": tables.gas}
    for phase in phases:
        try:
            found = [readers[phase](region) for region in range(len(regions))]
        except (_NoTable, IndexError):  # the second, where it has fewer tables than regions
            continue
        for region, branches in zip(regions, found, strict=True):
            region.branches[phase] = branches
    return regions
