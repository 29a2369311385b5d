"""The layout that simulator and geomodel grids share: (k, j, i) cells between pillars."""

from collections.abc import Callable
from dataclasses import dataclass
from functools import cached_property, partial

import numpy as np
import xarray as xr
from xxhash import xxh3_128

from petro2seis._dask import CHUNK_CELLS, Slices, lazy_array

CELL_DIMS = ("k", "j", "i")


CORNER_DIMS = ("k", "k_side", "j", "j_side", "i", "i_side")


PILLAR_DIMS = ("j_pillar", "i_pillar", "pillar_end", "xyz")


MEASURES = {
    "x": {"long_name": "easting of the cell centre"},
    "y": {"long_name": "northing of the cell centre"},
    "z": {"long_name": "depth of the cell centre", "positive": "down"},
    "thickness": {"long_name": "mean vertical thickness of the cell"},
}


@dataclass(frozen=True)
class PillarGeometry:
    """The shapes of corner-point cells, with the corner depths still unread."""

    shape: tuple[int, int, int]
    pillars: np.ndarray
    """(ny + 1, nx + 1, 2, 3), in map metres."""
    read_zcorn: Callable[[slice], np.ndarray]
    """A range of the corner depths, in the order of ZCORN."""
    metres: float = 1.0
    """What one unit of those depths measures."""
    hash_zcorn: Callable[[], bytes] | None = None
    """A quicker hash than that of the depths read, which is equal only if they are."""

    def digest(self, name: str) -> tuple[object, ...]:
        """Equal for two grids only if their coordinate of this name is."""
        return name, self.shape, self.metres, self._hash

    @cached_property
    def _hash(self) -> bytes:
        """Of the pillars and depths as stored, which is far quicker than measuring the cells."""
        content = xxh3_128(self.pillars.tobytes())
        if self.hash_zcorn:
            return content.digest() + self.hash_zcorn()
        nz, ny, nx = self.shape
        layer = 8 * ny * nx
        step = max(1, CHUNK_CELLS // layer)
        for k in range(0, nz, step):
            depths = self.read_zcorn(slice(k * layer, min(k + step, nz) * layer))
            content.update(depths.dtype.str.encode())
            content.update(np.ascontiguousarray(depths).data)
        return content.digest()

    def corner_depth(self, block: Slices) -> np.ndarray:
        _, ny, nx = self.shape
        layer = 8 * ny * nx
        stored = self.read_zcorn(slice(block[0].start * layer, block[0].stop * layer))
        return np.multiply(stored, self.metres, dtype=np.float64).reshape(-1, 2, ny, 2, nx, 2)

    def measure(self, name: str, block: Slices) -> np.ndarray:
        """One of `MEASURES`, as the mean over the four edges of each cell."""
        depth = self.corner_depth(block)
        _, ny, nx = self.shape
        total = np.zeros((len(depth), ny, nx))
        for j, i in np.ndindex(2, 2):
            top, base = depth[:, 0, :, j, :, i], depth[:, 1, :, j, :, i]
            if name == "thickness":
                total += base - top
            elif name == "z":
                total += (top + base) / 2
            else:
                pillars = self.pillars[j : j + ny, i : i + nx]
                total += along_pillars(pillars, "xy".index(name), (top + base) / 2)
        return np.abs(total / 4) if name == "thickness" else total / 4

    def bulk_volume(self, k: int) -> np.ndarray:
        """Of one layer's cells, in m3, from the mean of their edges in each direction."""
        depth = self.corner_depth((slice(k, k + 1),))[0]
        _, ny, nx = self.shape
        edges = np.zeros((3, 3, ny, nx))
        for sides in np.ndindex(2, 2, 2):
            side, j, i = sides
            z, pillars = depth[side, :, j, :, i], self.pillars[j : j + ny, i : i + nx]
            corner = np.stack([along_pillars(pillars, 0, z), along_pillars(pillars, 1, z), z])
            edges += np.multiply.outer(np.subtract(sides, 0.5) / 2, corner)
        volume = np.abs((edges[0] * np.cross(edges[1], edges[2], axis=0)).sum(axis=0))
        return np.where((depth[0] == depth[1]).all(axis=(1, 3)), 0, volume)


def along_pillars(pillars: np.ndarray, axis: int, depth: np.ndarray) -> np.ndarray:
    """The easting (axis 0) or northing (axis 1) of pillars at these depths."""
    start, step = pillars[..., 0, :], pillars[..., 1, :] - pillars[..., 0, :]
    slope = np.divide(
        step[..., axis], step[..., 2], out=np.zeros(step.shape[:-1]), where=step[..., 2] != 0
    )
    return start[..., axis] + slope * (depth - start[..., 2])


def cell_coordinates(
    active: np.ndarray | None, geometry: PillarGeometry | None, chunks: tuple[int, ...]
) -> dict[str, xr.Variable]:
    """The coordinates of a grid whose chunks are whole layers."""
    coordinates = {}
    if active is not None:
        coordinates["active"] = xr.Variable(CELL_DIMS, active, {"long_name": "cell is active"})
    if geometry is None:
        return coordinates
    for name, attrs in MEASURES.items():
        read, digest = partial(geometry.measure, name), partial(geometry.digest, name)
        values = lazy_array(read, geometry.shape, np.float64, chunks, digest)
        coordinates[name] = xr.Variable(CELL_DIMS, values, attrs | {"units": "m"})
    nz, ny, nx = geometry.shape
    corners = lazy_array(
        geometry.corner_depth,
        (nz, 2, ny, 2, nx, 2),
        np.float64,
        (chunks[0], *[-1] * 5),
        partial(geometry.digest, "corner_depth"),
    )
    coordinates["corner_depth"] = xr.Variable(CORNER_DIMS, corners, {"units": "m"})
    coordinates["pillars"] = xr.Variable(PILLAR_DIMS, geometry.pillars, {"units": "m"})
    return coordinates


def has_cell_centres(ds: xr.Dataset) -> bool:
    """Whether a Dataset has the depth of every (k, j, i) cell, as its coordinate z."""
    return "z" in ds.coords and set(ds["z"].dims) == set(CELL_DIMS)
