"""Every fault of a configuration and its input, with nothing written."""

from contextlib import ExitStack
from dataclasses import dataclass, field, replace
from math import prod
from pathlib import Path

import dask

from petro2seis._base.caller import argument
from petro2seis._base.errors import InputError, raise_all, warn
from petro2seis._base.target import check_target
from petro2seis._base.wording import counted, in_bytes
from petro2seis._cells import counts
from petro2seis._readers.netcdf_file import keeping_files_open
from petro2seis._results.convert import assemble, named_faults
from petro2seis._results.scenario import Scenario
from petro2seis._results.warnings import warn_of
from petro2seis._run.budget import Needs, fit_budget, largest_blocks
from petro2seis._run.checks.checker import Checker
from petro2seis._run.checks.outcome import CheckOutcome, check_lines
from petro2seis._run.checks.strict import Strictness
from petro2seis._run.clusters.scheduler import cluster, worker_count
from petro2seis._run.job import RunJob, RunRequest
from petro2seis._run.summary import InputSummary, ScenarioSummary

_MOST_UNPLACED_BYTES = 10**12


@dataclass(frozen=True)
class PlannedOutput:
    """A file that a run would write."""

    path: Path | None  # None until the configuration names one
    exists: bool
    variables: tuple[str, ...]
    sizes: dict[str, int]  # by dimension
    nbytes: int  # before any compression

    def lines(self) -> list[str]:
        """The file in words."""
        name = str(self.path or "not named yet")
        if self.exists:
            name += f" (it exists; a run needs {argument('overwrite', True)})"
        sizes = " x ".join(f"{size} {dim}" for dim, size in self.sizes.items())
        contents = f"{', '.join(self.variables)} on {sizes}: {in_bytes(self.nbytes)}"
        return [f"Output: {name}", f"  {contents}"]


@dataclass(frozen=True, repr=False)
class CheckResult:
    """What a run would do, once no fault is found. It prints as the command's text."""

    input: InputSummary
    scenarios: list[ScenarioSummary]
    outputs: list[PlannedOutput]
    checks: list[CheckOutcome] = field(default_factory=list)
    needs: Needs | None = None

    def __repr__(self) -> str:
        lines = self.input.lines()
        for position, scenario in enumerate(self.scenarios):
            lines.append("")
            if scenario.name:
                lines.append(f"Scenario {position}: {scenario.name}")
            lines += scenario.lines()
        lines.append("")
        for output in self.outputs:
            lines += output.lines()
        if self.needs:
            lines += self.needs.lines()
        ending = "No faults found."
        if failed := sum(not outcome.passed for outcome in self.checks):
            ending += f" A run would go ahead, with {counted(failed, 'failed check')}."
        return "\n".join([*lines, *check_lines(self.checks), ending])


def check_request(request: RunRequest, strictness: Strictness) -> CheckResult:
    """Check on this machine's threads, whatever cluster a run would use.

    Raises InputError with every fault.
    """
    execution = request.config.execution
    here = execution.model_copy(update={"scheduler": "threads", "workers": None})
    with ExitStack() as stack:
        stack.enter_context(cluster(here))
        job, needs = request.job(largest_blocks(execution)), None
        if not job.faults():
            needs = fit_budget(job, execution)
            job.resize(needs.chunk_cells)
            stack.enter_context(cluster(here, workers=min(needs.workers, worker_count(here))))
        totals = scan_scenarios(job)
        scenarios = job.scenarios()
        warn_of(scenarios)
        summaries = [
            ScenarioSummary(name or None, total, len(scenarios[name].inputs.dates))
            for name, total in totals.items()
        ]
        for summary in summaries:
            for text in summary.warnings():
                warn(text)
        first = next(iter(scenarios.values()))
        outputs = _planned_outputs(job)
        needs = needs and replace(needs, disk=_disk(job, outputs))
        outcomes = Checker(job, execution.scheduler).outcomes(totals, totals)
        strictness.enforce(outcomes)
        return CheckResult(InputSummary.of(first), summaries, outputs, outcomes, needs)


