"""A deck's geometry, corner-point or block-centred, as pillars and corner depths."""

from itertools import pairwise
from math import prod
from pathlib import Path

import numpy as np

from petro2seis._base.errors import InputError, warn
from petro2seis._readers.deck.arrays import Arrays
from petro2seis._readers.deck.statements import Statement
from petro2seis._readers.limits import wrong_count

Corners = tuple[np.ndarray, np.ndarray]


def _values(statement: Statement, shape: tuple[int, ...]) -> np.ndarray:
    assert statement.runs is not None
    if statement.runs.count != prod(shape):
        raise wrong_count(statement.where, statement.name, statement.runs.count, prod(shape))
    values = statement.runs.expand()
    if not np.isfinite(values).all():
        raise InputError(f"{statement.where}: {statement.name} has defaulted or infinite values")
    return values.reshape(shape)


def _cell_sizes(given: dict[str, Statement], arrays: Arrays, path: Path) -> list[np.ndarray]:
    """DZ, DY and DX. A layer without values takes those of the one above."""
    sizes = []
    for axis, name in enumerate(("DZ", "DY", "DX")):
        if name in arrays.values:
            values = arrays.values[name]
            for above, layer in pairwise(values):
                np.copyto(layer, above, where=np.isnan(layer))
        elif name + "V" in given:
            shape = tuple(size if at == axis else 1 for at, size in enumerate(arrays.shape))
            values = _values(given[name + "V"], shape)
        else:
            values = np.array(np.nan)
        if not (values >= 0).all():
            raise InputError(f"{path}: {name} is missing or negative in some cells")
        sizes.append(np.broadcast_to(values, arrays.shape))
    return sizes


def _tops(given: dict[str, Statement], arrays: Arrays, dz: np.ndarray, path: Path) -> np.ndarray:
    """The depth of each cell's four upper corners, as (k, j, j_side, i, i_side) or broadcast."""
    _, ny, nx = arrays.shape
    if "DEPTHZ" in given:
        nodes = _values(given["DEPTHZ"], (ny + 1, nx + 1))
        top = np.lib.stride_tricks.sliding_window_view(nodes, (2, 2)).transpose(0, 2, 1, 3)
        return top + (np.cumsum(dz, axis=0) - dz)[:, :, None, :, None]
    tops = arrays.values["TOPS"]
    for k in range(1, len(tops)):
        np.copyto(tops[k], tops[k - 1] + dz[k - 1], where=np.isnan(tops[k]))
    if not np.isfinite(tops).all():
        raise InputError(f"{path}: TOPS is missing in some cells of the top layer")
    return tops[:, :, None, :, None]


def _blocks(given: dict[str, Statement], arrays: Arrays, path: Path) -> Corners | None:
    nz, ny, nx = arrays.shape
    dz, dy, dx = _cell_sizes(given, arrays, path)
    tops = _tops(given, arrays, dz, path)
    if not (np.allclose(dx, dx[:1, :1]) and np.allclose(dy, dy[:1, :, :1])):
        warn(
            f"{path.name}: DX or DY varies across rows, so the cells have no place on a map. "
            "Only their depth is read."
        )
        arrays.values.setdefault("DEPTH", tops.mean(axis=(2, 4)) + dz / 2)
        return None
    depths = np.empty((nz, 2, ny, 2, nx, 2))
    depths[:, 0], depths[:, 1] = tops, tops + dz[:, :, None, :, None]
    pillars = np.empty((ny + 1, nx + 1, 2, 3))
    pillars[..., 0] = np.append(0, np.cumsum(dx[0, 0]))[:, None]
    pillars[..., 1] = np.append(0, np.cumsum(dy[0, :, 0]))[:, None, None]
    pillars[..., 2] = depths.min(), depths.max()
    return pillars, depths.ravel()


def corners(given: dict[str, Statement], arrays: Arrays, path: Path) -> Corners | None:
    """COORD and ZCORN in the file's units, or None if it has no geometry."""
    _, ny, nx = arrays.shape
    if ("COORD" in given) != ("ZCORN" in given):
        raise InputError(f"{path} has only one of COORD and ZCORN. Is it truncated?")
    if "COORD" in given:
        pillars = _values(given["COORD"], (ny + 1, nx + 1, 2, 3))
        return pillars, _values(given["ZCORN"], (8 * prod(arrays.shape),))
    sized = any(name in given or name in arrays.values for name in ("DX", "DXV"))
    if sized and ("TOPS" in arrays.values or "DEPTHZ" in given):
        return _blocks(given, arrays, path)
    return None
