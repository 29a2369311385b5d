"""From paths to one lazy grid."""

import os
from collections.abc import Iterable, Mapping, Sequence
from pathlib import Path
from pkgutil import resolve_name
from typing import TYPE_CHECKING, Any, TypeAlias, cast

import numpy as np
import pandas as pd
import xarray as xr

from petro2seis._base.errors import InputError, raise_all, suggest, warn
from petro2seis._dask import CHUNK_CELLS, THIS_THREAD
from petro2seis._grid.corner_point import cell_coordinates
from petro2seis._readers.align import InputPart, has_cells
from petro2seis._readers.eclipse.case import read_case
from petro2seis._readers.eclipse.files import CaseFiles, find_case
from petro2seis._readers.exported import system_of, with_run_units
from petro2seis._readers.in_memory import as_if_read
from petro2seis._readers.lazy import source_files
from petro2seis._readers.merge import merge
from petro2seis._readers.no_data import without_missing
from petro2seis._readers.options import (
    ReadOptions,
    noting_assumptions,
    settings_read_with,
    with_length_unit,
    with_settings_noted,
)
from petro2seis._readers.shift import shifted
from petro2seis._readers.spe11.files import Series, find_series
from petro2seis._readers.unused import warn_of_unused
from petro2seis._readers.vtk.document import steps_of_pattern

if TYPE_CHECKING:
    from petro2seis._config.input_options import InputOptions

GridSource: TypeAlias = (
    str | os.PathLike[str] | Iterable[str | os.PathLike[str]] | xr.Dataset | pd.DataFrame
)

_NO_LIST_OF_PATHS = (str, bytes, Mapping, xr.DataArray)
# Formats whose files state their own size. Each function takes a path, the options and the cells of
# a chunk, and is imported when a file needs it.
_READERS = {
    "las": "table.las:read_las",
    "netcdf": "netcdf:read_netcdf",
    "petrel_trace": "well.petrel:read_petrel_trace",
    "resqml": "resqml.grid:read_resqml",
    "rms_well": "well.rms:read_rms_well",
    "roff": "roff:read_roff",
    "segy": "segy:read_segy",
    "sr3": "sr3.case:read_sr3",
    "table": "table.delimited:read_delimited",
    "zarr": "zarr:read_zarr",
}


def _locate(path: Path) -> Path:
    """The path itself, or the file that it names in another letter case or by a deck's stem."""
    if os.path.lexists(path) or find_case(path):
        return path
    beside = sorted(path.parent.iterdir()) if os.path.isdir(path.parent) else []
    for wanted in (path.name, path.name + ".DATA", path.name + ".GRDECL"):
        alike = [each for each in beside if each.name.lower() == wanted.lower()]
        if len(alike) == 1:
            return alike[0]
    hint = suggest(path.name, [each.name for each in beside])
    raise InputError(f"{path}: no such file" + (f". {hint}" if hint.startswith("Did") else ""))


def _format_of(path: Path) -> str:
    from petro2seis._readers.formats import detect  # a simulator run needs none of its imports

    return detect(path)


def _read_parts(
    paths: list[Path], series: Series | None, options: ReadOptions, chunk_cells: int
) -> list[InputPart]:
    parts: dict[Path, xr.Dataset] = {}
    if series:
        from petro2seis._readers.spe11.series import read_series

        parts[series.maps[0].path] = read_series(series, options, chunk_cells)
    in_order = [*parts, *paths]
    cases: list[CaseFiles] = []
    unsized: dict[str, list[Path]] = {"deck": [], "gslib": [], "vtk": []}
    for path in paths:
        if case := find_case(path):
            if case not in cases:  # several of a case's files may be listed
                cases.append(case)
                parts[path] = read_case(case, options, chunk_cells)
        elif (kind := _format_of(path)) in unsized:
            unsized[kind].append(path)
        else:
            ds = resolve_name(f"petro2seis._readers.{_READERS[kind]}")(path, options, chunk_cells)
            # Only its reader knows the files that a package links to.
            files = ds.attrs["source_files"] if kind == "resqml" else source_files([path])
            parts[path] = ds.assign_attrs(source_files=files)
    refined = [path for path, ds in parts.items() if ds.attrs.get("refinements") == "read"]
    if refined and (len(parts) > 1 or any(unsized.values())):
        raise InputError(
            f"{refined[0]} is read with its local refinements, so no other file fits its cells. "
            "List the run alone, or set input.grid.refinements to false."
        )

    if steps := unsized["vtk"]:
        from petro2seis._readers.vtk.grid import read_vtk

        parts[steps[0]] = read_vtk(steps, options, chunk_cells)

    def known_shape() -> tuple[int, ...] | None:
        for dims in ("kji", "zyx"):
            for ds in parts.values():
                if set(dims) <= set(ds.dims):
                    return tuple(ds.sizes[dim] for dim in dims)
        return None

    if decks := unsized["deck"]:
        from petro2seis._readers.deck.grid import read_decks

        system = system_of(parts.values())
        parts[decks[0]] = read_decks(decks, options, chunk_cells, known_shape(), system)
    for path in unsized["gslib"]:
        from petro2seis._readers.gslib import read_gslib

        ds = read_gslib(path, options, chunk_cells, known_shape())
        parts[path] = ds.assign_attrs(source_files=source_files([path]))
    return [
        InputPart(str(path), with_length_unit(parts[path], options))
        for path in in_order
        if path in parts
    ]


