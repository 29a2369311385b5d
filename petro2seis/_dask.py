"""Every use of dask's task graphs and of its private names. tests/test_dask.py guards each."""

import sys
from bisect import bisect_right
from collections.abc import Callable, Iterable, Mapping, Sequence
from concurrent.futures import ThreadPoolExecutor
from dataclasses import dataclass
from functools import cached_property, lru_cache
from itertools import accumulate, pairwise, product
from math import ceil, prod
from operator import getitem
from typing import Any
from uuid import uuid4

import dask
import dask.array as da
import dask.threaded
import numpy as np
from dask._task_spec import Alias, DataNode, Task, TaskRef, convert_legacy_graph
from dask.array.core import normalize_chunks
from dask.base import get_scheduler
from dask.callbacks import Callback
from dask.core import reverse_dict, toposort
from dask.highlevelgraph import HighLevelGraph
from dask.system import CPU_COUNT
from numpy.typing import DTypeLike
from xxhash import xxh3_128_hexdigest

from petro2seis._base.garbage import rarely_collecting
from petro2seis._base.stopping import stopping

CHUNK_CELLS = 1_500_000
# The scheduler "synchronous". Given a name, dask imports `distributed`, which is slow.
THIS_THREAD = dask.get
_HELD, _IN_MEMORY = "petro2seis_held", "petro2seis_in_memory"  # notes on a graph's layers

Slices = tuple[slice, ...]
Tasks = dict[Any, Any]


@dataclass(frozen=True)
class _Source:
    read: Callable[[Slices], np.ndarray]
    dtype: np.dtype


def _read_block(source: _Source, block: Slices) -> np.ndarray:
    return source.read(block).astype(source.dtype, copy=False)


@dataclass(eq=False)
class _Reads(Mapping[Any, Any]):
    """The tasks of a `lazy_array`, made when first needed: most arrays of a file are never used."""

    name: str
    source: _Source
    chunks: tuple[tuple[int, ...], ...]
    digest: Callable[[], object] | None

    @cached_property
    def _tasks(self) -> Tasks:
        source_key = f"source_of_{self.name}"
        tasks: Tasks = {source_key: DataNode(source_key, self.source)}
        spans = [[slice(*p) for p in pairwise([0, *accumulate(sizes)])] for sizes in self.chunks]
        for position, block in zip(np.ndindex(*map(len, spans)), product(*spans), strict=True):
            key = (self.name, *position)
            tasks[key] = Task(key, _read_block, TaskRef(source_key), block)
        return tasks

    def __getitem__(self, key: Any) -> Any:
        return self._tasks[key]

    def __iter__(self) -> Any:
        return iter(self._tasks)

    def __len__(self) -> int:
        return 1 + prod(map(len, self.chunks))


def lazy_array(
    read: Callable[[Slices], np.ndarray],
    shape: Sequence[int],
    dtype: DTypeLike,
    chunks: Any,
    digest: Callable[[], object] | None = None,
) -> da.Array:
    """`read` takes one slice an axis, with start and stop set. It must pickle.

    Arrays for which `digest` gives the same have the same values. It is for `known_equal`.
    """
    name = f"read-{uuid4().hex}"
    if isinstance(chunks, tuple) and all(isinstance(size, int) for size in chunks):
        sizes = chunk_sizes(chunks, shape)
    else:
        sizes = normalize_chunks(chunks, tuple(shape), dtype=dtype)
    reads = _Reads(name, _Source(read, np.dtype(dtype)), sizes, digest)
    graph = HighLevelGraph({name: reads}, {name: set()})
    return da.Array(graph, name, sizes, meta=np.empty((0,) * len(shape), dtype))


def known_equal(first: object, second: object) -> bool:
    """Whether two arrays are lazy, and their names or digests show that they are equal."""
    if not (isinstance(first, da.Array) and isinstance(second, da.Array)):
        return False
    if first.name == second.name:
        return True
    one, other = (getattr(a.dask.layers.get(a.name), "mapping", None) for a in (first, second))
    if not (isinstance(one, _Reads) and isinstance(other, _Reads)):
        return False
    return bool(one.digest and other.digest and one.digest() == other.digest())


def in_memory(values: np.ndarray, chunks: Any) -> da.Array:
    """Wrap values that had to be parsed at once, without the copy that dask would make."""
    array = lazy_array(values.__getitem__, values.shape, values.dtype, chunks)
    array.dask.layers[array.name].collection_annotations[_IN_MEMORY] = {array.name: values.nbytes}
    return array


def in_memory_bytes(arrays: Iterable[da.Array]) -> int:
    """Of the values behind these arrays that `in_memory` has wrapped."""
    return _noted_bytes(HighLevelGraph.merge(*(array.dask for array in arrays)), _IN_MEMORY)


