"""Patchy cement as a weighted mean of a loose and a well-cemented sand."""

from math import nan

from petro2seis._engine.cache import kernel
from petro2seis._engine.maths import clip, minimum, or_default, over_or_zero
from petro2seis.models._declaration import Number, model
from petro2seis.models._elasticity import Pair, hashin_shtrikman_pair
from petro2seis.models._granular import BELOW_CRITICAL, CRITICAL, FRAME, cemented, grain_pack

_MOST_CEMENT = 0.1  # with which the rock no longer responds to stress
_LOOSE_PRESSURE = 20.0  # MPa, at which the weights are found


@kernel
def _lower_bound(share: float, first: Pair, second: Pair) -> Pair:
    softest = minimum(first[0], second[0]), minimum(first[1], second[1])
    return hashin_shtrikman_pair(share, first, second, softest)


@kernel
def _cemented_end(
    grain: Pair, bond: Pair, cement: float, critical: float, contacts: float, friction: float
) -> Pair:
    """`contact_cement`, with the tangential part of its shear modulus times the friction."""
    k, mu = cemented(grain, bond, critical - cement, critical, contacts, 2)
    return k, 0.6 * k + friction * (mu - 0.6 * k)


@kernel
def _blend(loose: float, stiff: float, loose_reference: float, target: float) -> float:
    weight = over_or_zero(target - loose_reference, stiff - loose_reference)
    return loose + clip(weight, 0.0, 1.0) * (stiff - loose)


@model(
    "elastic",
    FRAME,
    source="Avseth and Skjei (2011), as formulated in rock-physics-open",
    parameters={
        "cement": Number("fraction", "cement as a fraction of the bulk", (0, 0.5)),
        **CRITICAL,
        "coordination_number": Number("1", "mean number of contacts that a grain has", (1, 30)),
        "loose_coordination_number": Number(
            "1", "coordination number of the loose sand, if it differs", (1, 30), 8.3
        ),
        "friction": Number("fraction", "factor on the tangential stiffness of contacts", (0, 1)),
    },
    ranges={**BELOW_CRITICAL, "cement": (0, _MOST_CEMENT), "critical_porosity": (0.2, 0.6)},
)
def patchy_cement_weighted(
    k_mineral: float,
    mu_mineral: float,
    porosity: float,
    effective_pressure: float,
    cement: float = 0.04,
    critical_porosity: float = 0.4,
    coordination_number: float = 9,
    loose_coordination_number: float | None = None,
    friction: float = 0.5,
    k_cement: float = 36.6,
    mu_cement: float = 45,
) -> Pair:
    """The patchy cement of fmu-pem: the less cement, the more it responds to stress.

    Kd = Ks(Pe) + W (Kc(0.1) - Ks(Pe)),  W = (Kc(cement) - Ks(20 MPa)) / (Kc(0.1) - Ks(20 MPa))
    Gd likewise, with its own W; both are held between 0 and 1

    Ks is soft_sand, and Kc the line of constant_cement with that much cement. All end at the lower
    Hashin-Shtrikman mix of the mineral with 10% of cement, and run on past their other end.

    The frame equals that of patchy_cement_model_dry in rock-physics-open, whose shear reduction is
    the friction. Its PorBased coordination is a loose_coordination_number of 25.98805 phi_c^2 -
    43.7622 phi_c + 21.6719. That library also puts the cement into the density, and 10% of it into
    Gassmann's mineral. Here it enters those only if it is listed among the minerals.
    """
    grain, bond, critical = (k_mineral, mu_mineral), (k_cement, mu_cement), critical_porosity
    solid = _lower_bound(_MOST_CEMENT, bond, grain)

    contacts = or_default(loose_coordination_number, coordination_number)  # type: ignore[arg-type]
    end = grain_pack(solid, effective_pressure, critical, contacts, friction)
    loose = _lower_bound(porosity / critical, end, solid)
    end = grain_pack(solid, _LOOSE_PRESSURE, critical, contacts, friction)
    reference = _lower_bound(porosity / critical, end, solid)

    end = _cemented_end(grain, bond, _MOST_CEMENT, critical, coordination_number, friction)
    stiff = _lower_bound(porosity / (critical - _MOST_CEMENT), end, solid)
    end = _cemented_end(grain, bond, cement, critical, coordination_number, friction)
    target = _lower_bound(porosity / (critical - cement), end, solid)

    k = _blend(loose[0], stiff[0], reference[0], target[0])
    mu = _blend(loose[1], stiff[1], reference[1], target[1])
    valid = (k > 0) & (mu > 0)
    return (k if valid else nan), (mu if valid else nan)
