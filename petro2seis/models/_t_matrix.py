"""The T-matrix model of Jakobsen, Hudson and Johansen, for pores that point in all directions."""

from math import inf, nan, pi
from typing import Any

from petro2seis._engine.cache import kernel
from petro2seis._engine.maths import maximum, sqrt
from petro2seis.models._declaration import POSITIVE, Number, Trait, model
from petro2seis.models._elasticity import Pair, p_modulus, zeta
from petro2seis.models._special import inverse, magnitude
from petro2seis.models._spheroids import pore_factors, spheroid

_DARCY_FLOW = 9.869233e-13  # a millidarcy over a centipoise, in m2 / (Pa s)
_ASPECT = (1e-4, 1)
_SHARED: dict[str, Any] = {
    "name": "t_matrix",
    "source": "Jakobsen, Hudson and Johansen (2003)",
    "parameters": {
        "aspect_ratio": Number("1", "axis over diameter of the main pores", _ASPECT, 0.5),
        "flat_share": Number("fraction", "share of the porosity in flat pores", (0, 1), 0.2),
        "flat_aspect_ratio": Number("1", "aspect ratio of the flat pores", _ASPECT),
        "crack_share": Number("fraction", "share of the porosity in cracks", (0, 1), 0.01),
        "crack_aspect_ratio": Number("1", "aspect ratio of the cracks", _ASPECT),
        "connected_share": Number("fraction", "share of the pores that exchange fluid", (0, 1)),
        "permeability": Number(
            "mD", "permeability; a configuration takes the input's, if it has one", (0, inf)
        ),
        "relaxation_time": Number("ms", "relaxation time of the flow between pores", POSITIVE),
    },
    "ranges": {
        "porosity * (1 - flat_share - crack_share) / aspect_ratio": (0, 1),
        "porosity * flat_share / flat_aspect_ratio": (0, 1),
        "porosity * crack_share / crack_aspect_ratio": (0, 1),
    },
}
Triple = tuple[float, float, float]
# X without its exchange of fluid, Y, sum(v h P) and sum(v h y).
Sums = tuple[complex, complex, complex, complex]


@kernel
def _add_family(
    sums: Sums, volume: float, aspect: float, mineral: Pair, k_fluid: float, flow: Pair
) -> Sums:
    """The sums after one more family of pores. `flow` is c and omega tau."""
    (x, y, squeezed, stored), (k0, mu0), (connected, lag) = sums, mineral, flow
    shape, r = spheroid(aspect), mu0 / p_modulus(k0, mu0)
    p, q = pore_factors(shape, r, 0.0)
    _, q_sealed = pore_factors(shape, r, k_fluid / k0)
    storage = 1 + k_fluid * (p - 1) / k0
    relaxed = connected * inverse(complex(1.0, lag * storage))
    return (
        x + volume * p / storage * (k_fluid - k0 - k_fluid * p * relaxed),
        y - mu0 * volume * (q_sealed + relaxed * (q - q_sealed)),
        squeezed + volume * p * relaxed,
        stored + volume * storage * relaxed,
    )


@kernel
def _moduli(
    mineral: Triple,
    fluid: Pair,
    porosity: float,
    aspects: Triple,
    shares: Pair,
    flow: Triple,
    frequency: float,
) -> tuple[complex, complex]:
    """The P-wave and shear moduli of the saturated rock; NaN unless it is a solid."""
    (k0, mu0, rho0), (k_fluid, viscosity), (connected, permeability, time) = mineral, fluid, flow
    main_share, omega = 1 - shares[0] - shares[1], 2 * pi * frequency
    m0, z, exchange = p_modulus(k0, mu0), zeta(k0, mu0), (connected, 1e-3 * omega * time)
    # Written out, as a loop over the families would keep the cells' loop from vectorising.
    sums = 0j, 0j, 0j, 0j
    sums = _add_family(sums, porosity * main_share, aspects[0], (k0, mu0), k_fluid, exchange)
    sums = _add_family(sums, porosity * shares[0], aspects[1], (k0, mu0), k_fluid, exchange)
    sums = _add_family(sums, porosity * shares[1], aspects[2], (k0, mu0), k_fluid, exchange)
    x, y, squeezed, stored = sums
    leak = _DARCY_FLOW * omega * rho0 * k_fluid * permeability / (viscosity * mu0)
    sealed = 1.0 if connected * porosity == 0 else 0.0  # which keeps 0 / 0 out
    x += k_fluid * squeezed * squeezed * inverse(stored + complex(sealed, -leak))
    k = k0 + x * inverse(1 - x * (1 / m0))
    mu = mu0 + y * inverse(1 - y * (1 / (mu0 + z)))
    valid = (k.real > 0) & (mu.real > 0) & (main_share > -1e-9)
    blank = 0.0 if valid else nan
    return k + 4 / 3 * mu + blank, mu + blank


