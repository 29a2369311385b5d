"""Several files as one grid: more variables, more dates, or both."""

from collections.abc import Hashable
from functools import partial, reduce
from typing import Any

import dask.array as da
import numpy as np
import xarray as xr

from petro2seis._base.errors import InputError, warn
from petro2seis._base.units import linear, our_unit
from petro2seis._dask import empty_like
from petro2seis._grid.axes import absent_at, date_text, holds_dates, missing_dates, time_dimension
from petro2seis._grid.corner_point import CELL_DIMS
from petro2seis._grid.mesh import has_mesh
from petro2seis._readers.align import InputPart, aligned, has_cells, space
from petro2seis._readers.lazy import unreadable
from petro2seis._readers.options import ReadOptions
from petro2seis._readers.values import beside_coordinates

Source = tuple[str, xr.Variable]


def _rank(part: InputPart) -> tuple[int, ...]:
    """The file that says most about the grid lends it to the others."""
    ds = part.ds
    stated = ("pillars" in ds.coords, "phases" in ds.attrs, "active" in ds.coords)
    return (
        has_cells(ds),
        has_mesh(ds),
        *stated,
        len(space(ds)),
        len(set(space(ds)) & set(ds.coords)),
    )


def _agree(message: str, first: np.ndarray, second: np.ndarray) -> np.ndarray:
    if not np.isclose(first, second, rtol=1e-5, atol=1e-6, equal_nan=True).all():
        raise InputError(message)
    return first


def _in_units_of(name: Hashable, first: Source, other: Source) -> xr.Variable:
    wanted, unit = (source[1].attrs.get("units") for source in (first, other))
    if wanted == unit or {wanted, unit} <= {None, "1", "fraction"}:
        return other[1]
    ours = our_unit(str(wanted)) if wanted and unit else None
    if not ours or ours != our_unit(str(unit)):
        raise InputError(
            f"{name} is in {wanted or 'no stated unit'} in {first[0]}, but in "
            f"{unit or 'no stated unit'} in {other[0]}"
        )
    (scale, offset), (back, shift) = linear(unit, ours), linear(wanted, ours)
    return (other[1] * scale + offset - shift) / back


def _one_of(name: Hashable, sources: list[Source], remedy: str) -> xr.Variable:
    """A variable that several files hold. They are compared when, and if, it is computed."""
    (owner, merged), *others = sources
    for source in others:
        message = f"{name} is in both {owner} and {source[0]}, with different values. {remedy}"
        other = _in_units_of(name, sources[0], source)
        if set(other.dims) != set(merged.dims):
            raise InputError(message)
        if merged.dtype.kind in "biuf" and merged.ndim:
            ours = da.asarray(merged.data)
            theirs = da.asarray(other.transpose(*merged.dims).data).rechunk(ours.chunks)
            checked = da.map_blocks(partial(_agree, message), ours, theirs, meta=empty_like(ours))
            merged = merged.copy(data=checked)
    return merged


def _dated(name: Hashable, parts: list[InputPart], time: str, dates: np.ndarray) -> xr.Variable:
    held: dict[Any, list[Source]] = {}
    first: Source = (parts[0].name, parts[0].ds.variables[name])
    for part in parts:
        values = _in_units_of(name, first, (part.name, part.ds.variables[name]))
        absent = missing_dates(part.ds[name])
        if set(values.dims) != set(first[1].dims):
            raise InputError(f"{name} has other dimensions in {part.name} than in {first[0]}")
        for at, date in enumerate(part.ds[time].values.astype(dates.dtype)):
            if date_text(date) not in absent:
                one = values.isel({time: slice(at, at + 1)}).transpose(*first[1].dims)
                one.attrs = first[1].attrs
                held.setdefault(date, []).append((part.name, one))
    model = first[1].isel({time: slice(0, 1)}).chunk()
    pieces = []
    for date in dates:
        if date in held:
            remedy = f"Both have the date {date_text(date)}; list only one."
            pieces.append(_one_of(name, held[date], remedy).chunk(model.chunksizes).data)
        else:
            message = absent_at("the input", name, date_text(date))
            pieces.append(unreadable(message, model.shape, model.chunks, model.dtype))
    attrs = {key: value for key, value in model.attrs.items() if key != "missing_dates"}
    if missing := [date_text(date) for date in dates if date not in held]:
        attrs["missing_dates"] = " ".join(missing)
    return xr.Variable(model.dims, da.concatenate(pieces, model.get_axis_num(time)), attrs)


def _common_time(parts: list[InputPart]) -> tuple[list[InputPart], xr.Variable | None]:
    """The parts with one name for their time dimension, and all their dates in order."""
    dims = [time_dimension(part.ds) for part in parts]
    time = next(filter(None, dims), None)
    if time is None:
        return parts, None
    parts = [
        part._replace(ds=part.ds.rename({dim: time})) if dim and dim != time else part
        for part, dim in zip(parts, dims, strict=True)
    ]
    dated = [part for part in parts if time in part.ds.dims]
    for part in dated:
        kinds = {each.ds[time].dtype.kind == "M" for each in (part, dated[0])}
        units = {each.ds[time].attrs.get("units") for each in (part, dated[0])}
        unplaced = time not in part.ds.coords and not holds_dates(part.ds[time])
        if len(dated) > 1 and (len(kinds) > 1 or len(units) > 1 or unplaced):
            raise InputError(f"{part.name} has no calendar dates by which to merge it with others")
    dates = np.unique(np.concatenate([part.ds[time].values for part in dated]))
    return parts, xr.Variable(time, dates, dated[0].ds[time].attrs)


