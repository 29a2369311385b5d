"""Every fault of a configuration and its input, with nothing written."""

from math import prod

import dask

from petro2seis._base.errors import InputError, raise_all, warn
from petro2seis._base.target import check_target
from petro2seis._base.wording import in_bytes
from petro2seis._cells import counts
from petro2seis._results.convert import assemble, named_faults
from petro2seis._results.scenario import Scenario
from petro2seis._results.warnings import warn_of
from petro2seis._run import summary
from petro2seis._run.job import RunJob


def scan_cells(scenario: Scenario) -> list[counts.CellCounts]:
    """Convert every cell, keeping only the tallies: of the dates, then of a baseline in use."""
    builders = filter(None, [scenario.builder, scenario.baseline_builder])
    arrays = [scenario.cells(builder, strict=False).block_counts for builder in builders]
    return [counts.add_up(found.flat) for found in dask.compute(*arrays)]


def cell_faults(block_counts: list[counts.CellCounts]) -> list[str]:
    return next(filter(None, map(counts.faults, block_counts)), [])


def cube_bytes(scenario: Scenario) -> int:
    """The size of a cube's result, known before its graph is built; 0 if there is no cube."""
    if scenario.plan is None:
        return 0
    voxels = prod(scenario.plan.sizes.values()) * max(len(scenario.inputs.dates), 1)
    return voxels * (4 * len(scenario.outputs) + 2)


def check(job: RunJob) -> str:
    """What a run would do, in words. Raises InputError with every fault."""
    faults, lines, block_counts = job.faults(), [], {}
    found: dict[str, list[str]] = {}
    for name in job.configs:
        try:
            scenario = job.scenario(name)
            usable = not scenario.builder.faults and scenario.builder.is_complete
        except InputError:
            continue  # reported already
        try:
            block_counts[name] = scan_cells(scenario) if usable else []
            found[name] = cell_faults(block_counts[name])
        except InputError as error:
            found[name] = [str(error)]
    raise_all([*faults, *named_faults(found)])

    warn_of({name: job.scenario(name) for name in job.configs})
    lines += summary.describe_input(job.scenario(next(iter(job.configs))))
    for n, (name, (total, *_)) in enumerate(block_counts.items()):
        lines += ["", f"Scenario {n}: {name}"] if name else [""]
        lines += summary.describe_cells(total, len(job.scenario(name).inputs.dates))
        for text in summary.warnings_in(total):
            warn(text)
    return "\n".join([*lines, "", *_outputs(job), "No faults found."])


def _outputs(job: RunJob) -> list[str]:
    lines, total = [], 0
    named, protected = job.config.output.path is not None, job.protected
    for path, names in (job.outputs() if named else {None: list(job.configs)}).items():
        scenarios = {name: job.scenario(name) for name in names}
        if path:
            size = total + sum(map(cube_bytes, scenarios.values()))
            check_target(path, overwrite=True, inputs=protected, size=size * job.is_plain)
        result, _ = assemble(scenarios, job.config, stacked=job.stacked)
        total += result.nbytes
        if path:
            check_target(path, overwrite=True, size=total * job.is_plain)
        sizes = " x ".join(f"{size} {dim}" for dim, size in result["flags"].sizes.items())
        exists = " (it exists; a run needs --overwrite)" if path and path.exists() else ""
        lines += [
            f"Output: {path or 'not named yet'}{exists}",
            f"  {', '.join(map(str, result.data_vars))} on {sizes}: {in_bytes(result.nbytes)}",
        ]
    return lines
