"""`xarray.open_dataset(..., engine="petro2seis")`.

xarray imports every backend when it opens any file, so the readers are imported only on use.
"""

import os
from collections.abc import Iterable
from functools import partial
from typing import Any

import numpy as np
import xarray as xr

from petro2seis._xarray import BackendEntrypoint, OuterKey, read_on_demand

_OURS = (".egrid", ".fegrid", ".unrst", ".funrst", ".grdecl", ".roff", ".roffasc", ".roffbin")


def _compute(lazy: xr.Variable, key: OuterKey) -> np.ndarray:
    return lazy[key].compute(scheduler="synchronous").values


class Backend(BackendEntrypoint):
    """The readers of `open_grid`, as an engine of xarray."""

    description = "Eclipse output, GRDECL, ROFF, GSLIB, SEG-Y and well logs, by petro2seis"
    open_dataset_parameters = ("filename_or_obj", "drop_variables")

    def open_dataset(
        self,
        filename_or_obj: Any,
        *,
        drop_variables: str | Iterable[str] | None = None,
        **options: Any,
    ) -> xr.Dataset:
        """The grid with arrays that read when indexed, since `chunks=` is the caller's choice."""
        from petro2seis._readers.open import open_grid

        ds = open_grid(filename_or_obj, **options).drop_vars(drop_variables or [], errors="ignore")
        for variable in ds.variables.values():
            if variable.chunks:
                variable.encoding["preferred_chunks"] = dict(variable.chunksizes)
                lazy = xr.Variable(variable.dims, variable.data)
                read_on_demand(variable, partial(_compute, lazy))
        return ds

    def guess_can_open(self, filename_or_obj: Any) -> bool:
        """Whether the suffix is of a format that no other engine reads."""
        is_path = isinstance(filename_or_obj, str | os.PathLike)
        return is_path and str(filename_or_obj).lower().endswith(_OURS)
