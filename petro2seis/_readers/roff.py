"""ROFF grids and properties. There k runs fastest and counts from the bottom."""

from math import prod
from pathlib import Path
from typing import Any

import numpy as np
import xarray as xr

from petro2seis._base.errors import InputError, warn
from petro2seis._base.variables import find_name
from petro2seis._dask import layers
from petro2seis._grid.corner_point import PillarGeometry
from petro2seis._readers.corner_point import cell_grid, length_unit, mask_gaps, metres_in
from petro2seis._readers.limits import checked_shape, wrong_count
from petro2seis._readers.options import ReadOptions
from petro2seis._readers.roff_tags import Tag, read_tags
from petro2seis._readers.values import code_attributes

Shape = tuple[int, int, int]


def _array(tag: Tag, key: str, count: int, name: str, path: Path) -> np.ndarray:
    values = tag.get(key)
    if not isinstance(values, np.ndarray):
        raise InputError(f"{path} is damaged: {name} has no array of numbers")
    if len(values) != count:
        raise wrong_count(path, name, len(values), count)
    return values


def _numbers(tag: Tag, keys: list[str], default: float | None, path: Path) -> np.ndarray:
    values = [tag.get(key, default) for key in keys]
    if not all(isinstance(value, int | float) and np.isfinite(value) for value in values):
        raise InputError(f"{path} is damaged: it must give {', '.join(keys)}")
    return np.array(values, dtype=np.float64)


def _top_first(values: np.ndarray, shape: Shape) -> np.ndarray:
    return values.reshape(shape[::-1])[:, :, ::-1].transpose(2, 1, 0)


def _corner_depths(tag: Tag, shape: Shape, path: Path) -> np.ndarray:
    """A node has 1, 2, 4 or 8 depths: split between layers, between columns, or both."""
    nz, ny, nx = shape
    nodes = (nz + 1, ny + 1, nx + 1)
    split = _array(tag, "splitEnz", prod(nodes), "splitEnz", path)
    if split.dtype.kind == "f" or not np.isin(split, (1, 2, 4, 8)).all():
        raise InputError(f"{path} is damaged: splitEnz may hold only 1, 2, 4 and 8")
    ends = np.cumsum(split, dtype=np.int64)
    stored = _array(tag, "data", int(ends[-1]), "zvalues", path)
    first, split = _top_first(ends - split, nodes), _top_first(split, nodes)
    by_column, above = (split >= 4).astype(np.int8), np.where(np.isin(split, (2, 8)), split // 2, 0)
    depths = np.empty((nz, 2, ny, 2, nx, 2))
    for k, j, i in np.ndindex(2, 2, 2):
        node = np.s_[k : k + nz, j : j + ny, i : i + nx]
        place = first[node] + by_column[node] * (3 - i - 2 * j) + above[node] * k
        depths[:, k, :, j, :, i] = stored[place]
    return depths


def _geometry(tags: dict[str, Tag], shape: Shape, metres: float, path: Path) -> PillarGeometry:
    _, ny, nx = shape
    offset = _numbers(tags.get("translate", {}), [axis + "offset" for axis in "xyz"], 0, path)
    scale = _numbers(tags.get("scale", {"zscale": -1}), [axis + "scale" for axis in "xyz"], 1, path)
    count = 6 * (nx + 1) * (ny + 1)
    lines = _array(tags.get("cornerLines", {}), "data", count, "cornerLines", path)
    pillars = lines.reshape(nx + 1, ny + 1, 2, 3).transpose(1, 0, 2, 3)[:, :, ::-1]
    depths = _corner_depths(tags.get("zvalues", {}), shape, path).ravel()
    depths += offset[2]
    pillars = (pillars + offset) * scale * metres
    return PillarGeometry(shape, pillars, depths.__getitem__, scale[2] * metres)


def _parameter(tag: Tag, shape: Shape, path: Path) -> tuple[np.ndarray, dict[str, Any]]:
    stored = _top_first(_array(tag, "data", prod(shape), str(tag.get("name")), path), shape)
    values = stored.astype(np.float64 if stored.itemsize == 8 else np.float32, order="C")
    values[values == (255 if stored.itemsize == 1 else -999)] = np.nan
    names = tag.get("codeNames")
    if not isinstance(names, list):
        return values, {}
    codes = _array(tag, "codeValues", len(names), "codeValues", path).astype(np.int32)
    return values, code_attributes(dict(zip(codes.tolist(), names, strict=True)))


def _subgrids(tag: Tag, shape: Shape, path: Path) -> np.ndarray | None:
    """The zones into which the grid's layers are grouped, numbered from 1 at the top."""
    counts = tag.get("nLayers")
    is_whole = isinstance(counts, np.ndarray) and counts.dtype.kind in "iu" and (counts >= 0).all()
    if not is_whole or tag["nLayers"].sum() != shape[0]:
        warn(f"{path.name}: its subgrids do not add up to its {shape[0]} layers, and are left out")
        return None
    numbers = np.repeat(np.arange(1, len(tag["nLayers"]) + 1, dtype=np.float32), tag["nLayers"])
    return np.broadcast_to(numbers[:, None, None], shape).copy()


def read_roff(path: Path, options: ReadOptions, chunk_cells: int) -> xr.Dataset:
    """A ROFF grid or property file as a lazy grid."""
    listed = list(read_tags(path))
    tags = dict(listed)
    size = _numbers(tags.get("dimensions", {}), ["nX", "nY", "nZ"], None, path)
    shape = checked_shape(size.tolist(), path)
    attrs = {"source_format": "ROFF"}
    geometry = active = None
    if "cornerLines" in tags or "zvalues" in tags:
        attrs["length_unit"] = length_unit(None, path, options)
        geometry = _geometry(tags, shape, metres_in(attrs["length_unit"], path), path)
    if "active" in tags:
        stored = _array(tags["active"], "data", prod(shape), "active", path)
        active = np.ascontiguousarray(_top_first(stored, shape) != 0)
    arrays: dict[str, tuple[np.ndarray, dict[str, Any]]] = {}
    for tag in (tag for title, tag in listed if title == "parameter"):
        name = str(tag.get("name") or path.stem)
        if name in arrays:
            raise InputError(f"{path} has two parameters called {name}. Export them apart.")
        arrays[name] = _parameter(tag, shape, path)
    if geometry and "subgrids" in tags and find_name("subgrid", arrays) is None:
        zones = _subgrids(tags["subgrids"], shape, path)
        if zones is not None and zones.max() > 1:
            arrays["subgrid"] = zones, {}
    mask_gaps({name: values for name, (values, _) in arrays.items()}, active, path.name, options)
    return cell_grid(arrays, active, geometry, layers(shape, chunk_cells)).assign_attrs(attrs)
