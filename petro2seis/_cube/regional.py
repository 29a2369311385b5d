"""A regional model in NetCDF or SEG-Y, as a layer of the background."""

import re
import warnings
from pathlib import Path

import numpy as np
import xarray as xr

from petro2seis._base.errors import InputError, InputWarning
from petro2seis._base.units import linear
from petro2seis._base.variables import find_name
from petro2seis._config.cube import PROPERTIES, UNITS, BackgroundLayer
from petro2seis._config.input_options import InputOptions
from petro2seis._engine.cache import compiled, kernel
from petro2seis._grid.regular import DIMS, MapFrame, as_cube
from petro2seis._readers.open import read_grid
from petro2seis._readers.surfaces import fractional_index

_ALIASES = {"rho": ("rho", "density", "rhob"), "vp": ("vp", "velocity")}
_LIMITS = np.array([(50, 2e4), (10, 2e4), (100, 2e4), (1, np.inf), (1, np.inf)])  # of PROPERTIES
_LIKELY = {"vp": "km/s", "vs": "km/s", "rho": "g/cm3"}
_CHUNK_CELLS = 2**18


class RegionalProperty:
    """One property of a regional model, read a window at a time."""

    def __init__(self, cube: xr.Dataset, variable: str, name: str, path: Path, unit: str | None):
        values = cube[variable]
        if many := [dim for dim in values.dims if dim not in DIMS and values.sizes[dim] > 1]:
            raise InputError(f"{path}: {variable} varies along '{many[0]}'. Save one state alone.")
        if not set(DIMS) <= set(values.dims):
            raise InputError(f"{path}: {variable} must vary along x, y and depth")
        self.path, self._frame, self._index = path, MapFrame.of(cube), PROPERTIES.index(name)
        self._values = values.squeeze([dim for dim in values.dims if dim not in DIMS]).data
        self._axes = [cube[dim].values for dim in DIMS]
        try:
            self._scale = linear(unit or values.attrs.get("units") or UNITS[name], UNITS[name])[0]
        except InputError as error:
            raise InputError(f"{path}: {variable}: {error}") from None

    def locate(self, east: np.ndarray, north: np.ndarray, depth: np.ndarray) -> list[np.ndarray]:
        """Fractional indices along z, y and x. Refuses a place that the model does not reach."""
        x, y = self._frame.to_local(east, north)
        z, j, i = (fractional_index(*pair) for pair in zip(self._axes, (depth, y, x), strict=True))
        if np.isnan(z).any():
            raise InputError(
                f"{self.path} reaches from {self._axes[0][0]:g} to {self._axes[0][-1]:g} m, but "
                f"its layer of the background from {depth.min():g} to {depth.max():g} m. "
                "Give the layer a base, put another above it, or make the cube smaller."
            )
        if (outside := np.isnan(i + j)).any():
            raise InputError(
                f"{self.path} does not reach the cube's column at x={east[outside][0]:.0f}, "
                f"y={north[outside][0]:.0f}. Make the cube smaller, or copy it with 'like'."
            )
        return [z, j, i]

    def fill(self, east: np.ndarray, north: np.ndarray, depth: np.ndarray, out: np.ndarray) -> None:
        """Put this property into `out`, which is on (column, depth, property)."""
        indices = self.locate(east, north, depth)
        window = tuple(slice(int(at.min()), int(np.ceil(at.max())) + 1) for at in indices)
        nodes = np.multiply(self._values[window].compute(scheduler="synchronous"), self._scale)
        within = [at - part.start for at, part in zip(indices, window, strict=True)]
        _trilinear(
            np.require(nodes.transpose(1, 2, 0), float, ["C", "W"]), *within, out, self._index
        )


def open_cube(path: Path, options: InputOptions) -> xr.Dataset:
    """A cube that is not the run's input, so the readers' advice has to name other keys."""

    def advice(message: object) -> str:
        return re.sub(r"\binput\.(?=grid|segy|missing_value)", "cube.input.", str(message))

    try:
        with warnings.catch_warnings(record=True) as raised:
            warnings.simplefilter("always", InputWarning)
            cube = as_cube(read_grid([path], options, _CHUNK_CELLS), path)
    except InputError as error:
        raise InputError(advice(error)) from None
    for warning in raised:
        warnings.warn(advice(warning.message), warning.category, stacklevel=2)
    return cube