@kernel
def _phase_velocity(modulus: complex, rho: float) -> float:
    size = magnitude(modulus)
    return size * sqrt(2e9 / ((size + modulus.real) * rho))


@model("elastic", "vp vs", final=True, traits=(Trait.lossy,), **_SHARED)
def velocities(
    k_mineral: float,
    mu_mineral: float,
    rho_mineral: float,
    k_fluid: float,
    rho_fluid: float,
    viscosity_fluid: float,
    porosity: float,
    aspect_ratio: float,
    flat_share: float = 0,
    flat_aspect_ratio: float = 0.1,
    crack_share: float = 0,
    crack_aspect_ratio: float = 0.01,
    connected_share: float = 1,
    permeability: float = 100,
    relaxation_time: float = 1e-4,
    frequency: float = 30,
) -> Pair:
    """Carbonate with up to three families of pores, of which a share c exchange their fluid.

    K = K0 + X / (1 - X / M0),  G = G0 + Y / (1 - Y / (G0 + z))
    X = (Kf - K0) sum(v P / y) + Kf (sum(v h P)^2 / (sum(v h y) - i d) - sum(v h P^2 / y))
    Y = -G0 sum(v (Qf + h (Q - Qf)))
    y = 1 + Kf (P - 1) / K0,  h = c / (1 + i omega tau y),  d = omega rho0 Kf perm / (eta G0)

    A family has the porosity v, and Berryman's factors P and Q when empty and Qf when filled. z is
    that of kuster_toksoz, which this equals with one family: with isolated pores at c = 0, and
    with Gassmann's equation at c = 1 and low frequency. The results are phase velocities of the
    saturated rock. A modulus that is not positive, or shares above 1 in all, are invalid.

    The compiled model of rock-physics-open 1.0.1 gives the same with no aligned pores, but for
    two things. It takes 1 cP for 0.01 Pa s, and it shrinks a family whose porosity exceeds its
    aspect ratio, which is only flagged here.
    """
    modulus, mu = _moduli(
        (k_mineral, mu_mineral, rho_mineral),
        (k_fluid, viscosity_fluid),
        porosity,
        (aspect_ratio, flat_aspect_ratio, crack_aspect_ratio),
        (flat_share, crack_share),
        (connected_share, permeability, relaxation_time),
        frequency,
    )
    rho = rho_mineral + porosity * (rho_fluid - rho_mineral)
    return _phase_velocity(modulus, rho), _phase_velocity(mu, rho)


@model("qp", "inverse_qp inverse_qs", **_SHARED)
def losses(
    k_mineral: float,
    mu_mineral: float,
    rho_mineral: float,
    k_fluid: float,
    viscosity_fluid: float,
    porosity: float,
    aspect_ratio: float,
    flat_share: float = 0,
    flat_aspect_ratio: float = 0.1,
    crack_share: float = 0,
    crack_aspect_ratio: float = 0.01,
    connected_share: float = 1,
    permeability: float = 100,
    relaxation_time: float = 1e-4,
    frequency: float = 30,
) -> Pair:
    """Flow between the pores of the elastic model t_matrix, whose parameters it takes in a config.

    1/Qp = Im(K + 4 G/3) / Re(K + 4 G/3),  1/Qs = Im(G) / Re(G)

    The default relaxation time puts the peak near 1 MHz, and leaves no loss in the seismic band.
    """
    modulus, mu = _moduli(
        (k_mineral, mu_mineral, rho_mineral),
        (k_fluid, viscosity_fluid),
        porosity,
        (aspect_ratio, flat_aspect_ratio, crack_aspect_ratio),
        (flat_share, crack_share),
        (connected_share, permeability, relaxation_time),
        frequency,
    )
    return maximum(modulus.imag / modulus.real, 0.0), maximum(mu.imag / mu.real, 0.0)
