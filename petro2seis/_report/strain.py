"""The maps of a strained cube: subsidence, and the time shift at the reservoir's top."""

import numpy as np

from petro2seis._plots.looks import REVERSED, Look
from petro2seis._plots.shape import Window
from petro2seis._report.page import Page
from petro2seis._report.scan import Scan
from petro2seis._report.views import SmallMap, Views

_ROWS = 8  # of the map, read at once


def compaction(page: Page, views: Views) -> None:
    """The chapter, if `cube.strain` made the result."""
    scan, subject = views.scan, views.subject
    if "free_surface" not in subject.result.attrs or not views.space.map:
        return
    page.chapter("Compaction")
    starts_at_surface = _tops(scan)[0] < subject.result.attrs["free_surface"] + _step(scan) / 2
    sinking = "Subsidence" if starts_at_surface else "Sinking of the cube's top"
    maps = {
        "displacement": (_subsidence, Look(sinking, "m", REVERSED)),
        "time_shift": (_shift_at_top, Look("Time shift at the reservoir's top", "ms", REVERSED)),
    }
    tiles = [
        SmallMap(look.label, np.vstack([pick(scan, band) for band in _bands(scan)]), look)
        for name, (pick, look) in maps.items()
        if name in subject.names
    ]
    if lacking := [name for name in maps if name not in subject.names]:
        page.text(f"For every map of this chapter, add to output.variables: {', '.join(lacking)}.")
    if tiles:
        start = subject.result.attrs.get("baseline", "the baseline")
        picture = views.tiles(f"Compaction, {start} to {subject.when[2:]}", tiles, alike=False)
        page.picture(picture, "Red is sinking and delay. The delay rests on the R factors.")


def _step(scan: Scan) -> float:
    return float(scan.subject.result.attrs["spacing"][2])


def _tops(scan: Scan) -> np.ndarray:
    return np.asarray(scan.subject.result["z"].values - _step(scan) / 2)


def _bands(scan: Scan) -> list[Window]:
    """One whole column for each bin of the map."""
    (nz, ny, nx), (rows, columns) = scan.subject.shape.sizes, scan.steps
    return [
        (slice(0, nz), slice(start, min(start + _ROWS * rows, ny), rows), slice(0, nx, columns))
        for start in range(0, ny, _ROWS * rows)
    ]


def _at(values: np.ndarray, levels: np.ndarray) -> np.ndarray:
    return np.take_along_axis(values, levels[None], axis=0)[0]


def _subsidence(scan: Scan, window: Window) -> np.ndarray:
    """The displacement of the first voxel that holds no sea."""
    subject, read = scan.subject, scan.subject.reader(window)
    displacement = read("displacement", subject.shown)
    is_below = _tops(scan) > subject.result.attrs["free_surface"] - 1e-3 * _step(scan)
    is_rock = np.broadcast_to(is_below[:, None, None], displacement.shape)
    if "vs" in subject.names:
        is_rock = is_rock & (read("vs", subject.shown) != 0)
    return _at(displacement, is_rock.argmax(axis=0))


def _shift_at_top(scan: Scan, window: Window) -> np.ndarray:
    """Two voxels above the first of pure reservoir, since the one between may hold some."""
    read = scan.subject.reader(window)
    inside = scan.is_reservoir(window, read)
    levels = inside.argmax(axis=0) - 2
    shift = np.where(levels < 0, 0, _at(read("time_shift", scan.subject.shown), levels.clip(0)))
    return np.where(inside.any(axis=0), shift, np.nan)
