"""The equation of state of CO2 (Span and Wagner 1996), solved for density at one state."""

from math import nan
from typing import Any

import numpy as np

from petro2seis._engine.cache import kernel
from petro2seis._engine.maths import exp, log, power, sqrt

CRITICAL_KELVIN, CRITICAL_PRESSURE, CRITICAL_DENSITY = 304.1282, 7.3773, 467.60000128174
TRIPLE_KELVIN = 216.592
_GAS_CONSTANT = 8.31451e-6 / 0.0440098  # MPa m3 / (kg K)

# delta is the density over the critical one, and tau the critical temperature over the actual.
# Terms n delta^d tau^t exp(-delta^c) as (n, d, t, c); with c = 0 there is no exponential.
POWERS = np.array([
    (0.388568232032, 1, 0, 0), (2.93854759427, 1, 0.75, 0), (-5.5867188535, 1, 1, 0),
    (-0.767531995925, 1, 2, 0), (0.317290055804, 2, 0.75, 0), (0.548033158978, 2, 2, 0),
    (0.122794112203, 3, 0.75, 0), (2.16589615432, 1, 1.5, 1), (1.58417351097, 2, 1.5, 1),
    (-0.231327054055, 4, 2.5, 1), (0.0581169164314, 5, 0, 1), (-0.553691372054, 5, 1.5, 1),
    (0.489466159094, 5, 2, 1), (-0.0242757398435, 6, 0, 1), (0.0624947905017, 6, 1, 1),
    (-0.121758602252, 6, 2, 1), (-0.370556852701, 1, 3, 2), (-0.0167758797004, 1, 6, 2),
    (-0.11960736638, 4, 3, 2), (-0.0456193625088, 4, 6, 2), (0.0356127892703, 4, 8, 2),
    (-0.00744277271321, 7, 6, 2), (-0.00173957049024, 8, 0, 2), (-0.0218101212895, 2, 7, 3),
    (0.0243321665592, 3, 12, 3), (-0.0374401334235, 3, 16, 3), (0.143387157569, 5, 22, 4),
    (-0.134919690833, 5, 24, 4), (-0.0231512250535, 6, 16, 4), (0.0123631254929, 7, 24, 4),
    (0.00210583219729, 8, 8, 4), (-0.000339585190264, 10, 2, 4), (0.00559936517716, 4, 28, 5),
    (-0.000303351180556, 8, 14, 6),
])  # fmt: skip
# Terms n delta^d tau^t exp(-alpha (delta - 1)^2 - beta (tau - gamma)^2) Delta^b near the critical
# point, as (n, d, t, alpha, beta, gamma, a, b, B). Delta is defined in `critical_distance`.
BELLS = np.array([
    (-213.654886883, 2, 1, 25, 325, 1.16, 0, 0, 0),
    (26641.5691493, 2, 0, 25, 300, 1.19, 0, 0, 0),
    (-24027.2122046, 2, 1, 25, 300, 1.19, 0, 0, 0),
    (-283.41603424, 3, 3, 15, 275, 1.25, 0, 0, 0),
    (212.472844002, 3, 3, 20, 275, 1.22, 0, 0, 0),
    (-0.666422765408, 1, 0, 10, 275, 1, 3.5, 0.875, 0.3),
    (0.726086323499, 1, 0, 10, 275, 1, 3.5, 0.925, 0.3),
    (0.0550686686128, 1, 0, 12.5, 275, 1, 3, 0.875, 1),
])  # fmt: skip
# The ideal gas's modes of vibration, as (weight, temperature over the critical one).
MODES = np.array([
    (1.99427042, 3.15163), (0.62105248, 6.1119), (0.41195293, 6.77708),
    (1.04028922, 11.32384), (0.08327678, 27.08792),
])  # fmt: skip

# A function and its derivatives by delta (d) and tau (t), each times those variables:
# f, d f_d, d^2 f_dd, t f_t, t^2 f_tt, d t f_dt.
Derivatives = tuple[float, float, float, float, float, float]
NOTHING = (0.0, 0.0, 0.0, 0.0, 0.0, 0.0)


@kernel
def add_term(total: Derivatives, n: float, ln: Derivatives) -> Derivatives:
    """Add the term n exp(ln)."""
    f = n * exp(ln[0])
    return (
        total[0] + f,
        total[1] + f * ln[1],
        total[2] + f * (ln[2] + ln[1] * ln[1]),
        total[3] + f * ln[3],
        total[4] + f * (ln[4] + ln[3] * ln[3]),
        total[5] + f * (ln[5] + ln[1] * ln[3]),
    )


