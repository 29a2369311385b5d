"""petro2seis.open_surface"""

import os
from pathlib import Path
from typing import Literal

import xarray as xr

from petro2seis._base.caller import argument
from petro2seis._base.errors import InputError
from petro2seis._readers.stated_units import same_unit
from petro2seis._readers.surfaces.arrays import as_array
from petro2seis._readers.surfaces.open import read_surface


def open_surface(
    path: str | os.PathLike[str],
    *,
    z: Literal["down", "up"] | None = None,
    units: str | None = None,
    max_gap: float | None = None,
) -> xr.DataArray:
    """Read a horizon from Irap, ZMAP+, CPS-3, GeoTIFF, NetCDF or columns of points.

    Parameters
    ----------
    path
        The file. Its content tells the format.
    z
        "up" if the values are elevations. The default is what the file says, or else "down".
        Negative values are refused until one of the two says.
    units
        The unit of the values. The default is what the file says, or else m. A surface in time
        is refused unless this is a unit of time.
    max_gap
        For scattered points, the width in m of the widest gap that triangles bridge. The default
        is four times the longest side of a typical triangle.

    Returns
    -------
    xarray.DataArray
        Depths in m, or times in ms, positive down and NaN where undefined. A grid lies on
        (y, x), and scattered points lie along `point`. `horizon_map` and `plot` take both.

    Examples
    --------
    This uses the files that `demo` makes.

    >>> import petro2seis as p2s
    >>> top = p2s.open_surface("demo/top_silt.xyz")
    >>> round(float(top.min())), round(float(top.max()))
    (294, 547)
    """
    if not isinstance(path, str | os.PathLike):
        raise InputError(f"a surface is the path of a file, not a {type(path).__name__}")
    ways = f"{argument('z', 'up')} or {argument('z', 'down')}"
    if z not in (None, "up", "down"):
        raise InputError(f"{argument('z', z)} is unknown. Give {ways}.")
    if max_gap is not None and not (isinstance(max_gap, int | float) and max_gap > 0):
        raise InputError(f"{argument('max_gap', max_gap)} must be a distance in m, above 0")
    name, target = ("twt", "ms") if units and same_unit(units, units, "ms") else ("depth", "m")
    file = Path(path).expanduser()
    surface = read_surface(file, z=z, units=units, max_gap=max_gap, target=target, ways=ways)
    return as_array(surface, name).assign_attrs(units=target, positive="down")
