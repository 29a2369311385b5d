"""The cells that a simulator would take out of a deck's grid."""

import numpy as np

from petro2seis._base.errors import log
from petro2seis._grid.corner_point import PillarGeometry
from petro2seis._readers.deck.arrays import Arrays, number
from petro2seis._readers.deck.statements import Statement

_CUBIC_METRES = {"FIELD": 0.158987294928, "LAB": 1e-6}  # in the unit of pore volumes


def _pore_volume(arrays: Arrays, geometry: PillarGeometry | None, system: str | None) -> np.ndarray:
    """In the deck's unit, and NaN where it is not known."""
    given = arrays.values
    volume = np.full(arrays.shape, np.nan)
    if geometry:
        for k in range(len(volume)):
            volume[k] = geometry.bulk_volume(k) / _CUBIC_METRES.get(system or "", 1)
    for factor in (given.get("PORO", np.nan), given.get("NTG", 1), given.get("MULTPV", 1)):
        volume = np.where((factor == 0) | (volume == 0), 0, volume * factor)
    if "PORV" in given:
        np.copyto(volume, given["PORV"], where=~np.isnan(given["PORV"]))
    for edit in arrays.pore_volume_edits:
        volume[edit.cells] = edit.operation(volume[edit.cells], edit.given)
    return volume


def _least(arrays: Arrays, statements: list[Statement]) -> np.ndarray | float:
    least = 0.0
    for each in statements:
        if each.name in ("MINPV", "MINPORV") and any(each.records[0]):
            least = number(each.records[0][0], f"{each.where}: {each.name}")
    by_cell = arrays.values.get("MINPVV")
    return least if by_cell is None else np.where(np.isnan(by_cell), least, by_cell)


def _aquifer_cells(arrays: Arrays, statements: list[Statement]) -> np.ndarray:
    borrowed = np.zeros(arrays.shape, bool)
    for each in statements:
        for record in each.records if each.name == "AQUNUM" else ():
            _, i, j, k, *_ = *record, None, None, None
            place = [i or "0", i, j or "0", j, k or "0", k]
            borrowed[arrays.parse_box(place, arrays.whole, f"{each.where}: AQUNUM")] = True
    return borrowed


def holds_rock(
    arrays: Arrays, statements: list[Statement], geometry: PillarGeometry | None, system: str | None
) -> np.ndarray:
    """False for cells with no pore volume or less than MINPV, and those of numerical aquifers."""
    volume = _pore_volume(arrays, geometry, system)
    empty = volume == 0
    if arrays.knows_pore_volume and all(each.name != "MULTREGP" for each in statements):
        empty |= (volume > 0) & (volume < _least(arrays, statements))
    borrowed = _aquifer_cells(arrays, statements)
    active = arrays.values.get("ACTNUM", 1) > 0
    for cells, why in ((empty, "too little pore volume"), (borrowed, "a numerical aquifer")):
        if count := np.count_nonzero(cells & active):
            log.info(f"{count:,} cells of the deck hold {why}, and are inactive")
    return ~(empty | borrowed)
