"""A whole run: all that is cheap is checked first, and then each file is written in turn."""

from collections.abc import Mapping
from contextlib import ExitStack
from dataclasses import dataclass, field
from pathlib import Path
from typing import Any

from petro2seis._base.caller import argument
from petro2seis._base.errors import InputError, log, raise_all, warn
from petro2seis._base.target import check_target
from petro2seis._config.execution import ExecutionSection
from petro2seis._dask import active_client
from petro2seis._netcdf.write import how_to_resume, saved_chunk_cells
from petro2seis._results.warnings import warn_of
from petro2seis._run.budget import fit_budget, largest_blocks
from petro2seis._run.check import cube_bytes, scan_scenarios
from petro2seis._run.checks.checker import Checker
from petro2seis._run.checks.strict import Strictness
from petro2seis._run.clusters.scheduler import (
    LOCAL_SCHEDULERS,
    chunk_cells,
    cluster,
    with_overrides,
)
from petro2seis._run.job import RunJob, RunRequest
from petro2seis._run.outputs import OutputWriter
from petro2seis._run.summary import InputSummary
from petro2seis._run.summary_file import SummaryFile


@dataclass(frozen=True, kw_only=True)
class RunOptions:
    """How a run goes about its work. None of these changes a result."""

    workers: int | None = None
    scheduler: str | None = None
    resume: bool = False
    overwrite: bool = False
    summary_path: Path | None = None
    strictness: Strictness = field(default_factory=Strictness)


def execute(request: RunRequest, options: RunOptions) -> list[Path]:
    """Check, convert and write. Returns every output file."""
    if options.resume and request.in_memory is not None:
        raise InputError(
            "a run on a model in memory cannot be resumed, since nothing shows that its values are "
            f"still the same. Leave out {argument('resume', True)}, or save the model with "
            f"petro2seis.write and give its path as {argument('input')}."
        )
    execution = request.config.execution
    scheduler = options.scheduler or execution.scheduler
    if options.workers and scheduler not in ("threads", "processes", "slurm"):
        warn(f"{argument('workers')} has no effect: the scheduler {scheduler} has its own workers.")
    if request.config.faults:  # no cluster is started for these
        raise_all(request.job(chunk_cells(execution)).faults())
    execution = with_overrides(execution, options.scheduler, options.workers)
    is_local = scheduler in LOCAL_SCHEDULERS
    with ExitStack() as stack:
        # This machine's workers start once it is known how many of them the memory holds.
        stack.enter_context(cluster(execution, scheduler="threads" if is_local else None))
        job, workers = _job(request, options, execution)
        if is_local:
            stack.enter_context(cluster(execution, workers=workers))
        summary_file = SummaryFile(job.summary_path, job.all_outputs())
        summary_file.check(job.protected, overwrite=options.overwrite, resume=options.resume)
        checker = Checker(job, scheduler)
        writer = OutputWriter(
            job, summary_file, options.resume, options.overwrite, checker, options.strictness
        )
        try:
            _write_all(writer)
        finally:
            summary_file.write()
        return job.all_outputs()


def _job(
    request: RunRequest, options: RunOptions, execution: ExecutionSection
) -> tuple[RunJob, int]:
    """The job and its workers, to suit the memory. A stopped run keeps the size of its blocks."""
    job = request.job(largest_blocks(execution), options.summary_path)
    has_work = options.resume and job.config.output.path
    if has_work and (saved := next(filter(None, map(saved_chunk_cells, job.all_outputs())), 0)):
        if saved > job.chunk_cells:
            warn(
                f"the saved blocks have {saved:,} cells, where this job would choose "
                f"{job.chunk_cells:,}. If memory runs short, use fewer {argument('workers')}, or "
                "start afresh."
            )
        job.resize(saved)
        execution = execution.model_copy(update={"chunk_cells": saved})
    raise_all(job.faults())
    needs = fit_budget(job, execution)
    job.resize(needs.chunk_cells)
    return job, needs.workers


def _write_all(writer: OutputWriter) -> None:
    """A file that fails does not hold up the others."""
    job, client = writer.job, active_client()
    outputs = job.outputs()
    pending = {path: names for path, names in outputs.items() if not writer.is_done(path, names)}
    _check_targets(writer, pending)
    scenarios = job.scenarios()
    for line in InputSummary.of(next(iter(scenarios.values()))).lines():
        log.info("%s", line)
    warn_of(scenarios)
    if writer.strictness.is_strict:
        _enforce_early(writer, pending)

    failures: dict[str, Exception] = {}
    for path, names in pending.items():
        _check_cluster(client, job)
        try:
            with writer.summary_file.attempt(path):
                writer.write_scenarios(path, names)
        except Exception as error:
            if len(outputs) == 1:
                raise
            # The cause is told now as well, since the run may never reach its end.
            cause = str(error).partition("\n")[0] or type(error).__name__
            log.error("Scenario %s failed; going on with the others. (%s)", names[0], cause)
            failures[names[0]] = error
    _raise_failures(failures, len(outputs))

    if job.statistics_path:
        _check_cluster(client, job)
        with writer.summary_file.attempt(job.statistics_path):
            writer.write_statistics(job.statistics_path)


def _enforce_early(writer: OutputWriter, pending: Mapping[Path, list[str]]) -> None:
    """Refuse what a strict run can see before it writes."""
    writer.strictness.enforce(writer.summary_file.checks)  # of files that are finished already
    if not pending:  # a file keeps its checks, but not the warnings that its cells gave
        writer.review(scan_scenarios(writer.job))
        return
    has_finished = len(pending) < len(writer.job.outputs())
    keeps_work = has_finished or (writer.resume and any(map(saved_chunk_cells, pending)))
    with writer.summary_file.attempt(next(iter(pending))):
        writer.strictness.enforce(writer.checker.outcomes(writer.job.configs))
        # Of several files, the first would otherwise be there when the second fails.
        if keeps_work or len(pending) > 1:
            writer.review(scan_scenarios(writer.job))


def _check_targets(writer: OutputWriter, pending: Mapping[Path, list[str]]) -> None:
    job, size = writer.job, 0
    for path, names in pending.items():
        size += sum(map(cube_bytes, job.scenarios(names).values()))
        # Beyond some size even the task graph would not fit, so that is refused compressed too.
        needed = size // 1000 if writer.resume or job.is_compressed else size
        check_target(path, overwrite=writer.overwrite, inputs=job.protected, size=needed)
    if job.statistics_path:
        may_replace = writer.overwrite or writer.resume
        check_target(job.statistics_path, overwrite=may_replace, inputs=job.protected)


def _check_cluster(client: Any, job: RunJob) -> None:
    """Without its scheduler, every file that is left would fail in turn."""
    if client and client.status != "running":
        advice = how_to_resume() if job.in_memory is None else "Run again."
        raise OSError(f"the dask scheduler has gone. {advice}")


def _raise_failures(failures: Mapping[str, Exception], count: int) -> None:
    if not failures:
        return
    for error in failures.values():
        if not isinstance(error, InputError):
            raise error
    reasons = "\n".join(f"scenario {name}: {error}" for name, error in failures.items())
    raise InputError(
        f"{len(failures)} of {count} scenarios failed; the others are whole.\n{reasons}"
    )
