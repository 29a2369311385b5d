"""One calibration from start to finish, with what the user should know about it."""

from collections.abc import Sequence
from dataclasses import dataclass
from pathlib import Path

import numpy as np

from petro2seis._base.caller import argument, keyed_argument
from petro2seis._base.errors import InputError, raise_all, warn
from petro2seis._base.wording import counted
from petro2seis._calibrate.cores import anchored
from petro2seis._calibrate.from_grid import FieldValues
from petro2seis._calibrate.least_squares import Precision
from petro2seis._calibrate.parameters import Parameter, choose, overrides
from petro2seis._calibrate.problem import Problem
from petro2seis._calibrate.rows import flagged, left_out
from petro2seis._calibrate.samples import WellSamples
from petro2seis._calibrate.wells import FIELD_ONLY, AtWell, read_well_table
from petro2seis._calibrate.yardsticks import Rival, regression, regressors, seismic_thickness
from petro2seis._config.config import read_config
from petro2seis._config.document import Document, origin_of
from petro2seis._readers.well.open import Placing, WellSource

FEWEST_ROWS, FEWEST_EACH = 5, 3  # rows for any fit, and measurements for each parameter
_DIGITS = 6


@dataclass(frozen=True)
class Calibration:
    """A finished fit. Its predictions are matrices, laid out as the measurements of `samples`."""

    document: Document  # with the fitted values
    samples: WellSamples
    rows: np.ndarray  # those that were used
    sources: list[dict[str, str]]  # of each well's inputs
    parameters: Sequence[Parameter]
    fitted: list[float]
    bounds: tuple[np.ndarray, np.ndarray]
    precision: Precision
    before: np.ndarray
    after: np.ndarray
    held_out: np.ndarray
    holding_out: str  # how rows were held out, in words
    rivals: dict[str, Rival]  # the mean of the log, and a linear regression
    regressors: list[str]
    thickness: float | None  # of a seismic layer; None if the rows are no logs


def starting(document: Document, requests: Sequence[str]) -> tuple[Document, list[Parameter]]:
    """The parameters to fit, and the configuration with a value for each."""
    config = read_config(document.overridden(FIELD_ONLY, "calibrate"))
    try:
        parameters = choose(config, requests)
    except InputError as error:
        raise_all([*config.faults, str(error)])
    starts = overrides(parameters, [parameter.start for parameter in parameters])
    return document.overridden(starts, origin_of("fit")), parameters


def read_samples(
    document: Document,
    sources: Sequence[WellSource],
    told: AtWell,
    anchor: float | None,
    placings: Sequence[Placing],
    from_grid: FieldValues | None,
) -> WellSamples:
    """The rows of all the wells. `anchor` ties each group to its velocities at that pressure."""
    distinct = {source.resolve() if isinstance(source, Path) else id(source) for source in sources}
    if len(distinct) < len(sources):
        kind = "file" if all(isinstance(source, Path) for source in sources) else "well"
        raise InputError(
            f"{argument('wells', flag='--well')} names the same {kind} twice, so nothing could be "
            "held out"
        )
    wells = []
    for number, (source, placing) in enumerate(zip(sources, placings, strict=True), 1):
        title = source.name if isinstance(source, Path) else f"well {number}"
        wells.append(read_well_table(source, title, document, told, placing, from_grid))
    if anchor is not None:
        wells = [anchored(well, document, anchor) for well in wells]
    return WellSamples(wells)


def fit_wells(
    document: Document, samples: WellSamples, parameters: Sequence[Parameter], loss: str
) -> Calibration:
    """Fit the parameters, and warn of the rows that are left out or flagged."""
    problem = _effective(Problem(document, samples, parameters, loss))
    x, deciding = problem.start, problem.initial
    rows = problem.usable(deciding)
    properties = np.any([np.zeros(samples.measured.shape, bool), *problem.reach(rows)], axis=0)
    for _ in range(3):
        bounds = problem.bounds(x, rows)
        chosen = _like(properties, samples) & rows
        x, settled = problem.misfit(chosen, bounds).solve(x)
        # A fit can widen a range, and so bring in rows that were out of it at the start.
        state = problem.state(x)
        if (rows & ~problem.usable(state)).any() or not (problem.usable(state) & ~rows).any():
            break
        rows, deciding = problem.usable(state), state
    for text in (*left_out(problem, deciding), *flagged(problem, state, rows)):
        warn(text)
    remedy = f"Fit fewer keys, or bound them with {argument('fit', 'KEY=LOW:HIGH')}."
    if not settled:
        warn(f"the fit did not settle. {remedy}")
    if lost := int((rows & (~problem.usable(state) | state.strayed(problem.initial))).sum()):
        warn(f"the fit has made {counted(lost, 'row')} unphysical or out of range. {remedy}")

    fitted = _to_write(problem, x)
    fitted_keys = overrides(problem.parameters, fitted)
    after, sources = problem.as_written(fitted_keys)
    clusters = samples.clusters(rows)[np.nonzero(chosen)[1]]
    folds, holding_out = samples.folds(rows)
    inputs = regressors(document, samples, rows)
    return Calibration(
        document=document.overridden(fitted_keys, origin_of("fit")),
        samples=samples,
        rows=rows,
        sources=sources,
        parameters=problem.parameters,
        fitted=fitted,
        bounds=bounds,
        precision=problem.misfit(chosen, bounds).precision(x, clusters),
        before=problem.untuned(),
        after=after,
        held_out=problem.held_out(chosen, bounds, folds),
        holding_out=holding_out,
        rivals={
            "mean": regression(samples.measured, [], rows, folds),
            "regression": regression(samples.measured, list(inputs.values()), rows, folds),
        },
        regressors=list(inputs),
        thickness=seismic_thickness(samples, rows, read_config(document).frequency),
    )


