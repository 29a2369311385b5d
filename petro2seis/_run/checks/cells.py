"""The checks on what became of the cells."""

from petro2seis._base.wording import counted
from petro2seis._cells.counts import CellCounts
from petro2seis._run.checks.outcome import CheckOutcome

_LEAST_COVERAGE = 0.99
_MOST_CLIPPED = 0.05


def coverage(counts: CellCounts) -> CheckOutcome:
    """The share of the active cells that have a result."""
    share = counts.with_result / max(counts.active, 1)
    passed = share >= _LEAST_COVERAGE
    message = f"{counts.with_result:,} of {counted(counts.active, 'active cell')} have a result."
    if not counts.active:
        message = "no cell has a result, as none is active. Correct the input's active cells."
    elif not passed:
        message += (
            f" Of the others, {counts.active - counts.with_result - counts.masked:,} lack an input "
            f"and {counts.masked:,} are masked. `explain` shows why for any one of them."
        )
    return CheckOutcome("coverage", share, passed, message, 1 - share, is_fatal=not share)


def clipped(counts: CellCounts) -> CheckOutcome:
    """The share of the cells whose input was moved, or whose Q was limited."""
    share = counts.clipped / max(counts.active, 1)
    passed = share < _MOST_CLIPPED
    message = f"{share:.1%} of the cells had an input moved or their Q limited."
    if not passed:
        message += " Their flags say why. Correct the input, or choose models that cover it."
    return CheckOutcome("clipped", share, passed, message, share)
