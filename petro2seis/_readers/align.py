"""Putting the cells of one file in the order of another's, or saying why that fails."""

from typing import NamedTuple

import numpy as np
import xarray as xr

from petro2seis._base.errors import InputError, warn
from petro2seis._base.variables import find_name, find_standard, letters
from petro2seis._grid.axes import (
    TRUE_VERTICAL,
    Vertical,
    depth_name,
    horizontal_axes,
    time_dimension,
    vertical_axis,
)
from petro2seis._grid.corner_point import CELL_DIMS
from petro2seis._grid.mesh import CELL, MeshCells, has_mesh
from petro2seis._readers.limits import size_text
from petro2seis._readers.options import ReadOptions

_BACKWARDS = slice(None, None, -1)


class InputPart(NamedTuple):
    """One of several files that are merged, with its name for messages."""

    name: str
    ds: xr.Dataset


def has_cells(ds: xr.Dataset) -> bool:
    """Whether the file counts its cells by (k, j, i)."""
    return set(CELL_DIMS) <= set(ds.dims)


def space(ds: xr.Dataset) -> dict[str, int]:
    """The sizes of the dimensions that the variables span, apart from time."""
    if has_cells(ds):
        return {dim: ds.sizes[dim] for dim in CELL_DIMS}
    if has_mesh(ds):
        return {CELL: ds.sizes[CELL]}
    time = time_dimension(ds)
    dims = (dim for values in ds.data_vars.values() for dim in values.dims if dim != time)
    return {str(dim): ds.sizes[dim] for dim in dims}


def _index_depth(ds: xr.Dataset) -> Vertical | None:
    """Logs are matched by their DEPTH, though only one may have a vertical depth beside it."""
    chosen = depth_name(ds.variables)
    is_beside = chosen != find_standard("depth", ds.variables) and find_name("depth", ds.variables)
    others = [name for name in ds.variables if letters(name) in TRUE_VERTICAL]
    return vertical_axis(ds.drop_vars(others) if is_beside else ds)


def _axes(ds: xr.Dataset) -> dict[str, tuple[str, np.ndarray | None]]:
    """For z, y and x: the dimension, and its positions in metres if the file has them."""
    axes: dict[str, tuple[str, np.ndarray | None]] = {
        str(dim).lower(): (str(dim), None) for dim in ds.dims if str(dim).lower() in ("z", "y", "x")
    }
    vertical, horizontal = _index_depth(ds), horizontal_axes(ds)
    if vertical and vertical.dim and vertical.depth.ndim == 1:
        axes["z"] = (vertical.dim, vertical.depth.values)
    if horizontal:
        axes |= {"y": (horizontal.y_dim, horizontal.y), "x": (horizontal.x_dim, horizontal.x)}
    return axes


def _same(first: np.ndarray, second: np.ndarray) -> bool:
    """Within a twentieth of a cell, which allows for float32 and rounded coordinates."""
    if first.shape != second.shape or first.dtype.kind not in "iuf" or first.ndim != 1:
        return np.array_equal(first, second)
    step = np.nanmedian(np.abs(np.diff(first))) if len(first) > 1 else 1
    return np.allclose(first, second, rtol=0, atol=0.05 * step, equal_nan=True)


def _different_sizes(base: InputPart, part: InputPart) -> InputError:
    def describe(each: InputPart) -> str:
        sizes = dict(reversed(space(each.ds).items()))
        return f"{each.name} has {size_text(list(sizes.values()))} ({', '.join(sizes)})"

    return InputError(f"the files' grids differ in size: {describe(base)}, but {describe(part)}")


def _warn_by_index(base: InputPart, part: InputPart, bottom_first: bool) -> None:
    warn(
        f"{part.name} is laid on the cells of {base.name} by index, with its first layer at the "
        f"{'bottom' if bottom_first else 'top'}"
    )


def _onto_cells(base: InputPart, part: InputPart, options: ReadOptions) -> xr.Dataset:
    """A regular cube as properties of a corner-point grid of the same size."""
    axes, ds = _axes(part.ds), part.ds
    names = {axes[axis][0]: dim for axis, dim in zip("zyx", CELL_DIMS, strict=True) if axis in axes}
    if set(names) != set(space(ds)) or any(
        ds.sizes[a] != base.ds.sizes[b] for a, b in names.items()
    ):
        raise _different_sizes(base, part)
    backwards = {}
    if "z" in axes:
        dim, depths = axes["z"]
        custom = "up" if ds.attrs.get("source_format") == "GSLIB" else "down"
        backwards[dim] = (
            (options.grid.z or custom) == "up" if depths is None else depths[0] > depths[-1]
        )
    for at, axis in enumerate("xy"):
        dim, positions = axes.get(axis, ("", None))
        if positions is not None and "pillars" in base.ds.coords and len(positions) > 1:
            edges = base.ds["pillars"].values[..., at].mean(axis=(at, 2))
            backwards[dim] = _same(positions[::-1], (edges[1:] + edges[:-1]) / 2)
    _warn_by_index(base, part, bool(backwards.get(axes.get("z", ("",))[0])))
    ds = ds.isel({dim: _BACKWARDS for dim, flip in backwards.items() if flip})
    spatial = [name for name in ds.coords if set(ds[name].dims) & set(names)]
    ds = ds.drop_vars(spatial).rename(names)
    ds.attrs = {key: value for key, value in ds.attrs.items() if key.startswith("source_")}
    return ds


