"""Water, or a mixture of gases, from its Helmholtz energy: solved for density at one state."""

from math import nan

import numpy as np

from petro2seis._engine.cache import kernel
from petro2seis._engine.maths import exp, log
from petro2seis.models._span_wagner import NOTHING, Derivatives, add_term, critical_distance
from petro2seis.models._substances import CO2, HYDROGEN, METHANE, NITROGEN, PAIRS, WATER, Helmholtz

# In MPa m3 / (mol K). IAPWS-95 was fitted with an older value, which tells near the critical point.
_GAS_CONSTANT, _WATERS_CONSTANT = 8.314462618e-6, 8.314371357587e-6
SUBSTANCES = (HYDROGEN, METHANE, NITROGEN, CO2, WATER)
Fractions = tuple[float, float, float, float, float]  # of moles, in that order


def _terms(energy: Helmholtz) -> list[tuple[float, ...]]:
    """In one form: (n, d, t, c, alpha, epsilon, beta, gamma, slope, a, b, A, B)."""
    rows = [
        *(tuple(row) for row in energy.powers),
        *((n, d, t, 0, *bell) for n, d, t, *bell in energy.bells),
        *((n, d, t, 0, alpha, 0.5, 0, 0, slope) for n, d, t, alpha, slope in energy.slopes),
        *((n, 1, 0, 0, c, 1, d, 1, 0, *rest) for n, c, d, *rest in energy.critical),
    ]
    return [row + (0,) * (13 - len(row)) for row in rows]


# Compiled code takes the coefficients as arrays. The parts are the substances, then the pairs.
_PURE = len(SUBSTANCES)
_PARTS = [_terms(each.energy) for each in SUBSTANCES] + [_terms(each.energy) for each in PAIRS]
_TERMS = np.concatenate(_PARTS)
_STARTS = np.cumsum([0, *map(len, _PARTS)])
_MEMBERS = np.array([(SUBSTANCES.index(p.first), SUBSTANCES.index(p.second)) for p in PAIRS])
_KELVIN = np.array([each.critical_kelvin for each in SUBSTANCES])
_VOLUME = np.array([1 / each.critical_density for each in SUBSTANCES])
_MASS = np.array([1e-3 * each.molar_mass for each in SUBSTANCES])
_HEAT_CAPACITY = np.array([each.energy.heat_capacity for each in SUBSTANCES])
_MODES = np.array([(i, *mode) for i, each in enumerate(SUBSTANCES) for mode in each.energy.modes])
_BETA_T, _BETA_V = np.array([p.beta_t for p in PAIRS]), np.array([p.beta_v for p in PAIRS])
_PAIR_KELVIN = np.array([p.gamma_t for p in PAIRS]) * np.sqrt(_KELVIN[_MEMBERS].prod(axis=1))
_PAIR_VOLUME = np.array([p.gamma_v for p in PAIRS]) * np.cbrt(_VOLUME[_MEMBERS]).mean(axis=1) ** 3


@kernel
def reducing_state(x: Fractions) -> tuple[float, float, float]:
    """The temperature and molar volume that stand for the critical ones, and the kg in a mole."""
    kelvin = volume = mass = 0.0
    for i in range(_PURE):
        kelvin += x[i] * x[i] * _KELVIN[i]
        volume += x[i] * x[i] * _VOLUME[i]
        mass += x[i] * _MASS[i]
    for n in range(len(_MEMBERS)):
        a, b = x[_MEMBERS[n, 0]], x[_MEMBERS[n, 1]]
        both = 2 * a * b * (a + b)
        kelvin += both * _BETA_T[n] * _PAIR_KELVIN[n] / (_BETA_T[n] ** 2 * a + b + 1e-300)
        volume += both * _BETA_V[n] * _PAIR_VOLUME[n] / (_BETA_V[n] ** 2 * a + b + 1e-300)
    return kelvin, volume, mass


@kernel
def _residual(x: Fractions, delta: float, tau: float) -> Derivatives:
    """The Helmholtz energy above that of the ideal gas, over R T."""
    ln_delta, ln_tau, total = log(delta), log(tau), NOTHING
    for part in range(len(_STARTS) - 1):
        pair = part - _PURE
        weight = x[part] if pair < 0 else x[_MEMBERS[pair, 0]] * x[_MEMBERS[pair, 1]]
        if weight == 0:
            continue
        rank = decay = 0.0
        for i in range(_STARTS[part], _STARTS[part + 1]):
            d, t, c, alpha = _TERMS[i, 1], _TERMS[i, 2], _TERMS[i, 3], _TERMS[i, 4]
            beta, slope, b = _TERMS[i, 6], _TERMS[i, 8], _TERMS[i, 10]
            if c != rank:
                rank, decay = c, (exp(c * ln_delta) if c else 0.0)
            e, g = delta - _TERMS[i, 5], tau - _TERMS[i, 7]
            ln = d * ln_delta + t * ln_tau - decay - (alpha * e + slope) * e - beta * g * g
            if ln < -40:
                continue
            z = NOTHING
            if b:
                z = critical_distance(delta, tau, _TERMS[i, 9], _TERMS[i, 11], _TERMS[i, 12])
            term = (
                ln + b * z[0],
                d - c * decay - (2 * alpha * e + slope) * delta + b * z[1],
                -d - c * (c - 1) * decay - 2 * alpha * delta * delta + b * z[2],
                t - 2 * beta * tau * g + b * z[3],
                -t - 2 * beta * tau * tau + b * z[4],
                b * z[5],
            )
            total = add_term(total, weight * _TERMS[i, 0], term)
    return total


@kernel
def _ideal_heat_capacity(x: Fractions, kelvin: float) -> float:
    """cv / R."""
    total = 0.0
    for i in range(_PURE):
        total += x[i] * _HEAT_CAPACITY[i]
    for i in range(len(_MODES)):
        ratio = _MODES[i, 2] / kelvin
        quiet = exp(-ratio)
        total += x[int(_MODES[i, 0])] * _MODES[i, 1] * quiet * (ratio / (1 - quiet)) ** 2
    return total


@kernel
def solve(x: Fractions, kelvin: float, pressure: float, liquid: bool) -> tuple[float, float]:
    """The adiabatic bulk modulus in GPa and the density; NaN where there is no stable state.

    Newton's method starts outside the two-phase region on the wanted side, so it never meets the
    false roots inside.
    """
    critical_kelvin, volume, mass = reducing_state(x)
    constant = _WATERS_CONSTANT if x[4] else _GAS_CONSTANT
    tau, scale = critical_kelvin / kelvin, constant * kelvin / volume
    target = pressure / scale
    if not (240 < kelvin < 1300) & (0 < pressure < 400) & (target > 0):
        return nan, nan
    delta, low, high = (3.3 if liquid else min(target, 2.0)), 0.0, 4.5
    f = NOTHING
    for _ in range(100):
        f = _residual(x, delta, tau)
        excess = delta * (1 + f[1]) - target
        step = excess / (1 + 2 * f[1] + f[2])
        if abs(step) < 1e-9 * delta or high - low < 1e-12:
            break
        low, high = (low, delta) if excess > 0 else (delta, high)
        delta = delta - step if low < delta - step < high else (low + high) / 2
    heat_capacity = _ideal_heat_capacity(x, kelvin) - f[4]
    stiffness = 1 + 2 * f[1] + f[2] + (1 + f[1] - f[5]) ** 2 / heat_capacity
    if not stiffness > 0:
        return nan, nan
    return 1e-3 * scale * delta * stiffness, mass * delta / volume
