"""Which format a surface is in. Only the content tells, as many formats share the suffix .dat."""

import codecs
import re
from collections.abc import Callable
from pathlib import Path
from typing import NamedTuple

from petro2seis._base.text import read_bytes, wide_encoding
from petro2seis._readers.surfaces.cps3 import read_cps3
from petro2seis._readers.surfaces.geotiff import read_geotiff
from petro2seis._readers.surfaces.irap import read_irap_binary, read_irap_text
from petro2seis._readers.surfaces.netcdf import read_netcdf_surface
from petro2seis._readers.surfaces.points import read_points
from petro2seis._readers.surfaces.shapes import StoredSurface
from petro2seis._readers.surfaces.zmap import read_zmap


class _Format(NamedTuple):
    name: str
    mark: bytes
    """A pattern that is found near the start of the file."""
    read: Callable[[Path], StoredSurface]


_NETCDF = _Format("NetCDF", rb"\A(CDF|\x89HDF)", read_netcdf_surface)
_POINTS = _Format("points", rb"\A\s*(?:[-+.\deE]+[ \t,;]+){2,}[-+.\deE]+\s*\n", read_points)
_FORMATS = (
    _NETCDF,
    _Format("Irap binary", rb"\A\x00\x00\x00\x20\xff\xff\xfc\x1c", read_irap_binary),
    _Format("GeoTIFF", rb"\A(II[*+]\x00|MM\x00[*+])", read_geotiff),
    _Format("Irap", rb"\A\s*-996\s", read_irap_text),
    _Format("CPS-3", rb"(?m)^FSASCI\s", read_cps3),
    _Format("ZMAP+", rb"(?mi)^@.*,\s*GRID\s*,", read_zmap),
    _Format("Charisma points", rb"\A\s*INLINE\s*:.*XLINE", read_points),
    _Format("OpenWorks points", rb"(?m)^@File_Version|^#End_of_Horizon", read_points),
    _Format("OpendTect points", rb"(?m)\A# (?s:.*)^# - - - -", read_points),
    _Format("EarthVision points", rb"(?mi)^#\s*Field:\s*1 x", read_points),
    _POINTS,
)


def _marked_format(path: Path) -> _Format | None:
    head = read_bytes(path, 10_000)
    encoding = wide_encoding(head)
    text = head.decode(encoding, errors="replace").encode() if encoding else head
    starts = (head, text.removeprefix(codecs.BOM_UTF8).replace(b"\r", b"\n"))
    return next((each for each in _FORMATS for at in starts if re.search(each.mark, at)), None)


def read_stored(path: Path) -> StoredSurface:
    """A surface with the values of its file. Text with no mark is taken for columns of points."""
    return (_marked_format(path) or _POINTS).read(path)


def surface_format(path: Path) -> str | None:
    """The name of the format, if the file is plainly a surface and no model, table or result."""
    found = _marked_format(path) if path.is_file() else None
    if found is None and path.suffix.lower() == ".xyz":
        return _POINTS.name
    is_table = found is _POINTS and path.suffix.lower() not in (".xyz", ".dat", ".txt")
    return None if found is None or found is _NETCDF or is_table else found.name
