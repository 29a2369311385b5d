"""Formats that are known and not read. Each is refused by its name, with the way round."""

import re
from collections.abc import Callable
from pathlib import Path
from typing import NamedTuple

from petro2seis._base.errors import InputError
from petro2seis._readers.hdf5 import open_hdf5


class _File(NamedTuple):
    path: Path
    head: bytes
    names: list[str]
    """The groups, arrays and attributes at the top of an HDF5 file."""

    def starts(self, pattern: bytes) -> bool:
        return bool(re.match(pattern, self.head.removeprefix(b"\xef\xbb\xbf")))

    def holds(self, pattern: str) -> bool:
        return any(re.fullmatch(pattern, name) for name in self.names)


class _Foreign(NamedTuple):
    name: str
    matches: Callable[[_File], bool]
    way_round: str


def _is_exodus(file: _File) -> bool:
    is_classic = file.starts(b"CDF") and b"num_el_blk" in file.head and b"connect1" in file.head
    return is_classic or (file.holds("connect1") and file.holds("num_el_blk"))


_MERGED = "in ParaView, apply Merge Blocks, and save that as VTK XML (.vtu), which is read."
_BY_TOUGHIO = (
    "Put the results on the mesh that the model was built from, with toughio, and save that as "
    "VTK XML (.vtu), which is read. Without such a mesh, save the rows of one time as CSV, with "
    "columns for depth and porosity."
)
_AS_VTU = "Open it in ParaView, and save it as VTK XML (.vtu), which is read."
_FOREIGN = (
    _Foreign(
        "CMG's older SR2 output",
        lambda file: file.path.suffix.lower() in (".irf", ".mrf"),
        "Have the simulator write SR3, with SRFORMAT SR3, and name the .sr3 file.",
    ),
    _Foreign("legacy VTK", lambda file: file.starts(rb"# vtk DataFile"), _AS_VTU),
    _Foreign("VTKHDF", lambda file: file.holds("VTKHDF"), _AS_VTU),
    _Foreign(
        "PFLOTRAN output",
        lambda file: file.holds(r"\s*(\d+ )?Time:? +\d\.\d+E[-+]\d+ \w+"),
        f"Open it, or its .xmf file, {_MERGED} PFLOTRAN-OGS can write Eclipse files too.",
    ),
    _Foreign(
        "Waiwera output",
        lambda file: file.holds("cell_fields") and file.holds("cell_index"),
        "It holds no corners. Put the arrays in cell_fields, in the order of cell_index, on the "
        "run's mesh with meshio, and save that as VTK XML (.vtu), which is read.",
    ),
    _Foreign(
        "TOUGH output",
        lambda file: (
            file.starts(rb'(?s)\s*"?\s*ELEM\s*"?\s*,.{0,4000}?\n\s*"?\s*TIME \[')
            or file.starts(rb"(?s).*OUTPUT DATA AFTER \(.*?ELEM\.")
        ),
        _BY_TOUGHIO,
    ),
    _Foreign(
        "a TOUGH mesh or input file",
        lambda file: file.starts(rb"(?:.*\n)?(?:ELEME|ROCKS)(?:-+1|\s*\n)"),
        _BY_TOUGHIO,
    ),
    _Foreign("an Exodus mesh", _is_exodus, f"Open it {_MERGED}"),
)


def _hdf5_names(path: Path) -> list[str]:
    try:
        with open_hdf5(path) as file:
            return [str(name) for name in (*file, *file.attrs)]
    except InputError:
        return []  # the NetCDF reader names the cause


def refuse_foreign(path: Path, head: bytes) -> None:
    """Raise if the file, which starts with `head`, is in one of these formats."""
    file = _File(path, head, _hdf5_names(path) if head.startswith(b"\x89HDF") else [])
    for each in _FOREIGN:
        if each.matches(file):
            raise InputError(f"{path} is {each.name}, which is not supported. {each.way_round}")
