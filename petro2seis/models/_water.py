"""Pure water and steam, from a table of IAPWS-95, and from the equation itself where that is steep.

The table has a block each for liquid, vapour and supercritical water. The boiling curve is the
edge of the first two, so no patch bridges it.
"""

import threading
from functools import cache, partial
from typing import Any

import numpy as np

from petro2seis._base.flags import Flag
from petro2seis._engine.cache import compiled, kernel
from petro2seis._engine.llvm import polynomial
from petro2seis._engine.maths import exp, maximum, minimum, sqrt
from petro2seis.models._batzle_wang import FLUID
from petro2seis.models._declaration import KernelFlag, Prepared, Trait, model
from petro2seis.models._dissolved_co2 import DISSOLVED_CO2, DISSOLVED_RANGE, with_co2
from petro2seis.models._helmholtz import solve
from petro2seis.models._patches import fit_patches, look_up

Place = tuple[float, float, float]  # x and y in the table, and the pressure that the phase is at

_PURE = (0.0, 0.0, 0.0, 0.0, 1.0)
_CRITICAL_KELVIN, _CRITICAL_PRESSURE, _CRITICAL_DENSITY = 647.096, 22.064, 322.0
_SOURCE = "IAPWS-95 (Wagner and Pruss 2002); viscosity of Huber et al. (2009)"
_RANGES = {"temperature": (0, 800), "pore_pressure": (0, 100)}
_FAR = 0.1  # a cell whose pressure is off the boiling curve by less than this share is boiling
_LOCK = threading.Lock()

# In each block, x is sqrt(|T - Tc|) / _STEP, and y goes from 0 to _COLUMNS as said in `_exact`.
_LIQUID, _VAPOUR, _SUPERCRITICAL = range(3)
_STEP, _ROWS, _COLUMNS, _MOST_PRESSURE = 0.4, 52, 24, 101.0

# Of the viscosity: in 1 / T for the dilute gas, and for each power of Tc / T - 1, in delta - 1.
_DILUTE = (1.67752, 2.20462, 0.6366564, -0.241605)
_DENSE_0 = (0.520094, 0.222531, -0.281378, 0.161913, -0.0325372)
_DENSE_1 = (0.0850895, 0.999115, -0.906851, 0.257399)
_DENSE_2 = (-1.08374, 1.88797, -0.772479)
_DENSE_3 = (-0.289555, 1.26613, -0.489837, 0.0, 0.0698452, 0.0, -0.00435673)


@kernel
def _ln_boiling(kelvin: Any, root: Any) -> Any:
    """ln(P / Pc) by the paper's fit to the boiling curve, good to 1e-4. `root` is sqrt(Tc - T)."""
    r = root * _CRITICAL_KELVIN**-0.5
    x = r * r
    cube = x * x * x
    high = -11.7866497 + 22.6807411 * r - 15.9618719 * x + 1.80122502 * cube * x * r
    ln = x * (-7.85951783 + 1.84408259 * r) + cube * high
    return ln * _CRITICAL_KELVIN / kelvin


@compiled
def _solve_each(kelvin: Any, pressure: Any, liquid: bool, out: Any) -> None:
    for i in range(len(kelvin)):
        out[i, 0], out[i, 1] = solve(_PURE, kelvin[i], pressure[i], liquid)


def _solved(kelvin: Any, pressure: Any, liquid: bool) -> np.ndarray:
    kelvin, pressure = np.broadcast_arrays(kelvin, pressure)
    out = np.empty((*kelvin.shape, 2))
    _solve_each(kelvin.flatten(), pressure.flatten(), liquid, out.reshape(-1, 2))
    return out


def _exact(block: int, x: Any, y: Any) -> np.ndarray:
    """The modulus and the density; for all but the liquid, over the pressure."""
    root, share = _STEP * x, y / _COLUMNS
    if block == _SUPERCRITICAL:
        kelvin, pressure = _CRITICAL_KELVIN + root**2, _MOST_PRESSURE * share
    else:
        kelvin = _CRITICAL_KELVIN - root**2
        boiling = _CRITICAL_PRESSURE * np.exp(_ln_boiling(kelvin, root))
        if block == _LIQUID:
            return _solved(kelvin, boiling + _MOST_PRESSURE * share**2, True)
        pressure = boiling * (1 - share**2)
    pressure = np.maximum(pressure, 1e-12)
    return _solved(kelvin, pressure, False) / pressure[..., None]


@cache
def _build() -> np.ndarray:
    blocks = _LIQUID, _VAPOUR, _SUPERCRITICAL
    return np.concatenate([fit_patches(partial(_exact, each), _ROWS, _COLUMNS) for each in blocks])


def _table() -> np.ndarray:
    with _LOCK:  # so that racing threads build it once
        return _build()


