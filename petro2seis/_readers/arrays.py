"""What NetCDF and Zarr share: chunks that follow the file's own, and CF decoding."""

import re
import warnings
from collections.abc import Callable, Hashable, Mapping
from math import prod
from pathlib import Path

import numpy as np
import xarray as xr

from petro2seis._base.errors import InputError, warn
from petro2seis._base.text import parse_date
from petro2seis._base.variables import letters
from petro2seis._dask import Slices, lazy_array, slab
from petro2seis._grid.axes import TRUE_VERTICAL, holds_dates, time_dimension
from petro2seis._readers.attributes import with_stated_units, without_no_data
from petro2seis._readers.limits import MAX_ARRAY_VALUES, size_text
from petro2seis._readers.options import ReadOptions

Reader = Callable[[Slices], np.ndarray]
_SPELLED_DATE = re.compile(r"\d{8}|\d\D+\d{4}|\d{4}\D+\d")
_FILTERS = ("zlib", "szip", "zstd", "bzip2", "blosc", "shuffle", "fletcher32")


def _file_chunks(variable: xr.Variable, cells: int) -> tuple[int, ...] | None:
    """Those to be read whole. HDF5 can read part of a large chunk if no filter covers it."""
    sizes = variable.encoding.get("chunksizes")
    if sizes and prod(sizes) > 2 * cells and not any(map(variable.encoding.get, _FILTERS)):
        return None
    return sizes or variable.encoding.get("chunks")


def _aligned(variable: xr.Variable, time: str | None, cells: int) -> tuple[int, ...]:
    """The least block of whole file chunks that has about `cells` at one date."""
    unit = _file_chunks(variable, cells) or (1,) * variable.ndim
    sizes = zip(variable.dims, variable.shape, unit, strict=True)
    return slab(
        [min(size, step) if dim == time else size for dim, size, step in sizes], cells, unit
    )


def _common_chunks(
    variables: list[xr.Variable], time: str | None, cells: int
) -> dict[Hashable, int]:
    """One chunk length a dimension. The largest variable has the first word."""
    chunks: dict[Hashable, int] = {time: 1}
    for variable in sorted(variables, key=lambda variable: -variable.size):
        block = dict(zip(variable.dims, _aligned(variable, time, cells), strict=True))
        block.pop(time, None)
        if prod(block.values()) > 2 * cells:  # read once, then split
            block = dict(zip(block, slab(list(block.values()), cells), strict=True))
        chunks = block | chunks
    return chunks


def _decode(ds: xr.Dataset, path: Path) -> xr.Dataset:
    with warnings.catch_warnings():
        warnings.simplefilter("ignore", xr.SerializationWarning)
        try:
            seconds = xr.coders.CFDatetimeCoder(time_unit="s")
            return xr.decode_cf(ds, decode_times=seconds, decode_timedelta=False)
        except (ValueError, TypeError, OverflowError) as error:
            cause = str(error).partition(". Try")[0]
        try:
            decoded = xr.decode_cf(ds, decode_times=False, decode_timedelta=False)
        except (ValueError, TypeError, OverflowError) as error:
            raise InputError(f"{path}: its attributes cannot be decoded: {error}") from None
    warn(f"{path.name}: {cause}. Its times are kept as numbers.")
    return decoded


def _with_dates(ds: xr.Dataset) -> xr.Dataset:
    """Make the dates a dimension's own coordinate, however the file keeps them."""
    for name in list(ds.variables):
        values = ds[name]
        if values.ndim > 1 or str(name).lower() not in ("time", "date", "dates", "t"):
            continue
        texts = list(values.values.astype(str).flat) if values.dtype.kind in "OSU" else []
        # Labels such as "base" and "monitor" stay as they are.
        if texts and not holds_dates(values) and all(map(_SPELLED_DATE.search, texts)):
            dates = [parse_date(text) for text in texts]
            parsed = np.array(dates, "datetime64[s]").reshape(values.shape)
            ds = ds.assign_coords({name: (values.dims, parsed)})
        if name in ds.dims or not holds_dates(ds[name]) or ds.sizes.keys() == set(values.dims):
            continue
        if not any(holds_dates(ds[dim]) for dim in ds.dims):
            ds = ds.assign_coords({name: ds[name].variable.compute()})
            ds = ds.swap_dims({values.dims[0]: name}) if values.ndim else ds.expand_dims(name)
    return ds


def note_groups(groups: list[str], stored: xr.Dataset, path: Path) -> None:
    """Say that a file's groups are not read. Without other variables, that leaves nothing."""
    listed = ", ".join(groups[:8])
    remedy = "To use one, pass xarray.open_dataset(path, group=...) or save that as a file."
    if groups and not stored.data_vars:
        raise InputError(f"{path} has only groups ({listed}), and groups are not read. {remedy}")
    if groups:
        warn(f"{path.name}: its groups ({listed}) are not read. {remedy}")


def lazy_dataset(
    stored: xr.Dataset,
    path: Path,
    options: ReadOptions,
    chunk_cells: int,
    readers: Mapping[str, Reader],
) -> xr.Dataset:
    """Decode a file that xarray opened raw. `readers` give each variable's stored values."""
    for name, variable in stored.variables.items():
        if prod(variable.shape) > MAX_ARRAY_VALUES:
            raise InputError(
                f"{path}: {name} has {size_text(variable.shape)} values, which is beyond the "
                f"limit of {MAX_ARRAY_VALUES:,}"
            )
    outline = _with_dates(_decode(stored, path))
    time = time_dimension(outline)
    if time and time not in stored.dims:
        time = next(map(str, stored[time].dims), None)
    common = _common_chunks(
        [stored.variables[name] for name in outline.data_vars], time, chunk_cells
    )
    ds = stored.copy()
    for name, variable in stored.variables.items():
        if name in stored.dims:
            ds.variables[name].load()
            continue
        small = variable.ndim == 1 and (name in outline.coords or letters(name) in TRUE_VERTICAL)
        if small or not variable.ndim or not variable.size or variable.dtype.kind not in "biuf":
            ds[name] = variable.compute()
            continue
        chunks = tuple(common.get(dim, -1) for dim in variable.dims)
        in_chunks = _file_chunks(variable, chunk_cells)
        first = _aligned(variable, time, chunk_cells) if in_chunks else chunks
        native = variable.dtype.newbyteorder("=")
        values = lazy_array(readers[str(name)], variable.shape, native, first)
        ds[name] = xr.Variable(variable.dims, values.rechunk(chunks), variable.attrs)
    ds = without_no_data(_with_dates(_decode(ds, path)), path.name, options)
    ds = with_stated_units(ds, path.name, options)
    for variable in ds.variables.values():
        variable.encoding = {}
    ds.set_close(None)
    return ds
