"""The recipes of a cube's background, which vary with depth alone."""

from dataclasses import dataclass, replace

import numpy as np
import xarray as xr

from petro2seis._base.errors import InputError
from petro2seis._cells.lazy import convert_cells
from petro2seis._chain.build import ChainBuilder
from petro2seis._chain.inputs import Inputs
from petro2seis._config.config import Config
from petro2seis._dask import THIS_THREAD
from petro2seis._xarray import axis_of
from petro2seis.models._layering import Medium


@dataclass(frozen=True)
class BackgroundRecipes:
    """Gives the cube the properties of the facies that its background names."""

    config: Config
    medium: Medium
    model_inputs: Inputs

    def __call__(self, facies: str, points: xr.Dataset) -> xr.Dataset:
        """A facies' properties at the depths of `points`."""
        cells = convert_cells(self.builder(facies, points), dtype=np.float64, chunk_cells=2**30)
        try:
            return cells.dataset.compute(scheduler=THIS_THREAD)
        except InputError as error:
            depths = points["depth"].values
            span = f"{depths.min():g} to {depths.max():g} m"
            raise InputError(f"in the background, at depths of {span}: {error}") from None

    def were_read(self) -> bool:
        """Whether the faults of the configuration leave every layer's recipe whole."""
        names = set(self.config.cube.facies if self.config.cube else [])
        if not names <= {name for name, facies in self.config.facies.items() if facies.sound}:
            return False
        builders = (self.builder(name) for name in names)
        return all(builder.faults or builder.is_complete for builder in builders)

    def builder(self, facies: str, points: xr.Dataset | None = None) -> ChainBuilder:
        """The chain in which this facies takes every point. Any depth will do to look at it."""
        if points is None:
            points = xr.Dataset(coords={"depth": axis_of("depth", [0.0])})
        undated = self.config.input.model_copy(update={"dates": None, "baseline": "first"})
        config, recipe = replace(self.config, input=undated), self.config.facies[facies]
        title = f"the background ({facies}), which knows only depth,"
        inputs = Inputs(points, config, title, around=self.model_inputs)
        names = self.medium.properties
        if not recipe.qp:  # its layer may have Q from a file
            names = tuple(name for name in names if name not in ("qp", "qs"))
        # A what-if leaves the background as it was.
        return ChainBuilder(config, inputs, names, at_baseline=True, only=recipe)
