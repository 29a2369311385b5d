"""The recipes of a cube's background, which vary with depth alone."""

from dataclasses import replace

import numpy as np
import xarray as xr

from petro2seis._base.errors import InputError
from petro2seis._base.wording import span
from petro2seis._cells.lazy import convert_cells
from petro2seis._chain.build import ChainBuilder
from petro2seis._chain.inputs import Inputs
from petro2seis._config.config import Config
from petro2seis.models._layering import medium_for


def layer_builder(
    config: Config, with_q: bool, static: bool, facies: str, points: xr.Dataset
) -> ChainBuilder:
    """The chain of one facies, for the properties of the cube's medium at the depths of `points`.

    A what-if on a `static` model changes the reservoir, and leaves this rock as it was.
    """
    undated = config.input.model_copy(update={"dates": None, "baseline": "first"})
    config = replace(config, input=undated)
    recipe = config.facies[facies]
    inputs = Inputs(points, config, f"the background ({facies}), which knows only depth,")
    names = medium_for(config.output.variables).properties
    if not (with_q and recipe.qp):  # a recipe may leave Q to the regional model beside it
        names = tuple(name for name in names if name not in ("qp", "qs"))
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
        where = span(depths.min(), depths.max(), "m")
        raise InputError(f"in the background, at depths of {where}: {error}") from None
