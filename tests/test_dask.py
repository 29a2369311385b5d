"""What petro2seis/_dask.py relies on in dask. A failure here means that dask has changed."""

from importlib import import_module

import dask
import dask.array as da
import numpy as np
import pytest

MEND = f"dask {dask.__version__} has changed; mend petro2seis/_dask.py"
NAMES = """
    dask._task_spec:Alias dask._task_spec:Task.dependencies
    dask._task_spec:TaskRef dask._task_spec:convert_legacy_graph dask.array.core:normalize_chunks
    dask.base:get_scheduler dask.callbacks:Callback.active dask.core:reverse_dict
    dask.core:toposort dask._task_spec:DataNode dask.system:CPU_COUNT
    dask.highlevelgraph:HighLevelGraph.merge dask.highlevelgraph:HighLevelGraph.from_collections
    dask.threaded:get
"""


@pytest.fixture
def ours():
    """Imported late, so that the missing name is still reported if the import fails."""
    return import_module("petro2seis._dask")


@pytest.mark.parametrize("name", NAMES.split())
def test_the_private_name_exists(name):
    module, attributes = name.split(":")
    try:
        owner = import_module(module)
        for attribute in attributes.split("."):
            owner = getattr(owner, attribute)
    except (ImportError, AttributeError):
        pytest.fail(f"{name} is gone: {MEND}")


def test_a_lazy_array_reads_each_block_once_by_plain_slices(ours):
    values, asked = np.arange(6.0), []
    lazy = ours.lazy_array(lambda block: asked.append(block) or values[block], (6,), float, 4)
    assert not asked, MEND
    assert lazy[1:].compute(scheduler="synchronous").tolist() == [1, 2, 3, 4, 5], MEND
    assert sorted((part.start, part.stop) for (part,) in asked) == [(0, 4), (4, 6)], MEND
    assert ours.chunk_sizes((4,), (6,)) == ((4, 2),), MEND


def test_shared_tasks_run_once_for_all_their_arrays(ours):
    source, calls = da.arange(4, chunks=2), []

    def both(shared, block):
        calls.append(block)
        return {"sum": block + shared, "product": block * shared}

    arguments = {(n,): (ours.block_key(source, (n,)),) for n in range(2)}
    tasks = ours.SharedTasks("both", both, 10, arguments, [source])
    arrays = [tasks.array(name, name, int, source.chunks) for name in ("sum", "product")]
    sums, products = dask.compute(*arrays, scheduler="synchronous")
    assert (sums.tolist(), products.tolist()) == ([10, 11, 12, 13], [0, 10, 20, 30]), MEND
    assert len(calls) == 2, MEND


@pytest.mark.parametrize("scheduler", ["threads", "synchronous"])
def test_each_block_s_tasks_are_fused_and_its_end_is_reported(ours, scheduler):
    array = (da.arange(6, chunks=2) + 1) * 2
    calls = {("total", n): (np.sum, [ours.block_key(array, (n,))]) for n in (0, 2)}
    tasks, results = ours.BlockGraph([array]).tasks_for(calls), {}
    assert set(tasks) == set(calls), MEND
    with dask.config.set(scheduler=scheduler, num_workers=2):
        ours.compute_here(tasks, list(calls), results.__setitem__)
        assert (ours.active_client(), ours.thread_count()) == (None, 2), MEND
    assert results == {("total", 0): 2 + 4, ("total", 2): 10 + 12}, MEND


def test_notes_on_layers_outlast_later_steps(ours):
    parsed = ours.in_memory(np.zeros(6), 2)
    assert ours.in_memory_bytes([parsed[1:] + 1, parsed, da.ones(9)]) == 48, MEND
    tasks = ours.SharedTasks("sum", sum, [], {(0,): ()}, [parsed], {parsed.name: 48})
    arrays = [tasks.array(name, 0, float, ((1,),)) * 2 for name in "ab"]
    assert ours.BlockGraph(arrays).held_bytes == 48, MEND


def test_blocks_that_are_persisted_on_a_cluster_are_used_where_they_lie(ours):
    distributed = pytest.importorskip("distributed")
    local = {"processes": False, "protocol": "tcp", "host": "127.0.0.1", "n_workers": 1}
    servers = {"dashboard": False, "dashboard_address": "127.0.0.1:0"}
    with distributed.Client(**local, scheduler_kwargs=servers):
        persisted = da.arange(6, chunks=3).persist()
        for array, sums in ((persisted, [3, 12]), (persisted + 1, [6, 15])):
            calls = [(np.sum, [ours.block_key(array, (n,))]) for n in range(2)]
            assert ours.compute_blocks(calls, [array]) == sums, MEND
