"""The schedulers that need `distributed`: local processes, an address, MPI and SLURM."""

import contextlib
import logging
import signal
import socket
import sys
from collections.abc import Iterator
from importlib import import_module
from typing import Any

import dask

from petro2seis._base.caller import for_caller
from petro2seis._base.errors import InputError, log, require
from petro2seis._base.garbage import importing
from petro2seis._base.version import __version__
from petro2seis._config.execution import ExecutionSection

# A dask server always opens an HTTP port, on every interface unless it is told otherwise.
NO_DASHBOARD: dict[str, Any] = {"dashboard": False, "dashboard_address": "127.0.0.1:0"}

# With dask's own values, malloc hands every block's memory back, only to fault it in again.
MALLOC = {
    "MALLOC_MMAP_THRESHOLD_": 2**25,
    "MALLOC_TOP_PAD_": 2**26,
    "MALLOC_TRIM_THRESHOLD_": 2**28,
}

_SETTINGS = {
    "distributed.worker.profile.enabled": False,
    **{f"distributed.nanny.pre-spawn-environ.{name}": size for name, size in MALLOC.items()},
}
_CONNECT_SECONDS = 15


@contextlib.contextmanager
def connect(execution: ExecutionSection, workers: int) -> Iterator[None]:
    """Start or reach the cluster, and make it the one that dask uses."""
    name = execution.scheduler
    require("distributed", "mpi" if name == "mpi" else "cluster", f"the scheduler '{name}'")
    if name == "processes":
        start = _processes(workers)
    elif name == "mpi":
        start = _mpi(execution.interface)
    elif name == "slurm":
        from petro2seis._run.clusters.slurm import slurm

        check_interface(execution.interface)
        start = slurm(execution, workers, NO_DASHBOARD, MALLOC)
    else:
        start = _running(name)
    # A client that loses its cluster stays dask's scheduler, unless this puts the usual one back.
    usual = dask.config.get("scheduler", None)
    with dask.config.set(_SETTINGS, scheduler=usual), _silenced(), start:
        yield


def check_interface(interface: str | None) -> None:
    """Refuse a network interface that this machine does not have."""
    from distributed.utils import get_ip_interface

    try:
        if interface is not None:
            get_ip_interface(interface)
    except ValueError as error:
        raise InputError(f"execution.interface: {error}") from None


@contextlib.contextmanager
def _silenced() -> Iterator[None]:
    """A failed task is reported once, by the client, and not as a traceback from each server."""
    loggers = [logging.getLogger(name) for name in ("distributed", "tornado.application")]
    levels = [logger.level for logger in loggers]
    for logger in loggers:
        logger.setLevel(logging.CRITICAL)
    try:
        yield
    finally:
        for logger, level in zip(loggers, levels, strict=True):
            logger.setLevel(level)


@contextlib.contextmanager
def _processes(workers: int) -> Iterator[None]:
    from distributed import Client, LocalCluster

    # Blocks are sized to the memory. A limit here could only pause a worker, perhaps for ever.
    local = LocalCluster(
        n_workers=workers,
        threads_per_worker=1,
        memory_limit=0,
        host="127.0.0.1",
        scheduler_kwargs=NO_DASHBOARD,
        silence_logs=logging.CRITICAL,
    )
    with local, Client(local) as client:
        client.run(_prepare_worker)
        yield


@contextlib.contextmanager
def _running(address: str) -> Iterator[None]:
    from distributed import Client

    try:
        client = Client(address, timeout=_CONNECT_SECONDS)
    except (OSError, ValueError, TypeError) as error:
        raise InputError(
            f"no dask scheduler answers at {address} ({error}). Check the address that "
            "`dask scheduler` printed."
        ) from None
    with client:
        if not client.nthreads():
            log.info("Waiting for a worker to join %s.", address)
            client.wait_for_workers(1)
        _check_versions(client, address)
        yield


def _check_versions(client: Any, address: str) -> None:
    def version() -> str:  # local, so that it is sent by value to a worker that lacks the package
        try:
            # This asks the other machine's installation, by the name that every release has.
            return str(import_module("petro2seis").__version__)
        except ImportError:
            return "none"

    versions = {client.run_on_scheduler(version), *client.run(version).values()}
    if versions != {__version__}:
        raise InputError(
            f"the scheduler at {address} and its workers need petro2seis {__version__}, and have: "
            f"{', '.join(sorted(versions))}. Start them from the same environment as this command."
        )


@contextlib.contextmanager
def _mpi(interface: str | None) -> Iterator[None]:
    from distributed import Client

    dask_mpi = require("dask_mpi", "mpi", "the scheduler 'mpi'")
    world = _mpi_world()
    check_interface(interface)
    if len(set(world.allgather(socket.gethostname()))) == 1:
        interface = interface or _loopback()
    if world.Get_rank() != 1:
        _leave_signals_to_the_client()
    options = {"interface": interface, "memory_limit": 0, "worker_options": NO_DASHBOARD}
    if not dask_mpi.initialize(**options, **NO_DASHBOARD, exit=False):
        sys.exit(0)
    with Client() as client:
        try:
            client.wait_for_workers(world.Get_size() - 2)
            yield
        finally:
            client.shutdown()


def _mpi_world() -> Any:
    try:
        world = require("mpi4py.MPI", "mpi", "the scheduler 'mpi'").COMM_WORLD
    except RuntimeError as error:
        reason = str(error).splitlines()[0]
        raise InputError(f"mpi4py finds no MPI library ({reason}). Load your site's.") from None
    if world.Get_size() < 3:
        program = for_caller(python="python script.py", command_line="petro2seis run ...")
        raise InputError(
            f"the scheduler 'mpi' has {world.Get_size()} rank(s) and needs 3 or more: two steer, "
            f"and the others work. Start it as in: mpiexec -n 10 {program}"
        )
    return world


def _loopback() -> str:
    return next((name for _, name in socket.if_nameindex() if name.startswith("lo")), "lo")


def _prepare_worker() -> None:
    _leave_signals_to_the_client()
    with importing():
        import_module("petro2seis._results.convert")  # what the tasks need
        import_module("petro2seis._netcdf.write")


def _leave_signals_to_the_client() -> None:
    """Ctrl-C and a time limit signal every process. The client then stops the others in order."""
    with contextlib.suppress(ValueError):  # not the main thread
        signal.signal(signal.SIGINT, signal.SIG_IGN)
        signal.signal(signal.SIGTERM, signal.SIG_IGN)
