"""What `calibrate` returns."""

from collections.abc import Callable
from functools import cached_property
from typing import TYPE_CHECKING, Any

import numpy as np
import pandas as pd
import xarray as xr

from petro2seis._base.quantities import OUTPUTS
from petro2seis._calibrate.calibration import Calibration
from petro2seis._calibrate.samples import compared
from petro2seis._calibrate.summary import calibration_text, ranking_text, summary
from petro2seis._config.config import Config, read_config

if TYPE_CHECKING:
    from matplotlib.figure import Figure


class Fit:
    """A configuration fitted to wells. It displays as the report of the command `calibrate`.

    After a ranking that writes no file, the best model is fitted under the configuration's own
    `out_of_range` only once `config`, `dataset` or `figure` is asked for.
    """

    def __init__(
        self, calibration: Calibration | Callable[[], Calibration], ranking: dict[str, Any] | None
    ) -> None:
        self._source, self._ranking = calibration, ranking

    @cached_property
    def _calibration(self) -> Calibration:
        return self._source() if callable(self._source) else self._source

    @cached_property
    def config(self) -> Config:
        """The configuration with the fitted values, for `convert` or `run`."""
        return read_config(self._calibration.document)

    @cached_property
    def dataset(self) -> xr.Dataset:
        """The parameters along `parameter`, and the rows of all the wells along `row`.

        A parameter has `start`, `fitted` and `standard_error`, which is infinite if the data leave
        it free. A property such as `vp` is the fitted prediction; beside it are `vp_measured`,
        `vp_before` and `vp_held_out`. The coordinate `used` marks the rows that were fitted.
        """
        return _parameters(self._calibration).merge(_predictions(self._calibration))

    @property
    def ranking(self) -> pd.DataFrame | None:
        """One row a model, the best first; None unless models were ranked.

        `score` is the held-out rms in percent of the mean measurement, and `in_range` the share
        of rows within the model's range. The others are rms misfits and the fitted `parameters`.
        """
        if self._ranking is None:
            return None
        return pd.DataFrame(map(_ranking_row, self._ranking["models"])).set_index("model")

    @cached_property
    def summary(self) -> dict[str, Any]:
        """The report as plain data, as in the command's JSON."""
        report = {"ranking": self._ranking} if self._ranking else {}
        return report if callable(self._source) else report | summary(self._source)

    def figure(self) -> "Figure":
        """Each well's logs, and predicted against measured."""
        from petro2seis._calibrate.pictures import calibration_figure

        return calibration_figure(self._calibration)

    def __repr__(self) -> str:
        parts = [ranking_text(self._ranking)] if self._ranking else []
        if "parameters" in self.summary:
            parts.append(calibration_text(self.summary))
        return "\n\n".join(parts)


def _ranking_row(entry: dict[str, Any]) -> dict[str, Any]:
    row = {name: entry[name] for name in ("model", "score", "in_range")}
    for name, misfits in entry["rms"].items():
        row |= {f"{name}_{stage}": rms for stage, rms in misfits.items()}
    return row | {"parameters": entry["parameters"]}


def _parameters(calibration: Calibration) -> xr.Dataset:
    parameters = calibration.parameters
    return xr.Dataset(
        {
            "start": ("parameter", [parameter.start for parameter in parameters]),
            "fitted": ("parameter", calibration.fitted),
            "standard_error": ("parameter", calibration.precision.errors),
        },
        {
            "parameter": [parameter.name for parameter in parameters],
            "unit": ("parameter", [parameter.unit for parameter in parameters]),
        },
    )


def _predictions(calibration: Calibration) -> xr.Dataset:
    samples = calibration.samples
    matrices = {
        "": calibration.after,
        "_measured": samples.measured,
        "_before": calibration.before,
        "_held_out": np.where(calibration.rows, calibration.held_out, np.nan),
    }
    # A loss is 100/Q, so the same step leads back to Q.
    curves = {
        name + suffix: ("row", compared(name, matrix[n]), {"units": OUTPUTS[name].unit})
        for n, name in enumerate(samples.names)
        for suffix, matrix in matrices.items()
    }
    has_depth = np.array([well.depth is not None for well in samples.wells])[samples.well]
    coordinates = {
        "well": ("row", np.array(samples.titles)[samples.well]),
        "depth": ("row", np.where(has_depth, samples.position, np.nan), {"units": "m"}),
        "facies": ("row", samples.facies),
        "used": ("row", calibration.rows),
    }
    return xr.Dataset(curves, coordinates)
