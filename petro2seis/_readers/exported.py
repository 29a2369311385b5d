"""Units for arrays that were exported from a simulator run, which the export leaves out."""

from collections.abc import Iterable
from pathlib import Path

import xarray as xr

from petro2seis._readers.align import InputPart
from petro2seis._readers.eclipse.keywords import unit_of

_BY_GRIDUNIT = {"METRES": "METRIC", "FEET": "FIELD", "CM": "LAB"}
_EXPORTS = ("GRDECL", "ROFF", "GSLIB")
_AS_OURS = ("m", "degC", "mD", "cP", "sm3/sm3", "kg/m3")


def system_of(grids: Iterable[xr.Dataset]) -> str | None:
    """The one unit system that the files state, or failing that, that their GRIDUNIT implies."""
    attrs = [grid.attrs for grid in grids]
    stated = {each.get("unit_system") for each in attrs} - {None}
    systems = stated or {_BY_GRIDUNIT.get(each.get("length_unit", "")) for each in attrs} - {None}
    return systems.pop() if len(systems) == 1 else None


def with_run_units(parts: list[InputPart]) -> list[InputPart]:
    """Arrays that have a simulator's keyword and no unit take that of the files beside them."""
    system = system_of(part.ds for part in parts)
    return [
        part._replace(ds=_with_units(part, system))
        if system and part.ds.attrs["source_format"] in _EXPORTS
        else part
        for part in parts
    ]


def _with_units(part: InputPart, system: str) -> xr.Dataset:
    ds = part.ds.copy()
    for name in ds.data_vars:
        unit = unit_of(str(name).upper(), system)
        if unit and "units" not in ds[name].attrs:
            ds[name].attrs["units"] = unit
            if unit not in _AS_OURS:  # the run warns, if it takes that unit
                ds[name].attrs["assumed_units"] = (
                    f"{Path(part.name).name} gives {name} no unit, so it is read in {unit}, as the "
                    f"grid is in {system} units. To confirm or correct that, write "
                    f"{{from: {name}, units: ...}} under input.variables."
                )
    return ds
