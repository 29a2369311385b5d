"""Which format a file is in, by its content first and its suffix second."""

import codecs
import re
from pathlib import Path

from petro2seis._base.errors import InputError
from petro2seis._base.text import read_bytes, wide_encoding
from petro2seis._readers.eclipse.records import is_eclipse
from petro2seis._readers.foreign import refuse_foreign
from petro2seis._readers.gslib import is_gslib
from petro2seis._readers.resqml.package import is_resqml
from petro2seis._readers.segy import is_segy
from petro2seis._readers.sr3.file import is_sr3
from petro2seis._readers.table.las import is_las
from petro2seis._readers.vtk.document import is_vtk
from petro2seis._readers.well.petrel import is_petrel_trace
from petro2seis._readers.well.rms import is_rms_well
from petro2seis._readers.zarr import is_zarr

_SUPPORTED = (
    "Eclipse output, SR3, VTK, GRDECL, ROFF, RESQML, GSLIB, NetCDF, Zarr, SEG-Y, LAS and CSV are"
)
_SUFFIXES = {
    "netcdf": ".nc .nc4 .cdf .netcdf",
    "roff": ".roff .roffasc .roffbin",
    "segy": ".sgy .segy",
    "las": ".las",
    "gslib": ".gslib .sgems .geoeas",
    "deck": ".grdecl .data .inc",
    "table": ".csv .tsv",
}
_PACKED = {
    b"PK\3\4": "a workbook or a zip archive. Save the sheet as CSV, or unpack the archive",
    b"\xd0\xcf\x11\xe0": "an Excel workbook. Save the sheet as CSV",
    b"\x1f\x8b": "compressed with gzip. Unpack it first",
}
_DECK = re.compile(rb"(?:\s+|--.*)*+[A-Za-z_][\w.+-]*+[ \t]*(?:--|\n|[-+.\d'])")
_DECK_SIGN = re.compile(rb"(?m)^[ \t]*--|(?:^|[\s\d'])/[ \t]*(?:--.*)?$|\d\*\d")


def _text_sample(path: Path, head: bytes) -> bytes:
    """The start and the end of a text file, as ASCII with Unix line ends."""
    if encoding := wide_encoding(head):
        head = read_bytes(path).decode(encoding, errors="replace").encode()
        head = head[: 1 << 16] + b"\n" + head[1 << 16 :][-2000:]
    elif path.stat().st_size > len(head):
        with open(path, "rb") as file:
            file.seek(-2000, 2)
            head += b"\n" + file.read()
    return re.sub(rb"\r\r?\n?", b"\n", head.removeprefix(codecs.BOM_UTF8))


def _refuse_unsupported(path: Path, head: bytes) -> None:
    suffix = path.suffix.lower()
    refuse_foreign(path, head)
    if not head:
        raise InputError(f"{path} is empty")
    if suffix in (".yaml", ".yml"):
        raise InputError(f"{path} is a config, where a grid or a log is expected")
    for mark, what in _PACKED.items():
        if head.startswith(mark):
            raise InputError(f"{path} is {what}.")


def detect(path: Path) -> str:
    """One of the keys of `_SUFFIXES`, or zarr, resqml, sr3, vtk, petrel_trace or rms_well."""
    if path.is_dir():
        if is_zarr(path):
            return "zarr"
        raise InputError(f"{path} is a folder, and not a Zarr store. Name a file in it.")
    if path.exists() and not path.is_file():
        raise InputError(f"{path} is not a regular file")
    head = read_bytes(path, 1 << 16)
    if is_resqml(path, head):
        return "resqml"
    _refuse_unsupported(path, head)
    named = next(
        (key for key, ends in _SUFFIXES.items() if path.suffix.lower() in ends.split()), ""
    )
    if is_sr3(path, head):
        return "sr3"
    if head.startswith((b"CDF\1", b"CDF\2", b"CDF\5", b"\x89HDF")):
        return "netcdf"
    if is_vtk(path, head):
        return "vtk"
    if is_eclipse(head):
        return "deck"
    if is_segy(head):
        return "segy"
    text = _text_sample(path, head)
    if text.lstrip().startswith((b"roff-bin", b"roff-asc")):
        return "roff"
    if is_las(text):
        return "las"
    if is_petrel_trace(text):
        return "petrel_trace"
    if is_rms_well(text):
        return "rms_well"
    if named in ("", "deck") and is_gslib(text) and not _DECK_SIGN.search(text):
        return "gslib"
    if named:
        return named
    if b"\0" in text:
        raise InputError(f"{path} is in an unknown binary format. {_SUPPORTED} supported.")
    return "deck" if _DECK.match(text) and _DECK_SIGN.search(text) else "table"
