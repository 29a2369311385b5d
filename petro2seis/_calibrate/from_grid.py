"""Values of the field's own grid along a well, such as its pressure, temperature and zone."""

from collections.abc import Sequence
from typing import Any

import numpy as np
import xarray as xr

from petro2seis._base.caller import argument
from petro2seis._base.errors import InputError, raise_all, warn
from petro2seis._base.quantities import STANDARD
from petro2seis._base.wording import counted
from petro2seis._calibrate.forward import Forward
from petro2seis._calibrate.measured import evaluated
from petro2seis._config.config import read_config
from petro2seis._config.document import Document, origin_of
from petro2seis._cube.along_path import cells_along
from petro2seis._grid.axes import time_dimension
from petro2seis._readers.open import read_grid
from petro2seis._results.scenario import Scenario

ZONE = "zone"
"""Not an array, but the facies that the configuration gives to each cell."""
OUTSIDE = "outside_grid"
"""The column that is 1 in the rows of a well that no active cell holds."""
_SHORT_NAMES = {"pressure": "pore_pressure"}


class FieldValues:
    """Some variables of the field at one date, as a run would work them out.

    `names` are standard variables, arrays of the grid, or `ZONE`.
    """

    def __init__(self, document: Document, names: Sequence[str], date: Any) -> None:
        config = read_config(document)
        if not config.input.path:
            raise InputError(
                f"{argument('from_grid')} needs the field's grid. Name its file as input.path."
            )
        chosen = {"input.dates": [config.input.baseline if date is None else date]}
        config = read_config(document.overridden(chosen, origin_of("date")))
        raise_all(config.faults)
        grid = read_grid(config.input.path, config.input)
        weigh = Scenario(grid, config).inputs.weigh
        field = Forward(config, grid, ["vp", "vs", "rho"], weigh=weigh)
        raise_all(field.inputs.faults)
        self.keys: dict[str, Any] = {}
        """Overrides that make a well use these values."""
        self._title = field.inputs.title
        grid = field.inputs.grid
        self._cells = grid.drop_vars(list(grid.data_vars))
        for name in names:
            column, values, unit = self._evaluate(field, _SHORT_NAMES.get(name.lower(), name))
            attrs = {"units": unit} if unit else {}
            self._cells[column] = field.block.layout.dims, values.reshape(field.block.shape), attrs
        if time := time_dimension(grid):
            self._cells = self._cells.isel({time: 0}, drop=True)

    def _evaluate(self, field: Forward, name: str) -> tuple[str, np.ndarray, str]:
        """The well's new column, its values in every cell, and their unit."""
        word, place = name.lower(), argument("from_grid", name)
        if word == ZONE:
            raise_all(field.builder.records[""].faults)
            of_cells = field.facies()
            codes = np.full(of_cells.shape, np.nan)
            for n, facies in enumerate(field.builder.facies):
                codes[of_cells == facies.name] = n
                self.keys[f"facies.{facies.name}.codes"] = None
                self.keys[f"facies.{facies.name}.where"] = f"grid_zone == {n}"
            return "grid_zone", codes, ""
        if word in STANDARD:
            unit = STANDARD[word].unit
            self.keys[f"input.variables.{word}"] = f"grid_{word}"
            return f"grid_{word}", evaluated(field, word, unit, place), unit
        stored = field.inputs.find(name)
        if stored is None:  # a position such as layer, or else an error that suggests a name
            return name, evaluated(field, name, "", place), ""
        values = field.evaluate({"values": field.inputs.node(stored)})["values"]
        return stored, values, field.inputs.unit(stored)

    def along(self, well: xr.Dataset) -> xr.Dataset:
        """The new columns of a well, which are NaN outside the grid."""
        values, cell = cells_along(self._cells, well, self._title)
        if outside := int((cell < 0).sum()):
            warn(
                f"{well.attrs['well']}: no value from the grid for {counted(outside, 'row')} "
                f"outside the active cells of {self._title}"
            )
        return values.assign({OUTSIDE: ("row", (cell < 0).astype(float))})
