"""Some parameters against some wells: the rows that count, the bounds, and the fit."""

from collections.abc import Sequence
from functools import partial
from typing import Any, NamedTuple

import numpy as np

from petro2seis._base.errors import InputError, raise_all
from petro2seis._base.flags import Flag
from petro2seis._calibrate.forward import IMPOSSIBLE, OUT_OF_RANGE, Forward, predictor
from petro2seis._calibrate.least_squares import Misfit
from petro2seis._calibrate.parameters import Parameter, overrides
from petro2seis._calibrate.samples import WellSamples
from petro2seis._cells.counts import CellCounts, faults
from petro2seis._config.document import Document


class Prediction(NamedTuple):
    """The properties and the flags of every row, for one set of values."""

    predicted: np.ndarray
    flags: np.ndarray
    block_counts: list[CellCounts]  # one a well

    def strayed(self, earlier: "Prediction") -> np.ndarray:
        """Rows that have left a range, whichever others they were outside already."""
        return self.flags & ~earlier.flags & (IMPOSSIBLE | OUT_OF_RANGE) != 0


class Problem:
    """A fit to be made. `x` is a vector of the parameters, and `rows` a mask of all the rows."""

    def __init__(
        self, document: Document, samples: WellSamples, parameters: Sequence[Parameter], loss: str
    ) -> None:
        self.document, self.samples = document, samples
        self.parameters, self.loss = parameters, loss
        self.start = np.array([parameter.start for parameter in parameters])
        self._predictors = []
        strict = []
        for well in samples.wells:
            configure = partial(well.configure, document)
            config = configure(overrides(parameters, self.start.tolist()))
            well.check(config)
            names = list(well.measured)
            self._predictors.append(predictor(configure, well.grid, names, parameters, well.title))
            refusing = [n for n, f in config.facies.items() if f.out_of_range in ("error", "mask")]
            strict.append(np.isin(well.facies, refusing))
        self._strict = np.concatenate(strict)  # rows that a run would not convert out of range
        self.initial = self.state(self.start)
        for well, counts in zip(samples.wells, self.initial.block_counts, strict=True):
            raise_all(
                f"{well.title}: {fault}" for fault in faults(CellCounts(findings=counts.findings))
            )

    def state(self, x: np.ndarray) -> Prediction:
        """What these values predict."""
        outcomes = [predict(x.tolist()) for predict in self._predictors]
        return Prediction(
            self.samples.matrix([outcome.properties for outcome in outcomes]),
            np.concatenate([outcome.flags for outcome in outcomes]),
            [outcome.counts for outcome in outcomes],
        )

    def as_written(self, keys: dict[str, Any]) -> tuple[np.ndarray, list[dict[str, str]]]:
        """The predictions of the very numbers that a file holds, and the source of each input."""
        parts, sources = [], []
        for well in self.samples.wells:
            forward = Forward(
                well.configure(self.document, keys), well.grid, list(well.measured), at_well=True
            )
            parts.append(forward.run().properties)
            origins: dict[str, dict[str, None]] = {}
            for record in forward.builder.records.values():
                for name, source in record.sources.items():
                    origins.setdefault(name, {})[source] = None
            sources.append({name: " or ".join(texts) for name, texts in origins.items()})
        return self.samples.matrix(parts), sources

    def untuned(self) -> np.ndarray:
        """Not always the start: a model may take from a table what the fit makes one number."""
        try:
            return self.as_written({})[0]
        except InputError:  # a parameter that has no default was left to the fit
            return self.initial.predicted

    def insists(self, facies: str) -> bool:
        """Whether a run would not convert this facies out of range."""
        return bool(self._strict[self.samples.facies == facies].any())

    def refused(self, state: Prediction) -> np.ndarray:
        """Rows whose inputs are impossible, or out of a range that the configuration insists on."""
        return (state.flags & np.where(self._strict, IMPOSSIBLE | OUT_OF_RANGE, IMPOSSIBLE)) != 0

    def complete(self, state: Prediction) -> np.ndarray:
        """Rows that have a measurement and possible values of all inputs."""
        attempted = np.isfinite(state.predicted) | (state.flags & int(Flag.invalid) != 0)
        measured = (attempted & np.isfinite(self.samples.measured)).any(axis=0)
        return measured & (self.samples.facies != "") & (state.flags & IMPOSSIBLE == 0)

    def usable(self, state: Prediction) -> np.ndarray:
        """Rows that are complete, have a result and are not refused."""
        has_result = np.isfinite(state.predicted).any(axis=0)
        return self.complete(state) & has_result & ~self.refused(state)

    def reach(self, rows: np.ndarray) -> list[np.ndarray]:
        """For each parameter, the measurements among these rows whose prediction it moves."""
        here, reached = self.initial.predicted, []
        for n, parameter in enumerate(self.parameters):
            moves = np.zeros(here.shape, bool)
            for step in (-0.3, -1e-3, 1e-3, 0.3):
                x = self.start.copy()
                x[n] = np.clip(x[n] + step * parameter.size, parameter.low, parameter.high)
                moves |= abs(self.state(x).predicted - here) > 1e-10 * abs(here)
            reached.append(moves & rows & np.isfinite(self.samples.measured))
        return reached

    def bounds(self, x: np.ndarray, rows: np.ndarray) -> tuple[np.ndarray, np.ndarray]:
        """Narrowed so that no row leaves a range, as it would under a low critical porosity.

        That holds under every policy: a fit would otherwise use clipping to switch an input off.
        """
        here = self.state(x)

        def holds(n: int, value: float) -> bool:
            moved = np.where(np.arange(x.size) == n, value, x)
            return not (self.state(moved).strayed(here) & rows).any()

        def edge(n: int, end: float) -> float:
            parameter = self.parameters[n]
            good, bad = x[n], np.clip(end, x[n] - 1e3 * parameter.size, x[n] + 1e3 * parameter.size)
            if parameter.literal or holds(n, bad):  # the numbers of an expression move together
                return end
            for _ in range(32):
                middle = (good + bad) / 2
                good, bad = (middle, bad) if holds(n, middle) else (good, middle)
            # Far enough inside to survive rounding.
            return float(good - np.sign(end - x[n]) * 1e-5 * max(abs(good), 1e-3 * parameter.size))

        ends = [(edge(n, p.low), edge(n, p.high)) for n, p in enumerate(self.parameters)]
        own = [(p.low, p.high) for p in self.parameters]
        ends = [(low, high) if low < high else own[n] for n, (low, high) in enumerate(ends)]
        low, high = np.reshape(ends, (-1, 2)).T
        return low, high

    def misfit(self, chosen: np.ndarray, bounds: tuple[np.ndarray, np.ndarray]) -> Misfit:
        """Of the measurements marked in a matrix."""
        unit, row = np.nonzero(chosen)
        facies = np.unique(self.samples.facies, return_inverse=True)[1]

        def predict(x: np.ndarray) -> np.ndarray:
            # Bounds guard one number at a time. A row that several push out has no result.
            state = self.state(x)
            return np.where(state.strayed(self.initial), np.nan, state.predicted)[chosen]

        return Misfit(
            predict,
            self.samples.measured[chosen],
            unit,
            facies[row] * len(chosen) + unit,
            *bounds,
            np.array([parameter.size for parameter in self.parameters]),
            self.loss,
        )

    def held_out(
        self, chosen: np.ndarray, bounds: tuple[np.ndarray, np.ndarray], folds: np.ndarray
    ) -> np.ndarray:
        """Each row as predicted by a fit that has not seen its fold, from the same start."""
        predicted = self.initial.predicted.copy()
        for fold in np.unique(folds[folds >= 0]):
            if (others := chosen & (folds != fold)).any():
                x, _ = self.misfit(others, bounds).solve(self.start)
                predicted[:, folds == fold] = self.state(x).predicted[:, folds == fold]
        return predicted
