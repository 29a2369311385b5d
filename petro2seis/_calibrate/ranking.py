"""The candidate models of one stage of a facies, each fitted and judged on held-out rows."""

from collections.abc import Sequence
from dataclasses import dataclass
from typing import Any

import numpy as np

from petro2seis._base.caller import argument
from petro2seis._base.errors import InputError, log, raise_all, suggest
from petro2seis._calibrate.calibration import FEWEST_EACH, FEWEST_ROWS, starting
from petro2seis._calibrate.forward import OUT_OF_RANGE
from petro2seis._calibrate.parameters import Parameter, catalogue, members
from petro2seis._calibrate.problem import Problem
from petro2seis._calibrate.samples import WellSamples, label
from petro2seis._calibrate.wells import FIELD_ONLY
from petro2seis._config.config import read_config
from petro2seis._config.document import Document, origin_of
from petro2seis._config.model_choice import selectable
from petro2seis.models._declaration import Terms
from petro2seis.models._user import load_installed

# The stages that can be ranked, and the properties on which each is judged.
_JUDGED = {
    "elastic": ("vp", "vs"),
    "stress": ("vp", "vs"),
    "density": ("rho",),
    "qp": ("qp",),
    "qs": ("qs",),
}


@dataclass(frozen=True)
class Contest:
    """The models that compete for one stage of a facies."""

    facies: str
    stage: str
    models: list[str]

    @property
    def key(self) -> str:
        """The dotted key of the stage."""
        return f"facies.{self.facies}.{self.stage}"

    def entered(self, document: Document, model: str) -> Document:
        """The configuration with this model. The one in use keeps its options and values."""
        current = read_config(document).facies[self.facies].stages.get(self.stage)
        if current and current.model.name == model:
            return document
        return document.overridden({self.key: model}, origin_of("rank"))

    def parameters(self, document: Document) -> list[Parameter]:
        """The model's own numbers. Those of a Vs law inside it are left as published."""
        config = read_config(document.overridden(FIELD_ONLY, origin_of("rank")))
        numbers = members(catalogue(config), self.key)
        held = [f"{self.key}.shear."]
        # A pack's critical porosity trades off against its contacts, and would take any value.
        if any(".coordination_number" in number.key for number in numbers):
            held.append(f"{self.key}.critical_porosity")
        return [number for number in numbers if not number.key.startswith(tuple(held))]


def parse_contest(text: str, document: Document) -> Contest:
    """FACIES or facies.FACIES.STAGE, with or without =MODEL,MODEL."""
    key, _, listed = text.partition("=")
    facies, _, stage = key.strip().removeprefix("facies.").partition(".")
    stage, known = stage.lower() or "elastic", read_config(document).facies
    if facies not in known:
        raise InputError(
            f"{argument('rank', text)}: there is no facies '{facies}'. {suggest(facies, known)}"
        )
    if stage not in _JUDGED:
        raise InputError(f"{argument('rank', text)}: the stage must be one of {', '.join(_JUDGED)}")
    load_installed()
    models = selectable(stage)
    names = listed.replace(",", " ").split()
    raise_all(
        f"{origin_of('rank')}: unknown {stage} model '{name}'. {suggest(name, models)}"
        for name in names
        if name not in models
    )
    # Models that only pass on the user's own velocities or terms are no candidates.
    usual = [
        name
        for name, model in models.items()
        if not any(n == "vp" or isinstance(kind, Terms) for n, kind in model.parameters.items())
    ]
    return Contest(facies, stage, list(dict.fromkeys(names)) or usual)


def _problem(
    contest: Contest, document: Document, samples: WellSamples, others: Sequence[str], loss: str
) -> Problem:
    parameters = {number.name: number for number in contest.parameters(document)}
    parameters |= {number.name: number for number in starting(document, others)[1]}
    problem = Problem(document, samples, list(parameters.values()), loss)
    reach = problem.reach(samples.facies == contest.facies)
    kept = [
        number for number, reached in zip(problem.parameters, reach, strict=True) if reached.any()
    ]
    if len(kept) == len(parameters):
        return problem
    idle = {
        number.key: number.start
        for number in problem.parameters
        if number not in kept and not number.literal
    }
    return Problem(document.overridden(idle, origin_of("rank")), samples, kept, loss)


def rank(
    contest: Contest, document: Document, samples: WellSamples, others: Sequence[str], loss: str
) -> dict[str, Any]:
    """All are judged on the same rows, in range or not. `others` are fitted with each model."""
    judged = np.isin(samples.names, _JUDGED[contest.stage])
    if not judged.any():
        wanted = " or ".join(_JUDGED[contest.stage])
        raise InputError(
            f"{argument('rank', contest.key)} needs a measured {wanted}, and the wells have none"
        )
    problems, skipped = {}, {}
    for model in contest.models:
        log.info("preparing %s", model)
        try:
            entered = contest.entered(document, model)
            problems[model] = _problem(contest, entered, samples, others, loss)
        except InputError as error:
            skipped[model] = error.faults[0] if error.faults else str(error)
    if not problems:
        raise_all(f"{model}: {reason}" for model, reason in skipped.items())
    rows = np.all([problem.complete(problem.initial) for problem in problems.values()], axis=0)
    rows &= samples.facies == contest.facies
    chosen = np.isfinite(samples.measured) & rows & judged[:, None]
    if (count := int(chosen.any(axis=0).sum())) < FEWEST_ROWS:
        raise InputError(
            f"too few samples: {count} rows of {contest.facies} can be used, and a ranking needs "
            f"at least {FEWEST_ROWS}"
        )
    folds, holding_out = samples.folds(rows)
    results = []
    for model, problem in problems.items():
        if chosen.sum() < FEWEST_EACH * len(problem.parameters):
            skipped[model] = f"too few samples for its {len(problem.parameters)} parameters"
            continue
        log.info("fitting %s", model)
        results.append({"model": model, **_judge(problem, chosen, folds)})
    if not results:
        raise_all(f"{model}: {reason}" for model, reason in skipped.items())
    return {
        "key": contest.key,
        "rows": count,
        "held_out": holding_out,
        "models": sorted(results, key=lambda result: result["score"]),
        "skipped": skipped,
    }


def _judge(problem: Problem, chosen: np.ndarray, folds: np.ndarray) -> dict[str, Any]:
    samples, rows = problem.samples, np.asarray(chosen.any(axis=0))
    bounds = problem.bounds(problem.start, rows)
    x, _ = problem.misfit(chosen, bounds).solve(problem.start)
    held_out = problem.held_out(chosen, bounds, folds)
    before, errors, shares = problem.untuned(), {}, []
    for n in np.flatnonzero(chosen.any(axis=1)):
        measured = samples.measured[n, chosen[n]]
        untuned, fitted = (
            float(np.sqrt(np.mean((np.nan_to_num(predicted[n, chosen[n]]) - measured) ** 2)))
            for predicted in (before, held_out)
        )
        errors[label(samples.names[n])[0]] = {"untuned": untuned, "held_out": fitted}
        shares.append(fitted / measured.mean())
    state = problem.state(x)
    sound = (state.flags & OUT_OF_RANGE == 0) & np.isfinite(state.predicted).any(axis=0)
    return {
        "score": 100 * float(np.mean(shares)),
        "rms": errors,
        "in_range": float(sound[rows].mean()),
        "parameters": {p.name: float(v) for p, v in zip(problem.parameters, x, strict=True)},
    }
