"""A regional model in NetCDF or SEG-Y, as a layer of the background."""

import re
import warnings
from collections.abc import Mapping
from pathlib import Path

import numpy as np
import xarray as xr

from petro2seis._base.errors import InputError, InputWarning, callers_level
from petro2seis._base.quantities import OUTPUTS, THOMSEN
from petro2seis._base.units import linear
from petro2seis._base.variables import find_name
from petro2seis._base.wording import likely_unit
from petro2seis._config.cube import BackgroundLayer
from petro2seis._config.input_options import InputOptions
from petro2seis._dask import THIS_THREAD
from petro2seis._engine.cache import compiled, kernel
from petro2seis._grid.regular import DIMS, MapFrame, as_cube
from petro2seis._readers.open import read_grid
from petro2seis._readers.surfaces.shapes import fractional_index
from petro2seis.models._layering import medium_properties
from petro2seis.models._thomsen import is_unstable

Rocks = Mapping[str, np.ndarray]
"""Each property of a medium, by name, at the same places."""

_NAMES_IN_FILES = {"rho": ("density", "rhob"), "vp": ("velocity",)}
# Narrower than what is possible, so that a wrong unit or a file's null value shows.
_PLAUSIBLE = {
    "vp": (50, 2e4),
    "vs": (10, 2e4),
    "rho": (100, 2e4),
    "qp": (1, np.inf),
    "qs": (1, np.inf),
    **dict.fromkeys(THOMSEN, (-0.5, 5)),
}
_CHUNK_CELLS = 2**18


class RegionalProperty:
    """One property of a regional model, read a window at a time."""

    def __init__(self, cube: xr.Dataset, variable: str, name: str, path: Path, unit: str | None):
        values = cube[variable]
        if many := [dim for dim in values.dims if dim not in DIMS and values.sizes[dim] > 1]:
            raise InputError(f"{path}: {variable} varies along '{many[0]}'. Save one state alone.")
        if not set(DIMS) <= set(values.dims):
            raise InputError(f"{path}: {variable} must vary along x, y and depth")
        self.path, self._frame = path, MapFrame.of(cube)
        quantity = OUTPUTS[name]
        self._null = float(quantity.possible[0])
        self._values = values.squeeze([dim for dim in values.dims if dim not in DIMS]).data
        self._axes = [cube[dim].values for dim in DIMS]
        stated_unit = unit or values.attrs.get("units") or quantity.unit
        try:
            self._scale, _ = linear(stated_unit, quantity.unit)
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
        """Interpolate this property into `out`, which is on (column, depth)."""
        indices = self.locate(east, north, depth)
        window = tuple(slice(int(at.min()), int(np.ceil(at.max())) + 1) for at in indices)
        nodes = np.multiply(self._values[window].compute(scheduler=THIS_THREAD), self._scale)
        within = [at - part.start for at, part in zip(indices, window, strict=True)]
        nodes = np.require(nodes.transpose(1, 2, 0), float, ["C", "W"])
        _trilinear(nodes, *within, self._null, out)


def open_cube(path: Path, options: InputOptions) -> xr.Dataset:
    """A cube that is not the run's input, so the readers' advice has to name other keys."""

    def advice(message: object) -> str:
        return re.sub(r"\binput\.(?=grid|segy|missing_value)", "cube.input.", str(message))

    try:
        with warnings.catch_warnings(record=True) as raised:
            warnings.simplefilter("always", InputWarning)
            cube = as_cube(read_grid([path], options, _CHUNK_CELLS, shared_options=True), path)
    except InputError as error:
        raise InputError(advice(error)) from None
    for warning in raised:
        warnings.warn(advice(warning.message), warning.category, stacklevel=callers_level())
    return cube


def open_regional(layer: BackgroundLayer, options: InputOptions) -> dict[str, RegionalProperty]:
    """The properties that a layer's files hold."""
    assert layer.file
    units = {str(name): unit for name, unit in layer.units.items()}
    if isinstance(layer.file, dict):
        return _open_named_files(layer.file, units, options)
    cube = open_cube(layer.file, options)
    properties = {
        name: RegionalProperty(cube, variable, name, layer.file, units.get(name))
        for name in medium_properties()
        if (variable := _variable_for(name, cube)) and not _is_namesake(name, cube[variable])
    }
    if not properties:
        raise _none_called(", ".join(medium_properties()), cube, layer.file)
    return properties


def _is_namesake(name: str, values: xr.DataArray) -> bool:
    """Whether it is something else than Thomsen's parameter, as a gamma ray in API units is."""
    if name in THOMSEN:
        try:
            linear(values.attrs.get("units") or "1", "1")
        except InputError:
            return True
    return False


