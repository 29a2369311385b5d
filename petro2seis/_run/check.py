"""Every fault of a configuration and its input, with nothing written."""

from math import prod

import dask

from petro2seis._convert import tally
from petro2seis._convert.cautions import warn_of
from petro2seis._convert.conversion import Conversion
from petro2seis._convert.dataset import assemble, named_faults
from petro2seis._errors import InputError, raise_all, warn
from petro2seis._run import summary
from petro2seis._run.job import Job
from petro2seis._writers.target import check_target, in_bytes


def survey(conversion: Conversion) -> list[tally.Tally]:
    """Convert every cell, keeping only the tallies: of the dates, then of a baseline in use."""
    compilers = filter(None, [conversion.compiler, conversion.baseline_compiler])
    arrays = [conversion.cells(compiler, strict=False).tallies for compiler in compilers]
    return [tally.add_up(found.flat) for found in dask.compute(*arrays)]


def cell_faults(tallies: list[tally.Tally]) -> list[str]:
    return next(filter(None, map(tally.faults, tallies)), [])


def cube_bytes(conversion: Conversion) -> int:
    """The size of a cube's result, known before its graph is built; 0 if there is no cube."""
    if conversion.plan is None:
        return 0
    voxels = prod(conversion.plan.sizes.values()) * max(len(conversion.inputs.dates), 1)
    return voxels * (4 * len(conversion.outputs) + 2)


def check(job: Job) -> str:
    """What a run would do, in words. Raises InputError with every fault."""
    faults, lines, tallies = job.faults(), [], {}
    found: dict[str, list[str]] = {}
    for name in job.configs:
        try:
            conversion = job.conversion(name)
            usable = not conversion.compiler.faults and conversion.compiler.is_complete
        except InputError:
            continue  # reported already
        try:
            tallies[name] = survey(conversion) if usable else []
            found[name] = cell_faults(tallies[name])
        except InputError as error:
            found[name] = [str(error)]
    raise_all([*faults, *named_faults(found)])

    warn_of({name: job.conversion(name) for name in job.configs})
    lines += summary.describe_input(job.conversion(next(iter(job.configs))))
    for n, (name, (total, *_)) in enumerate(tallies.items()):
        lines += ["", f"Scenario {n}: {name}"] if name else [""]
        lines += summary.describe_cells(total, len(job.conversion(name).inputs.dates))
        for text in summary.warnings_in(total):
            warn(text)
    return "\n".join([*lines, "", *_outputs(job), "No faults found."])


def _outputs(job: Job) -> list[str]:
    lines, total = [], 0
    named, protected = job.config.output.path is not None, job.protected
    for path, names in (job.outputs() if named else {None: list(job.configs)}).items():
        conversions = {name: job.conversion(name) for name in names}
        if path:
            size = total + sum(map(cube_bytes, conversions.values()))
            check_target(path, overwrite=True, inputs=protected, size=size * job.is_plain)
        result, _ = assemble(conversions, job.config, stacked=job.stacked)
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
