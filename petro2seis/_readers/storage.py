"""Telling a run that stores CO2 or hydrogen in brine from one with hydrocarbons."""

from collections.abc import Collection
from pathlib import Path

import xarray as xr

from petro2seis._base.errors import InputError, warn
from petro2seis._readers.deck.statements import Deck

# Each gas by the deck's switches, and by arrays that only such a run writes.
_SIGNS = {"CO2": {"CO2STORE", "CO2STOR", "CO2STORAGE"}, "hydrogen": {"H2STORE"}}
_ARRAYS = {"CO2": {"XMFCO2"}, "hydrogen": {"XMFH2"}}
EITHER_GAS = "CO2 or hydrogen"


def _gas(signs: dict[str, set[str]], names: Collection[str]) -> str | None:
    return next((gas for gas, words in signs.items() if not words.isdisjoint(names)), None)


def gas_in_deck(keywords: Collection[str]) -> str | None:
    """The gas that a deck with these keywords stores."""
    return _gas(_SIGNS, keywords)


def gas_in_run(deck: Path | None, arrays: Collection[str], gas_without_pvt: bool) -> str | None:
    """The gas that a run stores: by the deck beside it, or else by its own files."""
    keywords: set[str] = set()
    if deck:
        try:
            runspec = Deck(deck, runspec_only=True)
        except InputError as error:
            warn(f"{error}. So the deck cannot tell whether the run stores CO2 or hydrogen.")
        else:
            keywords = {each.name for each in runspec.statements}
            if "RUNSPEC" in keywords and not runspec.has_gaps:
                return gas_in_deck(keywords)
    by_files = (_gas(_ARRAYS, arrays) or EITHER_GAS) if gas_without_pvt else None
    return gas_in_deck(keywords) or by_files


def stored_gas(grid: xr.Dataset) -> str | None:
    """'CO2', 'hydrogen' or `EITHER_GAS` for the grid of a storage run."""
    return grid.attrs.get("stored_gas") or (
        "CO2" if grid.attrs.get("co2_storage") == "yes" else None
    )


def named_gas(grid: xr.Dataset) -> str | None:
    """What the gas phase is, if the input shows it: a stored gas, 'methane' or 'steam'."""
    shown = grid.attrs.get("gas")
    return "CO2" if shown == "co2" else shown or stored_gas(grid)


def storage_attributes(gas: str | None) -> dict[str, str | None]:
    """For the grid. Those that are None are to be left out."""
    return {"stored_gas": gas, "co2_storage": "yes" if gas == "CO2" else None}
