"""The public `run`: from a configuration to finished files."""

import os
import time
from collections.abc import Callable, Mapping
from functools import partial, reduce
from math import prod
from operator import or_
from pathlib import Path
from typing import Any

import xarray as xr

from petro2seis._base.errors import InputError, log, raise_all, warn
from petro2seis._base.flags import FLAG_TYPE
from petro2seis._base.target import AnyPath, check_target
from petro2seis._base.wording import in_bytes
from petro2seis._cells.counts import CellCounts, CellFault
from petro2seis._cells.lazy import layout_of
from petro2seis._config.load import ConfigSource, draft_config
from petro2seis._netcdf.tasks import active_client
from petro2seis._netcdf.write import is_finished, saved_chunk_cells, write_result
from petro2seis._readers.open import read_grid
from petro2seis._results import ensemble
from petro2seis._results.convert import assemble, named_faults
from petro2seis._results.provenance import attributes
from petro2seis._results.warnings import warn_of
from petro2seis._run import summary
from petro2seis._run.check import cell_faults, cube_bytes, scan_cells
from petro2seis._run.clusters.scheduler import chunk_cells, cluster
from petro2seis._run.job import PLACEHOLDER, RunJob
from petro2seis._run.summary_file import SummaryFile

# Up to this size, a run that meets a bad cell looks at all the others before it reports.
_QUICK_SURVEY = 30_000_000


def run(
    config: ConfigSource,
    output: AnyPath | None = None,
    *,
    scenario: str | int | None = None,
    workers: int | None = None,
    scheduler: str | None = None,
    resume: bool = False,
    overwrite: bool = False,
) -> Path | list[Path]:
    """Read, convert and write, as the command `petro2seis run` does.

    Progress and the closing summary go to the logger "petro2seis", at the level INFO.

    Parameters
    ----------
    config
        From `load_config`, or what that takes.
    output
        In place of `output.path`.
    scenario
        Run only this one, by name or by position from 0.
    workers, scheduler
        In place of those under `execution`.
    resume
        Keep what a stopped run of the same job has finished.
    overwrite
        Replace an existing output.

    Returns
    -------
    The file; or the list of files, if the output's name has {scenario} in it.
    """
    overrides = (
        {} if output is None else {"output.path": os.path.abspath(Path(output).expanduser())}
    )
    settings = draft_config(config, overrides)
    only = None if scenario is None else str(scenario)
    options = {"workers": workers, "scheduler": scheduler, "resume": resume, "overwrite": overwrite}
    paths = execute(settings, only, progress=False, tell=log.info, **options)  # type: ignore[arg-type]
    return paths if PLACEHOLDER in str(settings.output.path) else paths[0]


def execute(
    config: Any,
    only: str | None,
    *,
    workers: int | None,
    scheduler: str | None,
    resume: bool,
    overwrite: bool,
    progress: bool,
    tell: Callable[[str], None],
    summary_path: Path | None = None,
) -> list[Path]:
    """Everything cheap is checked first. `tell` gets the summary of each finished file."""
    if config.faults:  # no cluster is started for these
        raise_all(RunJob(config, chunk_cells(config.execution), only).faults())
    with cluster(config.execution, scheduler=scheduler, workers=workers):
        cells = chunk_cells(config.execution, workers, scheduler)
        job = RunJob(config, cells, only, summary_path)
        if resume and (saved := _saved_cells(job)) != cells:
            job = RunJob(config, saved, only, summary_path)
        raise_all(job.faults())
        return _Runner(job, resume, overwrite, progress, tell).run()


def _saved_cells(job: RunJob) -> int:
    """A stopped run keeps the size of its blocks on any machine."""
    paths = job.all_outputs() if job.config.output.path else []
    saved = next(filter(None, map(saved_chunk_cells, paths)), job.chunk_cells)
    if saved > job.chunk_cells:
        warn(
            f"the saved blocks have {saved:,} cells, where this job would choose "
            f"{job.chunk_cells:,}. If memory runs short, use fewer --workers, or start afresh."
        )
    return saved


