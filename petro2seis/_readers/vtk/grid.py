"""VTK XML files as one lazy grid."""

import re
from collections.abc import Sequence
from pathlib import Path

import numpy as np
import xarray as xr

from petro2seis._grid.corner_point import CELL_DIMS
from petro2seis._grid.mesh import CELL
from petro2seis._readers.lazy import source_files
from petro2seis._readers.mesh import mesh_coordinates
from petro2seis._readers.options import ReadOptions
from petro2seis._readers.storage import gas_in_run, storage_attributes
from petro2seis._readers.values import beside_coordinates
from petro2seis._readers.vtk.arrays import SeriesArrays, ValueLayout
from petro2seis._readers.vtk.cells import corner_means
from petro2seis._readers.vtk.image import end_points, is_cube, with_cube_axes
from petro2seis._readers.vtk.joined import JoinedCells
from petro2seis._readers.vtk.links import LinkedFiles
from petro2seis._readers.vtk.meanings import Meanings
from petro2seis._readers.vtk.placing import DepthSigns, FileAxes, buried
from petro2seis._readers.vtk.series import SnapshotSeries
from petro2seis._readers.vtk.writers import OWN_EXPORT, writer_of


def read_vtk(paths: Sequence[Path], options: ReadOptions, chunk_cells: int) -> xr.Dataset:
    """One model, from one file or from several that hold its rock and its steps."""
    files, path = LinkedFiles(), paths[0]
    series = SnapshotSeries.of([snapshot for each in paths for snapshot in files.snapshots(each)])
    snapshots = [*series.fixed, *series.steps]
    piece = snapshots[0].pieces[0]
    names = {name for snapshot in snapshots for name in snapshot.names}
    writer = writer_of(names, piece.document.root.attrs.get("writer", ""))
    if is_cube(snapshots, writer is OWN_EXPORT, options):
        arrays = SeriesArrays(series, ValueLayout(dict(zip("zyx", piece.shape, strict=True)), None))
        meanings = Meanings(arrays, writer)
        axes = FileAxes.settle(end_points(piece), None, writer, path, options)
        grid = with_cube_axes(xr.Dataset(), piece, axes)
    else:
        cells = JoinedCells(snapshots[0], [*series.fixed, *series.steps[:1]])
        arrays = SeriesArrays(series, ValueLayout({CELL: len(cells.types)}, cells.kept))
        meanings = Meanings(arrays, writer)
        is_told = writer.is_z_certain or (options.grid.vertical and options.grid.z)
        signs = _depth_signs(arrays, cells, None if is_told else meanings)
        axes = FileAxes.settle(cells.points, signs, writer, path, options)
        nodes = axes.on_map(cells.points)
        indices = _exported_indices(arrays) if writer is OWN_EXPORT else cells.indices(nodes)
        grid = xr.Dataset(
            coords=mesh_coordinates(nodes, cells.corners, cells.types, path, indices=indices)
        )
    dates = series.dates(writer.time_unit, writer.is_time_certain, options)
    if dates.size:
        grid = grid.assign_coords(time=dates)
    variables = {}
    for name in arrays.names:
        variable = arrays.variable(name, dates, chunk_cells)
        variable.attrs |= meanings.attributes(name)
        variables[f"placeholder_{name}" if name in meanings.placeholders else name] = variable
    attrs = {
        "source_files": source_files(document.path for document in files.documents.values()),
        "source_format": "VTK",
        "length_unit": axes.unit,
        "stored_z": axes.z,
        "phases": " ".join(meanings.phases),
        "gas": meanings.gas,
        **storage_attributes(_gas_in_deck(path) if writer.name == "OPM" else None),
    }
    grid = grid.assign(beside_coordinates(variables, {*grid.coords, *grid.dims}))
    grid = grid.assign_attrs({key: value for key, value in attrs.items() if value})
    if options.grid.shift or writer.is_z_certain:
        return grid
    return buried(grid, meanings.roles.get("pore_pressure"), path)


def _depth_signs(
    arrays: SeriesArrays, cells: JoinedCells, meanings: Meanings | None
) -> DepthSigns | None:
    """The pressure is read only if `meanings` is given."""
    depth = arrays.first("depth") if "depth" in arrays.names else None
    pressure, unit = None, ""
    if meanings and (name := meanings.roles.get("pore_pressure")):
        pressure, unit = arrays.first(name), meanings.units[name]
    if depth is None and pressure is None:
        return None
    centres = [corner_means(along, cells.corners) for along in cells.points.T]
    return DepthSigns(np.transpose(centres), depth, pressure, unit)


def _exported_indices(arrays: SeriesArrays) -> np.ndarray | None:
    if not set(CELL_DIMS) <= set(arrays.names):
        return None
    return np.transpose([arrays.take(name) - 1 for name in CELL_DIMS])


def _gas_in_deck(path: Path) -> str | None:
    """OPM names its files for the deck, which tells whether the run stores CO2 or hydrogen."""
    case = re.sub(r"^s\d{4}-|-\d{5}$", "", path.stem)
    deck = path.with_name(f"{case}.DATA")
    return gas_in_run(deck, (), gas_without_pvt=False) if deck.is_file() else None
