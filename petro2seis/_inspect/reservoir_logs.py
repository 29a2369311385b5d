"""The rows of wells that lie in a model, as tables that its frame can be fitted to."""

from collections.abc import Sequence
from pathlib import Path

import numpy as np
import pandas as pd

from petro2seis._base.errors import InputError, warn
from petro2seis._base.quantities import STANDARD
from petro2seis._cube.along_path import cells_along
from petro2seis._grid.axes import time_dimension
from petro2seis._grid.well import is_on_map
from petro2seis._inspect.fluids import fluid_lines
from petro2seis._inspect.guesses import HYDROSTATIC, Guesses
from petro2seis._inspect.lines import Line, rendered, under
from petro2seis._inspect.rock import SAND, SHALE, Frame, RockTypes
from petro2seis._inspect.wells import FEWEST_ROWS, GivenWell

_MOST_CLAY = 0.3  # of the bulk, in a sand
_OF_FLUIDS = ("PVTNUM", "RV")  # arrays that the lines of the fluids may need


class ReservoirLogs:
    """Each table has Vp, perhaps Vs, and standard variables in our units.

    Those come from the logs, or else from the cells along the well, or else are the field's usual.
    """

    def __init__(self, field: Guesses, types: RockTypes, wells: Sequence[GivenWell]) -> None:
        self._field = field
        self._most_clay = _MOST_CLAY if types.keeps_shale_apart else 1
        self.tables: dict[Path, pd.DataFrame] = {}
        self.lacks: dict[Path, str] = {}
        """Why a well has no table."""
        self.kinds: list[str] = []
        """Those of SAND and SHALE that the field and the tables both have."""
        self.clay: float | None = None
        """The mean in the sand."""
        for well in wells:
            self._add(well)
        if self.tables:
            clay = pd.concat(self.tables.values())["clay"]
            rows = {SAND: clay[clay <= self._most_clay], SHALE: clay[clay > self._most_clay]}
            self.kinds = [kind for kind in sorted(types.kinds) if len(rows[kind]) >= FEWEST_ROWS]
            has_logs = any(well.guesses.has_clay for well in wells if well.path in self.tables)
            self.clay = float(rows[SAND].mean()) if has_logs and SAND in self.kinds else None
            if not self.kinds:
                warn("the wells have too few rows of the model's kinds of rock to fit a frame")

    def _add(self, well: GivenWell) -> None:
        cells, inside = self._along(well)
        log = _standard_columns(well.guesses, well.guesses.grid.to_dataframe())
        table = pd.DataFrame(self._usual(well.depth) | cells | log)
        if "porosity" not in table:
            self.lacks[well.path] = "has no porosity"
            return
        if "clay" not in log and (shale := well.guesses.shale):
            readings = well.guesses.grid[shale.name].values
            index = (readings - shale.clean) / (shale.pure - shale.clean)
            table["clay"] = index.clip(0, 1) * (1 - table["porosity"])
        room = (1 - table["water_saturation"]).clip(0, 1)
        is_gas_alone = self._field.hydrocarbons == ["gas"]
        table["gas_saturation"] = room if is_gas_alone else table["gas_saturation"].clip(0, room)
        table["vp"] = well.logs["vp"]
        table = table[inside].dropna()
        if "vs" in well.logs:
            table["vs"] = pd.Series(well.logs["vs"])
        if len(table) >= FEWEST_ROWS:
            self.tables[well.path] = table
        else:
            self.lacks[well.path] = (
                f"has {len(table)} rows with Vp and porosity in the model, where a fit needs "
                f"{FEWEST_ROWS} (it spans {np.nanmin(well.depth):.0f} to "
                f"{np.nanmax(well.depth):.0f} m below sea level)"
            )

    def _along(self, well: GivenWell) -> tuple[dict[str, np.ndarray], np.ndarray]:
        """The field's first values in each row, and the rows that are in it or at its depths."""
        field, path = self._field, well.guesses.grid
        if is_on_map(path):
            wanted = {field.porosity, *field.found.values(), *_OF_FLUIDS}
            model = field.grid[[name for name in field.numeric if name in wanted]]
            model = model.assign_coords(field.grid.coords)
            if time := time_dimension(model):
                model = model.isel({time: 0}, drop=True)
            try:
                values, cell = cells_along(model, path, "the model")
            except InputError as error:
                warn(f"{error} For now, its rows at the model's depths are fitted.")
            else:
                own = {name: values[name].values for name in _OF_FLUIDS if name in values}
                return own | _standard_columns(field, values.to_dataframe()), cell >= 0
        if depth := field.real_depth:
            return {}, (well.depth >= depth.low) & (well.depth <= depth.high)
        return {}, np.isfinite(well.depth)

    def _usual(self, depth: np.ndarray) -> dict[str, np.ndarray | float]:
        """What stands in where neither the logs nor the cells have a value."""
        field = self._field
        usual: dict[str, np.ndarray | float] = {
            "depth": depth,
            "gas_oil_ratio": field.gas_oil_ratio,
        }
        usual |= {"clay": 0.1, "water_saturation": 1, "gas_saturation": 0}
        usual |= {name: field.of(name).typical for name in _OF_FLUIDS if name in field.numeric}
        for standard in ("clay", "gas_oil_ratio", "temperature", "pore_pressure"):
            if (name := field.found.get(standard)) in field.numeric:
                usual[standard] = field.typical(name, STANDARD[standard].unit)
        if "pore_pressure" in usual and field.real_depth:
            usual["pore_pressure"] += HYDROSTATIC * (depth - field.real_depth.typical)
        return usual

    def config(self) -> str:
        """The YAML of a configuration for the tables, with a facies for each of `kinds`."""
        field = self._field
        known = set.intersection(*(set(table) for table in self.tables.values()))
        fluids = list(fluid_lines(field))
        if not field.hydrocarbons:  # a log may still have met oil
            fluids.append(Line("oil", "{api: 32}"))
        most_porous = max(table["porosity"].max() for table in self.tables.values())
        elastic = under("elastic", Frame(coordination_number=8.6).lines(field, most_porous))
        rules = {SAND: f"clay <= {self._most_clay}", SHALE: f"clay > {self._most_clay}"}
        facies = [
            line
            for kind, rule in rules.items()
            for line in under(kind, [Line("where", rule), *elastic])
        ]
        conditions = (line for line in field.conditions() if line.key not in known)
        return rendered(
            [
                *under("input", under("variables", conditions)),
                Line("out_of_range", "clip"),
                *under("fluids", fluids),
                *under("facies", facies),
                Line("output", "{variables: [vp, vs]}"),
            ]
        )


def _standard_columns(guesses: Guesses, rows: pd.DataFrame) -> dict[str, np.ndarray]:
    """The rock, fluids and conditions in rows of a grid, by standard name and in our units."""
    names = {"porosity": guesses.porosity} | guesses.found
    wanted = ("porosity", "clay", "water_saturation", "gas_saturation", "gas_oil_ratio")
    columns = {}
    for standard in (*wanted, "temperature", "pore_pressure", "confining_pressure"):
        name = names.get(standard)
        if name and name in rows and rows[name].count():
            values = rows[name].to_numpy(float)
            columns[standard] = guesses.in_unit(name, values, STANDARD[standard].unit)
    return columns