@kernel
def critical_distance(
    delta: float, tau: float, a: float, arch: float, weight: float
) -> Derivatives:
    """ln Delta = ln(theta^2 + B |e|^(2 a)); theta = 1 - tau + A |e|^(10/3), e = delta - 1.

    `arch` is A, and `weight` is B.
    """
    e = delta - 1
    ln_square = log(e * e + 1e-30)
    bend, wall = arch * exp(2 / 3 * ln_square), weight * exp((a - 1) * ln_square)
    theta, slope = 1 - tau + bend * e * e, 10 / 3 * bend * e
    size = theta * theta + wall * e * e + 1e-100
    by_d, by_t = 2 * delta * (theta * slope + a * wall * e) / size, -2 * tau * theta / size
    curve = 2 * (slope * slope + 70 / 9 * theta * bend + a * (2 * a - 1) * wall)
    by_dd, by_tt = delta * delta * curve / size - by_d * by_d, 2 * tau * tau / size - by_t * by_t
    return log(size), by_d, by_dd, by_t, by_tt, -2 * delta * tau * slope / size - by_d * by_t


@kernel
def _add_powers(total: Derivatives, first: int, decay: float, products: Any) -> Derivatives:
    """Add the rows of POWERS that share one c. `products` are their delta^d tau^t."""
    f = by_d = by_dd = by_t = by_tt = by_dt = 0.0
    for i in range(len(products)):
        n, d, t = POWERS[first + i, 0], POWERS[first + i, 1], POWERS[first + i, 2]
        term = products[i]
        f, by_d, by_dd = f + n * term, by_d + n * d * term, by_dd + n * d * (d - 1) * term
        by_t, by_tt = by_t + n * t * term, by_tt + n * t * (t - 1) * term
        by_dt += n * d * t * term
    c = POWERS[first, 3]
    factor, u = exp(-decay), c * decay
    return (
        total[0] + factor * f,
        total[1] + factor * (by_d - u * f),
        total[2] + factor * (by_dd - u * (2 * by_d - (u + 1 - c) * f)),
        total[3] + factor * by_t,
        total[4] + factor * by_tt,
        total[5] + factor * (by_dt - u * by_t),
    )


@kernel
def _residual(delta: float, tau: float) -> Derivatives:
    """The Helmholtz energy above that of the ideal gas, over R T."""
    d1, t1 = delta, tau  # products of their powers take the place of 27 exponentials
    d2, t2, root = d1 * d1, t1 * t1, sqrt(t1)
    d3, d4, t3, t15, t075 = d2 * d1, d2 * d2, t2 * t1, t1 * root, root * sqrt(root)
    d5, d6, d7, d8, t6 = d4 * d1, d4 * d2, d4 * d3, d4 * d4, t3 * t3
    t8, t12 = t6 * t2, t6 * t6
    t16, t24 = t8 * t8, t12 * t12
    # fmt: off
    f = _add_powers(NOTHING, 0, 0.0, (d1, d1 * t075, d1 * t1, d1 * t2, d2 * t075, d2 * t2,
                                      d3 * t075))
    f = _add_powers(f, 7, d1, (d1 * t15, d2 * t15, d4 * t15 * t1, d5, d5 * t15, d5 * t2, d6,
                               d6 * t1, d6 * t2))
    f = _add_powers(f, 16, d2, (d1 * t3, d1 * t6, d4 * t3, d4 * t6, d4 * t8, d7 * t6, d8))
    f = _add_powers(f, 23, d3, (d2 * (t6 * t1), d3 * t12, d3 * t16))
    f = _add_powers(f, 26, d4, (d5 * (t16 * t6), d5 * t24, d6 * t16, d7 * t24, d8 * t8,
                                d8 * d2 * t2))
    # fmt: on
    f = _add_powers(f, 32, d5, (d4 * (t16 * t12),))
    total = _add_powers(f, 33, d6, (d8 * (t8 * t6),))

    ln_delta, ln_tau = log(delta), log(tau)
    z, known = NOTHING, 0.0
    for i in range(len(BELLS)):
        d, t, alpha, beta, b = BELLS[i, 1], BELLS[i, 2], BELLS[i, 3], BELLS[i, 4], BELLS[i, 7]
        e, g = delta - 1, tau - BELLS[i, 5]
        ln = d * ln_delta + t * ln_tau - alpha * e * e - beta * g * g
        if ln < -40:
            continue
        if BELLS[i, 6] != known:  # rows with the same a have the same distance
            z, known = critical_distance(delta, tau, BELLS[i, 6], 0.7, BELLS[i, 8]), BELLS[i, 6]
        term = (
            ln + b * z[0],
            d - 2 * alpha * delta * e + b * z[1],
            -d - 2 * alpha * delta * delta + b * z[2],
            t - 2 * beta * tau * g + b * z[3],
            -t - 2 * beta * tau * tau + b * z[4],
            b * z[5],
        )
        total = add_term(total, BELLS[i, 0], term)
    return total


