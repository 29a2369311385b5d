"""Which rows of the wells a fit leaves out, or uses with a flag, and why."""

from collections.abc import Iterator

import numpy as np

from petro2seis._base.flags import Flag
from petro2seis._base.wording import counted
from petro2seis._calibrate.forward import IMPOSSIBLE, OUT_OF_RANGE
from petro2seis._calibrate.problem import Prediction, Problem
from petro2seis._calibrate.samples import WellSamples
from petro2seis._cells.counts import Finding

_FAULTY = IMPOSSIBLE | OUT_OF_RANGE | int(Flag.invalid)


def left_out(problem: Problem, state: Prediction) -> Iterator[str]:
    """Every row that has a facies and is not used."""
    samples = problem.samples
    measured = np.isfinite(samples.measured).any(axis=0)
    unused = (samples.facies != "") & ~problem.usable(state)
    for which, finding in _findings(samples, state, unused & measured):
        if finding.flag & OUT_OF_RANGE and not finding.flag & IMPOSSIBLE:
            # Under clip or extrapolate, a range is not why a row is left out.
            if problem.insists(finding.facies):
                remedy = "To use them, set out_of_range to extrapolate or clip."
                yield f"{which} left out: {finding.describe()}. {remedy}"
        elif finding.flag & _FAULTY:
            yield f"{which} left out: {finding.describe()}"
    for n, well in enumerate(samples.wells):
        unmeasured = "nothing is measured there"
        if well.baseline:
            unmeasured += ", or they are anchors"
        for rows, cause in (
            (measured & (state.flags & _FAULTY == 0), "an input has no value there"),
            (~measured, unmeasured),
        ):
            if count := int((rows & unused & (samples.well == n)).sum()):
                yield f"{well.title}, {counted(count, 'row')} left out: {cause}"


def flagged(problem: Problem, fitted: Prediction, rows: np.ndarray) -> Iterator[str]:
    """Rows in use that the fitted values leave out of range, or that they newly flag."""
    news = fitted._replace(flags=fitted.flags & (~problem.initial.flags | _FAULTY))
    for which, finding in _findings(problem.samples, news, rows):
        handling = finding.handling or "flagged"
        yield f"{which} {handling} with the fitted values: {finding.describe()}"


def _findings(
    samples: WellSamples, state: Prediction, rows: np.ndarray
) -> Iterator[tuple[str, Finding]]:
    """Each finding among these rows, after words for which rows it is in."""
    for n, (well, counts) in enumerate(zip(samples.wells, state.block_counts, strict=True)):
        for finding in counts.findings:
            own = rows & (samples.well == n) & (samples.facies == finding.facies)
            # Several findings can share a flag, and each counts other rows too.
            if count := min(int((state.flags[own] & finding.flag != 0).sum()), finding.cells):
                yield f"{well.title}, {finding.facies}, {counted(count, 'row')}", finding