def _open_named_files(
    paths: Mapping[str, Path], units: Mapping[str, str], options: InputOptions
) -> dict[str, RegionalProperty]:
    """A file that is named for a property may call its only variable anything."""
    cubes = {path: open_cube(path, options) for path in dict.fromkeys(paths.values())}
    properties = {}
    for name, path in paths.items():
        cube = cubes[path]
        variable, held = _variable_for(name, cube), _volumes_in(cube)
        if variable is None and len(held) != 1:
            raise _none_called(name, cube, path)
        properties[name] = RegionalProperty(cube, variable or held[0], name, path, units.get(name))
    return properties


def _volumes_in(cube: xr.Dataset) -> list[str]:
    return [str(name) for name, values in cube.data_vars.items() if values.ndim >= 3]


def _variable_for(name: str, cube: xr.Dataset) -> str | None:
    aliases = (name, *OUTPUTS[name].aliases, *_NAMES_IN_FILES.get(name, ()))
    matches = [find_name(alias, _volumes_in(cube)) for alias in aliases]
    return next(filter(None, matches), None)


def _none_called(wanted: str, cube: xr.Dataset, path: Path) -> InputError:
    return InputError(
        f"{path} holds {', '.join(_volumes_in(cube)) or 'no cube'}, and none is called {wanted}. "
        f"A file with one variable can be named for it, as in file: {{vp: {path.name}}}."
    )


def is_impossible(rocks: Rocks) -> np.ndarray:
    """Where these properties are those of no rock."""
    impossible = _has_no_bulk_modulus(rocks) | _is_unstable(rocks)
    for name in rocks:
        impossible |= ~_is_plausible(name, rocks)
    return impossible


def describe_fault(files: Mapping[str, RegionalProperty], rock: Rocks, place: str) -> str | None:
    """What is wrong with one rock, if anything. `files` are those of its layer."""

    def path_of(name: str) -> Path:
        return files.get(name, next(iter(files.values()))).path

    for name, value in rock.items():
        if _is_plausible(name, rock):
            continue
        if np.isnan(value):
            return (
                f"{path_of(name)} has no {name} at {place}. "
                "Fill it, or cover it with another layer."
            )
        remedy = "Correct the file."
        if unit := likely_unit(float(value), OUTPUTS[name].unit, _plausible_range(name)):
            remedy = f"If it is in {unit}, give the layer units: {{{name}: {unit}}}."
        return f"{path_of(name)} gives the impossible {name} {value:g} at {place}. {remedy}"
    if _has_no_bulk_modulus(rock):
        return (
            f"{path_of('vs')} gives Vp {rock['vp']:g} and Vs {rock['vs']:g} m/s at {place}, "
            "which no rock has"
        )
    if _is_unstable(rock):
        thomsen = ", ".join(f"{name} {rock[name]:g}" for name in THOMSEN)
        return (
            f"{path_of('delta')} gives {thomsen} with Vp {rock['vp']:g} and Vs {rock['vs']:g} m/s "
            f"at {place}, which no stable solid has. Correct the file."
        )
    return None


def _plausible_range(name: str) -> tuple[float, float]:
    return _PLAUSIBLE.get(name, OUTPUTS[name].possible)


def _is_plausible(name: str, rocks: Rocks) -> np.ndarray:
    low, high = _plausible_range(name)
    plausible = (rocks[name] >= low) & (rocks[name] <= high)
    if name in ("vs", "qs"):  # files hold anything for the Qs of a fluid
        plausible |= rocks["vs"] == 0
    return plausible


def _has_no_bulk_modulus(rocks: Rocks) -> np.ndarray:
    return rocks["vs"] >= 0.75**0.5 * rocks["vp"]


def _is_unstable(rocks: Rocks) -> np.ndarray | bool:
    if "epsilon" not in rocks:
        return False
    with np.errstate(all="ignore"):
        unstable: np.ndarray = is_unstable(*(rocks[name] for name in ("vp", "vs", *THOMSEN)))
    return unstable


@kernel
def _between(a: float, b: float, share: float, null: float) -> float:
    """A node at or below `null` is a fluid or has no value, so it is never blended."""
    if share == 0.0:
        return a
    if (a <= null or b <= null) and not np.isnan(a + b):
        return min(a, b)
    return a + (b - a) * share


@compiled
def _trilinear(
    nodes: np.ndarray, z: np.ndarray, y: np.ndarray, x: np.ndarray, null: float, out: np.ndarray
) -> None:
    """Fill `out`, on (column, level), from `nodes` on (y, x, z), at these fractional indices."""
    trace = np.zeros(nodes.shape[2] + 1)
    for column in range(len(x)):
        j, i = int(y[column]), int(x[column])
        v, u = y[column] - j, x[column] - i
        next_j, next_i = j + (v > 0), i + (u > 0)
        for k in range(nodes.shape[2]):
            near = _between(nodes[j, i, k], nodes[j, next_i, k], u, null)
            far = _between(nodes[next_j, i, k], nodes[next_j, next_i, k], u, null)
            trace[k] = _between(near, far, v, null)
        for level in range(len(z)):
            k = int(z[level])
            out[column, level] = _between(trace[k], trace[k + 1], z[level] - k, null)
