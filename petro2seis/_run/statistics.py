"""The statistics of scenarios that have a file each."""

from functools import reduce
from operator import or_

import xarray as xr

from petro2seis._base.flags import FLAG_TYPE
from petro2seis._readers.open import read_grid
from petro2seis._results import ensemble
from petro2seis._results.provenance import attributes
from petro2seis._run.job import FEWEST_CELLS, RunJob


def statistics_of_files(job: RunJob) -> xr.Dataset:
    """The lazy statistics of the finished files, which a job array may have written."""
    outputs = job.outputs()
    cells = max(job.chunk_cells // len(outputs), FEWEST_CELLS)
    results = {name: read_grid([path], None, cells) for path, (name,) in outputs.items()}
    stacked = ensemble.stack(results)
    statistics = stacked.assign(ensemble.statistics(stacked, job.config.output.statistics))
    statistics = statistics.drop_dims("scenario").assign(flags=_flags_of_any([*results.values()]))
    return statistics.assign_attrs(attributes(job.config, job.files()))


def _flags_of_any(results: list[xr.Dataset]) -> xr.Variable:
    """A statistic is no better than the worst of its scenarios."""
    flags = [result.variables["flags"] for result in results]
    bits = reduce(or_, (variable.data.astype(FLAG_TYPE) for variable in flags))
    return xr.Variable(flags[0].dims, bits, flags[0].attrs, flags[0].encoding)
