"""Workers that run as SLURM jobs of their own, through dask-jobqueue."""

import contextlib
import logging
import math
import shutil
import subprocess
import threading
from collections.abc import Iterator
from typing import Any

from petro2seis._base.caller import argument
from petro2seis._base.errors import InputError, log, require
from petro2seis._config.execution import ExecutionSection

_WORKER_BYTES = 2**30
_LOGS = "petro2seis-worker-{job}.log"
_ALL_ENDED = (
    "every SLURM job of this run has ended. If they met their time limit, raise "
    f"execution.slurm.walltime; otherwise see {_LOGS.format(job='*')}"
)


@contextlib.contextmanager
def slurm(
    execution: ExecutionSection, workers: int, servers: dict[str, Any], environment: dict[str, Any]
) -> Iterator[None]:
    """Submit the jobs, wait for the first worker, and cancel them all at the end."""
    from distributed import Client

    jobs = math.ceil(workers / execution.slurm.cores)
    exports = [f"export {name}={value}" for name, value in environment.items()]
    with _closing(_cluster(execution, jobs, servers, exports)) as queue, Client(queue) as client:
        _submit(queue, jobs)
        log.info("Submitted %d SLURM job(s); waiting for the first to start.", jobs)
        pauses = _pauses()
        while not _gets_worker(client, next(pauses)):
            if not _is_queued(queue):
                raise OSError(_ALL_ENDED)
        with _watching(queue, client):
            yield


def _cluster(
    execution: ExecutionSection, jobs: int, servers: dict[str, Any], exports: list[str]
) -> Any:
    jobqueue = require("dask_jobqueue", "cluster", "the scheduler 'slurm'")
    if not shutil.which("sbatch"):
        raise InputError(
            "the scheduler 'slurm' needs the command sbatch, which is not on the PATH. "
            f"Run on a node that can submit jobs, or use {argument('scheduler', 'threads')}."
        )
    settings = execution.slurm
    memory = execution.memory // jobs if execution.memory else settings.cores * _WORKER_BYTES
    return jobqueue.SLURMCluster(
        job_name="petro2seis",
        queue=settings.queue,
        account=settings.account,
        walltime=settings.walltime,
        cores=settings.cores,
        processes=settings.cores,
        memory=f"{memory}B",
        interface=execution.interface,
        job_extra_directives=[f"--output={_LOGS.format(job='%j')}", *settings.directives],
        job_script_prologue=[*exports, *settings.prologue],
        worker_extra_args=[
            "--memory-limit=0",
            "--no-dashboard",
            f"--dashboard-address={servers['dashboard_address']}",
        ],
        scheduler_options=servers,
        silence_logs=logging.CRITICAL,
    )


@contextlib.contextmanager
def _closing(queue: Any) -> Iterator[Any]:
    try:
        yield queue
    finally:
        # Having cancelled the others, dask trips over a job that SLURM refused.
        with contextlib.suppress(AssertionError):
            queue.close()


def _submit(queue: Any, jobs: int) -> None:
    async def submit() -> None:
        queue.scale(jobs=jobs)
        await queue

    try:
        queue.sync(submit)
    except RuntimeError as error:
        reason = str(error).rpartition("stderr:")[2].strip()
        raise InputError(f"SLURM refused the job. Check execution.slurm.\n{reason}") from None


def _gets_worker(client: Any, seconds: float) -> bool:
    try:
        client.wait_for_workers(1, timeout=seconds)
    except TimeoutError:
        return False
    return True


@contextlib.contextmanager
def _watching(queue: Any, client: Any) -> Iterator[None]:
    """With no worker left and none to come, dask would wait for ever. Stop the run instead."""
    over, deserted = threading.Event(), threading.Event()

    def watch() -> None:
        pauses = _pauses()
        while not over.wait(1 if queue.scheduler.workers else next(pauses)):
            if not queue.scheduler.workers and not _is_queued(queue):
                deserted.set()
                client.close()
                return

    watcher = threading.Thread(target=watch, daemon=True)
    watcher.start()
    try:
        yield
    except Exception as error:
        if deserted.is_set():
            raise OSError(_ALL_ENDED) from error
        raise
    finally:
        over.set()
        watcher.join()


def _is_queued(queue: Any) -> bool:
    """Whether any of our jobs waits or runs. A controller that does not answer counts as yes."""
    ids = ",".join(job.job_id for job in list(queue.workers.values()) if job.job_id)
    if not ids:
        return False
    command = ["squeue", "--noheader", "--format=%i", f"--jobs={ids}"]
    answer = subprocess.run(command, capture_output=True, text=True, check=False)
    if answer.returncode:
        return "Invalid job id" not in answer.stderr
    return bool(answer.stdout.strip())


def _pauses() -> Iterator[float]:
    """Seconds between questions to the controller, which serves the whole site."""
    pause = 2.0
    while True:
        yield pause
        pause = min(1.5 * pause, 60)