@kernel
def _viscosity(kelvin: float, density: float) -> float:
    """In cP, without the rise within a few degrees of the critical point."""
    tau, delta = _CRITICAL_KELVIN / kelvin, density * (1 / _CRITICAL_DENSITY)
    t, d = tau - 1, delta - 1
    high = d * d * (-0.25704 + 0.00872102 * d**3) + t * d * (0.120573 - 0.000593264 * d**5)
    dense = polynomial(d, _DENSE_2) + t * (polynomial(d, _DENSE_3) + t * high)
    dense = polynomial(d, _DENSE_0) + t * (polynomial(d, _DENSE_1) + t * dense)
    return 0.1 * exp(delta * dense) / (sqrt(tau) * polynomial(tau, _DILUTE))


@kernel
def _place(temperature: float, pressure: float, liquid: bool) -> Place:
    kelvin = temperature + 273.15
    root = sqrt(abs(_CRITICAL_KELVIN - kelvin))
    boiling = _CRITICAL_PRESSURE * exp(_ln_boiling(kelvin, root))
    if liquid:
        held = maximum(pressure, boiling)
        block, share = _LIQUID, sqrt((held - boiling) * (1 / _MOST_PRESSURE))
    else:
        held = minimum(pressure, boiling)
        block, share = _VAPOUR, sqrt(1 - held / boiling)
    if kelvin >= _CRITICAL_KELVIN:
        block, share, held = _SUPERCRITICAL, pressure * (1 / _MOST_PRESSURE), pressure
    x = root * (1 / _STEP)
    return (block * _ROWS + x if x < _ROWS else -1.0), _COLUMNS * share, held


@kernel
def _place_liquid(temperature: float, pore_pressure: float) -> Place:
    return _place(temperature, pore_pressure, True)


@kernel
def _place_vapour(temperature: float, pore_pressure: float) -> Place:
    return _place(temperature, pore_pressure, False)


@kernel
def _phase(
    table: Any, place: Place, kelvin: float, pressure: float, liquid: bool
) -> tuple[float, float, bool]:
    """The modulus, the density, and whether the phase is far on the wrong side of boiling."""
    (x, y, held), liquid = place, liquid & (kelvin < _CRITICAL_KELVIN)
    k, rho = look_up(table, 3 * _ROWS, _COLUMNS, x, y)
    if k != k:
        k, rho = solve(_PURE, kelvin, held, liquid)
    elif not liquid:
        k, rho = k * held, rho * held
    return k, rho, abs(pressure - held) > _FAR * held


@model(
    "fluids",
    FLUID,
    source=_SOURCE,
    parameters=DISSOLVED_CO2,
    ranges=_RANGES | DISSOLVED_RANGE,
    marks=(KernelFlag(Flag.fluid_out_of_range, "water is far below its boiling pressure"),),
    traits=(Trait.brine, Trait.hot),
    tables={"table": _table},
    prepared={"place": Prepared(_place_liquid, 3)},
)
def water(
    temperature: float, pore_pressure: float, table: Any, place: Place, dissolved_co2: float = 0
) -> tuple[float, float, float, bool]:
    """Liquid water with no salt, however hot. It takes the place of the brine.

    K = rho c^2, with rho and the sound speed c from the Helmholtz energy

    The saturations say what is liquid, so at or below its boiling pressure this is the boiling
    liquid of that temperature. A cell more than 10% below is flagged. Above 373.946 degC, `water`
    and `steam` are one fluid. Both agree with CoolProp to 5e-4 in modulus and density, except near
    the critical point, from 370 to 374.5 degC. Dissolved CO2 acts as in `brine`.
    """
    kelvin = temperature + 273.15
    k, rho, is_far = _phase(table, place, kelvin, pore_pressure, True)
    return k, with_co2(rho, temperature, dissolved_co2), _viscosity(kelvin, rho), is_far


@model(
    "fluids",
    FLUID,
    source=_SOURCE,
    ranges=_RANGES,
    marks=(KernelFlag(Flag.fluid_out_of_range, "steam is far above its boiling pressure"),),
    traits=(Trait.gas, Trait.hot),
    tables={"table": _table},
    prepared={"place": Prepared(_place_vapour, 3)},
)
def steam(
    temperature: float, pore_pressure: float, table: Any, place: Place
) -> tuple[float, float, float, bool]:
    """Water vapour. It takes the place of the gas.

    K = rho c^2, with rho and the sound speed c from the Helmholtz energy

    At or above its boiling pressure this is the saturated vapour of that temperature. A cell more
    than 10% above is flagged. The modulus is that of a wave too quick to boil or condense any.
    """
    kelvin = temperature + 273.15
    k, rho, is_far = _phase(table, place, kelvin, pore_pressure, False)
    return k, rho, _viscosity(kelvin, rho), is_far