def _noted_bytes(graph: HighLevelGraph, kind: str) -> int:
    """Each array counts once, however many layers name it."""
    notes = (layer.collection_annotations or {} for layer in graph.layers.values())
    return sum({name: size for note in notes for name, size in note.get(kind, {}).items()}.values())


def slab(shape: Sequence[int], cells: int, unit: Sequence[int] | None = None) -> tuple[int, ...]:
    """A block of about `cells`, whole along the fastest axes, in multiples of `unit`."""
    block = [max(1, min(pair)) for pair in zip(unit or [1] * len(shape), shape, strict=True)]
    for axis in reversed(range(len(shape))):
        units = max(1, ceil(shape[axis] / block[axis]))
        pieces = ceil(units / max(1, cells // prod(block)))
        block[axis] = max(1, min(shape[axis], block[axis] * ceil(units / pieces)))
        if pieces > 1:
            break
    return tuple(block)


def layers(shape: Sequence[int], cells: int) -> tuple[int, ...]:
    """A block of whole layers of a (k, j, i) grid."""
    return slab(shape, cells, (1, *shape[1:]))


class SharedTasks:
    """One task a block, each of which gives that block of several arrays at once.

    Every task calls `function(shared, *arguments)`. `shared` stands in the graph once, so a
    scheduler sends it to each worker once. An argument that is the key of a block of one of
    `needs`, or a list of such keys, arrives as that block. `holds` names those of `needs` that so
    many tasks share that they stay in memory, with their bytes, for `BlockGraph.held_bytes`.
    """

    def __init__(
        self,
        name: str,
        function: Callable[..., Any],
        shared: object,
        arguments: dict[tuple[int, ...], tuple[Any, ...]],
        needs: Sequence[Any],
        holds: Mapping[str, int] | None = None,
    ) -> None:
        self._token = uuid4().hex
        self._name = f"{name}-{self._token}"
        self._positions = list(arguments)
        shared_key = f"{name}_setup-{self._token}"
        tasks: dict[Any, Any] = {shared_key: shared}
        for position, own in arguments.items():
            tasks[(self._name, *position)] = (function, shared_key, *own)
        self._graph = HighLevelGraph.from_collections(self._name, tasks, needs)
        self._graph.layers[self._name].collection_annotations = {_HELD: holds or {}}

    def array(self, name: str, item: Any, dtype: DTypeLike, chunks: Any) -> da.Array:
        """The array whose blocks are `result[item]` of each task's result."""
        own = f"{name}-{self._token}"
        picks: Tasks = {}
        for position in self._positions:
            key = (own, *position)
            picks[key] = Task(key, getitem, TaskRef((self._name, *position)), item)
        graph = HighLevelGraph(
            {**self._graph.layers, own: picks}, {**self._graph.dependencies, own: {self._name}}
        )
        return da.Array(graph, own, chunks, meta=np.empty((0,) * len(chunks), dtype))


def cell_by_cell(function: Callable[..., np.ndarray], *arrays: Any) -> Any:
    """A function of arrays that broadcast, in float64. It is lazy if any of them is."""
    if not any(isinstance(array, da.Array) for array in arrays):
        return function(*arrays)
    ndim = max(array.ndim for array in arrays)
    axes = tuple(range(ndim))
    indexed = [part for array in arrays for part in (da.asarray(array), axes[ndim - array.ndim :])]
    # A name of its own spares dask from hashing the function and all that it holds.
    name, meta = f"cell_by_cell-{uuid4().hex}", np.empty((0,) * ndim)
    return da.blockwise(function, axes, *indexed, name=name, meta=meta)


def recut(array: da.Array, chunks: tuple[tuple[int, ...], ...]) -> da.Array:
    """`rechunk`, which needs no plan if every new block lies within an old one."""
    if array.chunks == chunks:
        return array
    axes = []  # along each, the old block of every new one, and the slice of it
    for old, new in zip(array.chunks, chunks, strict=True):
        starts, edges = [0, *accumulate(old)], [0, *accumulate(new)]
        if 0 in new or not set(starts) <= set(edges):
            return array.rechunk(chunks)  # type: ignore[no-any-return]
        spans = [(bisect_right(starts, low) - 1, low, high) for low, high in pairwise(edges)]
        axes.append([(n, slice(low - starts[n], high - starts[n])) for n, low, high in spans])
    # Scenarios that cut one array alike get one name, and so share the tasks.
    name = f"recut-{_token(array.name, chunks)}"
    tasks: dict[Any, Any] = {}
    for position, parts in zip(np.ndindex(*map(len, axes)), product(*axes), strict=True):
        source, within = zip(*parts, strict=True)
        key = (name, *position)
        tasks[key] = Task(key, _part, TaskRef(block_key(array, source)), within)
    graph = HighLevelGraph.from_collections(name, tasks, [array])  # type: ignore[list-item]
    return da.Array(graph, name, chunks, meta=empty_like(array))


def stack_arrays(arrays: Sequence[da.Array]) -> da.Array:
    """`da.stack`, which has nothing to match up if the arrays are cut alike and of one type."""
    first, are_lazy = arrays[0], all(isinstance(array, da.Array) for array in arrays)
    if not are_lazy or len({(array.chunks, array.dtype) for array in arrays}) > 1:
        return da.stack(arrays)  # type: ignore[no-any-return]
    name, positions = f"stack-{uuid4().hex}", list(np.ndindex(*first.numblocks))
    tasks: Tasks = {}
    for (number, array), position in product(enumerate(arrays), positions):
        key = (name, number, *position)
        tasks[key] = Task(key, _with_new_axis, TaskRef(block_key(array, position)))
    graph = HighLevelGraph.from_collections(name, tasks, arrays)  # type: ignore[arg-type]
    chunks = ((1,) * len(arrays), *first.chunks)
    return da.Array(graph, name, chunks, meta=np.empty((0,) * len(chunks), first.dtype))


def take_blocks(array: da.Array, axis: int, numbers: Sequence[int]) -> da.Array:
    """These blocks along an axis. It is several times as quick as indexing by their elements."""
    # Scenarios that take the same blocks get one name, and so share the tasks.
    name = f"take-{_token(array.name, axis, *numbers)}"
    chunks = list(array.chunks)
    chunks[axis] = tuple(chunks[axis][number] for number in numbers)
    tasks: Tasks = {}
    for position in product(*(range(len(sizes)) for sizes in chunks)):
        source = (*position[:axis], numbers[position[axis]], *position[axis + 1 :])
        tasks[name, *position] = Alias((name, *position), block_key(array, source))
    graph = HighLevelGraph.from_collections(name, tasks, [array])  # type: ignore[list-item]
    return da.Array(graph, name, tuple(chunks), meta=empty_like(array))


def _with_new_axis(block: np.ndarray) -> np.ndarray:
    return np.asanyarray(block)[None]


def _token(*parts: str | int | tuple[tuple[int, ...], ...]) -> str:
    return xxh3_128_hexdigest(repr(parts).encode())


def _part(block: np.ndarray, within: Slices) -> np.ndarray:
    return block[within].copy()  # a view would keep the whole block in memory


def empty_like(array: da.Array) -> np.ndarray:
    """The `meta` for a `map_blocks` that keeps the array's type and dimensions."""
    return np.empty((0,) * array.ndim, array.dtype)


def chunk_sizes(block: Sequence[int], shape: Sequence[int]) -> tuple[tuple[int, ...], ...]:
    """The length of every chunk along each axis, for blocks of this shape."""
    return _chunk_sizes(tuple(block), tuple(shape))


@lru_cache(maxsize=16)  # the many arrays of a file have few shapes
def _chunk_sizes(block: tuple[int, ...], shape: tuple[int, ...]) -> tuple[tuple[int, ...], ...]:
    return normalize_chunks(block, shape)


def _scheduler() -> Any:
    # Asking dask would import `distributed`, which takes a third of a second.
    if dask.config.get("scheduler", None) == "threads":
        return dask.threaded.get
    return get_scheduler() or dask.threaded.get


def active_client() -> Any:
    """The `distributed` client that dask would use, or None."""
    owner = getattr(_scheduler(), "__self__", None)
    distributed = sys.modules.get("distributed")
    return owner if distributed and isinstance(owner, distributed.Client) else None


def thread_count() -> int:
    """The threads that dask would use in this process."""
    return dask.config.get("num_workers", None) or CPU_COUNT


def block_key(array: da.Array, position: Sequence[int]) -> tuple[Any, ...]:
    """The name in a task graph of one block of an array."""
    return (array.name, *position)


class BlockGraph:
    """All the tasks behind some arrays, from which small graphs are cut."""

    def __init__(self, arrays: Sequence[da.Array]) -> None:
        self._graph = HighLevelGraph.merge(*(array.__dask_graph__() for array in arrays))

    @property
    def held_bytes(self) -> int:
        """The size of all the arrays that `SharedTasks` hold, were they computed in one graph."""
        return _noted_bytes(self._graph, _HELD)

    @rarely_collecting()
    def tasks_for(self, calls: Mapping[Any, tuple[Callable[..., Any], Sequence[Any]]]) -> Tasks:
        """A graph in which each key of `calls` calls its function on the blocks that it names."""
        tasks: Tasks = {}
        wanted = {block for _, blocks in calls.values() for block in blocks}
        while wanted:  # dask's own `cull` takes the square of the number of scenarios
            found = convert_legacy_graph({key: self._tasks[key] for key in wanted}, self._tasks)
            tasks |= found
            wanted = {
                key for task in found.values() for key in task.dependencies if key not in tasks
            }
        for key, (function, blocks) in calls.items():
            tasks[key] = Task(key, function, *map(TaskRef, blocks))
        return _fuse(tasks, set(calls))

    @cached_property
    def _tasks(self) -> Tasks:
        return {key: task for layer in self._graph.layers.values() for key, task in layer.items()}


def _fuse(tasks: Tasks, outputs: set[Any]) -> Tasks:
    """Merge each task into the only one that needs it, and drop those that none needs.

    A block is then read, converted and written by one task, so it never waits in memory or
    crosses the network. What several blocks share stays apart, and is computed once.
    """
    # A block that is persisted on a cluster has no task here, and keeps its key.
    dependencies = {
        key: {need for need in task.dependencies if need in tasks} for key, task in tasks.items()
    }
    dependents = reverse_dict(dependencies)
    gathered = {key for keys in dependencies.values() for key in _gathered(keys)}
    owner: dict[Any, Any] = {}  # for each task, the one that it is merged into
    members: dict[Any, Tasks] = {}
    for key in reversed(toposort(tasks, dependencies=dependencies)):
        users = {owner[user] for user in dependents[key] if user in owner}
        if users or key in outputs:
            owner[key] = users.pop() if len(users) == 1 and key not in gathered else key
            members.setdefault(owner[key], {})[key] = tasks[key]
    # A merged task is no longer what its key names in the graphs of others who share a cluster.
    salt = uuid4().hex[:8]
    renamed = {key: key if key in outputs else _salted(key, salt) for key in members}
    fused = {}
    for key, group in members.items():
        needs = list({need for task in group.values() for need in task.dependencies} - set(group))
        merged = _Merged(_in_order(key, group), needs)
        arguments = [TaskRef(renamed.get(need, need)) for need in needs]
        fused[renamed[key]] = Task(renamed[key], merged, *arguments)
    return fused


def _in_order(last: Any, group: Tasks) -> Tasks:
    """Each task after those that it needs, one branch at a time, so that little is held."""
    done: Tasks = {}
    pending = [(last, False)]
    while pending:
        key, is_ready = pending.pop()
        if is_ready:
            done[key] = group[key]
        elif key not in done:
            pending.append((key, True))
            pending += [(need, False) for need in group[key].dependencies if need in group]
    return done


@dataclass(eq=False)
class _Merged:
    """Runs tasks in turn. Those that dask fuses sort themselves anew, which takes far longer."""

    steps: Tasks
    needs: list[Any]  # the keys of its arguments

    def __call__(self, *arguments: Any) -> Any:
        values = dict(zip(self.needs, arguments, strict=True))
        last_user = {need: key for key, step in self.steps.items() for need in step.dependencies}
        for key, step in self.steps.items():
            values[key] = step(values)
            for need in step.dependencies:
                if last_user[need] == key:
                    del values[need]
        return values[key]


def _salted(key: Any, salt: str) -> Any:
    return (f"{key[0]}-{salt}", *key[1:]) if isinstance(key, tuple) else f"{key}-{salt}"


def _gathered(keys: set[Any]) -> list[Any]:
    """Those that are several blocks of one array, and so worth computing side by side."""
    arrays: dict[Any, list[Any]] = {}
    for key in keys:
        arrays.setdefault(key[0] if isinstance(key, tuple) else key, []).append(key)
    return [key for blocks in arrays.values() if len(blocks) > 1 for key in blocks]


def compute_blocks(
    calls: Sequence[tuple[Callable[..., Any], Sequence[Any]]], arrays: Sequence[da.Array]
) -> list[Any]:
    """The small result of each function on the blocks that it names, by the scheduler in use."""
    label = f"result-{uuid4().hex}"
    by_key = {(label, number): call for number, call in enumerate(calls)}
    return list(_scheduler()(BlockGraph(arrays).tasks_for(by_key), list(by_key)))


def compute_here(tasks: Tasks, keys: Sequence[Any], done: Callable[[Any, Any], None]) -> None:
    """Run a graph without a cluster, calling `done` with each of `keys` and its result."""
    wanted = set(keys)

    def after_task(key: Any, result: Any, *_: Any) -> None:
        if key in wanted:
            done(key, result)

    get = _scheduler()
    # dask's five hooks: start, start_state, pretask, posttask and finish.
    callbacks = [(None, None, None, after_task, None), *Callback.active]
    if get is dask.threaded.get:
        # Our own pool, so that no task is still writing when a failure is cleaned up.
        with ThreadPoolExecutor(thread_count()) as pool:
            try:
                get(tasks, list(keys), pool=pool, callbacks=callbacks)
            except KeyboardInterrupt:
                with stopping():
                    pool.shutdown()
                raise
    else:
        get(tasks, list(keys), callbacks=callbacks, optimize_graph=False)
