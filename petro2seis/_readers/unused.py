"""The reader options that were set, and had no effect on the grid."""

from collections.abc import Iterator

import xarray as xr

from petro2seis._base.errors import warn
from petro2seis._grid.axes import is_horizontal, is_vertical
from petro2seis._readers.align import has_cells, space
from petro2seis._readers.options import ReadOptions
from petro2seis._readers.stated_units import same_unit

# The formats whose readers take a key. Every reader takes the keys that are not listed.
_READ_BY = {
    "grid.shape": {"GSLIB", "GRDECL", "SEG-Y"},
    "grid.origin": {"GSLIB", "SEG-Y"},
    "grid.spacing": {"GSLIB", "SEG-Y"},
    "grid.map_unit": {"Eclipse", "GRDECL"},
    "grid.vertical": {"VTK"},
    "grid.name": {"RESQML"},
    "grid.realisation": {"RESQML"},
    "time_unit": {"VTK"},
    "decimal": {"table"},
    "spe11": {"SPE11"},
    "segy": {"SEG-Y"},
}
# Their coordinates are converted as they are read, and so no longer show the file's own unit.
_IN_METRES = {"VTK", "Eclipse", "SR3", "GRDECL", "ROFF", "GSLIB", "SEG-Y"}


def _sense_is_used(grid: xr.Dataset, z: str, formats: set[str]) -> bool:
    if formats & {"GSLIB", "SEG-Y", "VTK"} or len(formats) > 1:
        return True
    if has_cells(grid) and formats & _IN_METRES:
        return z == grid.attrs.get("stored_z", "down")
    senses = [
        grid[name].attrs.get("positive") for name in grid.variables if is_vertical(grid[name])
    ]
    return z in (str(sense).strip().lower() for sense in senses)


def _length_unit_is_used(grid: xr.Dataset, unit: str, formats: set[str]) -> bool:
    lengths = [
        values
        for values in map(grid.__getitem__, grid.variables)
        if is_vertical(values)
        or values.name == "thickness"
        or any(is_horizontal(values, axis) for axis in "xy")
    ]
    if formats & _IN_METRES or "length_unit" in grid.attrs:
        return bool(lengths)  # the reader has told of any conflict
    return any(same_unit(str(each.attrs.get("units")), unit, "m") for each in lengths)


def unused_options(grid: xr.Dataset, options: ReadOptions) -> Iterator[tuple[str, str]]:
    """Each key below `input` that had no effect on a grid read with `options`, and why."""
    if not (stated := options.stated()):
        return
    formats = set(str(grid.attrs.get("source_format", "Dataset")).split(", "))
    size = list(space(grid).values())[::-1]
    for key, value in stated.items():
        if (key == "grid.shape" and value == size) or (key, value) == ("spe11", False):
            continue
        if key in _READ_BY and not formats & _READ_BY[key]:
            why = f"it serves {' and '.join(sorted(_READ_BY[key]))} files only"
            yield key, why + (". Use input.grid.shift to move it" if key == "grid.origin" else "")
        elif key == "grid.refinements" and "refinements" not in grid.attrs:
            yield key, "it is no Eclipse-style run with local refinements"
        elif key == "grid.z" and not _sense_is_used(grid, value, formats):
            yield key, "the input has no vertical positions, or states their sense itself"
        elif key == "grid.length_unit" and not _length_unit_is_used(grid, value, formats):
            yield key, "the input has no positions, or states their unit itself"


def warn_of_unused(grid: xr.Dataset, options: ReadOptions) -> None:
    """A warning for each of `unused_options`."""
    for key, why in unused_options(grid, options):
        warn(f"input.{key} has no effect on this input: {why}.")
