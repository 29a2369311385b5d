"""GeoTIFF rasters of one band, the usual form of bathymetry."""

from pathlib import Path
from typing import Any

import numpy as np

from petro2seis._base.errors import InputError
from petro2seis._grid.regular import MapFrame
from petro2seis._readers.surfaces.shapes import StoredSurface, gridded

_PIXEL_SIZE, _TIE_POINT, _GEO_KEYS, _METADATA, _NO_DATA = 33550, 33922, 34735, 42112, 42113
_MODEL_TYPE, _RASTER_TYPE, _LINEAR_UNIT = 1024, 1025, 3076
_GEOGRAPHIC, _PIXEL_IS_POINT, _METRE = 2, 2, 9001
_METRES = {_METRE: 1.0, 9002: 0.3048, 9003: 1200 / 3937}
_WAY_ROUND = "Save it in a map projection in metres, north up, as one band of 32-bit floats."


def read_geotiff(path: Path) -> StoredSurface:
    """The values lie at the centres of the pixels."""
    values, tags = _raster(path)
    directory = np.reshape(tags.get(_GEO_KEYS, ()), (-1, 4))[1:]
    keys = {int(key): int(value) for key, _, _, value in directory}
    scale = _METRES.get(keys.get(_LINEAR_UNIT, _METRE))
    is_placed = _PIXEL_SIZE in tags and _TIE_POINT in tags
    if not is_placed or scale is None or keys.get(_MODEL_TYPE) == _GEOGRAPHIC:
        raise InputError(f"{path} is rotated, in degrees, or not placed on a map. {_WAY_ROUND}")
    if values.ndim != 2 or 'role="scale"' in tags.get(_METADATA, ""):
        raise InputError(f"{path} holds colours or scaled values. {_WAY_ROUND}")
    if _NO_DATA in tags:
        with np.errstate(over="ignore"):
            is_null = values.astype(np.float32) == np.float32(tags[_NO_DATA])
        values = np.where(is_null, np.nan, values)
    (dx, dy), (column, row, _, east, north) = tags[_PIXEL_SIZE][:2], tags[_TIE_POINT][:5]
    centre = 0.0 if keys.get(_RASTER_TYPE) == _PIXEL_IS_POINT else 0.5
    x = east + dx * (np.arange(values.shape[1]) - column + centre)
    y = north - dy * (np.arange(values.shape[0]) - row + centre)
    return StoredSurface(gridded(values, scale * x, scale * y, MapFrame(), path))


def _raster(path: Path) -> tuple[np.ndarray, dict[int, Any]]:
    from PIL import Image, TiffImagePlugin

    try:
        with TiffImagePlugin.TiffImageFile(path) as image:
            return np.array(image), dict(image.tag_v2)
    except (OSError, SyntaxError, ValueError, Image.DecompressionBombError) as error:
        raise InputError(f"{path} cannot be read as a GeoTIFF ({error}). {_WAY_ROUND}") from None
