"""How much of the model's rock the vertical lines of a cube find."""

from collections.abc import Iterable
from dataclasses import replace
from math import ceil, floor, isqrt, prod

import numpy as np

from petro2seis._cube.intervals import Intervals, Tile
from petro2seis._cube.sources.protocol import CubeSource
from petro2seis._grid.regular import CubeGeometry

_INTERVALS = 2**21  # about as many as one estimate looks at, whatever the size of the cube
_FEWEST_LINES = 128  # along an axis
_ROWS_A_TILE = 16


def volume_ratio(
    source: CubeSource,
    geometry: CubeGeometry,
    samples: tuple[int, int],
    own: Iterable[Intervals] | None = None,
) -> float:
    """The rock along the cube's lines, over that of the active cells inside its bounds.

    `own` yields the intervals that the cube needs anyway. They serve if its lines are few.
    """
    most = max(_FEWEST_LINES, isqrt(_INTERVALS // source.cells_a_line))
    shared = shared_box(source, geometry)
    spans, counts = [], []
    for axis, (low, high) in enumerate(shared):
        # Each line stands for a strip. These are the strips whose lines are in the box.
        edge, step = geometry.bounds[axis, 0], geometry.spacing[axis] / samples[axis]
        first, stop = ceil((low - edge) / step - 0.5), floor((high - edge) / step + 0.5)
        if stop <= first:
            return 0.0
        spans.append((edge + first * step, edge + stop * step))
        counts.append(min(stop - first, most))
    if own is not None and max(np.multiply(geometry.shape[:2], samples)) <= most:
        found = _volume_along(own, geometry) / prod(samples)
    else:
        found = _rock_volume(source, columns_over(geometry, np.array(spans), counts))

    model, slack = source.bounds(geometry.frame), 1e-3 * np.array(geometry.spacing)
    low, high = geometry.bounds.T
    if ((model[:, 0] >= low - slack) & (model[:, 1] <= high + slack)).all():
        inside = source.volume()
    else:  # the cube's faces cut through cells, which close lines measure
        inside = _rock_volume(source, columns_over(geometry, shared, [most, most]))
    return found / inside if inside > 0 else 0.0


def shared_box(source: CubeSource, geometry: CubeGeometry) -> np.ndarray:
    """Where the cube and the model overlap, on (local x or y, low or high)."""
    cube = geometry.bounds[:2]
    return np.clip(source.bounds(geometry.frame)[:2], cube[:, :1], cube[:, 1:])


def columns_over(geometry: CubeGeometry, box: np.ndarray, counts: list[int]) -> CubeGeometry:
    """A cube with the same levels, and this many columns along x and y of a local box."""
    steps = (box[:, 1] - box[:, 0]) / counts
    east, north = geometry.to_map(*(box[:, 0] + steps / 2))
    return replace(
        geometry,
        origin=(float(east), float(north), geometry.origin[2]),
        spacing=(float(steps[0]), float(steps[1]), geometry.spacing[2]),
        shape=(counts[0], counts[1], geometry.shape[2]),
    )


def _rock_volume(source: CubeSource, geometry: CubeGeometry) -> float:
    """With one line in each column."""
    nx, ny, _ = geometry.shape
    starts = range(0, ny, _ROWS_A_TILE)
    tiles = [Tile(range(start, min(start + _ROWS_A_TILE, ny)), range(nx)) for start in starts]
    cuts = (source.intersect(geometry, tile) for tile in tiles if source.window(geometry, tile))
    return _volume_along(cuts, geometry)


def _volume_along(cuts: Iterable[Intervals], geometry: CubeGeometry) -> float:
    """Within the cube's depths, if each line stands for a whole column."""
    top, base = geometry.bounds[2]
    thickness = sum((cut.bases.clip(top, base) - cut.tops.clip(top, base)).sum() for cut in cuts)
    return float(thickness) * geometry.spacing[0] * geometry.spacing[1]
