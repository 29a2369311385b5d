"""What synthetics and maps share: their tiles, and what they inherit from a result."""

import os

import xarray as xr

from petro2seis._base.version import FORMAT_VERSION, __version__
from petro2seis._grid.result import files_behind, name_of


def in_tiles(data: xr.Dataset, lateral: list[str], vertical: str, columns: int) -> xr.Dataset:
    """Chunked so that each chunk has at most this many whole columns, of one state."""
    chunks = dict.fromkeys(data.dims, 1) | {vertical: -1}
    for dim in reversed(lateral):
        chunks[dim] = max(1, min(data.sizes[dim], columns))
        columns //= data.sizes[dim]
    return data.chunk(chunks)


def derived(product: xr.Dataset, result: xr.Dataset, title: str) -> xr.Dataset:
    """With the map position and provenance of the result that it was made from."""
    kept = ("frequency", "rotation", "origin_x", "origin_y", "rotation_comment", "crs_wkt")
    attrs = {
        "Conventions": "CF-1.11",
        "title": title,
        "source": f"petro2seis {__version__}",
        "history": f"{title} from {name_of(result)}",
        "format_version": FORMAT_VERSION,
        "source_files": "\n".join(os.path.abspath(file) for file in files_behind(result)),
    } | {key: result.attrs[key] for key in kept if key in result.attrs}
    if "crs" in result.variables:
        for values in product.data_vars.values():
            values.attrs["grid_mapping"] = "crs"
        product = product.assign(crs=result["crs"].variable.compute())
    return product.assign_attrs(attrs)
