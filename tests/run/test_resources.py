"""A run uses what its job was given, and not the whole node."""

import os

import pytest
from pydantic import ValidationError

from petro2seis import InputError
from petro2seis._config.execution import ExecutionSection
from petro2seis._run import resources
from petro2seis._run.clusters.scheduler import chunk_cells, with_overrides, worker_count

GIB = 2**30


@pytest.fixture
def node(tmp_path, monkeypatch):
    """64 CPUs, of which this job may use 16, and 256 GiB."""
    monkeypatch.setattr(resources, "_CGROUPS", tmp_path)
    monkeypatch.setattr(resources, "_MEMBERSHIP", tmp_path / "membership")
    monkeypatch.setattr(os, "cpu_count", lambda: 64)
    monkeypatch.setattr(os, "sched_getaffinity", lambda _: set(range(16)), raising=False)
    pages = {"SC_PAGE_SIZE": GIB, "SC_PHYS_PAGES": 256}
    monkeypatch.setattr(os, "sysconf", pages.get, raising=False)
    monkeypatch.setattr(os, "environ", {})

    def describe(facts):
        for name, text in facts.items():
            if name.startswith("SLURM"):
                os.environ[name] = text
            else:
                (tmp_path / name).parent.mkdir(parents=True, exist_ok=True)
                (tmp_path / name).write_text(f"{text}\n")

    return describe


VERSION_2 = {
    "membership": "0::/job_7/step_0",
    "job_7/memory.max": 3 * GIB,
    "job_7/cpu.max": "250000 100000",
    "job_7/step_0/memory.max": "max",
    "job_7/step_0/cpu.max": "max 100000",
}
VERSION_1 = {
    "membership": "4:memory:/slurm/job_7\n2:cpu,cpuacct:/slurm/job_7",
    "memory/memory.limit_in_bytes": 2**63 - 4096,
    "memory/slurm/job_7/memory.limit_in_bytes": 5 * GIB,
    "cpu,cpuacct/cpu.cfs_quota_us": -1,
    "cpu,cpuacct/cpu.cfs_period_us": 100000,
    "cpu,cpuacct/slurm/job_7/cpu.cfs_quota_us": 400000,
    "cpu,cpuacct/slurm/job_7/cpu.cfs_period_us": 100000,
}


@pytest.mark.parametrize(
    ("facts", "cpus", "gib"),
    [
        ({}, 16, 256),
        (VERSION_2, 3, 3),
        (VERSION_1, 4, 5),
        ({"SLURM_CPUS_PER_TASK": "6", "SLURM_CPUS_ON_NODE": "12"}, 6, 256),
        ({"SLURM_CPUS_ON_NODE": "8", "SLURM_MEM_PER_CPU": "512"}, 8, 4),
        ({"SLURM_MEM_PER_NODE": "2048"}, 16, 2),
        ({"SLURM_MEM_PER_NODE": "0"}, 16, 256),
    ],
)
def test_limits(node, facts, cpus, gib):
    node(facts)
    assert (resources.cpu_count(), resources.memory_limit()) == (cpus, gib * GIB)
    assert worker_count(ExecutionSection()) == cpus


def test_less_memory_gives_smaller_blocks_and_fewer_processes(node):
    roomy = chunk_cells(ExecutionSection())
    node({"SLURM_MEM_PER_NODE": "2048"})
    assert chunk_cells(ExecutionSection()) < roomy == chunk_cells(ExecutionSection(workers=2))
    assert chunk_cells(ExecutionSection(memory="64 GB")) == roomy
    assert chunk_cells(ExecutionSection(chunk_cells=1000)) == 1000
    assert worker_count(ExecutionSection(scheduler="processes")) == 4


@pytest.mark.parametrize(
    ("text", "size"), [("4 GB", 4e9), ("1.5GiB", 1.5 * GIB), ("8G", 8 * GIB), ("500 mb", 5e8)]
)
def test_amounts_of_memory(text, size):
    section = ExecutionSection(memory=text)
    assert section.memory == size
    assert ExecutionSection(**section.model_dump()) == section


@pytest.mark.parametrize(
    ("settings", "message"),
    [
        ({"memory": 16}, "Give it a unit"),
        ({"workers": 0}, "greater than or equal to 1"),
        ({"scheduler": "proceses"}, "Did you mean 'processes'"),
        ({"slurm": {"walltime": 7200}}, "'02:00:00'"),
    ],
)
def test_bad_settings_are_named(settings, message):
    with pytest.raises(ValidationError, match=message):
        ExecutionSection(**settings)


def test_the_command_line_overrides_the_configuration():
    section = ExecutionSection(scheduler="slurm", workers=8)
    assert with_overrides(section) == section
    assert with_overrides(section, "threads", 3) == ExecutionSection(workers=3)
    with pytest.raises(InputError, match="Did you mean 'slurm'"):
        with_overrides(section, "slrum")
