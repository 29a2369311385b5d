"""The recipes of a cube's background, which vary with depth alone."""

from dataclasses import replace

import numpy as np
import xarray as xr

from petro2seis._base.errors import InputError
from petro2seis._base.quantities import PROPERTIES
from petro2seis._cells.lazy import convert_cells
from petro2seis._chain.build import ChainBuilder
from petro2seis._chain.inputs import Inputs
from petro2seis._config.config import Config


def layer_builder(
    config: Config, with_q: bool, static: bool, facies: str, points: xr.Dataset
) -> ChainBuilder:
    """A what-if on a `static` model changes the reservoir, and leaves this rock as it was."""
    undated = config.input.model_copy(update={"dates": None, "baseline": "first"})
    config, recipe = replace(config, input=undated), config.facies[facies]
    inputs = Inputs(points, config, f"the background ({facies}), which knows only depth,")
    names = PROPERTIES if with_q and recipe.qp else PROPERTIES[:3]
    return ChainBuilder(config, inputs, names, at_baseline=static, only=recipe)


def background(
    config: Config, with_q: bool, static: bool, facies: str, points: xr.Dataset
) -> xr.Dataset:
    """A facies' properties at the depths of `points`."""
    builder = layer_builder(config, with_q, static, facies, points)
    cells = convert_cells(builder, dtype=np.float64, chunk_cells=2**30)
    try:
        return cells.dataset.compute(scheduler="synchronous")
    except InputError as error:
        depths = points["depth"].values
        span = f"{depths.min():g} to {depths.max():g} m"
        raise InputError(f"in the background, at depths of {span}: {error}") from None
