"""Averages of thin layers, for waves that travel vertically.

A layer becomes five terms that average linearly, by thickness: density, two for P and two for S.
A loss is 1/Q.
"""

from math import inf, sqrt

from petro2seis._engine.cache import kernel

Terms = tuple[float, float, float, float, float]


@kernel
def _compliance(velocity: float, rho: float, loss: float) -> tuple[float, float]:
    """Re and -Im of 1/M*, where M* = rho v^2 cos^2(t/2) exp(i t) and tan t = loss."""
    if velocity == 0.0:
        return inf, 0.0
    real = 2.0 / (rho * velocity * velocity * (1.0 + sqrt(1.0 + loss * loss)))
    return real, real * loss


@kernel
def _from_compliance(real: float, imaginary: float, rho: float) -> tuple[float, float]:
    loss = imaginary / real
    return sqrt(2.0 / (rho * real * (1.0 + sqrt(1.0 + loss * loss)))), loss


@kernel
def backus_terms(vp: float, vs: float, rho: float, loss_p: float, loss_s: float) -> Terms:
    """Backus (1962) with complex moduli: compliances average, so soft layers lead the loss."""
    p, s = _compliance(vp, rho, loss_p), _compliance(vs, rho, loss_s)
    return rho, p[0], p[1], s[0], s[1]


@kernel
def backus_result(rho: float, p: float, p_loss: float, s: float, s_loss: float) -> Terms:
    """Vp, Vs, density and the two losses from mean terms. Any fluid layer makes Vs 0."""
    vp, loss_p = _from_compliance(p, p_loss, rho)
    vs, loss_s = _from_compliance(s, s_loss, rho)
    return vp, vs, rho, loss_p, loss_s


@kernel
def time_average_terms(vp: float, vs: float, rho: float, loss_p: float, loss_s: float) -> Terms:
    """Slownesses average, which keeps the travel time and the total loss."""
    if vs == 0.0:
        return rho, 1.0 / vp, loss_p / vp, inf, 0.0
    return rho, 1.0 / vp, loss_p / vp, 1.0 / vs, loss_s / vs


@kernel
def time_average_result(rho: float, p: float, p_loss: float, s: float, s_loss: float) -> Terms:
    return 1.0 / p, 1.0 / s, rho, p_loss / p, s_loss / s


@kernel
def backus_pair(share: float, first: Terms, second: Terms) -> Terms:
    """The average of two rocks, each (vp, vs, rho, loss_p, loss_s), with `share` of the first."""
    if share >= 1.0:
        return first
    if share <= 0.0:
        return second
    a = backus_terms(first[0], first[1], first[2], first[3], first[4])
    b = backus_terms(second[0], second[1], second[2], second[3], second[4])
    rest = 1.0 - share
    return backus_result(
        share * a[0] + rest * b[0],
        share * a[1] + rest * b[1],
        share * a[2] + rest * b[2],
        share * a[3] + rest * b[3],
        share * a[4] + rest * b[4],
    )
