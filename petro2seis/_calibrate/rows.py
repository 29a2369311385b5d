"""Which rows of the wells a fit leaves out, or uses with a flag, and why."""

from collections.abc import Iterator

import numpy as np

from petro2seis._base.flags import Flag
from petro2seis._calibrate.forward import IMPOSSIBLE, OUT_OF_RANGE
from petro2seis._calibrate.problem import Prediction, Problem
from petro2seis._calibrate.samples import WellSamples
from petro2seis._calibrate.wells import in_rows
from petro2seis._cells.counts import Finding

_FAULTY = IMPOSSIBLE | OUT_OF_RANGE | int(Flag.invalid)


def left_out(problem: Problem, state: Prediction) -> Iterator[str]:
    """Every row that has a facies and is not used."""
    samples = problem.samples
    measured = np.isfinite(samples.measured).any(axis=0)
    unused = (samples.facies != "") & ~problem.usable(state)
    for which, entry, cause in _events(samples, state, unused & measured):
        # Under clip or extrapolate, a range is not why a row is left out.
        is_range = entry.flag & OUT_OF_RANGE and not entry.flag & IMPOSSIBLE
        if entry.flag & _FAULTY and (not is_range or problem.insists(entry.facies)):
            remedy = ". To use them, set out_of_range to extrapolate or clip." * bool(is_range)
            yield f"{which} left out: {cause}{remedy}"
    for n, well in enumerate(samples.wells):
        for rows, cause in (
            (measured & (state.flags & _FAULTY == 0), "an input has no value there"),
            (
                ~measured,
                "nothing is measured there" + ", or they are anchors" * bool(well.baseline),
            ),
        ):
            if count := int((rows & unused & (samples.well == n)).sum()):
                yield f"{well.title}, {in_rows(count)} left out: {cause}"


def flagged(problem: Problem, fitted: Prediction, rows: np.ndarray) -> Iterator[str]:
    """Rows in use that the fitted values leave out of range, or that they newly flag."""
    news = fitted._replace(flags=fitted.flags & (~problem.initial.flags | _FAULTY))
    for which, entry, cause in _events(problem.samples, news, rows):
        yield f"{which} {entry.handling or 'flagged'} with the fitted values: {cause}"


def _events(
    samples: WellSamples, state: Prediction, rows: np.ndarray
) -> Iterator[tuple[str, Finding, str]]:
    """Each finding among these rows, with words for where and for what it is."""
    for n, (well, counts) in enumerate(zip(samples.wells, state.block_counts, strict=True)):
        for entry in counts.findings:
            own = rows & (samples.well == n) & (samples.facies == entry.facies)
            # Several findings can share a flag, and the tally counts other rows too.
            if count := min(int((state.flags[own] & entry.flag != 0).sum()), entry.cells):
                cause = entry.describe().replace("at cell row =", "in row")
                yield f"{well.title}, {entry.facies}, {in_rows(count)}", entry, cause
