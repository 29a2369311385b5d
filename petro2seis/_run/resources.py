"""The CPUs and memory that this job was given, which may be less than the node has."""

import contextlib
import math
import os
import signal
import threading
from collections.abc import Iterator
from pathlib import Path

_CGROUPS = Path("/sys/fs/cgroup")
_MEMBERSHIP = Path("/proc/self/cgroup")
_MIB = 2**20


def cpu_count() -> int:
    """The least of the CPU affinity, the control group's quota and SLURM's allocation."""
    limits = [len(os.sched_getaffinity(0)) if hasattr(os, "sched_getaffinity") else os.cpu_count()]
    limits.append(_slurm_cpus())
    for folder in _cgroups("cpu"):
        quota = _numbers(folder / "cpu.max") or [
            *_numbers(folder / "cpu.cfs_quota_us"),
            *_numbers(folder / "cpu.cfs_period_us"),
        ]
        if len(quota) == 2 and quota[0] > 0:
            limits.append(math.ceil(quota[0] / quota[1]))
    return min(filter(None, limits), default=1)


def memory_limit() -> int:
    """In bytes: the least of the machine's, the control group's and SLURM's."""
    limits = [_MIB * _variable("SLURM_MEM_PER_NODE")]
    limits.append(_MIB * _variable("SLURM_MEM_PER_CPU") * (_slurm_cpus() or 1))
    with contextlib.suppress(ImportError, ValueError, OSError):
        limits.append(_machine_memory())
    for folder in _cgroups("memory"):
        for name in ("memory.max", "memory.high", "memory.limit_in_bytes"):
            limits += _numbers(folder / name)
    return min((limit for limit in limits if limit > 0), default=4096 * _MIB)


def _machine_memory() -> int:
    if hasattr(os, "sysconf"):
        return os.sysconf("SC_PAGE_SIZE") * os.sysconf("SC_PHYS_PAGES")
    import psutil  # which is installed on Windows alone

    return psutil.virtual_memory().total


def _slurm_cpus() -> int:
    """A cluster that does not bind jobs to their CPUs still says how many they have."""
    return _variable("SLURM_CPUS_PER_TASK") or _variable("SLURM_CPUS_ON_NODE")


def _variable(name: str) -> int:
    text = os.environ.get(name, "")
    return int(text) if text.isdecimal() else 0


def _cgroups(controller: str) -> Iterator[Path]:
    """This process's control group and those above it, in either version of the interface."""
    try:
        lines = _MEMBERSHIP.read_text().splitlines()
    except OSError:
        return
    for line in lines:
        _, controllers, place = line.split(":", 2)
        if not controllers or controller in controllers.split(","):
            group = Path(place.lstrip("/"))
            yield from (_CGROUPS / controllers / part for part in (group, *group.parents))


def _numbers(path: Path) -> list[int]:
    """Empty where the file is absent or says `max`."""
    try:
        return [int(word) for word in path.read_text().split()]
    except (OSError, ValueError):
        return []


@contextlib.contextmanager
def stopping_on_sigterm() -> Iterator[None]:
    """A time limit then ends a command as Ctrl-C does, so that it cleans up."""
    if threading.current_thread() is not threading.main_thread():
        yield
        return
    usual = signal.signal(signal.SIGTERM, signal.default_int_handler)
    try:
        yield
    finally:
        signal.signal(signal.SIGTERM, signal.SIG_DFL if usual is None else usual)
