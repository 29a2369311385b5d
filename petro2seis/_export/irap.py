"""A map as an Irap classic surface, in text."""

from pathlib import Path

import numpy as np
import xarray as xr

from petro2seis._base.errors import InputError
from petro2seis._export.text import numbers
from petro2seis._grid.regular import CubeGeometry

_UNDEFINED = 9999900.0


def write_irap(maps: xr.Dataset, values: xr.DataArray, path: Path) -> None:
    """Write one map as Irap classic text."""
    axes = xr.Dataset(coords={"x": maps["x"], "y": maps["y"], "z": [0.0]}, attrs=maps.attrs)
    geometry = CubeGeometry.from_dataset(axes, "the map")
    (x, y, _), (dx, dy, _), (nx, ny, _) = geometry.origin, geometry.spacing, geometry.shape
    header = [
        (-996, ny, dx, dy),
        (x, x + dx * (nx - 1), y, y + dy * (ny - 1)),
        (nx, geometry.rotation % 360, x, y),
        (0,) * 7,
    ]
    nodes = np.nan_to_num(values.values.ravel(), nan=_UNDEFINED)
    if (np.abs(values) >= _UNDEFINED).any():
        raise InputError(
            f"{values.name} reaches {np.abs(values).max():.3g}, and Irap takes {_UNDEFINED:.0f} or "
            "more as undefined. Write NetCDF."
        )
    with open(path, "w", encoding="ascii", newline="\n") as file:
        file.writelines(f"{numbers(line)}\n" for line in header)
        for n in range(0, len(nodes), 6):
            file.write(" ".join(f"{node:.8g}" for node in nodes[n : n + 6]) + "\n")