def open_regional(layer: BackgroundLayer, options: InputOptions) -> dict[str, RegionalProperty]:
    """The properties that a layer's files hold."""
    assert layer.file
    paths = layer.file if isinstance(layer.file, dict) else dict.fromkeys(PROPERTIES, layer.file)
    cubes = {path: open_cube(path, options) for path in dict.fromkeys(paths.values())}
    fields = {}
    units = {str(name): unit for name, unit in layer.units.items()}
    for name, path in paths.items():
        held = [str(key) for key, values in cubes[path].data_vars.items() if values.ndim >= 3]
        named = [find_name(alias, held) for alias in _ALIASES.get(name, (name,))]
        alone = held if len(held) == 1 and isinstance(layer.file, dict) else []
        if variable := next(filter(None, named + alone), None):
            fields[name] = RegionalProperty(cubes[path], variable, name, path, units.get(name))
        elif isinstance(layer.file, dict) or (name == PROPERTIES[-1] and not fields):
            raise InputError(
                f"{path} holds {', '.join(held) or 'no cube'}, and none is called "
                f"{name if isinstance(layer.file, dict) else ', '.join(PROPERTIES)}. A file with "
                f"one variable can be named for it, as in file: {{vp: {path.name}}}."
            )
    return fields


def void_impossible(rocks: np.ndarray) -> None:
    """Set to NaN the rows of (vp, vs, rho, qp, qs) that no rock has."""
    _void_impossible(rocks, _LIMITS)


def describe_fault(fields: dict[str, RegionalProperty], rock: np.ndarray, place: str) -> str | None:
    """What is wrong with one row, if anything."""
    cause = _fault(rock[None], 0, _LIMITS)
    if cause < 0:
        return None
    name = PROPERTIES[cause] if cause < 5 else "vs"
    path = fields.get(name, next(iter(fields.values()))).path
    if cause == 5:
        return f"{path} gives Vp {rock[0]:g} and Vs {rock[1]:g} m/s at {place}, which no rock has"
    if np.isnan(rock[cause]):
        return f"{path} has no {name} at {place}. Fill it, or cover it with another layer."
    hint = "Correct the file."
    if name in _LIKELY and 0 < rock[cause] < 20:
        hint = f"If it is in {_LIKELY[name]}, give the layer units: {{{name}: {_LIKELY[name]}}}."
    return f"{path} gives the impossible {name} {rock[cause]:g} at {place}. {hint}"


@kernel
def _fault(rocks: np.ndarray, row: int, limits: np.ndarray) -> int:
    """The first impossible property; 5 if Vs is too high for Vp; -1 if all is well."""
    fluid = rocks[row, 1] == 0.0  # files hold anything for its Qs
    for n in range(5):
        if not (limits[n, 0] <= rocks[row, n] <= limits[n, 1] or (fluid and n in (1, 4))):
            return n
    return 5 if rocks[row, 1] ** 2 >= 0.75 * rocks[row, 0] ** 2 else -1


@compiled
def _void_impossible(rocks: np.ndarray, limits: np.ndarray) -> None:
    for row in range(len(rocks)):
        if _fault(rocks, row, limits) >= 0:
            for n in range(5):
                rocks[row, n] = np.nan


@kernel
def _between(a: float, b: float, share: float) -> float:
    """A node at or below 0 is a fluid or a null, so it is taken as it is and never blended."""
    if share == 0.0:
        return a
    return min(a, b) if (a <= 0.0 or b <= 0.0) and not np.isnan(a + b) else a + (b - a) * share


@compiled
def _trilinear(
    nodes: np.ndarray, z: np.ndarray, y: np.ndarray, x: np.ndarray, out: np.ndarray, index: int
) -> None:
    """`nodes` is on (y, x, z); fills out[column, level, index]."""
    trace = np.zeros(nodes.shape[2] + 1)
    for column in range(len(x)):
        j, i = int(y[column]), int(x[column])
        v, u = y[column] - j, x[column] - i
        j1, i1 = j + (v > 0), i + (u > 0)
        for k in range(nodes.shape[2]):
            near = _between(nodes[j, i, k], nodes[j, i1, k], u)
            trace[k] = _between(near, _between(nodes[j1, i, k], nodes[j1, i1, k], u), v)
        for level in range(len(z)):
            k = int(z[level])
            out[column, level, index] = _between(trace[k], trace[k + 1], z[level] - k)
