"""Hydrogen, methane, nitrogen and CO2 as one phase.

A composition that is the same in every cell gets a table, built when first needed. Where it
varies, and where the table misses, the equation of state is solved for each cell.
"""

import threading
from functools import lru_cache, partial
from typing import Any

import numpy as np

from petro2seis._base.flags import Flag
from petro2seis._engine.cache import compiled, kernel
from petro2seis._engine.llvm import polynomial
from petro2seis._engine.maths import power, sqrt
from petro2seis.models._batzle_wang import FLUID
from petro2seis.models._declaration import KernelFlag, Number, Trait, model
from petro2seis.models._helmholtz import Fractions, reducing_state, solve
from petro2seis.models._patches import fit_patches, look_up, no_patches
from petro2seis.models._span_wagner import CRITICAL_KELVIN, boiling_pressure
from petro2seis.models._substances import CO2

# x is (sqrt(T - _COLDEST) - _FIRST_ROOT) / _X_STEP, and y is sqrt(P) / _Y_STEP.
_COLDEST, _FIRST_ROOT, _X_STEP, _ROWS = 263.15, 3.0, 0.29, 40
_Y_STEP, _COLUMNS = 0.157, 64
_LOCK = threading.Lock()

_CO2_VOLUME = 1 / CO2.critical_density
# For each gas: the root of its molar mass, and Sutherland's law as cP at 300 K and a temperature.
_DILUTE = ((1.420, 0.00894, 95.0), (4.005, 0.01113, 170.0), (5.293, 0.01788, 115.0),
           (6.634, 0.01500, 245.0))  # fmt: skip
_DENSE = (0.1023, 0.023364, 0.058533, -0.040758, 0.0093324)  # Jossi, Stiel and Thodos (1962)


@kernel
def _fractions(hydrogen: float, methane: float, nitrogen: float, co2: float) -> Fractions:
    scale = 1 / (hydrogen + methane + nitrogen + co2)
    return scale * hydrogen, scale * methane, scale * nitrogen, scale * co2, 0.0


@kernel
def _solve(x: Fractions, kelvin: float, pressure: float) -> tuple[float, float]:
    """Cold and rich in CO2, the fluid is liquid where CO2 in the corresponding state would be."""
    critical_kelvin, volume, _ = reducing_state(x)
    scale, liquid = CRITICAL_KELVIN / critical_kelvin, False
    if kelvin < critical_kelvin:
        liquid = pressure * scale * volume > _CO2_VOLUME * boiling_pressure(kelvin * scale)
    return solve(x, kelvin, pressure, liquid)


@kernel
def _may_split(x: Fractions, kelvin: float, pressure: float) -> bool:
    """Whether the state lies between bounds on the dew point and on the bubble point.

    No dew forms until the CO2's share of the pressure would condense it alone. The bubble point
    rises with each other gas, by less than is allowed here.
    """
    if not (kelvin < CRITICAL_KELVIN) & (0.3 < x[3] < 1):
        return False
    boiling = boiling_pressure(kelvin)
    return boiling < pressure * x[3] and pressure < boiling + 250 * x[0] + 80 * (x[1] + x[2])


@kernel
def _viscosity(x: Fractions, kelvin: float, density: float) -> float:
    """In cP: the dilute gases mixed after Herning and Zipperer, and what density adds."""
    total = weights = 0.0
    for i in range(4):
        root_mass, at_300, sutherland = _DILUTE[i]
        total += x[i] * root_mass * at_300 * (300 + sutherland) / (kelvin + sutherland)
        weights += x[i] * root_mass
    warmth = kelvin * (1 / 300)
    critical_kelvin, volume, mass = reducing_state(x)
    atmospheres = 0.285 * 8.2057e-5 * critical_kelvin / volume
    scale = sqrt(1000 * mass) * power(atmospheres**4 / critical_kelvin, 1 / 6)
    dense = polynomial(density * (volume / mass), _DENSE) ** 4 - _DENSE[0] ** 4
    return total * warmth * sqrt(warmth) / weights + scale * dense


@compiled
def _solve_grid(x: Fractions, kelvin: Any, pressure: Any, out: Any) -> None:
    for i in range(len(kelvin)):
        for j in range(len(pressure)):
            out[i, j, 0], out[i, j, 1] = _solve(x, kelvin[i], pressure[j])


def _exact(fractions: Fractions, x: Any, y: Any) -> np.ndarray:
    """The modulus and the density, over the pressure."""
    kelvin = _COLDEST + (_FIRST_ROOT + _X_STEP * x.ravel()) ** 2
    pressure = np.maximum((_Y_STEP * y) ** 2, 1e-12)
    out = np.empty((len(kelvin), len(pressure), 2))
    _solve_grid(fractions, kelvin, pressure, out)
    return out / pressure[:, None]


@lru_cache(maxsize=32)
def _build(*composition: Any) -> np.ndarray:
    if None in composition or not sum(composition) > 0:
        return no_patches(_ROWS, _COLUMNS)
    return fit_patches(partial(_exact, _fractions(*composition)), _ROWS, _COLUMNS)


def _table(
    hydrogen: float | None, methane: float | None, nitrogen: float | None, co2: float | None
) -> np.ndarray:
    with _LOCK:  # so that racing threads build it once
        return _build(hydrogen, methane, nitrogen, co2)


@model(
    "fluids",
    FLUID,
    source="the reference equation of each gas, mixed after Kunz and Wagner (2012) and "
    "Beckmueller et al. (2021)",
    parameters={
        name: Number("fraction", f"mole fraction of {name.replace('co2', 'CO2')}", (0, 1))
        for name in ("hydrogen", "methane", "nitrogen", "co2")
    },
    ranges={"temperature": (0, 200), "pore_pressure": (0, 100)},
    marks=(KernelFlag(Flag.fluid_out_of_range, "this cold mixture may split in two", True),),
    traits=(Trait.gas, Trait.composition),
    tables={"table": _table},
)
def mixture(
    temperature: float,
    pore_pressure: float,
    table: Any,
    hydrogen: float = 0,
    methane: float = 0,
    nitrogen: float = 0,
    co2: float = 0,
) -> tuple[float, float, float, bool]:
    """Hydrogen, methane, nitrogen and CO2 as one phase, or any of them alone.

    K = rho c^2, with rho and the sound speed c from the mixture's Helmholtz energy

    The fractions add up to 1. Modulus and density agree with CoolProp to 5e-4; for hydrogen in
    dense CO2, published equations differ by up to 20%. The viscosity of each pure gas is within
    15%. Below 31 degC, a mixture with more than 30% of CO2 is out of range at pressures where it
    may split into liquid and gas.
    """
    x, kelvin = _fractions(hydrogen, methane, nitrogen, co2), temperature + 273.15
    row = (sqrt(kelvin - _COLDEST) - _FIRST_ROOT) * (1 / _X_STEP)
    k, rho = look_up(table, _ROWS, _COLUMNS, row, sqrt(pore_pressure) * (1 / _Y_STEP))
    k, rho = k * pore_pressure, rho * pore_pressure
    if k != k:
        k, rho = _solve(x, kelvin, pore_pressure)
    return k, rho, _viscosity(x, kelvin, rho), _may_split(x, kelvin, pore_pressure)
