"""Binary ROFF for RMS: a file a variable, with K the fastest and counted from the bottom."""

import struct
import time
from functools import partial
from pathlib import Path

import numpy as np

from petro2seis._export.volume import ExportPlan, Volume

_UNDEFINED = np.float32(-999)


def plan(cells: Volume, folder: Path) -> ExportPlan:
    """One ROFF file for each variable."""
    files = {f"{stem}.roff": partial(_write, cells, name) for name, stem in cells.stems.items()}
    return ExportPlan(files, 4 * cells.count * len(files))


def _tokens(*items: str | int) -> bytes:
    return b"".join(
        struct.pack("<i", item) if isinstance(item, int) else item.encode() + b"\0"
        for item in items
    )


def _open_tag(name: str, /, **keys: str | int) -> bytes:
    tag = _tokens("tag", name)
    for key, value in keys.items():
        tag += _tokens("int" if isinstance(value, int) else "char", key, value)
    return tag


def _write(cells: Volume, name: str, path: Path) -> None:
    ni, nj, nk = cells.shape("ijk")
    now = time.strftime("%d/%m/%Y %H:%M:%S")
    tags = [
        _open_tag("filedata", byteswaptest=1, filetype="parameter", creationDate=now),
        _open_tag("version", major=2, minor=0),
        _open_tag("dimensions", nX=ni, nY=nj, nZ=nk),
        _open_tag("parameter", name=cells.stems[name]),
    ]
    end = _tokens("endtag")
    with open(path, "wb") as file:
        file.write(_tokens("roff-bin", "#ROFF file#", "#Creator: petro2seis#") + end.join(tags))
        file.write(_tokens("array", "float", "data", cells.count))
        for part in cells.ranges("i"):
            values = cells.read(name, "ijk", i=part)[..., ::-1]
            file.write(np.where(np.isnan(values), _UNDEFINED, values).astype("<f4").tobytes())
        file.write(end + _open_tag("eof") + end)
