"""Velocities at the run's frequency. Loss implies dispersion; by default none is applied."""

import math

from petro2seis._engine.maths import exp, log, sqrt
from petro2seis.models._declaration import POSITIVE, Number, model
from petro2seis.models._elasticity import Pair
from petro2seis.models._special import arctan

__all__ = ["constant_q", "mechanism", "sls"]


@model(
    "dispersion",
    "vp inverse_qp",
    source="Zener (1948)",
    parameters={"peak_frequency": Number("Hz", "relaxation frequency", POSITIVE, 50)},
)
def sls(vp: float, peak_loss: float, frequency: float, peak_frequency: float) -> Pair:
    """One standard linear solid, for the models that give a peak loss q.

    M = rho Vlo^2 (1 + i x k) / (1 + i x / k),  k = q + sqrt(1 + q^2),  x = f / fc
    1/Q = 2 q x / (1 + x^2)

    Vp is the phase velocity of M, and this loss replaces q. Vs does not change. A solver's
    relaxation times are k / (2 pi fc) for strain and 1 / (2 pi fc k) for stress.
    """
    x, k = frequency / peak_frequency, peak_loss + sqrt(1 + peak_loss * peak_loss)
    loss = 2 * peak_loss * x / (1 + x * x)
    size = sqrt((1 + (x * k) ** 2) / (1 + (x / k) ** 2))
    return vp * sqrt(2 * size / (1 + 1 / sqrt(1 + loss * loss))), loss


@model(
    "dispersion",
    "vp vs",
    source="Kjartansson (1979)",
    parameters={
        "reference_frequency": Number(
            "Hz", "where the elastic model holds: 1e4 for logs, 1e6 for cores", POSITIVE, 1e4
        )
    },
)
def constant_q(
    vp: float, vs: float, qp: float, qs: float, frequency: float, reference_frequency: float
) -> Pair:
    """The same Q at every frequency.

    V(f) = V(f0) (f / f0)^(arctan(1/Q) / pi)

    Over many decades it overstates the dispersion if Q is low in one band only.
    """
    span = log(frequency / reference_frequency) / math.pi if frequency > 0 else math.nan
    return vp * exp(span * arctan(1 / qp)), vs * exp(span * arctan(1 / qs))


@model("dispersion", "vp vs", source="that of each mechanism")
def mechanism(vp: float, vs: float, vp_ratio: float, vs_ratio: float) -> Pair:
    """The dispersion that white, biot and squirt predict themselves.

    V = V_gassmann times each listed model's phase velocity over its low-frequency limit
    """
    return vp * vp_ratio, vs * vs_ratio
