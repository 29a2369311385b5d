"""The shapes of the main grid's cells, from any of the four ways that an SR3 file has."""

from collections.abc import Iterator
from functools import partial
from math import prod

import numpy as np
from numpy.lib.stride_tricks import sliding_window_view

from petro2seis._base.errors import InputError, warn
from petro2seis._grid.corner_point import PillarGeometry, along_pillars
from petro2seis._readers.mesh import ROUND_FACES
from petro2seis._readers.sr3.file import Sr3File
from petro2seis._readers.sr3.layout import CORNER_POINT, Sr3Layout

_OFF_CENTRE, _ROUNDING = 0.1, 0.01  # of a cell's thickness, and in m


def _block_zcorn(depth: np.ndarray, thickness: np.ndarray, part: slice) -> np.ndarray:
    _, ny, nx = depth.shape
    layers = slice(part.start // (8 * ny * nx), part.stop // (8 * ny * nx))
    faces = np.stack([depth[layers] + side * thickness[layers] for side in (-0.5, 0.5)], axis=1)
    return np.broadcast_to(faces[:, :, :, None, :, None], (len(faces), 2, ny, 2, nx, 2)).ravel()


class Sr3Geometry:
    """It takes and holds arrays with K as in the file, and gives shapes with k = 0 on top."""

    def __init__(self, file: Sr3File, layout: Sr3Layout, metres: float) -> None:
        self._file, self._layout, self._metres = file, layout, metres
        self._cells = prod(layout.shape)
        self._active = np.zeros(layout.shape, bool)
        self._active.flat[layout.hosts[layout.is_used]] = True
        self._depth = self._lengths("BLOCKDEPTH", layout.places, self._cells).reshape(layout.shape)
        if not np.isfinite(self._depth[self._active]).all():
            raise InputError(f"{file.path} is damaged: BLOCKDEPTH is not finite")
        self.is_upward = self._is_upward()
        self._from_top = slice(None, None, -1 if self.is_upward else 1)

    def _lengths(self, name: str, length: int, first: int | None = None) -> np.ndarray:
        stored = self._file.numbers(f"{self._layout.group}/{name}", length, first)
        return np.multiply(stored, self._metres, dtype=np.float64)

    def _is_upward(self) -> bool:
        """Whether K = 1 is the bottom layer. The depths have the last word."""
        stated = self._file.attribute(self._layout.group, "KDIR").upper()
        stacked = self._active[1:] & self._active[:-1]
        sense = np.sign(self._depth[1:][stacked] - self._depth[:-1][stacked]).sum()
        if sense and stated == ("DOWN" if sense < 0 else "UP"):
            warn(f"{self._file.path.name}: the depths contradict KDIR {stated}, and are followed")
        return bool(sense < 0) if sense else stated == "UP"

    def shapes(self) -> PillarGeometry | np.ndarray:
        """Upright blocks, or corners as `hexahedral_grid` takes them."""
        names = set(self._file.members(self._layout.group))
        if names & {"NODES", "BLOCKS"}:
            readings = self._numbered_nodes()
        elif names & {"XCORNCRCN", "YCORNCRCN", "ZCORNCRCN"}:
            readings = self._shared_nodes()
        elif names & {"COORD", "ZCORN"}:
            readings = self._on_pillars()
        else:
            return self._blocks()
        for corners in readings:
            top, base = (corners[..., side, :, :, 2].mean(axis=(3, 4)) for side in (0, 1))
            off = np.abs((top + base) / 2 - self._depth) - _OFF_CENTRE * np.abs(base - top)
            if (off[self._active] <= _ROUNDING).all():
                is_base_first = (base - top)[self._active].sum() < 0
                return corners[self._from_top, :, :, :: -1 if is_base_first else 1]
        raise InputError(
            f"{self._file.path}: the cells' corners disagree with their depths in BLOCKDEPTH, so "
            "their places are unknown. The file is damaged, or the deck sets depths of its own."
        )

    def _numbered_nodes(self) -> Iterator[np.ndarray]:
        group, places = self._layout.group, self._layout.places
        count = min(self._file.length(f"{group}/NODES") // 3, 8 * places)
        numbers = self._file.indices(f"{group}/BLOCKS", 8 * places, count, 8 * self._cells)
        nodes = self._lengths("NODES", 3 * count).reshape(-1, 3)
        in_rows = numbers.reshape(-1, 8)[:, ROUND_FACES]  # BLOCKS goes round each face
        yield nodes[in_rows].reshape(*self._layout.shape, 2, 2, 2, 3)

    def _shared_nodes(self) -> Iterator[np.ndarray]:
        """As stored, and then with the planes reversed, since some files start from the base."""
        sizes = [np.add(size, 1).tolist() for size in self._layout.sizes]
        total, first = sum(map(prod, sizes)), prod(sizes[0])
        nodes = np.stack([self._lengths(f"{axis}CORNCRCN", total, first) for axis in "XYZ"], -1)
        nodes = nodes.reshape(*sizes[0], 3)
        for ordered in (nodes, nodes[::-1], nodes[::-1, ::-1]):
            yield sliding_window_view(ordered, (2, 2, 2, 3))[:, :, :, 0]

    def _on_pillars(self) -> Iterator[np.ndarray]:
        nz, ny, nx = self._layout.shape
        pillars = self._lengths("COORD", 6 * (ny + 1) * (nx + 1)).reshape(ny + 1, nx + 1, 2, 3)
        zcorn = self._lengths("ZCORN", 8 * self._cells).reshape(nz, 2, ny, 2, nx, 2)
        depth = zcorn.transpose(0, 2, 4, 1, 3, 5)
        around = sliding_window_view(pillars, (2, 2, 2, 3))[:, :, 0, 0]
        x, y = (along_pillars(around[:, :, None], axis, depth) for axis in (0, 1))
        yield np.stack([x, y, depth], axis=-1)

    def _blocks(self) -> PillarGeometry:
        path, (_, ny, nx) = self._file.path, self._layout.shape
        sizes = self._lengths("BLOCKSIZE", 3 * self._layout.places, 3 * self._cells)
        dx, dy, dz = np.moveaxis(sizes.reshape(*self._layout.shape, 3), -1, 0)
        if not (np.isfinite(sizes) & (sizes >= 0)).all() or not np.isfinite(self._depth).all():
            raise InputError(f"{path} is damaged: BLOCKSIZE or BLOCKDEPTH holds no length")
        # Null blocks may have no size.
        widths, lengths = dx.max(axis=(0, 1)), dy.max(axis=(0, 2))
        fit = np.isclose(dx, widths, rtol=1e-4) & np.isclose(dy, lengths[:, None], rtol=1e-4)
        if not fit[self._active].all():
            raise InputError(
                f"{path} has no corners, and its BLOCKSIZE varies across rows, so the cells have "
                "no place on a map. Define the grid with GRID CORNER."
            )
        if self._layout.kind == CORNER_POINT:
            warn(f"{path.name} lacks the corners of its grid. Its cells are read as flat blocks.")
        pillars = np.empty((ny + 1, nx + 1, 2, 3))
        pillars[..., 0] = np.append(0, np.cumsum(widths))[:, None]
        pillars[..., 1] = np.append(0, np.cumsum(lengths))[:, None, None]
        pillars[..., 2] = (self._depth - dz / 2).min(), (self._depth + dz / 2).max()
        read_zcorn = partial(_block_zcorn, self._depth[self._from_top], dz[self._from_top].copy())
        return PillarGeometry(self._layout.shape, pillars, read_zcorn)