def _to_write(problem: Problem, x: np.ndarray) -> list[float]:
    """A fit may end on the edge of a range. It keeps the digits that it needs to stay inside."""
    exact = problem.state(x)
    for digits in range(_DIGITS, 17):
        rounded = [_rounded(*pair, digits) for pair in zip(x, problem.parameters, strict=True)]
        if not problem.state(np.array(rounded)).strayed(exact).any():
            return rounded
    return [float(value) for value in x]


def _rounded(value: float, parameter: Parameter, digits: int) -> float:
    """The search stops a hair short of a bound, which shows if that bound is 0."""
    is_zero = abs(value) < 1e-12 * parameter.size and 0 in (parameter.low, parameter.high)
    return 0.0 if is_zero else float(f"{value:.{digits}g}")


def _like(reached: np.ndarray, samples: WellSamples) -> np.ndarray:
    """Every measurement of a property and a facies that the fit has any hold on."""
    lines = [np.isin(samples.facies, np.unique(samples.facies[line])) for line in reached]
    return np.array(lines) & np.isfinite(samples.measured)


def _effective(problem: Problem) -> Problem:
    """The problem with the parameters that the wells say something about, if they say enough."""
    samples, rows = problem.samples, problem.usable(problem.initial)
    reasons = "".join(f"\n{text}" for text in left_out(problem, problem.initial))
    if rows.sum() < FEWEST_ROWS:
        raise InputError(
            f"too few samples: {rows.sum()} rows can be used, and a fit needs at least "
            f"{FEWEST_ROWS}.{reasons}"
        )
    pairs = list(zip(problem.parameters, problem.reach(rows), strict=True))
    idle = [parameter for parameter, reached in pairs if not reached.any()]
    raise_all(
        f"{argument('fit', parameter.name)}: {_no_effect(parameter, samples, rows)}"
        for parameter in idle
        if parameter.named or len(idle) == len(pairs)
    )
    for parameter in idle:
        warn(f"{parameter.name} is not fitted: {_no_effect(parameter, samples, rows)}")
    pairs = [(parameter, reached) for parameter, reached in pairs if reached.any()]
    for parameter, reached in pairs:
        rivals = sum(not (other & ~reached).any() for _, other in pairs)
        count, needed = int(reached.any(axis=0).sum()), FEWEST_EACH * rivals
        if count < FEWEST_ROWS or reached.sum() < needed:
            raise InputError(
                f"too few samples for {parameter.name}: it acts on {reached.sum()} measurements in "
                f"{count} rows, and {counted(rivals, 'parameter')} there would need at "
                f"least {max(needed, FEWEST_ROWS)} in {FEWEST_ROWS} rows. Add data, or fit fewer "
                f"keys.{reasons}"
            )
    kept = [parameter for parameter, _ in pairs]
    return Problem(problem.document, samples, kept, problem.loss) if idle else problem


def _no_effect(parameter: Parameter, samples: WellSamples, rows: np.ndarray) -> str:
    key, met = parameter.key.lower(), sorted(set(samples.facies[rows]))
    facies = stage = ""
    if key.startswith("facies."):
        _, facies, stage, *_ = key.split(".")
    replaced = [
        k for well in samples.wells for k in well.changes if f"{key}.".startswith(f"{k.lower()}.")
    ]
    if replaced:
        cause = f"{replaced[0]} is replaced at the wells"
    elif facies and facies not in map(str.lower, met):
        cause = f"the rows in use are {' and '.join(met)}, not {facies}"
    elif stage in ("qp", "qs") and stage not in samples.names:
        example = keyed_argument("at_well", stage, "NAME")
        cause = f"there is no measured {stage}. Name its column with {example}"
    elif stage == "stress":
        cause = (
            "a stress law acts on a change of pressure. Tie each core plug to one pressure with "
            f"{argument('group')} and {argument('anchor')}, or give the law a reference_pressure"
        )
    else:
        cause = "no model uses it for these rows and properties"
    return f"it has no effect on the measured {', '.join(samples.names)}, as {cause}."