def _check_same_place(base: InputPart, part: InputPart) -> None:
    """Two corner-point grids of one size can still count their cells differently."""
    first, second = (each.ds["pillars"].values[..., :2].mean(axis=2) for each in (base, part))
    cell = np.median(np.hypot(*np.diff(first, axis=1).T))
    if (apart := np.median(np.hypot(*(first - second).T))) > cell / 2:
        raise InputError(
            f"the grids of {base.name} and {part.name} have one size but lie {apart:.0f} m apart. "
            "If their cells do correspond, export the properties without the geometry."
        )


def _onto_axes(base: InputPart, part: InputPart, options: ReadOptions) -> xr.Dataset:
    ours, ds = _axes(base.ds), part.ds
    for axis, (dim, positions) in _axes(ds).items():
        target, wanted = ours.get(axis, (dim, None))
        if positions is not None and wanted is not None and len(positions) == len(wanted):
            if not _same(wanted, positions):
                if not _same(wanted, positions[::-1]):
                    raise InputError(
                        f"{base.name} and {part.name} are not on one grid: {axis} runs from "
                        f"{wanted[0]:g} to {wanted[-1]:g} m in the first, and from "
                        f"{positions[0]:g} to {positions[-1]:g} m in the second"
                    )
                ds = ds.isel({dim: _BACKWARDS})
            along = [name for name in ds.coords if ds[name].dims == (dim,)]
            new = [n for n in along if letters(n) in TRUE_VERTICAL and n not in base.ds.variables]
            ds = ds.drop_vars(set(along) - set(new if dim == "row" else []))
        elif positions is None and wanted is not None and ds.attrs["source_format"] == "GSLIB":
            # With no positions, GSLIB's order holds: east, north and, unless stated, up.
            falls = axis == "z" and options.grid.z != "down"
            if falls != (wanted[0] > wanted[-1]):
                ds = ds.isel({dim: _BACKWARDS})
            if axis == "z" and len(wanted) > 1:
                _warn_by_index(base, part, falls)
        if dim != target:
            ds = ds.rename({dim: target})
    for key in ("rotation", "origin_x", "origin_y"):
        first, second = (float(each.attrs.get(key, 0)) for each in (base.ds, ds))
        if "x" in part.ds.coords and abs(first - second) > (0.01 if key == "rotation" else 1):
            raise InputError(f"{base.name} and {part.name} are not on one grid: {key} differs")
    return ds


def _check_same_rows(base: InputPart, part: InputPart) -> None:
    """Depths that go up and down, as those of core plugs may, are no axis to align by."""
    if list(space(part.ds)) != ["row"] or ("z" in _axes(base.ds) and "z" in _axes(part.ds)):
        return
    first, second = _index_depth(base.ds), _index_depth(part.ds)
    if first and second and not _same(first.depth.values, second.depth.values):
        raise InputError(
            f"{base.name} and {part.name} have different depths in the same rows. "
            "Sort both by depth, or join them in one table."
        )


def _onto_mesh(base: InputPart, part: InputPart) -> xr.Dataset:
    """The same mesh, or one value for each of its cells in their order, as in a table."""
    ds, sizes = part.ds, space(part.ds)
    if list(sizes.values()) != [base.ds.sizes[CELL]]:
        raise _different_sizes(base, part)
    (dim,) = sizes
    if not has_mesh(ds):
        warn(f"{part.name} is laid on the cells of {base.name} in the order of its rows")
        along = [name for name in ds.coords if dim in ds[name].dims]
        return ds.drop_vars(along).rename_dims({} if dim == CELL else {dim: CELL})
    ours, theirs = (MeshCells.of(each).measure() for each in (base.ds, ds))
    apart = np.linalg.norm(ours.centres - theirs.centres, axis=1)
    # Float32 moves a map position by up to a part in ten million.
    allowed = 0.05 * ours.thickness + 2e-7 * np.abs(ours.centres).max()
    if (moved := apart > allowed).any():
        cell = moved.argmax()
        raise InputError(
            f"{base.name} and {part.name} are not on one mesh: their cell {cell + 1} lies "
            f"{apart[cell]:.3g} m apart. Save both with the same cells in the same order."
        )
    return ds


def aligned(base: InputPart, part: InputPart, options: ReadOptions) -> xr.Dataset:
    """`part` on the dimensions of `base`, without the coordinates that `base` supplies."""
    if has_mesh(base.ds):
        ds = _onto_mesh(base, part)
    elif has_mesh(part.ds):
        raise _different_sizes(base, part)
    elif not has_cells(base.ds):
        ds = _onto_axes(base, part, options)
    else:
        ds = part.ds if has_cells(part.ds) else _onto_cells(base, part, options)
    if not space(ds).items() <= space(base.ds).items():
        raise _different_sizes(base, part)
    if "pillars" in ds.coords and "pillars" in base.ds.coords:
        _check_same_place(base, part)
    for dim in space(ds):
        if dim in ds.coords and dim in base.ds.coords:
            wanted, positions = base.ds[dim].values, ds[dim].values
            if not _same(wanted, positions):
                if not _same(wanted, positions[::-1]):
                    raise InputError(f"{base.name} and {part.name} have different values of {dim}")
                ds = ds.isel({dim: _BACKWARDS})
    _check_same_rows(base, part._replace(ds=ds))
    time = time_dimension(ds)
    return ds.drop_vars([name for name in ds.coords if name in base.ds.coords and name != time])
