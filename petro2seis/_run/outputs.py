"""One output of a run: whether it is finished already, its writing, and the account of it."""

import time
from dataclasses import dataclass
from functools import partial
from math import prod
from pathlib import Path
from typing import Any

import xarray as xr

from petro2seis._base.caller import argument
from petro2seis._base.errors import InputError, log, raise_all, warn
from petro2seis._base.target import check_target
from petro2seis._base.wording import in_bytes
from petro2seis._cells.counts import CellCounts, CellFault
from petro2seis._cells.lazy import layout_of
from petro2seis._netcdf.write import is_finished, stored_text, write_result
from petro2seis._results.convert import assemble, named_faults
from petro2seis._results.scenario import Scenario
from petro2seis._run.check import cell_faults, scan_cells
from petro2seis._run.checks.checker import Checker
from petro2seis._run.checks.outcome import CheckOutcome, as_attribute, check_lines, from_attribute
from petro2seis._run.checks.strict import Strictness
from petro2seis._run.job import RunJob
from petro2seis._run.statistics import statistics_of_files
from petro2seis._run.summary import ScenarioSummary, by_scenario, count_voxels
from petro2seis._run.summary_file import SummaryFile

# What became of each file. The command prints it on standard output, apart from the progress.
closing_log = log.getChild("summary")

# Up to this size, a run that meets a bad cell looks at all the others before it reports.
_MOST_CELLS_TO_SCAN = 30_000_000


@dataclass
class OutputWriter:
    """Writes a job's files one at a time, and notes each in the log and in `summary_file`."""

    job: RunJob
    summary_file: SummaryFile
    resume: bool
    overwrite: bool
    checker: Checker
    strictness: Strictness

    def is_done(self, path: Path, names: list[str]) -> bool:
        """Whether a run that resumes can keep this file. Another run's file is refused."""
        if not (self.resume and path.exists()):
            return False
        identity = self.job.identity(names)
        if is_finished(path, identity):
            self.summary_file.note_finished_earlier(path, identity)
            outcomes = from_attribute(stored_text(path, "checks"))
            self.summary_file.note_checks(path, outcomes)
            finished = f"{path} is finished already."
            closing_log.info("%s", "\n".join([*check_lines(outcomes), finished]))
            return True
        if self.overwrite:
            return False
        raise InputError(
            f"{path} already exists, and was made from another configuration, input or "
            f"version. Add {argument('overwrite', True)} to replace it."
        )

    def write_scenarios(self, path: Path, names: list[str]) -> None:
        """Convert these scenarios into one file."""
        job, start = self.job, time.monotonic()
        scenarios = job.scenarios(names)
        result, block_counts = assemble(scenarios, job.config, stacked=job.stacked)
        identity = job.identity(names)
        changed = partial(job.changed_files, names)
        self.strictness.enforce([each for each in self.checker.outcomes(names) if each.is_fatal])
        outcomes: list[CheckOutcome] = []

        def review(stored: list[Any]) -> dict[str, str]:
            outcomes.extend(self.review(_totals(stored, names)))
            return as_attribute(outcomes)

        try:
            stored = self._store(
                result,
                path,
                identity,
                block_counts=block_counts,
                by_place=job.has_statistics_inside and "spacing" not in result.attrs,
                changed_inputs=changed,
                review=review,
            )
        except CellFault:
            _raise_all_cell_faults(scenarios)
            raise
        seconds = time.monotonic() - start
        summaries = self._summaries(path, scenarios, _totals(stored, names))
        self._report(path, identity, summaries, outcomes, seconds)

    def review(self, totals: dict[str, CellCounts]) -> list[CheckOutcome]:
        """Give the warnings on these scenarios' cells, and make all their checks."""
        findings = (finding for total in totals.values() for finding in total.findings)
        for text in dict.fromkeys(finding.text for finding in findings if finding.action == "warn"):
            warn(text)
        outcomes = self.checker.outcomes(totals, totals)
        self.strictness.enforce(outcomes)
        return outcomes

    def write_statistics(self, path: Path) -> None:
        """Write the statistics of the other files, which must be finished."""
        identity = self.job.identity(list(self.job.configs))
        if self.resume and is_finished(path, identity):
            self.summary_file.note_finished_earlier(path, identity)
            return
        check_target(path, overwrite=self.overwrite)
        checks = as_attribute(self.summary_file.checks)
        self._store(statistics_of_files(self.job).assign_attrs(checks), path, identity)
        closing_log.info("Wrote %s.", path)
        self.summary_file.note_finished(path, identity)

    def _store(self, result: xr.Dataset, path: Path, identity: str, **options: Any) -> list[Any]:
        return write_result(
            result,
            path,
            overwrite=self.overwrite,
            compression=self.job.config.output.compression,
            resume=self.resume,
            identity=identity,
            progress=True,
            single_writer=self.job.config.execution.single_writer,
            chunk_cells=self.job.chunk_cells,
            **options,
        )

    def _summaries(
        self, path: Path, scenarios: dict[str, Scenario], totals: dict[str, CellCounts]
    ) -> list[ScenarioSummary]:
        voxels = {}
        if any(scenario.plan for scenario in scenarios.values()):
            voxels = dict(zip(scenarios, count_voxels(path, stacked=self.job.stacked), strict=True))
        summaries = []
        for name, total in totals.items():
            dates = len(scenarios[name].inputs.dates)
            summaries.append(ScenarioSummary(name or None, total, dates, voxels.get(name)))
        return summaries

    def _report(
        self,
        path: Path,
        identity: str,
        summaries: list[ScenarioSummary],
        outcomes: list[CheckOutcome],
        seconds: float,
    ) -> None:
        wrote = f"Wrote {path} ({in_bytes(path.stat().st_size)}) in {seconds:.1f} s."
        closing_log.info("%s", "\n".join([*map(str, summaries), *check_lines(outcomes), wrote]))
        scenarios = [summary.as_json() for summary in summaries]
        self.summary_file.note_finished(
            path, identity, seconds=round(seconds, 3), scenarios=scenarios
        )
        self.summary_file.note_checks(path, outcomes)


def _totals(stored: list[Any], names: list[str]) -> dict[str, CellCounts]:
    """The counts of a file's scenarios, from those that the journal holds of its blocks."""
    totals = by_scenario(map(CellCounts.from_json, stored))
    return {stacked_name or names[0]: total for stacked_name, total in totals.items()}


def _raise_all_cell_faults(scenarios: dict[str, Scenario]) -> None:
    """A block knows only its own bad cells. Count them all, if the model is small enough."""
    layouts = [layout_of(scenario.builder, scenario.chunk_cells) for scenario in scenarios.values()]
    if sum(prod(layout.shape) for layout in layouts) <= _MOST_CELLS_TO_SCAN:
        faults = {name: cell_faults(scan_cells(scenario)) for name, scenario in scenarios.items()}
        raise_all(named_faults(faults))
