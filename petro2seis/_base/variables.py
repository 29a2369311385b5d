"""The standard variables: their names, units, aliases and possible values."""

from collections.abc import Hashable, Iterable
from math import inf
from typing import NamedTuple

from petro2seis._base.errors import InputError


class Variable(NamedTuple):
    unit: str
    long_name: str
    aliases: tuple[str, ...] = ()
    possible: tuple[float, float] = (-inf, inf)


_FRACTION = (0.0, 1.0)

STANDARD = {
    "porosity": Variable(
        "fraction", "total porosity", ("PORO", "PHIT", "PHI", "POR", "PHIE"), _FRACTION
    ),
    "clay": Variable("fraction", "clay fraction of the bulk rock", ("VCL", "VCLAY"), _FRACTION),
    "water_saturation": Variable("fraction", "water saturation", ("SWAT", "SW"), _FRACTION),
    "gas_saturation": Variable("fraction", "gas saturation", ("SGAS", "SG"), _FRACTION),
    "irreducible_water_saturation": Variable(
        "fraction", "irreducible water saturation", ("SWL", "SWIRR", "SWCR"), _FRACTION
    ),
    "pore_pressure": Variable("MPa", "pore pressure", ("PRESSURE", "PORE_PRESS"), (0, 300)),
    "confining_pressure": Variable("MPa", "overburden stress", ("OVERBURDEN",), (0, 500)),
    "effective_pressure": Variable("MPa", "effective pressure", (), (-inf, 500)),
    "temperature": Variable("degC", "temperature", ("TEMP",), (-30, 370)),
    "permeability": Variable("mD", "permeability", ("PERMX", "PERM"), (0, inf)),
    "gas_oil_ratio": Variable("Sm3/Sm3", "dissolved gas-oil ratio", ("RS", "GOR"), (0, inf)),
    "net_to_gross": Variable("fraction", "net-to-gross ratio", ("NTG",), _FRACTION),
    "facies": Variable("1", "facies code"),
    "depth": Variable("m", "depth", ("TVDSS", "TVD", "DEPT")),
}

# What production changes. The baseline of a what-if scenario keeps these as they were.
STATE = ("water_saturation", "gas_saturation", "pore_pressure", "confining_pressure",
         "effective_pressure", "temperature", "gas_oil_ratio")  # fmt: skip


def find_name(wanted: str, names: Iterable[Hashable]) -> str | None:
    """The name that equals `wanted`, exactly or else in another letter case."""
    matches = [name for name in names if isinstance(name, str) and name.lower() == wanted.lower()]
    if wanted in matches:
        return wanted
    if len(matches) > 1:
        raise InputError(
            f"the input has {' and '.join(matches)}, and either could be '{wanted}'. "
            "Name the right one, spelled exactly, under input.variables."
        )
    return matches[0] if matches else None


def find_standard(variable: str, names: Iterable[Hashable]) -> str | None:
    """The name under which a file holds a standard variable: its own, or the first alias."""
    names = list(names)
    found = (find_name(alias, names) for alias in (variable, *STANDARD[variable].aliases))
    return next(filter(None, found), None)
