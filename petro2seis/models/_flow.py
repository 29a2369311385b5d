"""Losses from fluid flow that depend on frequency. Moduli stay in GPa, and are complex."""

from math import nan, pi
from typing import Any

from petro2seis._engine.cache import kernel
from petro2seis._engine.maths import maximum, minimum, or_default, over_or_zero, power, sqrt
from petro2seis.models._declaration import POSITIVE, Number, Trait, model
from petro2seis.models._elasticity import Pair, p_modulus, saturate, wood_pair
from petro2seis.models._special import bessel_ratio, inverse, magnitude, root

_BOTH_WAVES = "inverse_qp inverse_qs vp_ratio vs_ratio"
_MILLIDARCY = 9.869233e-16  # m2
_CENTIPOISE = 1e-12  # GPa s
_UNRELAXED = 1e60  # a dimensionless frequency beyond which nothing changes


@kernel
def _wave(modulus: complex, relaxed: float) -> Pair:
    """The loss, and the phase velocity over that of the relaxed modulus."""
    size = magnitude(modulus)
    loss = maximum(modulus.imag / modulus.real, 0.0)
    return loss, size * sqrt(2 / ((size + modulus.real) * relaxed))


@kernel
def _biot_modulus(k_dry: float, k_mineral: float, k_fluid: float, porosity: float) -> float:
    return 1 / (porosity / k_fluid + (1 - k_dry / k_mineral - porosity) / k_mineral)


@model(
    "qp",
    "inverse_qp vp_ratio",
    source="White (1975); Dutta and Seriff (1979)",
    parameters={"patch_radius": Number("m", "outer radius of a patch", POSITIVE, 0.2)},
    traits=(Trait.patches,),
)
def white(
    k_dry: float,
    mu_dry: float,
    k_mineral: float,
    porosity: float,
    stiff_saturation: float,
    k_stiff: float,
    k_soft: float,
    viscosity_stiff: float,
    viscosity_soft: float,
    permeability: float,
    patch_radius: float,
    frequency: float = 30,
) -> Pair:
    """Flow between a sphere of the soft fluid (g) and a shell of the stiff one (w).

    1/Qp = Im(M) / Re(M),  M = Kinf / (1 - Kinf W) + 4 Gd/3
    W = 3 a^2 (Rg - Rw) (Qw - Qg) / (i omega b^3 (Zg + Zw)),  a = b (1 - S)^(1/3)

    Kinf is the patchy modulus, and Z each region's impedance to flow. The rock goes from the wood
    result at low frequency to the patchy one at high, and the peak moves as perm / (eta b^2). The
    radius b is rarely known; it must be far above a pore and far below a wavelength. The geometry
    is strictly valid for up to 52% of soft fluid.
    """
    s, shear = stiff_saturation, 4 / 3 * mu_dry
    if (s <= 0) | (s >= 1) | (porosity == 0):
        return 0.0, 1.0
    alpha = 1 - k_dry / k_mineral
    n_g = _biot_modulus(k_dry, k_mineral, k_soft, porosity)
    n_w = _biot_modulus(k_dry, k_mineral, k_stiff, porosity)
    k_g, k_w = k_dry + alpha * alpha * n_g, k_dry + alpha * alpha * n_w
    below = k_w * (k_g + shear) + shear * (k_g - k_w) * (1 - s)
    k_patchy = below / (k_g + shear - (k_g - k_w) * (1 - s))
    relaxed = saturate(k_dry, k_mineral, wood_pair(s, k_stiff, k_soft), porosity) + shear
    if (permeability == 0) | (k_dry == 0):
        return _wave(complex(k_patchy + shear, 0.0), relaxed)

    # Lengths are in units of b. With D = x^2 tanh(x) / (x - tanh(x)), the impedances times
    # i omega are finite at every frequency and permeability.
    a = power(1 - s, 1 / 3)
    shell = s / (1 + a + a * a)
    rate = 2 * pi * frequency * patch_radius**2 * (_CENTIPOISE / _MILLIDARCY) / permeability / k_dry
    y_g = minimum(rate * viscosity_soft * k_g / n_g * a * a, _UNRELAXED)
    y_w = minimum(rate * viscosity_stiff * k_w / n_w * shell * shell, _UNRELAXED)
    d_g, d_w = bessel_ratio(1.5, y_g), bessel_ratio(1.5, y_w)
    outer = (a * d_w + complex(0.0, y_w)) * inverse(shell * shell + a * d_w) * (a * n_w / k_w)
    impedance = d_g * (shell * n_g / (k_g * a)) + outer
    contrast = (n_g * (k_w + shear) - n_w * (k_g + shear)) / below * (n_w / k_w - n_g / k_g)
    w = inverse(impedance) * (3 * a * a * shell * alpha * alpha * contrast / k_dry)
    return _wave(k_patchy * inverse(1 - k_patchy * w) + shear, relaxed)


