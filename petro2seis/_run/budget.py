"""The workers and the size of block with which a job stays within its memory."""

import tempfile
from dataclasses import dataclass

from petro2seis._base.errors import warn
from petro2seis._base.wording import counted, in_bytes
from petro2seis._config.execution import ExecutionSection
from petro2seis._run.clusters.scheduler import LOCAL_SCHEDULERS, chunk_cells, worker_count
from petro2seis._run.footprint import Footprint
from petro2seis._run.job import RunJob
from petro2seis._run.resources import memory_limit

_FEWEST_CELLS = 2**17  # smaller blocks save little memory, and make a large model slow


@dataclass(frozen=True)
class Needs:
    """What a run is expected to take at most, in bytes, with these workers and blocks."""

    workers: int
    chunk_cells: int
    memory: int
    temporary: int
    """In the folder for temporary files."""
    disk: int = 0
    """Beside the outputs' names. It is known once they are planned."""

    def lines(self) -> list[str]:
        """In words."""
        memory = f"{in_bytes(self.memory)} with {counted(self.workers, 'worker')}"
        temporary = f", and {in_bytes(self.temporary)} in {tempfile.gettempdir()}"
        return [
            f"Expected memory: up to {memory}",
            f"Expected disk: up to {in_bytes(self.disk)}{temporary if self.temporary else ''}",
        ]


def largest_blocks(execution: ExecutionSection) -> int:
    """The cells in a block before `fit_budget`, which may leave one worker of a node's many."""
    if execution.scheduler in LOCAL_SCHEDULERS and not execution.workers:
        execution = execution.model_copy(update={"workers": 1})
    return chunk_cells(execution)


def fit_budget(job: RunJob, execution: ExecutionSection) -> Needs:
    """The most workers, and then the largest blocks, that fit. What the user has set is kept.

    If none fit, it warns and gives the least. The job has no faults, and its blocks are the largest
    to try.
    """
    is_local = execution.scheduler in LOCAL_SCHEDULERS
    budget = execution.memory or (memory_limit() if is_local else None)
    most = worker_count(execution)
    counts = range(most, 0, -1) if is_local and not execution.workers else [most]
    sizes = [job.chunk_cells]
    while not execution.chunk_cells and sizes[-1] > _FEWEST_CELLS:
        sizes.append(sizes[-1] // 2)

    footprint, in_processes = Footprint(job), execution.scheduler != "threads"
    for workers in counts:
        for cells in sizes:
            memory = footprint.memory(cells, workers, in_processes=in_processes)
            temporary = footprint.temporary(workers if in_processes else 1)
            needs = Needs(workers, cells, memory, temporary)
            if budget is None or memory <= budget:
                return needs
    assert budget
    _warn_of_shortage(needs, budget, execution)
    return needs


def _warn_of_shortage(needs: Needs, budget: int, execution: ExecutionSection) -> None:
    limit = "execution.memory is" if execution.memory else "this job has"
    remedies = ["Give it more"]
    if needs.workers > 1:
        remedies.append("use fewer workers")
    if execution.scheduler == "processes":
        remedies.append("use the scheduler threads")
    if execution.chunk_cells and needs.chunk_cells > _FEWEST_CELLS:
        remedies.append("start afresh with a smaller execution.chunk_cells")
    warn(
        f"the run needs up to {in_bytes(needs.memory)} of memory, and {limit} {in_bytes(budget)}. "
        f"{', or '.join(remedies)}."
    )
