"""An image with values on its points alone, as our own export is: the points are its voxels."""

from collections.abc import Sequence

import numpy as np
import xarray as xr

from petro2seis._grid.regular import axis_coordinate, horizontal_coordinates
from petro2seis._readers.options import ReadOptions
from petro2seis._readers.vtk.links import Snapshot
from petro2seis._readers.vtk.piece import Piece
from petro2seis._readers.vtk.placing import FileAxes


def is_cube(snapshots: Sequence[Snapshot], is_own: bool, options: ReadOptions) -> bool:
    """Whether they are such images, upright and turned about the vertical at most."""
    pieces = [piece for snapshot in snapshots for piece in snapshot.pieces]
    if len(pieces) > len(snapshots) or options.grid.vertical not in (None, "z"):
        return False
    if any(piece.document.kind != "ImageData" or piece.columns_on("CellData") for piece in pieces):
        return False
    along_x, along_y, along_z = steps = pieces[0].image_frame()[1]
    if not np.linalg.norm(steps, axis=1).all() or (pieces[0].shape[0] == 1 and not is_own):
        return False
    east, north = (step / np.linalg.norm(step) for step in (along_x, along_y))
    is_upright = not along_z[:2].any() and not east[2]
    return is_upright and np.allclose(north, [-east[1], east[0], 0], atol=1e-6)


def end_points(piece: Piece) -> np.ndarray:
    """The image's first and last point."""
    origin, steps = piece.image_frame()
    return np.array([origin, origin + np.subtract(piece.shape[::-1], 1) @ steps])


def with_cube_axes(grid: xr.Dataset, piece: Piece, axes: FileAxes) -> xr.Dataset:
    """A grid on (z, y, x) with its coordinates."""
    origin, steps = piece.image_frame()
    first, *neighbours = axes.on_map(np.array([origin, *(origin + steps)]))
    steps = np.array(neighbours) - first
    spacing = np.linalg.norm(steps, axis=1).round(6)
    rotation = round(float(np.degrees(np.arctan2(steps[0, 1], steps[0, 0]))), 7)
    depths = axis_coordinate("z", first[2] + steps[2, 2] * np.arange(piece.shape[0]))
    grid = grid.assign_coords(z=depths, y=np.arange(piece.shape[1]), x=np.arange(piece.shape[2]))
    return horizontal_coordinates(grid, first, spacing, rotation).assign_attrs(spacing=spacing)
