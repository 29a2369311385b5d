"""What a map is taken of: a variable that a result holds, or one that follows from those."""

from typing import Any

import xarray as xr

from petro2seis._base.errors import InputError, suggest
from petro2seis._base.outputs import output_attributes, split_output
from petro2seis._base.quantities import OUTPUTS, Average, ratio
from petro2seis._grid.derived import derivable, derive
from petro2seis._grid.result import need
from petro2seis._grid.states import baseline_index
from petro2seis._seismic.samples import ColumnSamples


class MappedVariable:
    """A stored variable, a derived one such as ai, or the change in either, such as d_ai."""

    def __init__(self, samples: ColumnSamples, name: str, baseline: Any) -> None:
        self.name = name
        self.sources = [name]
        """The stored variables that it takes."""
        self.baseline_index: int | None = None
        """Of the date that it is a change from, unless it is stored or is no change."""
        column_dims = {samples.dim, *samples.lateral}
        stored = [
            str(key)
            for key, values in samples.data.data_vars.items()
            if column_dims <= set(values.dims)
        ]
        known = [*stored, *derivable(samples.data[stored])]
        prefix, quantity = split_output(str(name))
        starts_elsewhere = baseline is not None and prefix in ("d", "pct") and quantity in known
        if name in stored and not starts_elsewhere:
            return
        is_amount = quantity in OUTPUTS and OUTPUTS[quantity].average is not Average.thickest
        if prefix == "std" or quantity not in known or not is_amount:
            raise InputError(f"{samples.source} has no '{name}'. {suggest(name, known)}")
        self.sources = [quantity] if quantity in stored else list(OUTPUTS[quantity].derived_from)
        need(samples.data, self.sources, name)
        if prefix:
            self.baseline_index = self._baseline_index(samples, baseline)

    def _baseline_index(self, samples: ColumnSamples, baseline: Any) -> int:
        remedy = f"Add {self.name} to output.variables, and run the config again"
        if samples.data[self.sources].sizes.get("time", 0) < 2:
            raise InputError(
                f"{samples.source} has neither {self.name} nor two dates to work it out from. "
                f"{remedy}."
            )
        return baseline_index(samples.data, baseline)

    def values(self, tiles: xr.Dataset) -> xr.DataArray:
        """From a part of the result that holds `sources`. They are as lazy as that is."""
        if self.name in self.sources:
            return tiles[self.name]
        prefix, quantity = split_output(self.name)
        values = tiles[quantity] if quantity in self.sources else derive(quantity, tiles)
        if prefix:
            before = values.isel(time=self.baseline_index, drop=True).astype(float)
            values = values - before
            if prefix == "pct":
                values = 100 * xr.apply_ufunc(
                    ratio, values, before, dask="parallelized", output_dtypes=[float]
                )
        return values.drop_attrs(deep=False).assign_attrs(output_attributes(self.name))
