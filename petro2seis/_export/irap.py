"""A map as an Irap classic surface, in text or in binary."""

import struct
from pathlib import Path

import numpy as np
import xarray as xr

from petro2seis._base.errors import InputError
from petro2seis._export.text import numbers
from petro2seis._grid.regular import CubeGeometry

_MARK = -996
_UNDEFINED = 9999900.0
_UNDEFINED_IN_BINARY = 1e30


def write_irap(maps: xr.Dataset, values: xr.DataArray, path: Path) -> None:
    """Write one map as Irap classic text."""
    geometry = _geometry(maps, values)
    (x, y, _), (dx, dy, _), (nx, ny, _) = geometry.origin, geometry.spacing, geometry.shape
    header = [
        (_MARK, ny, dx, dy),
        (x, x + dx * (nx - 1), y, y + dy * (ny - 1)),
        (nx, geometry.rotation % 360, x, y),
        (0,) * 7,
    ]
    nodes = np.nan_to_num(values.values.ravel(), nan=_UNDEFINED)
    with open(path, "w", encoding="ascii", newline="\n") as file:
        file.writelines(f"{numbers(line)}\n" for line in header)
        for n in range(0, len(nodes), 6):
            file.write(" ".join(f"{node:.8g}" for node in nodes[n : n + 6]) + "\n")


def write_irap_binary(maps: xr.Dataset, values: xr.DataArray, path: Path) -> None:
    """Write one map as Irap classic in Fortran records, one for each row."""
    geometry = _geometry(maps, values)
    (x, y, _), (dx, dy, _), (nx, ny, _) = geometry.origin, geometry.spacing, geometry.shape
    rows = np.nan_to_num(values.values.reshape(ny, nx), nan=_UNDEFINED_IN_BINARY)
    records = [
        struct.pack(">2i6f", _MARK, ny, x, x + dx * (nx - 1), y, y + dy * (ny - 1), dx, dy),
        struct.pack(">i3f", nx, geometry.rotation % 360, x, y),
        bytes(28),
        *(row.astype(">f4").tobytes() for row in rows),
    ]
    with open(path, "wb") as file:
        for record in records:
            size = struct.pack(">i", len(record))
            file.write(size + record + size)


def _geometry(maps: xr.Dataset, values: xr.DataArray) -> CubeGeometry:
    """Of a map that Irap can hold."""
    if (np.abs(values) >= _UNDEFINED).any():
        raise InputError(
            f"{values.name} reaches {np.abs(values).max():.3g}, and Irap takes {_UNDEFINED:.0f} or "
            "more as undefined. Write NetCDF."
        )
    axes = xr.Dataset(coords={"x": maps["x"], "y": maps["y"], "z": [0.0]}, attrs=maps.attrs)
    return CubeGeometry.from_dataset(axes, "the map")