class _Runner:
    def __init__(
        self,
        job: RunJob,
        resume: bool,
        overwrite: bool,
        progress: bool,
        tell: Callable[[str], None],
    ) -> None:
        self.job, self.resume, self.overwrite = job, resume, overwrite
        self.progress, self.tell = progress, tell
        self.summary = SummaryFile(job.summary_path, job.all_outputs())
        self.client = active_client()

    def run(self) -> list[Path]:
        self.summary.check(self.job.protected, overwrite=self.overwrite, resume=self.resume)
        try:
            self._write_all()
        finally:
            self.summary.write()
        return self.job.all_outputs()

    def _write_all(self) -> None:
        job, outputs = self.job, self.job.outputs()
        pending = {path: names for path, names in outputs.items() if not self._is_done(path, names)}
        statistics = job.statistics_path
        self._check_targets(pending, statistics)
        for line in summary.describe_input(job.scenario(next(iter(job.configs)))):
            log.info("%s", line)
        warn_of({name: job.scenario(name) for name in job.configs})
        failed: dict[str, Exception] = {}
        for path, names in pending.items():
            self._check_cluster()
            try:
                with self.summary.attempt(path):
                    self._write(path, names)
            except Exception as error:
                if len(outputs) == 1:
                    raise
                # The cause is told now as well, since the run may never reach its end.
                cause = str(error).partition("\n")[0] or type(error).__name__
                log.error("Scenario %s failed; going on with the others. (%s)", names[0], cause)
                failed[names[0]] = error
        _raise_failures(failed, len(outputs))
        if statistics:
            self._check_cluster()
            with self.summary.attempt(statistics):
                self._write_statistics(statistics, outputs)

    def _check_cluster(self) -> None:
        """Without it, every file that is left would fail in turn."""
        if self.client and self.client.status != "running":
            raise OSError(
                "the dask scheduler has gone. To go on, run the same command with --resume."
            )

    def _is_done(self, path: Path, names: list[str]) -> bool:
        if not (self.resume and path.exists()):
            return False
        if not is_finished(path, identity := self.job.identity(names)):
            if self.overwrite:
                return False
            raise InputError(
                f"{path} already exists, and was made from another configuration, input or "
                "version. Add --overwrite to replace it."
            )
        self.summary.note_finished_earlier(path, identity)
        self.tell(f"{path} is finished already.")
        return True

    def _check_targets(self, pending: Mapping[Path, list[str]], statistics: Path | None) -> None:
        job, size, protected = self.job, 0, self.job.protected
        for path, names in pending.items():
            size += sum(cube_bytes(job.scenario(name)) for name in names)
            # Beyond some size even the task graph would not fit, so that is refused compressed too.
            needed = size // 1000 if self.resume or not job.is_plain else size
            check_target(path, overwrite=self.overwrite, inputs=protected, size=needed)
        if statistics:
            check_target(statistics, overwrite=self.overwrite or self.resume, inputs=protected)

    def _write(self, path: Path, names: list[str]) -> None:
        job, start = self.job, time.monotonic()
        scenarios = {name: job.scenario(name) for name in names}
        result, block_counts = assemble(scenarios, job.config, stacked=job.stacked)
        identity = job.identity(names)
        try:
            changed = partial(job.changed_files, names)
            found = self._store(
                result, path, identity, block_counts=block_counts, changed_inputs=changed
            )
        except CellFault:
            layouts = (layout_of(each.builder, each.chunk_cells) for each in scenarios.values())
            if sum(prod(layout.shape) for layout in layouts) <= _QUICK_SURVEY:
                raise_all(
                    named_faults({n: cell_faults(scan_cells(c)) for n, c in scenarios.items()})
                )
            raise
        seconds, lines = time.monotonic() - start, []
        by_scenario = summary.by_scenario(map(CellCounts.from_json, found))
        totals = {name or names[0]: total for name, total in by_scenario.items()}
        voxels = {}
        if any(each.plan for each in scenarios.values()):
            voxels = dict(zip(names, summary.count_voxels(path, stacked=job.stacked), strict=True))
        for name, total in totals.items():
            lines += [f"Scenario {name}"] if name else []
            lines += summary.describe_cells(total, len(scenarios[name].inputs.dates))
            lines += summary.describe_voxels(voxels.get(name, {}))
        for text in dict.fromkeys(
            t for total in totals.values() for t in summary.warnings_in(total)
        ):
            warn(text)
        size = path.stat().st_size
        self.tell("\n".join([*lines, f"Wrote {path} ({in_bytes(size)}) in {seconds:.1f} s."]))
        described = [
            {"name": name or None, **summary.as_data(each, voxels.get(name))}
            for name, each in totals.items()
        ]
        facts = {"bytes": size, "seconds": round(seconds, 3), "scenarios": described}
        self.summary.note(path, "finished", run_fingerprint=identity, **facts)

    def _store(self, result: xr.Dataset, path: Path, identity: str, **options: Any) -> list[Any]:
        return write_result(
            result,
            path,
            overwrite=self.overwrite,
            compression=self.job.config.output.compression,
            resume=self.resume,
            identity=identity,
            progress=self.progress,
            single_writer=self.job.config.execution.single_writer,
            chunk_cells=self.job.chunk_cells,
            **options,
        )

    def _write_statistics(self, path: Path, outputs: Mapping[Path, list[str]]) -> None:
        """From the finished files, which a job array may have written."""
        job = self.job
        identity = job.identity(list(job.configs))
        if self.resume and is_finished(path, identity):
            self.summary.note_finished_earlier(path, identity)
            return
        check_target(path, overwrite=self.overwrite)
        cells = max(job.chunk_cells // len(outputs), 2**14)
        options = type(job.config.input)()
        results = {
            names[0]: read_grid([p], options, chunk_cells=cells) for p, names in outputs.items()
        }
        stacked = ensemble.stack(results)
        found = stacked.assign(ensemble.statistics(stacked, job.config.output.statistics))
        found = found.drop_dims("scenario").assign(flags=_flags_of_any(list(results.values())))
        self._store(found.assign_attrs(attributes(job.config, job.files())), path, identity)
        self.tell(f"Wrote {path}.")
        self.summary.note(path, "finished", run_fingerprint=identity, bytes=path.stat().st_size)


def _flags_of_any(results: list[xr.Dataset]) -> xr.Variable:
    """A statistic is no better than the worst of its scenarios."""
    flags = [result.variables["flags"] for result in results]
    bits = reduce(or_, (each.data.astype(FLAG_TYPE) for each in flags))
    return xr.Variable(flags[0].dims, bits, flags[0].attrs, flags[0].encoding)


def _raise_failures(failed: Mapping[str, Exception], count: int) -> None:
    if not failed:
        return
    for error in failed.values():
        if not isinstance(error, InputError):
            raise error
    reasons = "\n".join(f"scenario {name}: {error}" for name, error in failed.items())
    raise InputError(f"{len(failed)} of {count} scenarios failed; the others are whole.\n{reasons}")
