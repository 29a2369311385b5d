"""What synthetics and maps share: their tiles, and what they inherit from a result."""

import os
from typing import Any

import xarray as xr

from petro2seis._base.version import FORMAT_VERSION, __version__
from petro2seis._grid.result import files_behind, name_of

_INHERITED = ("frequency", "rotation", "origin_x", "origin_y", "rotation_comment", "crs_wkt",
              "memory_budget")  # fmt: skip


def in_tiles(
    data: xr.Dataset, lateral: list[str], vertical: str, columns: int, lock: Any = None
) -> xr.Dataset:
    """Chunked so that each chunk has at most this many whole columns, of one state.

    dask holds `lock` while it reads a chunk.
    """
    chunks = dict.fromkeys(data.dims, 1) | {vertical: -1}
    for dim in reversed(lateral):
        chunks[dim] = max(1, min(data.sizes[dim], columns))
        columns //= data.sizes[dim]
    return data.chunk(chunks, lock=lock or False)


def source_files_of(result: xr.Dataset) -> list[str]:
    """The files that no product of a result may replace, whoever opened it."""
    encodings = [result.encoding, *(values.encoding for values in result.variables.values())]
    opened = [encoding["source"] for encoding in encodings if encoding.get("source")]
    return list(dict.fromkeys(os.path.abspath(file) for file in [*files_behind(result), *opened]))


def with_provenance(product: xr.Dataset, result: xr.Dataset, title: str) -> xr.Dataset:
    """A product with the map position and the provenance of the result that it was made from."""
    attrs = {
        "Conventions": "CF-1.11",
        "title": title,
        "source": f"petro2seis {__version__}",
        "history": f"{title} from {name_of(result)}",
        "format_version": FORMAT_VERSION,
        "source_files": "\n".join(source_files_of(result)),
    } | {key: result.attrs[key] for key in _INHERITED if key in result.attrs}
    if "crs" in result.variables:
        for values in product.data_vars.values():
            values.attrs["grid_mapping"] = "crs"
        product = product.assign(crs=result["crs"].variable.compute())
    return product.assign_attrs(attrs)
