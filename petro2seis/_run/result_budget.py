"""The memory budget of the commands that read a result.

`benchmarks/field.py --budget` holds their peaks against it.
"""

from collections.abc import Iterator
from contextlib import contextmanager
from math import prod

import dask
import numpy as np
import xarray as xr

from petro2seis._base.caller import command
from petro2seis._base.errors import warn
from petro2seis._base.wording import in_bytes
from petro2seis._dask import thread_count
from petro2seis._grid.corner_point import CELL_DIMS
from petro2seis._grid.kind import geometry_of
from petro2seis._grid.mesh import CELL
from petro2seis._grid.result import name_of
from petro2seis._run.clusters.scheduler import BYTES_PER_PROCESS
from petro2seis._run.footprint import resident_bytes
from petro2seis._run.resources import cpu_count, memory_limit

_A_THREAD = 80 * 10**6  # bytes, for a tile of a map or a block of a report
_MOST_READERS = 4  # threads take turns to read a file, so more would only wait
_BETWEEN_PILLARS, _IN_A_MESH = 20, 400  # bytes a cell, to cut it with vertical lines


@contextmanager
def within_budget(result: xr.Dataset, name: str, held: int) -> Iterator[None]:
    """Let the command `name`, which holds `held` bytes, compute on the threads that fit beside.

    The budget is the lesser of the run's and this job's. If one thread is too many, it warns.
    """
    stored, limit = _stored_budget(result), memory_limit()
    budget, least = min(stored or limit, limit), BYTES_PER_PROCESS + held + _A_THREAD
    if least > budget:
        whose = "this job has" if budget == limit else "its run's execution.memory was"
        warn(
            f"{command(name)} needs up to {in_bytes(least)} of memory for {name_of(result)}, and "
            f"{whose} {in_bytes(budget)}. It goes on, with one thread. If it runs out of memory, "
            "give it more."
        )
    threads = min(thread_count(), cpu_count(), 1 + max(budget - least, 0) // _A_THREAD)
    if "result_file" in result.attrs:
        threads = min(threads, _MOST_READERS)
    with dask.config.set(num_workers=threads):
        yield


def model_bytes(model: xr.Dataset | None, result: xr.Dataset) -> int:
    """Of the model behind a result, if one is open, and to cut the cells of either with lines."""
    size = 0 if model is None else resident_bytes([model])
    for grid in (result, model):
        if grid is not None and geometry_of(grid).is_mesh:
            return size + _IN_A_MESH * grid.sizes[CELL]
    if model is not None and geometry_of(model).has_corners and not geometry_of(result).has_centres:
        size += _BETWEEN_PILLARS * prod(model.sizes[dim] for dim in CELL_DIMS)
    return size


def _stored_budget(result: xr.Dataset) -> int | None:
    stored = result.attrs.get("memory_budget")
    if isinstance(stored, int | float | np.number) and 0 < stored < np.inf:
        return int(stored)
    return None