def _with_active(ds: xr.Dataset) -> xr.Dataset:
    """Properties that come without their grid are active wherever one has a value."""
    from_text = set(ds.attrs["source_format"].split(", ")) <= {"ROFF", "GRDECL", "GSLIB"}
    if not from_text or not has_cells(ds) or "active" in ds.coords:
        return ds
    active = np.zeros([ds.sizes[dim] for dim in "kji"], bool)
    for values in ds.data_vars.values():
        if "unreadable" not in values.attrs:
            active |= ~np.isnan(values.data.compute(scheduler=THIS_THREAD))
    return ds.assign_coords(cell_coordinates(active, None, ()))


def read_grid(
    paths: Sequence[Path],
    options: "InputOptions | None",
    chunk_cells: int = CHUNK_CELLS,
    *,
    shared_options: bool = False,
) -> xr.Dataset:
    """The files as one grid, in chunks of one date and about `chunk_cells` cells.

    `shared_options` serve other files too, so it is no fault if these do not use them all.
    """
    if not paths:
        raise InputError("no input file is named")
    paths = [each for path in paths for each in steps_of_pattern(Path(path).expanduser()) or [path]]
    read_options = ReadOptions.of(options)
    series, others = find_series([Path(path).expanduser() for path in paths], read_options.spe11)
    found = list(dict.fromkeys(map(_locate, others)))
    with noting_assumptions() as assumed:
        parts = with_run_units(_read_parts(found, series, read_options, chunk_cells))
    if read_options.missing_value is not None:
        parts = [
            part._replace(ds=without_missing(part.ds, read_options.missing_value)) for part in parts
        ]
    grid = _with_active(merge(parts, read_options))
    if not shared_options:
        warn_of_unused(grid, read_options)
        if read_options.grid.map_unit and "grid.map_unit" not in assumed:
            warn("input.grid.map_unit has no effect: it serves a MAPAXES without MAPUNITS only.")
        if read_options.start and "start" not in assumed:
            warn("input.start has no effect: it serves files that give elapsed time only.")
    if read_options.grid.shift:
        grid = shifted(grid, read_options.grid.shift)
    return with_settings_noted(grid, assumed | read_options.stated())


def checked_options(given: dict[str, Any]) -> "InputOptions | None":
    """The reader options of a Python caller, checked as a configuration's are."""
    if not given:
        return None  # without the import of the validator
    from pydantic import ValidationError

    from petro2seis._config.input_options import GridOptions, InputOptions, SegyOptions

    try:
        return InputOptions.model_validate(given)
    except ValidationError as error:
        keys = [*InputOptions.model_fields, *GridOptions.model_fields, *SegyOptions.model_fields]
        faults = []
        for fault in error.errors():
            unknown = fault["type"] == "extra_forbidden"
            cause = f"unknown key. {suggest(fault['loc'][-1], keys)}" if unknown else fault["msg"]
            key = ".".join(str(part) for part in fault["loc"])
            faults.append(f"{key}: {cause.removeprefix('Value error, ')}")
        raise_all(faults)
        raise


def open_grid(
    path: str | os.PathLike[str] | Iterable[str | os.PathLike[str]] | xr.Dataset | pd.DataFrame,
    **options: Any,
) -> xr.Dataset:
    """Open a reservoir model or a well log as a lazy dataset.

    Parameters
    ----------
    path
        A file, a simulator case's stem, or a list of these, which are merged. A pandas
        DataFrame is read as the same table in a CSV file would be. A Dataset is passed through,
        with the options applied.
    **options
        What the file leaves unsaid, spelled as under ``input`` in a config: ``grid``,
        ``missing_value``, ``decimal``, ``segy``, ``start``, ``time_unit`` and ``spe11``.

    Returns
    -------
    xarray.Dataset
        The file's own variables in their stored units, with NaN in inactive cells.

    Examples
    --------
    This uses the files that `demo` makes.

    >>> import petro2seis as p2s
    >>> with p2s.open_grid("demo/reservoir.nc") as grid:
    ...     print(dict(grid.pore_pressure.sizes), grid.pore_pressure.units)
    {'time': 3, 'k': 28, 'j': 24, 'i': 50} bar
    """
    checked = checked_options(options)
    if isinstance(path, xr.Dataset | pd.DataFrame):
        grid = as_if_read(path, checked)
        settings = settings_read_with(grid) | ReadOptions.of(checked).stated()
        return with_settings_noted(grid, settings)
    return read_grid(as_paths(path), checked)


def as_paths(source: object) -> list[Path]:
    """One path or several as a list. Anything else is refused."""
    is_several = isinstance(source, Iterable) and not isinstance(source, _NO_LIST_OF_PATHS)
    paths = []
    for item in cast(Iterable[object], source) if is_several else [source]:
        if not isinstance(item, str | os.PathLike):
            held = f"{type(source).__name__} that holds a " if is_several else ""
            raise InputError(
                "an input is a path, a list of paths, an xarray Dataset or a pandas DataFrame, "
                f"not a {held}{type(item).__name__}"
            )
        paths.append(Path(item))
    return paths
