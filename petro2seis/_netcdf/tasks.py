"""Runs one job a block on the dask scheduler in use, in graphs of bounded size."""

import uuid
import warnings
from collections.abc import Callable, Iterator, Sequence
from itertools import chain, groupby
from typing import Any, NamedTuple

from petro2seis._base.errors import WORKER_WARNINGS, warn
from petro2seis._dask import BlockGraph, Tasks, active_client, compute_here, thread_count

# Jobs in one graph. Workers idle for about one job at the end of each.
BATCH = 1024
_BATCH_PER_WORKER = 32
# dask orders a graph as it likes, and may hold the cells of every state in it at once. So a graph
# has one state, or as many as fit in these bytes a worker.
HELD_PER_WORKER = 2**25


class BlockJob(NamedTuple):
    """`function` is called with the blocks that `keys` name."""

    name: str
    function: Callable[..., Any]
    keys: list[Any]
    state: tuple[float, ...] = ()
    """That of its block. The jobs of one state follow one another."""


def worker_count() -> int:
    """The blocks that can be computed at once."""
    client = active_client()
    return sum(client.nthreads().values()) if client else thread_count()


def run_jobs(
    jobs: Sequence[BlockJob], arrays: list[Any], done: Callable[[str, Any], None], state_count: int
) -> None:
    """Call `done`, in this thread, with each job's name and result as it ends.

    The arrays have `state_count` states, of which some may have no job left.
    """
    graph, client = BlockGraph(arrays), active_client()
    label = f"write-{uuid.uuid4().hex}"
    by_key = {(label, number): job for number, job in enumerate(jobs)}

    def job_done(key: Any, result: Any) -> None:
        done(by_key[key].name, result)

    states = [list(keys) for _, keys in groupby(by_key, lambda key: by_key[key].state)]
    for batch in _batches(states, graph.held_bytes // max(state_count, 1)):
        calls = {key: (by_key[key].function, by_key[key].keys) for key in batch}
        tasks = graph.tasks_for(calls)
        if client:
            _on_cluster(client, tasks, batch, job_done)
        else:
            compute_here(tasks, batch, job_done)


def states_at_once(bytes_a_state: int, workers: int) -> int:
    """How many states, whose cells take so much memory each, go into one graph."""
    return max(1, HELD_PER_WORKER * workers // max(bytes_a_state, 1))


def _batches(states: list[list[Any]], bytes_a_state: int) -> Iterator[list[Any]]:
    while states:
        count = states_at_once(bytes_a_state, worker_count())
        keys, states = list(chain.from_iterable(states[:count])), states[count:]
        while keys:
            size = max(BATCH, _BATCH_PER_WORKER * worker_count())
            yield keys[:size]
            keys = keys[size:]


def _on_cluster(
    client: Any, tasks: Tasks, keys: list[Any], done: Callable[[Any, Any], None]
) -> None:
    from distributed import KilledWorker, as_completed

    with warnings.catch_warnings():
        warnings.filterwarnings("ignore", "Sending large graph")  # the input is in memory
        futures = client.get(tasks, keys, sync=False)
    try:
        for future, result in as_completed(futures, with_results=True, loop=client.loop):
            if future.cancelled():
                raise OSError("the dask scheduler has gone, or has cancelled the work")
            done(future.key, result)
        _repeat_warnings(client, tasks)
    except KilledWorker as error:
        raise OSError(
            "one worker after another died on the same block, most likely for lack of memory. "
            "Give the job more, or use fewer workers"
        ) from error
    finally:
        if client.status == "running":
            client.cancel(futures)


def _repeat_warnings(client: Any, tasks: Tasks) -> None:
    """Give here the warnings that these tasks gave on the workers, where no user reads them."""
    ours, events = set(map(str, tasks)), client.get_events(WORKER_WARNINGS)
    for message in dict.fromkeys(text for _, (task, text) in events if task in ours):
        warn(message)