def scan_cells(scenario: Scenario) -> list[counts.CellCounts]:
    """Convert every cell, keeping only the counts: of the dates, then of a baseline in use."""
    builders = filter(None, [scenario.builder, scenario.baseline_builder])
    parts = filter(None, (builder.sound_part() for builder in builders))
    arrays = [scenario.cells(part, strict=False).block_counts for part in parts]
    with keeping_files_open():
        return [counts.add_up(blocks.flat) for blocks in dask.compute(*arrays)]


def cell_faults(scanned: list[counts.CellCounts]) -> list[str]:
    """The faults that `scan_cells` met at the dates; if there are none, those of the baseline."""
    for total in scanned:
        if faults := counts.faults(total):
            return faults
    return []


def cube_bytes(scenario: Scenario) -> int:
    """The size of a cube's result, known before its graph is built; 0 if there is no cube."""
    if scenario.plan is None:
        return 0
    voxels = prod(scenario.plan.sizes.values()) * max(len(scenario.inputs.dates), 1)
    return voxels * (4 * len(scenario.outputs) + 2)  # float32 values, and 16 bits of flags


def scan_scenarios(job: RunJob) -> dict[str, counts.CellCounts]:
    """The counts of each scenario. Faults of the cells are raised together with all others."""
    early_faults = job.faults()
    totals, faults = {}, {}
    for name in job.configs:
        try:
            scenario = job.scenario(name)
            can_convert = scenario.builder.sound_part() is not None
        except InputError:
            continue  # it is among the early faults
        try:
            scanned = scan_cells(scenario) if can_convert else []
        except InputError as error:
            faults[name] = [str(error)]
            continue
        faults[name] = cell_faults(scanned)
        if scanned:
            totals[name] = scanned[0]
    raise_all([*early_faults, *named_faults(faults)])
    return totals


def _planned_outputs(job: RunJob) -> list[PlannedOutput]:
    """The files, once it is known that the disk has room for them all."""
    if job.config.output.path is None:
        _refuse_huge(sum(map(cube_bytes, job.scenarios().values())))
        return [_planned_output(job, None, list(job.configs))]
    planned: list[PlannedOutput] = []
    for path, names in job.outputs().items():
        earlier = sum(output.nbytes for output in planned)
        # A cube can be so large that even its task graph would not fit in memory.
        _check_room(job, path, earlier + sum(map(cube_bytes, job.scenarios(names).values())))
        planned.append(_planned_output(job, path, names))
        _check_room(job, path, earlier + planned[-1].nbytes)
    return planned


def _disk(job: RunJob, outputs: list[PlannedOutput]) -> int:
    """A file that is joined from its blocks takes twice its size until it is finished."""
    sizes = [output.nbytes for output in outputs]
    is_joined = job.is_compressed or job.config.execution.single_writer
    return sum(sizes) + (max(sizes) if is_joined else 0)


def _refuse_huge(size: int) -> None:
    """With no disk to hold a cube against, its task graph must still fit in memory."""
    if size > _MOST_UNPLACED_BYTES:
        raise InputError(
            f"cube: the result would take {in_bytes(size)}. Is cube.spacing right, and in metres? "
            "If so, set output.path to a disk that has the room."
        )


def _check_room(job: RunJob, path: Path, size: int) -> None:
    check_target(path, overwrite=True, size=size // 1000 if job.is_compressed else size)


def _planned_output(job: RunJob, path: Path | None, names: list[str]) -> PlannedOutput:
    result, _ = assemble(job.scenarios(names), job.config, stacked=job.stacked)
    return PlannedOutput(
        path=path,
        exists=path is not None and path.exists(),
        variables=tuple(map(str, result.data_vars)),
        sizes={str(dim): size for dim, size in result["flags"].sizes.items()},
        nbytes=result.nbytes,
    )