@model(
    "qp",
    _BOTH_WAVES,
    source="Biot (1956)",
    parameters={
        "tortuosity": Number(
            "1", "tortuosity of the pores; by default (1 + 1 / phi) / 2", (1, 1e6), 2.5
        ),
        "pore_size": Number(
            "m", "size of the pores; by default sqrt(8 tortuosity perm / phi)", (1e-12, 1), 1e-5
        ),
    },
)
def biot(
    k_dry: float,
    mu_dry: float,
    k_mineral: float,
    rho_mineral: float,
    porosity: float,
    k_fluid: float,
    rho_fluid: float,
    viscosity_fluid: float,
    permeability: float,
    frequency: float = 30,
    tortuosity: Any = None,
    pore_size: Any = None,
) -> tuple[float, float, float, float]:
    """Flow of the whole pore fluid against the frame.

    1/Qp = Im(M) / Re(M),  M = rho (A1 + sqrt(A1^2 - 4 A2 A0)) / (2 A0),  G = rho Gd q / A0
    A2 = H N - (B N)^2,  A1 = H q + N rho - 2 B N rhof,  A0 = rho q - rhof^2
    q = tau rhof / phi - i eta F / (omega perm),  F = z J1(z) / (4 J2(z))
    z = a sqrt(-i omega rhof / eta),  B = 1 - Kd / K0,  N = 1 / (phi / Kf + (B - phi) / K0)

    H is Gassmann's P-wave modulus, tau the tortuosity and a the pore size. The peak usually lies
    above 10 kHz, so the loss is negligible at seismic frequencies.
    """
    if (porosity == 0) | (permeability == 0):
        return 0.0, 0.0, 1.0, 1.0
    omega, eta, perm = 2 * pi * frequency, 1e-3 * viscosity_fluid, _MILLIDARCY * permeability
    winding = or_default(tortuosity, (1 + 1 / porosity) / 2) / porosity
    y = or_default(pore_size * pore_size, 8 * winding * perm) * omega * rho_fluid / eta
    drag = bessel_ratio(2.0, minimum(y, _UNRELAXED)) * complex(0.0, -eta / 4)
    mobility = omega * perm * inverse(winding * rho_fluid * omega * perm + drag)  # 1 / q
    rho = (1 - porosity) * rho_mineral + porosity * rho_fluid
    alpha, n = 1 - k_dry / k_mineral, _biot_modulus(k_dry, k_mineral, k_fluid, porosity)
    frame = p_modulus(k_dry, mu_dry)
    relaxed = frame + alpha * alpha * n
    a0 = rho - rho_fluid * rho_fluid * mobility
    a1 = relaxed + n * (rho - 2 * alpha * rho_fluid) * mobility
    lightening = rho * inverse(a0)
    fast = 0.5 + 0.5 * root(1 - 4 * frame * n * mobility * a0 * inverse(a1 * a1))
    p_loss, p_ratio = _wave(lightening * a1 * fast, relaxed)
    s_loss, s_ratio = _wave(lightening, 1.0)
    if p_loss != p_loss:
        return nan, nan, nan, nan
    return p_loss, (0.0 if mu_dry == 0 else s_loss), p_ratio, (1.0 if mu_dry == 0 else s_ratio)


@model(
    "qp",
    _BOTH_WAVES,
    source="Gurevich et al. (2010)",
    parameters={
        "k_high": Number("GPa", "dry bulk modulus with the cracks closed", (1e-6, 1000), 16),
        "crack_porosity": Number("fraction", "porosity of the cracks", (1e-12, 1), 2e-4),
        "crack_aspect": Number("1", "aspect ratio of the cracks", (1e-12, 1), 1e-3),
    },
    ranges={"k_high": (0, "k_mineral")},
)
def squirt(
    k_dry: float,
    mu_dry: float,
    k_mineral: float,
    porosity: float,
    k_fluid: float,
    viscosity_fluid: float,
    k_high: float,
    crack_porosity: float,
    crack_aspect: float,
    frequency: float = 30,
) -> tuple[float, float, float, float]:
    """Flow between cracks and stiff pores.

    1/Qp = Im(M) / Re(M),  M = gassmann(Km, K0, Kf, phi) + 4 Gm/3
    1/Km = 1/Kh + 1 / (1/e + 1 / (pc (1/Kgap - 1/K0))),  e = 1/Kd - 1/Kh
    1/Gm = 1/Gd - (4/15) (1/Kd - 1/Km)
    Kgap = -Kf J2(z) / J0(z),  z = sqrt(-3 i omega eta / Kf) / crack_aspect

    There is no loss where Kd reaches k_high, and a cell is invalid where 1/Gd <= 4 e / 15. One
    aspect ratio gives a narrower peak than real rock has. Calibrate the parameters on cores.
    """
    cracks = 1 / k_dry - 1 / k_high
    if (cracks <= 0) | (porosity == 0):
        return 0.0, 0.0, 1.0, 1.0
    if not 1 / mu_dry > 4 / 15 * cracks:
        return nan, nan, nan, nan
    y = 6 * pi * frequency * _CENTIPOISE * viscosity_fluid / (k_fluid * crack_aspect**2)
    square = complex(0.0, minimum(y, _UNRELAXED))
    k_gap = k_fluid * square * inverse(2 * bessel_ratio(2.0, square.imag) + square)
    # The part of the cracks' compliance that the trapped fluid takes away.
    held = cracks * k_mineral * k_gap
    closed = cracks * held * inverse(held + crack_porosity * (k_mineral - k_gap))
    k, mu = inverse(1 / k_dry - closed), inverse(1 / mu_dry - 4 / 15 * closed)
    alpha = 1 - k * (1 / k_mineral)
    storage = over_or_zero(porosity, k_fluid) + (alpha - porosity) * (1 / k_mineral)
    relaxed = p_modulus(saturate(k_dry, k_mineral, k_fluid, porosity), mu_dry)
    p_loss, p_ratio = _wave(k + alpha * alpha * inverse(storage) + 4 / 3 * mu, relaxed)
    s_loss, s_ratio = _wave(mu, mu_dry)
    return p_loss, s_loss, p_ratio, s_ratio
