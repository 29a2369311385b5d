"""How the five properties of a facies respond to each input and parameter, one at a time."""

from collections.abc import Callable, Iterator, Sequence
from dataclasses import dataclass, replace
from math import nan
from typing import Any

import numpy as np
import xarray as xr
from scipy.optimize import least_squares

from petro2seis._base.errors import InputError, warn
from petro2seis._base.quantities import PROPERTIES
from petro2seis._base.wording import with_unit
from petro2seis._calibrate.forward import OUT_OF_RANGE, Forward, Outcome, only, predictor
from petro2seis._calibrate.parameters import Parameter
from petro2seis._calibrate.wells import FIELD_ONLY
from petro2seis._chain.inputs import Inputs
from petro2seis._config.config import Config
from petro2seis._config.model_choice import ModelChoice
from petro2seis._cube.mesh_columns import mesh_columns
from petro2seis._results.scenario import Scenario
from petro2seis._sensitivity.spans import in_use, spans, unset
from petro2seis._sensitivity.typical import INPUT, Typical, typical_cell
from petro2seis.models._declaration import Trait

POINTS = 21
_LEAST_SWING = 1e-6  # percent; less is round-off

Predict = Callable[[Sequence[float]], Outcome]


@dataclass(frozen=True, eq=False)
class Response:
    """The properties while one number goes from its `value` in the cell through `values`."""

    key: str
    unit: str
    value: float
    values: np.ndarray
    properties: dict[str, np.ndarray]  # NaN where the rock is impossible
    in_range: np.ndarray

    def ends(self, name: str) -> list[int]:
        """The first and the last point that has a result."""
        known = np.flatnonzero(np.isfinite(self.properties[name]))
        return [int(known[0]), int(known[-1])]

    @property
    def shown_unit(self) -> str:
        """Empty for a fraction or a pure number."""
        return with_unit("", self.unit).strip()


@dataclass(frozen=True)
class FaciesResponses:
    """The properties of the starting cell, `centre`, and their response to each number."""

    facies: str
    place: str
    centre: dict[str, float]
    responses: list[Response]

    def change(self, response: Response, name: str) -> np.ndarray:
        """In percent. A fluid has no Vs to change."""
        centre = self.centre[name]
        return 100 * (response.properties[name] - centre) / (centre or 1)

    def swing(self, response: Response, name: str) -> float:
        """The span of a property's change, in percent."""
        change = self.change(response, name)
        return float(max(np.nanmax(change), 0) - min(np.nanmin(change), 0))

    def moves(self, response: Response, name: str) -> bool:
        """Whether the number has any effect on a property."""
        return self.swing(response, name) > _LEAST_SWING

    def by_strength(self) -> list[Response]:
        """By the share of each property's largest swing, as Q moves far more than velocity."""
        largest = {
            name: max([_LEAST_SWING, *(self.swing(response, name) for response in self.responses)])
            for name in self.centre
        }

        def strength(response: Response) -> float:
            return sum(self.swing(response, name) / largest[name] for name in largest)

        return sorted(self.responses, key=strength, reverse=True)

    def short(self, key: str) -> str:
        """A key without the start that is plain from the facies."""
        for prefix in (INPUT, f"facies.{self.facies}.variables.", f"facies.{self.facies}."):
            key = key.removeprefix(prefix)
        return key


def facies_responses(
    config: Config, grid: xr.Dataset | None, facies: str, ranges: Sequence[str] = ()
) -> FaciesResponses:
    """Each number moved in turn. Without a grid, the configuration has to give every input."""
    names = list(PROPERTIES if config.facies[facies].qp else PROPERTIES[:3])
    selects = grid is not None and config.facies[facies].selects
    # The other facies are converted too, and must not fail for want of a Q.
    others = {n: replace(f, qp=f.qp or config.facies[facies].qp) for n, f in config.facies.items()}
    field = replace(config, facies=others) if selects else only(config, facies)
    if grid is None:
        inputs = Inputs(xr.Dataset(coords={"row": [0]}), field)
    else:
        inputs = Inputs(grid, field, weigh=Scenario(grid, config).inputs.weigh, cut=mesh_columns)
    cell = typical_cell(field, inputs, facies, names)

    # The cell as it is serves as the baseline, so that a stress law sees a change of pressure.
    fixed = FIELD_ONLY | dict(_without_columns(config, facies, cell))
    base = only(config.overridden(fixed), facies)
    names = names if base.facies[facies].qp else names[:3]

    def configure(overrides: dict[str, Any]) -> Config:
        return replace(only(base.overridden(overrides), facies), base=base)

    def moving(parameter: Parameter) -> Predict:
        room = _making_room(base, facies, cell, parameter.key)
        moved = replace(parameter, start=nan) if parameter.key in cell.varying else parameter
        return predictor(
            lambda keys: configure({**room, **keys}), cell.grid, names, [moved], "the cell"
        )

    here = Forward(configure({}), cell.grid, names)
    outcome = here.run()
    centre = {name: float(values[0]) for name, values in outcome.properties.items()}
    for entry in outcome.counts.findings:
        if entry.flag & OUT_OF_RANGE:
            warn(
                f"the starting cell is itself {entry.handling}, so the changes may mislead: "
                f"{entry.text}"
            )
    keys = [key for key in here.builder.records[facies].keys if key in cell.values]
    water, gas = f"{INPUT}water_saturation", f"{INPUT}gas_saturation"
    if water in keys and gas not in keys and "gas" in base.facies[facies].fluids:
        # Where water fills the pores the chain asks for no gas, but gas may still come in.
        keys.append(gas)
        cell = cell._replace(values=cell.values | {gas: 0.0})
    parameters, skipped = in_use(base, facies, cell, keys), []
    for parameter in unset(base, facies):
        try:
            parameters[parameter.key] = _implied(parameter, moving(parameter), centre)
        except InputError:
            skipped.append(parameter.key)
    if skipped:
        warn(f"not varied, as they have no value until they are set: {', '.join(skipped)}")
    responses = []
    for parameter, low, high in spans(parameters, facies, cell, ranges):
        if response := _response(parameter, moving(parameter), low, high):
            responses.append(response)
        elif not parameter.key.endswith("_saturation"):  # of a fluid that the facies lacks
            warn(f"{parameter.key} gives no possible rock from {low:g} to {high:g}")
    return FaciesResponses(facies, cell.text, centre, responses)


