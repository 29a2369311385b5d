"""CO2 from a table of the equation of state, and from the equation itself where that is steep.

The table's axes are graded towards the critical point. It is built when first needed, in a
fraction of a second, and checks itself: a patch that misses the equation is used only as a first
guess.
"""

import threading
from functools import cache
from math import nan
from typing import Any

import numpy as np

from petro2seis._engine.cache import compiled, kernel
from petro2seis._engine.llvm import INTERPRETED
from petro2seis._engine.maths import log, sqrt
from petro2seis.models._batzle_wang import FLUID, Fluid
from petro2seis.models._declaration import Prepared, Trait, model
from petro2seis.models._span_wagner import (
    CRITICAL_KELVIN,
    CRITICAL_PRESSURE,
    modulus_and_density,
    viscosity,
)

# A node's position on an axis is origin + arcsinh((value - critical) / width) / _STEP.
_STEP = 0.05
_KELVIN_WIDTH, _KELVIN_ORIGIN, _ROWS = 4.0, 58, 150
_PRESSURE_WIDTH, _PRESSURE_ORIGIN, _COLUMNS = 1.0, 54, 162
_TOLERANCE = 4e-5
_LOCK = threading.Lock()


@kernel
def _position(offset: float, origin: int) -> float:
    distance = log(abs(offset) + sqrt(1 + offset * offset)) * (1 / _STEP)
    return origin + (distance if offset > 0 else -distance)


@kernel
def _weights(x: Any) -> tuple[Any, Any, Any, Any]:
    """Of the cubic through nodes at -1, 0, 1 and 2."""
    inner, outer = x * (x - 1) * (1 / 6), (x + 1) * (x - 2) * 0.5
    return inner * (2 - x), outer * (x - 1), -outer * x, inner * (x + 1)


@compiled
def _solve_all(kelvin: Any, pressure: Any, out: Any) -> None:
    for i in range(len(kelvin)):
        for j in range(len(pressure)):
            out[i, j, 0], out[i, j, 1] = modulus_and_density(kelvin[i], pressure[j], nan)


def _exact(rows: np.ndarray, columns: np.ndarray) -> np.ndarray:
    kelvin = CRITICAL_KELVIN + _KELVIN_WIDTH * np.sinh(_STEP * (rows - _KELVIN_ORIGIN))
    pressure = CRITICAL_PRESSURE + _PRESSURE_WIDTH * np.sinh(_STEP * (columns - _PRESSURE_ORIGIN))
    out = np.empty((len(rows), len(columns), 2))
    _solve_all(kelvin, pressure, out)
    return out


@cache
def _build() -> np.ndarray:
    """For each node: the modulus, the density, and 1 if the patch that starts there is good."""
    if INTERPRETED:  # building it would take minutes, so no patch is good and each cell is solved
        return np.zeros(3 * _ROWS * _COLUMNS)
    windows: Any = np.lib.stride_tricks.sliding_window_view
    nodes = _exact(np.arange(_ROWS), np.arange(_COLUMNS))
    centres = _exact(np.arange(1.5, _ROWS - 2), np.arange(1.5, _COLUMNS - 2))
    stencils, half = windows(nodes, (4, 4), (0, 1)), np.array(_weights(0.5))
    good = (abs(stencils @ half @ half / centres - 1) < _TOLERANCE).all(axis=-1)
    table = np.dstack([nodes, np.zeros(nodes.shape[:2])])
    # The error may happen to vanish at a centre, so the neighbours have to pass as well.
    table[2:-3, 2:-3, 2] = windows(good, (3, 3)).all(axis=(2, 3))
    return table.reshape(-1)


def _table() -> np.ndarray:
    with _LOCK:  # kernels hold its address, so racing threads must get the same array
        return _build()


@kernel
def _place(temperature: float, pore_pressure: float) -> tuple[float, float]:
    """The position in the table."""
    x = _position((temperature + 273.15 - CRITICAL_KELVIN) * (1 / _KELVIN_WIDTH), _KELVIN_ORIGIN)
    y = _position((pore_pressure - CRITICAL_PRESSURE) * (1 / _PRESSURE_WIDTH), _PRESSURE_ORIGIN)
    return x, y


@kernel
def _look_up(table: Any, x: float, y: float) -> tuple[float, float, bool]:
    """The modulus, the density, and whether they are better than a guess."""
    if not (x > 1) & (x < _ROWS - 2) & (y > 1) & (y < _COLUMNS - 2):
        return nan, nan, False
    i, j = int(x), int(y)
    down, (w0, w1, w2, w3) = _weights(x - i), _weights(y - j)
    k = rho = 0.0
    at = 3 * ((i - 1) * _COLUMNS + j - 1)
    for w in down:
        k += w * (w0 * table[at] + w1 * table[at + 3] + (w2 * table[at + 6] + w3 * table[at + 9]))
        at += 1
        rho += w * (w0 * table[at] + w1 * table[at + 3] + (w2 * table[at + 6] + w3 * table[at + 9]))
        at += 3 * _COLUMNS - 1
    return k, rho, table[3 * (i * _COLUMNS + j) + 2] != 0


@model(
    "fluids",
    FLUID,
    source="Span and Wagner (1996); viscosity of Laesecke and Muzny (2017)",
    ranges={"temperature": (0, 200), "pore_pressure": (0, 100)},
    traits=(Trait.gas,),
    tables={"table": _table},
    prepared={"place": Prepared(_place, 2)},
)
def co2(temperature: float, pore_pressure: float, table: Any, place: tuple[float, float]) -> Fluid:
    """Pure carbon dioxide: gas, liquid or supercritical. It takes the place of the gas.

    K = rho c^2, with rho and the sound speed c from the Helmholtz energy

    Properties jump across the boiling curve, which ends at 30.98 degC and 7.377 MPa, and change
    steeply just beyond it. There the equation is solved for each cell, which is slower; elsewhere
    it is interpolated. Both agree with CoolProp to 1e-4. Solid CO2 is invalid.
    """
    kelvin = temperature + 273.15
    k, rho, is_good = _look_up(table, place[0], place[1])
    if not is_good:
        k, rho = modulus_and_density(kelvin, pore_pressure, rho)
    return k, rho, viscosity(kelvin, rho)
