"""Which program wrote a file, told by its arrays' names, and what that says of its conventions."""

import re
from collections.abc import Collection
from typing import NamedTuple

_SI = {"pore_pressure": "Pa", "temperature": "K", "permeability": "m2"}


class Writer(NamedTuple):
    """A program that writes VTK files."""

    name: str
    signs: tuple[str, ...] = ()
    """Patterns, each of which some array's name has to match."""
    units: dict[str, str] = {}  # noqa: RUF012
    z: str | None = None
    """Which way its vertical axis usually points."""
    is_z_certain: bool = False
    time_unit: str = "s"
    is_time_certain: bool = True
    porosity_follows_pressure: bool = False


UNKNOWN_WRITER = Writer("", is_time_certain=False)
OWN_EXPORT = Writer("petro2seis", z="up", is_z_certain=True)
_SIMULATORS = (
    Writer(
        "OPM",
        ("pressure_(oil|water|gas)", r"(relativePerm|density)_(oil|water|gas)|moleFrac_\w+\^\w+"),
        _SI,
        z="down",
        is_z_certain=True,
        porosity_follows_pressure=True,
    ),
    Writer("DuMux", (r"process rank|[xX]\^\w+_\w+|p_(liq|aq)|mob_\w+",), _SI, z="up"),
    Writer(
        "GEOS",
        ("ghostRank|elementCenter_0|.+_referencePorosity",),
        _SI,
        z="up",
        porosity_follows_pressure=True,
    ),
    Writer(
        "DARTS",
        (r"rcond|hcap|op_num|pressure ?\[[Bb]ar\]",),
        {"pore_pressure": "bar", "temperature": "K", "permeability": "mD"},
        time_unit="day",
        is_time_certain=False,
    ),
)


def writer_of(names: Collection[str], stated: str) -> Writer:
    """`stated` is the attribute `writer` of the file's root, which only our own exports have."""
    if stated == OWN_EXPORT.name:
        return OWN_EXPORT
    for writer in _SIMULATORS:
        if all(any(re.fullmatch(sign, name) for name in names) for sign in writer.signs):
            return writer
    return UNKNOWN_WRITER