def _making_room(config: Config, facies: str, cell: Typical, key: str) -> dict[str, Any]:
    """Water and gas displace oil first, and then each other."""
    pair, fluids = ("water_saturation", "gas_saturation"), config.facies[facies].fluids
    moved = key.rpartition(".")[2]
    if moved not in pair or "gas" not in fluids:
        return {}
    other = pair[1 - pair.index(moved)]
    has_oil = "oil" in fluids and "oil" in cell.grid.attrs.get("phases", "oil")
    rest = f"1 - {moved}"
    if has_oil and config.input.phases.oil == "oil":
        rest = f"min({cell.values.get(INPUT + other, 0)!r}, {rest})"
    return {f"facies.{facies}.variables.{other}": rest}


def _implied(parameter: Parameter, predict: Predict, centre: dict[str, float]) -> Parameter:
    """The parameter at the value that gives the same rock as leaving it out."""

    def misfit(x: np.ndarray) -> np.ndarray:
        properties = predict([x[0] * parameter.size]).properties
        errors = [(properties[name][0] - value) / (value or 1) for name, value in centre.items()]
        return np.nan_to_num(errors, nan=1)

    start, low, high = np.divide([parameter.start, parameter.low, parameter.high], parameter.size)
    solution = least_squares(misfit, [start], bounds=(low, high), gtol=1e-14)
    if abs(solution.fun).max() > 1e-7 or not solution.jac.any():
        raise InputError(f"{parameter.key} has no value that stands for none")
    return replace(parameter, start=float(f"{solution.x[0] * parameter.size:.7g}"))


def _response(parameter: Parameter, predict: Predict, low: float, high: float) -> Response | None:
    """Over as much of the range as gives a possible rock."""

    def is_possible(value: float) -> bool:
        return bool(np.isfinite(predict([value]).properties["vp"][0]))

    def edge(good: float, end: float) -> float:
        if is_possible(end):
            return end
        for _ in range(14):
            middle = (good + end) / 2
            good, end = (middle, end) if is_possible(middle) else (good, middle)
        return good

    tried = (min(max(parameter.start, low), high), *np.linspace(low, high, POINTS))
    if (inside := next(filter(is_possible, tried), None)) is None:
        return None
    first, last = edge(inside, low), edge(inside, high)
    if last - first < 0.02 * (high - low):  # no more than round-off
        return None
    values = np.unique([*np.linspace(first, last, POINTS), inside])
    outcomes = [predict([value]) for value in values]
    curves = {
        name: np.concatenate([outcome.properties[name] for outcome in outcomes])
        for name in outcomes[0].properties
    }
    in_range = np.concatenate([outcome.flags & OUT_OF_RANGE == 0 for outcome in outcomes])
    return Response(parameter.key, parameter.unit, parameter.start, values, curves, in_range)


def _without_columns(config: Config, facies: str, cell: Typical) -> Iterator[tuple[str, Any]]:
    """Overrides for the models that need a cell's neighbours."""
    recipes = [config.facies[name] for name in (facies, config.facies[facies].non_net) if name]
    for variables in (config.variables, *(recipe.variables for recipe in recipes)):
        stress = variables.get("confining_pressure")
        if isinstance(stress, ModelChoice):
            yield ".".join(stress.key), cell.values.get(f"{INPUT}confining_pressure")
    for recipe in recipes:
        kept = [loss.resolved() for loss in recipe.qp if Trait.column not in loss.model.traits]
        if len(kept) < len(recipe.qp):
            warn(f"facies {recipe.name}: the loss from layering needs a column, and is left out")
            yield f"facies.{recipe.name}.qp", kept or None
            yield f"facies.{recipe.name}.dispersion", None