def _variables(parts: list[InputPart], time: xr.Variable | None) -> dict[Hashable, xr.Variable]:
    holders: dict[Hashable, list[InputPart]] = {}
    for part in parts:
        for name in part.ds.data_vars:
            holders.setdefault(name, []).append(part)
    dim = str(time.dims[0]) if time is not None else None
    series = all(dim in part.ds.dims for part in parts)
    variables = {}
    for name, owners in holders.items():
        sources = [(part.name, part.ds.variables[name]) for part in owners]
        dated = [dim in values.dims for _, values in sources]
        if time is not None and all(dated):
            whole = len(owners) == 1 and np.array_equal(owners[0].ds[dim].values, time.values)
            variables[name] = (
                sources[0][1] if whole else _dated(name, owners, str(dim), time.values)
            )
        elif len(owners) == 1 or (series and not any(dated)):
            variables[name] = _one_of(name, sources, "Give it a time dimension if it changes.")
        else:
            numbered = {f"{name}_{at}": values for at, (_, values) in enumerate(sources, 1)}
            remedy = f"Choose one of {' and '.join(numbered)} under input.variables."
            warn(f"{name} is in {len(owners)} files; {' and '.join(numbered)} tell them apart")
            variables |= numbered.items()
            try:
                variables[name] = _one_of(name, sources, remedy)
            except InputError as error:
                model = sources[0][1].chunk()
                refusal = unreadable(str(error), model.shape, model.chunks, model.dtype)
                variables[name] = xr.Variable(model.dims, refusal, {"unreadable": str(error)})
    return variables


def _attributes(parts: list[InputPart], base: InputPart) -> dict[Hashable, Any]:
    attrs = reduce(lambda merged, part: part.ds.attrs | merged, parts, dict(base.ds.attrs))
    for key, joint in (("source_files", "\n"), ("source_format", ", ")):
        values = (value for part in parts for value in part.ds.attrs[key].split(joint))
        attrs[key] = joint.join(dict.fromkeys(values))
    return attrs


def merge(parts: list[InputPart], options: ReadOptions) -> xr.Dataset:
    """Several files as one grid, on the coordinates of the one that knows most about them."""
    if len(parts) == 1:
        return parts[0].ds
    base = max(parts, key=_rank)
    coordinates = {name: base.ds.variables[name] for name in base.ds.coords}
    coordinates.pop(time_dimension(base.ds), None)
    masks = [
        part.ds["active"].variable
        for part in parts
        if "active" in part.ds.coords and (part is base or "pillars" not in part.ds.coords)
    ]
    parts = [
        part if part is base else InputPart(part.name, aligned(base, part, options))
        for part in parts
    ]
    if masks:
        coordinates["active"] = masks[0].copy(data=np.all([mask.values for mask in masks], axis=0))
        parts = [part._replace(ds=_masked(part.ds, coordinates["active"])) for part in parts]
    parts, time = _common_time(parts)
    for part in parts:
        for name in part.ds.coords:
            if time is None or time.dims[0] not in part.ds[name].dims:
                coordinates.setdefault(name, part.ds.variables[name])
    if time is not None:
        coordinates[time.dims[0]] = time
    chunks = _chunks(base.ds) | ({} if time is None else {time.dims[0]: 1})
    named = beside_coordinates(_variables(parts, time), coordinates)
    variables = {name: _like_base(values, chunks) for name, values in named.items()}
    return xr.Dataset(variables, coordinates, _attributes(parts, base))


def _masked(ds: xr.Dataset, active: xr.Variable) -> xr.Dataset:
    if active.values.all() or ("active" in ds.coords and active.equals(ds["active"].variable)):
        return ds
    mask = active.chunk()
    cells = [name for name in ds.data_vars if set(active.dims) <= set(ds[name].dims)]
    masked = {name: ds.variables[name].where(mask) for name in cells}
    return ds.assign(
        {name: (values.dims, values.data, ds[name].attrs) for name, values in masked.items()}
    )


def _chunks(ds: xr.Dataset) -> dict[Hashable, Any]:
    lazy = (values for values in ds.variables.values() if values.chunks)
    return reduce(lambda chunks, values: dict(values.chunksizes) | chunks, lazy, {})


def _like_base(values: xr.Variable, chunks: dict[Hashable, Any]) -> xr.Variable:
    if values.chunks is None:
        return values
    if set(CELL_DIMS) <= set(values.dims):
        values = values.transpose(..., *CELL_DIMS)
    return values.chunk({dim: chunks[dim] for dim in values.dims if dim in chunks})
