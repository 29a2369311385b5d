"""Runs one job a block on the dask scheduler in use, in graphs of bounded size."""

import sys
import uuid
import warnings
from collections.abc import Callable, Iterator, Sequence
from concurrent.futures import ThreadPoolExecutor
from typing import Any, NamedTuple

import dask
import dask.threaded
from dask._task_spec import Task, TaskRef, convert_legacy_graph
from dask.base import get_scheduler
from dask.callbacks import Callback
from dask.core import reverse_dict, toposort
from dask.highlevelgraph import HighLevelGraph
from dask.system import CPU_COUNT

# Jobs in one graph. Workers idle for about one job at the end of each.
BATCH = 1024
_BATCH_PER_WORKER = 32


class BlockJob(NamedTuple):
    """`function` is called with the blocks that `keys` name."""

    name: str
    function: Callable[..., Any]
    keys: list[Any]


def active_client() -> Any:
    """The `distributed` client that dask would use, or None."""
    owner = getattr(_scheduler(), "__self__", None)
    distributed = sys.modules.get("distributed")
    return owner if distributed and isinstance(owner, distributed.Client) else None


def _scheduler() -> Any:
    # Asking dask would import `distributed`, which takes a third of a second.
    if dask.config.get("scheduler", None) == "threads":
        return dask.threaded.get
    return get_scheduler() or dask.threaded.get


def thread_count() -> int:
    return dask.config.get("num_workers", None) or CPU_COUNT


def worker_count() -> int:
    client = active_client()
    return sum(client.nthreads().values()) if client else thread_count()


def run_jobs(jobs: Sequence[BlockJob], arrays: list[Any], done: Callable[[str, Any], None]) -> None:
    """Call `done`, in this thread, with each job's name and result as it ends."""
    graph = HighLevelGraph.merge(*(array.__dask_graph__() for array in arrays))
    client = active_client()
    for batch in _batches(jobs):
        label = f"write-{uuid.uuid4().hex}"
        names = {(label, n): job.name for n, job in enumerate(batch)}
        tasks = _tasks(graph, dict(zip(names, batch, strict=True)))
        if client:
            _on_cluster(client, tasks, names, done)
        else:
            _here(tasks, names, done)


def _batches(jobs: Sequence[BlockJob]) -> Iterator[Sequence[BlockJob]]:
    while jobs:
        size = max(BATCH, _BATCH_PER_WORKER * worker_count())
        yield jobs[:size]
        jobs = jobs[size:]


def _tasks(graph: HighLevelGraph, jobs: dict[Any, BlockJob]) -> dict[Any, Any]:
    needed = graph.cull({key for job in jobs.values() for key in job.keys})
    tasks = convert_legacy_graph(dict(needed))
    for key, job in jobs.items():
        tasks[key] = Task(key, job.function, *map(TaskRef, job.keys))
    return _fuse(tasks, set(jobs))


def _fuse(tasks: dict[Any, Any], outputs: set[Any]) -> dict[Any, Any]:
    """Merge each task into the only one that needs it, and drop those that none needs.

    A block is then read, converted and written by one task, so it never waits in memory or
    crosses the network. What several blocks share stays apart, and is computed once.
    """
    dependencies = {key: set(task.dependencies) for key, task in tasks.items()}
    dependents = reverse_dict(dependencies)
    gathered = {key for keys in dependencies.values() for key in _gathered(keys)}
    owner: dict[Any, Any] = {}
    members: dict[Any, list[Any]] = {}
    for key in reversed(toposort(tasks, dependencies=dependencies)):
        users = {owner[user] for user in dependents[key] if user in owner}
        if users or key in outputs:
            owner[key] = users.pop() if len(users) == 1 and key not in gathered else key
            members.setdefault(owner[key], []).append(tasks[key])
    # A merged task is no longer what its key names in the graphs of others who share a cluster.
    salt = uuid.uuid4().hex[:8]
    keys = {key: key if key in outputs else _salted(key, salt) for key in members}
    return {
        keys[key]: Task.fuse(*group).substitute(
            {k: keys[k] for task in group for k in task.dependencies if k in keys}, key=keys[key]
        )
        for key, group in members.items()
    }


def _salted(key: Any, salt: str) -> Any:
    return (f"{key[0]}-{salt}", *key[1:]) if isinstance(key, tuple) else f"{key}-{salt}"


def _gathered(keys: set[Any]) -> list[Any]:
    """Those that are several blocks of one array, and so worth computing side by side."""
    arrays: dict[Any, list[Any]] = {}
    for key in keys:
        arrays.setdefault(key[0] if isinstance(key, tuple) else key, []).append(key)
    return [key for blocks in arrays.values() if len(blocks) > 1 for key in blocks]


def _here(tasks: dict[Any, Any], names: dict[Any, str], done: Callable[[str, Any], None]) -> None:
    def after(key: Any, result: Any, *_: Any) -> None:
        if key in names:
            done(names[key], result)

    get = _scheduler()
    callbacks = [(None, None, None, after, None), *Callback.active]
    if get is dask.threaded.get:
        # Our own pool, so that no task is still writing when a failure is cleaned up.
        with ThreadPoolExecutor(thread_count()) as pool:
            get(tasks, list(names), pool=pool, callbacks=callbacks)
    else:
        get(tasks, list(names), callbacks=callbacks, optimize_graph=False)


def _on_cluster(
    client: Any, tasks: dict[Any, Any], names: dict[Any, str], done: Callable[[str, Any], None]
) -> None:
    from distributed import KilledWorker, as_completed

    with warnings.catch_warnings():
        warnings.filterwarnings("ignore", "Sending large graph")  # the input is in memory
        futures = client.get(tasks, list(names), sync=False)
    try:
        for future, result in as_completed(futures, with_results=True, loop=client.loop):
            if future.cancelled():
                raise OSError("the dask scheduler has gone, or has cancelled the work")
            done(names[future.key], result)
    except KilledWorker as error:
        raise OSError(
            "one worker after another died on the same block, most likely for lack of memory. "
            "Give the job more, or use fewer workers"
        ) from error
    finally:
        if client.status == "running":
            client.cancel(futures)
