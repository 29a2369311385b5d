"""What `sensitivity` returns."""

from functools import cached_property
from typing import TYPE_CHECKING, Any

import numpy as np
import xarray as xr

from petro2seis._base.quantities import OUTPUTS
from petro2seis._sensitivity.responses import FaciesResponses
from petro2seis._sensitivity.summary import sensitivity_data, sensitivity_text

if TYPE_CHECKING:
    from matplotlib.figure import Figure


class Sensitivity:
    """What the properties of a facies depend on. It displays as the command's table."""

    def __init__(self, responses: FaciesResponses) -> None:
        self._responses = responses

    @cached_property
    def dataset(self) -> xr.Dataset:
        """One curve a `key`, the strongest first, along the dimension `point`.

        `value` is the moved number, `start` its value in the starting cell, and `in_range` whether
        the models hold there. A property such as `vp` has its value in the starting cell under
        `vp_start`. A curve with fewer points than the longest ends in NaN.
        """
        responses = self._responses.by_strength()
        length = max((response.values.size for response in responses), default=0)

        def stacked(curves: list[np.ndarray], fill: float) -> xr.Variable:
            matrix = np.full((len(curves), length), fill)
            for line, curve in zip(matrix, curves, strict=True):
                line[: curve.size] = curve
            return xr.Variable(("key", "point"), matrix)

        dataset = xr.Dataset(
            coords={
                "key": [response.key for response in responses],
                "unit": ("key", [response.unit for response in responses]),
                "start": ("key", [response.value for response in responses]),
                "value": stacked([response.values for response in responses], np.nan),
                "in_range": stacked([response.in_range for response in responses], False),
            },
            attrs={"facies": self._responses.facies},
        )
        for name, centre in self._responses.centre.items():
            dataset[name] = stacked([response.properties[name] for response in responses], np.nan)
            dataset[f"{name}_start"] = centre
            for variable in (name, f"{name}_start"):
                dataset[variable].attrs["units"] = OUTPUTS[name].unit
        return dataset

    @cached_property
    def summary(self) -> dict[str, Any]:
        """The facies, its starting properties and the curves, as in the command's JSON."""
        return sensitivity_data(self._responses)

    def figure(self) -> "Figure":
        """A tornado chart of each property, above the curves."""
        from petro2seis._sensitivity.tornado import sensitivity_figure

        return sensitivity_figure(self._responses)

    def __repr__(self) -> str:
        return sensitivity_text(self._responses)