@kernel
def _start(target: float, tau: float, liquid: bool, guess: float) -> float:
    """A delta outside the two-phase region on the wanted side, and near the guess if there is one.

    Inside that region the equation has false roots.
    """
    if not 0 < guess < 3:
        return 2.4 + 0.012 * min(target, 80.0) + 1.2 * (tau - 1) if liquid else min(target, 2.0)
    if tau <= 1:
        return guess
    cold = 1 - 1 / tau
    width = 1.9 * power(cold, 0.34)  # about that of the region, on either side of delta = 1
    return max(guess, 1 + width + cold) if liquid else max(min(guess, 1 - width), target)


@kernel
def boiling_pressure(kelvin: float) -> float:
    """The paper's fit to its own boiling curve, good to about 1e-4."""
    x = 1 - kelvin / CRITICAL_KELVIN
    ln = x * (-7.0602087 + 1.9391218 * sqrt(x) - 1.6463597 * x - 3.2995634 * x * x * x)
    return CRITICAL_PRESSURE * exp(ln * CRITICAL_KELVIN / kelvin)


@kernel
def modulus_and_density(kelvin: float, pressure: float, guess: float) -> tuple[float, float]:
    """The adiabatic bulk modulus in GPa and the density. NaN for a solid, or beyond 800 MPa.

    A `guess` of the density saves time, and may be NaN.
    """
    warmth = kelvin / TRIPLE_KELVIN - 1
    melting = 0.51795 * (1 + warmth * (1955.539 + 2055.4593 * warmth))
    if not (0 <= warmth < 8) & (0 < pressure <= min(melting, 800.0)):
        return nan, nan
    tau, scale = CRITICAL_KELVIN / kelvin, CRITICAL_DENSITY * _GAS_CONSTANT * kelvin
    above = pressure / boiling_pressure(kelvin) - 1 if tau > 1 else -1.0
    target, least, delta, f = pressure / scale, np.inf, nan, NOTHING
    # Close to the boiling curve both phases are tried, and the lower Gibbs energy wins.
    for phase in range(int(above > 1e-3), 1 + int(above > -1e-3)):
        trial = _start(target, tau, phase == 1, guess * (1 / CRITICAL_DENSITY))
        low, high, energy = 0.0, 4.0, NOTHING
        # Newton's method within a bracket. As a kernel of its own it would be compiled once more.
        for _ in range(100):
            energy = _residual(trial, tau)
            excess = trial * (1 + energy[1]) - target
            step = excess / (1 + 2 * energy[1] + energy[2])
            if abs(step) < 1e-8 * trial or high - low < 1e-12:
                break
            low, high = (low, trial) if excess > 0 else (trial, high)
            trial = trial - step if low < trial - step < high else (low + high) / 2
        gibbs = log(trial) + energy[0] + target / trial
        if gibbs < least:
            least, delta, f = gibbs, trial, energy
    heat_capacity = 2.5 - f[4]
    for i in range(len(MODES)):
        x = MODES[i, 1] * tau
        quiet = exp(-x)
        heat_capacity += MODES[i, 0] * quiet * (x / (1 - quiet)) ** 2
    stiffness = 1 + 2 * f[1] + f[2] + (1 + f[1] - f[5]) ** 2 / heat_capacity
    return 1e-3 * scale * delta * stiffness, CRITICAL_DENSITY * delta


@kernel
def viscosity(kelvin: float, density: float) -> float:
    """The correlation of Laesecke and Muzny (2017), in cP."""
    sixth = power(kelvin, 1 / 6)
    third, half = sixth * sixth, sixth * sixth * sixth
    collisions = 1749.35489318835 - 369.069300007128 * sixth + 5.34368649509278 * half
    collisions += 5423856.34887691 * exp(-2.21283852168356 * third)
    collisions += (73145.021531826 * third - 269503.247933569) * exp(-third)
    y = sqrt(sqrt(200.76 / kelvin))
    virial = -787.26086 + y**4 * (14.085455 - 0.34664158 * y**12)
    virial = 2471.0125 + y * (-3375.1717 + y * (2491.6597 + y * virial))
    virial = -19.572881 + y * (219.73999 + y * (-1015.3226 + y * virial))
    dilute = 1.0055 * half / collisions * (1 + 7.41528e-4 * virial * density)
    t, r = kelvin / TRIPLE_KELVIN, density / 1178.53
    dense = (r * r + power(r, 8.06282737481277)) / (t - 0.121550806591497)
    return dilute + 0.09436058 * (0.360603235428487 * t * r**3 + dense)
