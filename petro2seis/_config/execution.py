"""The `execution` section: where a run computes, and with how much. It never changes a result."""

import re
from typing import Annotated, Any

from pydantic import AfterValidator, BeforeValidator, Field

from petro2seis._base.errors import suggest
from petro2seis._config.pydantic_base import NUMBER_OR_TEXT, Section

SCHEDULERS = ("threads", "processes", "mpi", "slurm")

_ADDRESS = re.compile(r"([a-z]+://)?(\[[0-9a-fA-F:]+\]|[\w.-]+):\d{1,5}")
_SIZE = re.compile(r"\s*(\d+\.?\d*)\s*([MGT])(i?B|)\s*", re.IGNORECASE)
_WALLTIME = re.compile(r"(\d+-)?\d+:[0-5]\d:[0-5]\d")


def check_scheduler(name: str) -> str:
    """The name, if it is a scheduler's or an address. Otherwise it raises ValueError."""
    if name in SCHEDULERS or _ADDRESS.fullmatch(name):
        return name
    raise ValueError(
        f"unknown scheduler '{name}'. {suggest(name, SCHEDULERS)} "
        "A running one is named by its address, as in tcp://HOST:8786."
    )


def _memory(size: Any) -> Any:
    """As in SLURM, a bare M, G or T is a power of 1024."""
    if isinstance(size, int) and size >= 2**24:
        return size
    if not (match := _SIZE.fullmatch(str(size))) or not float(match[1]):
        raise ValueError(f"'{size}' is not an amount of memory. Give it a unit, as in 4 GB.")
    base = 1000 if match[3].upper() == "B" else 1024
    return int(float(match[1]) * base ** (2 + "MGT".index(match[2].upper())))


def _walltime(time: Any) -> Any:
    if not _WALLTIME.fullmatch(str(time)):
        raise ValueError(f"'{time}' is not a time limit. Write it in quotes, as in '02:00:00'.")
    return time


def _name(text: str) -> str:
    """It goes into a job script, where a blank or a line break would start something else."""
    if not re.fullmatch(r"[\w.,:@+/=-]+", text):
        raise ValueError(f"{text!r} is not a name. Use letters, digits and _ . , : @ + / = - only.")
    return text


def _directive(text: str) -> str:
    if not text.isprintable():
        raise ValueError(f"{text!r} is not one line. List each option apart.")
    return text


Name = Annotated[str, AfterValidator(_name)]
Count = Annotated[int, Field(ge=1, strict=True)]
Bytes = Annotated[int, BeforeValidator(_memory), NUMBER_OR_TEXT]


class SlurmSection(Section):
    """The jobs that `scheduler: slurm` submits."""

    queue: Name | None = None
    """The partition to submit to. Default: the cluster's own."""
    account: Name | None = None
    """The account to charge."""
    walltime: Annotated[str, BeforeValidator(_walltime)] = "01:00:00"
    """Each job's time limit."""
    cores: Count = 1
    """The number of workers in each job. Enough jobs are submitted to reach `workers`."""
    directives: tuple[Annotated[str, AfterValidator(_directive)], ...] = ()
    """More sbatch options, such as `--qos=long`."""
    prologue: tuple[str, ...] = ()
    """Shell lines that a job runs before its workers start."""


class ExecutionSection(Section):
    """Where and in what pieces a run computes. None of it changes the result."""

    scheduler: Annotated[str, AfterValidator(check_scheduler)] = "threads"
    """Where to compute: threads, processes, mpi, slurm, or the address of a running dask
    scheduler."""
    workers: Count | None = None
    """How many blocks are computed at once. Default: the CPUs that this job may use."""
    memory: Bytes | None = None
    """The memory for all workers together, as in 4 GB. Default: this job's limit."""
    chunk_cells: Count | None = None
    """The number of cells in a block. Default: chosen from the memory."""
    single_writer: bool = False
    """Let only one process write the output file, as NFS needs with several nodes."""
    interface: Name | None = None
    """The network interface that mpi and slurm workers talk over, such as ib0."""
    slurm: SlurmSection = SlurmSection()
