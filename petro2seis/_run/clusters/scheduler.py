"""Where a run computes, and in blocks of what size."""

import contextlib
from collections.abc import Iterator

import dask
import dask.threaded

from petro2seis._base.errors import InputError
from petro2seis._config.execution import ExecutionSection, check_scheduler
from petro2seis._engine.ahead import on_a_spare_core
from petro2seis._run.resources import cpu_count, memory_limit, stopping_on_sigterm

LOCAL_SCHEDULERS = ("threads", "processes")

# Larger blocks are no faster. Smaller ones spend more of their time in Python.
_USUAL_CELLS, _FEWEST_CELLS = 2**20, 2**15
# Input, scratch and results of a block in the making, with room for a second and to spare.
_BYTES_PER_CELL = 256
# The interpreter, the libraries and the compiler.
BYTES_PER_PROCESS = 400 * 10**6


def with_overrides(
    execution: ExecutionSection, scheduler: str | None = None, workers: int | None = None
) -> ExecutionSection:
    """The settings, with the caller's own on top."""
    if workers is not None and workers < 1:
        raise InputError(f"the number of workers must be at least 1, not {workers}.")
    try:
        scheduler = check_scheduler(execution.scheduler if scheduler is None else scheduler)
    except ValueError as error:
        raise InputError(str(error)) from None
    changes = {"scheduler": scheduler, "workers": workers or execution.workers}
    return execution.model_copy(update=changes)


@contextlib.contextmanager
def cluster(
    execution: ExecutionSection, *, scheduler: str | None = None, workers: int | None = None
) -> Iterator[None]:
    """Make dask compute where the settings say, and let SIGTERM stop the run as Ctrl-C does.

    Under MPI only one rank enters the block. The others serve it, and then exit.
    """
    execution = with_overrides(execution, scheduler, workers)
    with stopping_on_sigterm():
        if execution.scheduler == "threads":
            count = worker_count(execution)
            with (
                # Given a scheduler's name, dask imports `distributed`.
                dask.config.set(scheduler=dask.threaded.get, num_workers=count),
                on_a_spare_core() if _has_a_spare_core(execution) else contextlib.nullcontext(),
            ):
                yield
        else:
            from petro2seis._run.clusters.connect import connect

            with connect(execution, worker_count(execution)):
                yield


def _has_a_spare_core(execution: ExecutionSection) -> bool:
    """A budget does not count a second process, so one that is set rules it out."""
    has_memory = not execution.memory and memory_limit() >= 4 * BYTES_PER_PROCESS
    return has_memory and min(worker_count(execution), cpu_count()) > 1


def worker_count(execution: ExecutionSection) -> int:
    """As asked, or else one a CPU for as many as the memory holds."""
    if execution.workers:
        return execution.workers
    if execution.scheduler == "slurm":
        return execution.slurm.cores
    bytes_a_worker = _BYTES_PER_CELL * _FEWEST_CELLS
    if execution.scheduler == "processes":
        bytes_a_worker += BYTES_PER_PROCESS
    memory = (execution.memory or memory_limit()) - BYTES_PER_PROCESS
    return max(1, min(cpu_count(), memory // bytes_a_worker))


def chunk_cells(execution: ExecutionSection) -> int:
    """Cells in a block. It is a power of two, so that like machines agree on it."""
    if execution.chunk_cells:
        return execution.chunk_cells
    if execution.scheduler not in LOCAL_SCHEDULERS and not execution.memory:
        return _USUAL_CELLS  # this machine's memory says nothing of the workers'
    count = worker_count(execution)
    processes = {"threads": 1, "processes": count + 1}.get(execution.scheduler, count)
    spare = (execution.memory or memory_limit()) - processes * BYTES_PER_PROCESS
    cells = max(_FEWEST_CELLS, min(_USUAL_CELLS, spare // (count * _BYTES_PER_CELL)))
    return 2 ** (cells.bit_length() - 1)
