"""Brine, oil and hydrocarbon gas after Batzle and Wang.

Inside, t is the temperature in degC, p the pressure in MPa, s the weight fraction of salt, and
densities are in g/cm3. Nearly every run spends its time here, so some kernels are folded for
speed. The docstring of each gives the plain equation.
"""

from math import inf, nan
from math import log as ln
from typing import Any

from petro2seis._base.flags import Flag
from petro2seis._engine.approximate import exp2, exponent, fifth_root, inverse_sqrt, raised
from petro2seis._engine.cache import kernel
from petro2seis._engine.maths import exp, log, maximum, minimum, power, sqrt
from petro2seis.models._declaration import Choice, KernelFlag, Number, Parameter, Trait, model
from petro2seis.models._dissolved_co2 import DISSOLVED_CO2, DISSOLVED_RANGE, with_co2

FLUID = "bulk_modulus density viscosity"
Fluid = tuple[float, float, float]

_SOURCE = "Batzle and Wang (1992)"
_LN10, _LOG2_E = ln(10), 1 / ln(2)
_GAS_CONSTANT = 8.314462618  # J/(mol K)
_SOLUBILITY, _SWELLING = exponent(1.205), exponent(1.175)
_LIQUID = {"temperature": (0, 150), "pore_pressure": (0, 100)}
_API = Number("1", "API gravity of the stock-tank oil", (6, 100))
_GRAVITY = Number("1", "density of the gas relative to air", (0.05, 3))
_BOILS = KernelFlag(Flag.fluid_out_of_range, "water below its boiling pressure is steam", True)
BELOW_BUBBLE_POINT = KernelFlag(
    Flag.gas_oil_ratio_capped, "oil below its bubble point holds less gas"
)


@kernel
def _brine_density(t: float, p: float, s: float) -> float:
    """The density of water, and what salt adds to it.

    r_water = 1 + 1e-6 (-80 T - 3.3 T^2 + 0.00175 T^3 + 489 P - 2 T P + 0.016 T^2 P
                        - 1.3e-5 T^3 P - 0.333 P^2 - 0.002 T P^2)
    r = r_water + S (0.668 + 0.44 S
                     + 1e-6 (300 P - 2400 P S + T (80 + 3 T - 3300 S - 13 P + 47 P S)))

    The terms are gathered by their factor: T alone, T P, and P.
    """
    by_t = (-80 + s * (80 - 3300 * s)) + t * ((-3.3 + 3 * s) + 0.00175 * t)
    by_tp = (-2 + s * (47 * s - 13)) + t * (0.016 - 1.3e-5 * t) - 0.002 * p
    by_p = (489 + s * (300 - 2400 * s)) + t * by_tp - 0.333 * p
    return (1 + s * (0.668 + 0.44 * s)) + 1e-6 * (t * by_t + p * by_p)


def salinity_of(density: Any, t: Any, p: Any) -> Any:
    """The ppm at which `brine` has this density in kg/m3; below 0 if it is lighter than water.

    It takes numbers or arrays. The density is a quadratic in the salt fraction.
    """
    less, fresh, more = (_brine_density(t, p, s) for s in (-1.0, 0.0, 1.0))
    slope, bend, excess = (more - less) / 2, (more + less) / 2 - fresh, density / 1000 - fresh
    return 2e6 * excess / (slope + abs(slope * slope + 4 * bend * excess) ** 0.5)


@kernel
def _brine_viscosity(t: float, s: float) -> float:
    """In cP."""
    decay = (0.42 * (power(s, 0.8) - 0.17) ** 2 + 0.045) * power(t, 0.8)
    return 0.1 + 0.333 * s + (1.65 + 91.9 * s**3) * exp(-decay)


@kernel
def _brine_speed(t: float, p: float, s: float) -> float:
    """The speed of sound in m/s.

    v = sum(w_ij T^i P^j)
        + S (1170 - 9.6 T + 0.055 T^2 - 8.5e-5 T^3 + 2.6 P - 0.0029 T P - 0.0476 P^2)
        + S^1.5 (780 - 10 P + 0.16 P^2) - 820 S^2

    The sum is pure water's, for i up to 4 and j up to 3. The salinity seldom varies, so its terms
    are folded into the w_ij. Below, w0 to w4 are the factors of T^0 to T^4.
    """
    s15 = s * sqrt(s)
    w00 = 1402.85 + 1170 * s + 780 * s15 - 820 * s * s
    w01, w02 = 1.524 + 2.6 * s - 10 * s15, 3.437e-3 - 0.0476 * s + 0.16 * s15
    w0 = w00 + p * (w01 + p * (w02 - p * 1.197e-5))
    w1 = (4.871 - 9.6 * s) + p * ((-0.0111 - 0.0029 * s) + p * (1.739e-4 - p * 1.628e-6))
    w2 = (-0.04783 + 0.055 * s) + p * (2.747e-4 + p * (-2.135e-6 + p * 1.237e-8))
    w3 = (1.487e-4 - 8.5e-5 * s) + p * (-6.503e-7 + p * (-1.455e-8 + p * 1.327e-10))
    w4 = -2.197e-7 + p * (7.987e-10 + p * (5.230e-11 - p * 4.614e-13))
    return w0 + t * (w1 + t * (w2 + t * (w3 + t * w4)))


@kernel
def _boiling_pressure(t: float, s: float) -> float:
    """In MPa: Antoine's equation for water above 100 degC, times the water's activity in brine."""
    return (1 - s * (0.5 + 1.7 * s)) * exp2(_LOG2_E * (9.8207 - 4169.84 / (244.485 + t)))


@kernel
def _liquid(density: float, speed: float) -> tuple[float, float]:
    """K = rho v^2 in GPa, and the density in kg/m3. Both are NaN where the fits break down."""
    valid = (density > 0) & (speed > 0)
    return (1e-6 * density * speed * speed if valid else nan), (1000 * density if valid else nan)


@model(
    "fluids",
    FLUID,
    source=_SOURCE,
    parameters={"salinity": Number("ppm", "NaCl by weight", (0, 1e6)), **DISSOLVED_CO2},
    ranges={**_LIQUID, "temperature": (0, 250), "salinity": (0, 300000), **DISSOLVED_RANGE},
    marks=(_BOILS,),
    traits=(Trait.brine,),
)
def brine(
    temperature: float, pore_pressure: float, salinity: float = 50000, dissolved_co2: float = 0
) -> tuple[float, float, float, bool]:
    """Sodium chloride brine, which may hold dissolved CO2.

    K = rho v^2, with rho and v polynomials in T, P and the salt fraction S
    density = 1 / ((1 - X) / rho + X Vm / 44010), for the mass fraction X of CO2
    Vm = 37.51 - 0.09585 T + 8.74e-4 T^2 - 5.044e-7 T^3

    For pure water at 20 to 150 degC and 5 to 60 MPa it is within 1.1% of IAPWS in modulus, 0.3%
    in density and 14% in viscosity. The last velocity term is -820 S^2; some printings have -1820.
    Up to 250 degC the liquid is within 3% in modulus and 0.7% in density, though the salt terms are
    untested there. A cell more than 2% below its boiling pressure is out of range. Dissolved CO2
    changes the density (Garcia 2001) and not the modulus, which 5% of it moves by less than 4%.
    """
    t, p, s = temperature, pore_pressure, 1e-6 * salinity
    k, rho = _liquid(_brine_density(t, p, s), _brine_speed(t, p, s))
    rho = with_co2(rho, t, dissolved_co2)
    return k, rho, _brine_viscosity(t, s), p < 0.98 * _boiling_pressure(t, s)


@kernel
def _stock_tank_density(api: float) -> float:
    return 141.5 / (api + 131.5)


@kernel
def _compress(density: float, p: float) -> float:
    """An oil's density at pressure p, from that at the surface."""
    return density + (0.00277 * p - 1.71e-7 * p**3) * (density - 1.15) ** 2 + 3.49e-4 * p


@kernel
def _oil_speed(volume: float, t: float, p: float) -> float:
    """The speed of sound in m/s, for oil of density r.

    v = 2096 sqrt(r / (2.6 - r)) - 3.7 T + 4.64 P + 0.0115 (4.12 sqrt(1.08 / r - 1) - 1) T P

    It takes the `volume` 1 / r, which leaves no division to do.
    """
    by_tp = 0.0115 * 4.12 * sqrt(1.08 * volume - 1) - 0.0115
    return 2096 * inverse_sqrt(2.6 * volume - 1) + (4.64 * p + t * (by_tp * p - 3.7))


@kernel
def _oil_viscosity(density: float, t: float, p: float) -> float:
    """In cP, for dead oil of stock-tank density r0.

    log10(eta0 + 1) = 0.505 y (17.8 + T)^-1.163,  log10(y) = 5.693 - 2.863 / r0
    eta = eta0 + 0.145 P I,  log10(I) = 18.6 (0.1 log10(eta0) + (log10(eta0) + 2)^-0.1 - 0.985)
    """
    log_surface = 0.505 * exp(_LN10 * (5.693 - 2.863 / density)) * power(17.8 + t, -1.163)
    surface = exp(_LN10 * log_surface) - 1
    decades = log(surface) / _LN10
    log_slope = 18.6 * (0.1 * decades + power(decades + 2, -0.1) - 0.985)
    return surface + 0.145 * p * exp(_LN10 * log_slope)


@model(
    "fluids",
    FLUID,
    source=_SOURCE,
    parameters={"api": _API},
    ranges={**_LIQUID, "api": (10, 60)},
    traits=(Trait.oil,),
)
def dead_oil(temperature: float, pore_pressure: float, api: float = 32) -> Fluid:
    """Oil with no dissolved gas.

    r0 = 141.5 / (api + 131.5)
    r = (r0 + (0.00277 P - 1.71e-7 P^3) (r0 - 1.15)^2 + 3.49e-4 P)
        / (0.972 + 3.81e-4 (T + 17.78)^1.175)
    v = 2096 sqrt(r0 / (2.6 - r0)) - 3.7 T + 4.64 P + 0.0115 (4.12 sqrt(1.08 / r0 - 1) - 1) T P

    The shear stiffness of cold heavy oil is left out. Viscosity is an order of magnitude only.
    """
    t, p, r0 = temperature, pore_pressure, _stock_tank_density(api)
    density = _compress(r0, p) / (0.972 + 3.81e-4 * power(t + 17.78, 1.175))
    k, rho = _liquid(density, _oil_speed(1 / r0, t, p))
    return k, rho, _oil_viscosity(r0, t, p)


@kernel
def _bubble_point_ratio(r0: float, gravity: float, t: float, p: float) -> float:
    """The most gas that oil can hold.

    R = 0.02123 g (P exp(4.072 / r0 - 0.00377 T))^1.205

    The exponential enters `raised` as a power of 2, so that one evaluation serves both.
    """
    doublings = 1.205 * _LOG2_E * 4.072 / r0 - 1.205 * _LOG2_E * 0.00377 * t
    return 0.02123 * gravity * raised(p, _SOLUBILITY, doublings)


@kernel
def dissolved_gas(
    ratio: float,
    api: float,
    gravity: float,
    state: tuple[float, float],
    own_state: tuple[float, float],
) -> tuple[float, bool]:
    """What oil keeps in `state` of the gas that it held in `own_state`, and whether that is less.

    A state is a temperature and a pressure. Oil that held more than the correlation allows is taken
    to have been at its bubble point.
    """
    (t, p), (own_t, own_p), r0 = state, own_state, _stock_tank_density(api)
    most = _bubble_point_ratio(r0, gravity, t, p)
    own_most = _bubble_point_ratio(r0, gravity, own_t, own_p)
    if (own_p > 0) & (ratio > own_most):
        most *= ratio / own_most
    is_capped = most < ratio * (1 - 1e-9)
    return (most if is_capped else ratio), is_capped


_LIVE: dict[str, Parameter] = {
    "gas_oil_ratio": Number("Sm3/Sm3", "dissolved gas", (0, inf), 64),
    "api": _API,
    "gas_gravity": _GRAVITY,
    "cap_gor": Choice(
        (True, False),
        "hold no more gas than the bubble point allows; in a config the default is true for "
        "one number, and a ratio that varies by cell is capped only where the pressure falls "
        "below the one that it belongs to",
    ),
}


@model(
    "fluids",
    FLUID,
    source=_SOURCE,
    parameters={
        **_LIVE,
        "pressure_correction": Choice((False, True), "compress the density as for dead oil"),
    },
    ranges={**_LIQUID, "api": (10, 60), "gas_oil_ratio": (0, 250)},
    marks=(BELOW_BUBBLE_POINT,),
    traits=(Trait.oil,),
)
def live_oil(
    temperature: float,
    pore_pressure: float,
    gas_oil_ratio: float,
    api: float = 32,
    gas_gravity: float = 0.65,
    cap_gor: bool = True,
    pressure_correction: bool = False,
) -> tuple[float, float, float, bool]:
    """Oil with dissolved gas R of gravity g.

    B0 = 0.972 + 0.00038 (2.4 R sqrt(g / r0) + T + 17.8)^1.175
    r = (r0 + 0.0012 g R) / B0
    v = that of dead oil with r0 / (B0 (1 + 0.001 R)) for r0
    R <= 0.02123 g (P exp(4.072 / r0 - 0.00377 T))^1.205, with cap_gor

    Gas that the cap frees has to be in the input's gas saturation. At R = 0 the modulus is about
    9% below that of dead_oil. Viscosity is the dead oil's, which is too high.
    """
    t, p, r0 = temperature, pore_pressure, _stock_tank_density(api)
    ratio = gas_oil_ratio
    if cap_gor:
        ratio = minimum(ratio, _bubble_point_ratio(r0, gas_gravity, t, p))
    expansion = 2.4 * sqrt(gas_gravity / r0) * ratio + t + 17.8
    volume_factor = 0.972 + 0.00038 * raised(expansion, _SWELLING, 0.0)  # B0
    density = (r0 + 0.0012 * gas_gravity * ratio) / volume_factor
    if pressure_correction:
        density = _compress(density, p)
    pseudo_volume = volume_factor * (1 / r0 + 0.001 / r0 * ratio)  # B0 (1 + 0.001 R) / r0
    k, rho = _liquid(density, _oil_speed(pseudo_volume, t, p))
    return k, rho, _oil_viscosity(r0, t, p), ratio < gas_oil_ratio


@model(
    "fluids",
    FLUID,
    source="Han and Batzle (2000); Vasquez and Beggs (1980)",
    parameters=_LIVE,
    ranges={**_LIQUID, "api": (10, 60), "gas_oil_ratio": (20, 250)},
    marks=(BELOW_BUBBLE_POINT,),
    traits=(Trait.oil,),
)
def han_batzle(
    temperature: float,
    pore_pressure: float,
    gas_oil_ratio: float,
    api: float = 32,
    gas_gravity: float = 0.65,
    cap_gor: bool = True,
) -> tuple[float, float, float, bool]:
    """Oil with dissolved gas R of gravity g, after a later fit than that of live_oil.

    v = 1900.273 rv^0.64773 - 256.216 - (3.044 + 0.012 av) T + (3 + 0.031 av) P
        + 0.3356 exp(-4.036 rv) P T,  av = 141.5 / rv - 131.5
    rv = r0 (1 - x) + 0.113 ra x,  x = 0.00123 R g / (ra + 0.00123 R g)
    ra = 0.61731 10^(-0.00326 api) + (1.5177 - 0.54349 log10(api)) log10(g)
    r = that of live_oil times (P / Pb)^n,  Pb = 24.47 exp(0.00377 T - 4.072 / r0) (R / g)^0.83
    n = 1e-5 (28.08 R + 30.96 T - 1180 g + 12.61 api - 882.6)

    Its modulus is 6 to 40% above that of live_oil, which weakens the signal of a waterflood. It is
    the default oil of rock-physics-open. That library has no value below the bubble point Pb, and
    lets n be negative; here the density is then that at Pb. Viscosity is the dead oil's.
    """
    t, p, g, r0 = temperature, pore_pressure, gas_gravity, _stock_tank_density(api)
    scale = 24.4697939134 * exp(0.00377 * t - 4.072 / r0)
    ratio = gas_oil_ratio
    if cap_gor:
        ratio = minimum(ratio, g * power(p / scale, 1 / 0.83))
    bubble_point = maximum(scale * power(ratio / g, 0.83), 0.1)

    liquid_gas = 0.61731 * exp(-0.00326 * _LN10 * api)
    liquid_gas += (1.5177 - 0.54349 * log(api) / _LN10) * log(g) / _LN10
    gas_share = 0.00123 * ratio * g / (liquid_gas + 0.00123 * ratio * g)
    pseudo = r0 * (1 - gas_share) + 0.113 * liquid_gas * gas_share
    pseudo_api = 141.5 / pseudo - 131.5
    speed = 1900.273 * power(pseudo, 0.64773) - 256.216 - (3.044 + 0.012 * pseudo_api) * t
    speed += (3 + 0.031 * pseudo_api + 0.3356 * exp(-4.036 * pseudo) * t) * p

    volume_factor = 0.972 + 0.00038 * power(2.4 * ratio * sqrt(g / r0) + t + 17.8, 1.175)
    n = maximum(1e-5 * (28.08 * ratio + 30.96 * t - 1180 * g + 12.61 * api - 882.6), 0.0)
    compression = power(maximum(p / bubble_point, 1.0), n)
    k, rho = _liquid((r0 + 0.0012 * g * ratio) / volume_factor * compression, speed)
    return k, rho, _oil_viscosity(r0, t, p), ratio < gas_oil_ratio


@kernel
def _gas_viscosity(g: float, pr: float, tr: float) -> float:
    """In cP, from the gravity and the pseudo-reduced pressure and temperature."""
    surface = 1e-4 * (tr * (28 + 48 * g - 5 * g * g) - 6.47 / (g * g) + 35 / g + 1.14 * g - 15.55)
    dense = (796 * sqrt(pr) - 704) / (power(tr - 1, 0.7) * (pr + 1)) - 3.24 * tr - 38
    return maximum(1e-3 * surface * (1057 - 8.08 * tr + pr * dense), 0.005)


@kernel
def _compressibility(pr: float, tr: float, inverse_tr: float) -> tuple[float, float]:
    """The compressibility factor Z, and Z - Pr dZ/dPr.

    Z = (0.03 + 0.00527 (3.5 - Tr)^3) Pr + 0.642 Tr - 0.007 Tr^4 - 0.52 + E
    E = 0.109 (3.85 - Tr)^2 exp(-D),  D = (0.45 + 8 (0.56 - 1 / Tr)^2) Pr^1.2 / Tr

    In the second result the term that is linear in Pr cancels, and Pr dE/dPr = -1.2 D E.
    """
    d = pr * fifth_root(pr) * (0.45 + 8 * (0.56 - inverse_tr) ** 2) * inverse_tr
    e = 0.109 * (3.85 - tr) ** 2 * exp2(-_LOG2_E * minimum(d, 600.0))
    not_linear = tr * (0.642 - 0.007 * tr**3) - 0.52 + e
    return (0.03 + 0.00527 * (3.5 - tr) ** 3) * pr + not_linear, not_linear + 1.2 * d * e


@kernel
def _heat_capacity_ratio(pr: float) -> tuple[float, float]:
    """y / 1000 as a numerator and a denominator, so that the modulus takes one division.

    y = 0.85 + 5.6 / (Pr + 2) + 27.1 / (Pr + 3.5)^2 - 8.7 exp(-0.65 (Pr + 1))

    The 1000 turns MPa into GPa.
    """
    square = (pr + 3.5) ** 2
    undivided = 0.85e-3 - 8.7e-3 * exp2(-0.65 * _LOG2_E * pr - 0.65 * _LOG2_E)
    return (undivided * square + 27.1e-3) * (pr + 2) + 5.6e-3 * square, square * (pr + 2)


@kernel
def _gas(t: float, p: float, g: float) -> Fluid:
    """Gas of gravity g, at the absolute temperature Ta.

    Pr = P / (4.892 - 0.4048 g),  Tr = Ta / (94.72 + 170.75 g)
    rho = 28.8 g P / (Z R Ta),  K = y P Z / (Z - Pr dZ/dPr)

    The gravity seldom varies, so a division by a term in g is done once, outside the loop.
    """
    per_kelvin = 1 / (94.72 + 170.75 * g)
    pr, tr = p * (1 / (4.892 - 0.4048 * g)), t * per_kelvin + 273.15 * per_kelvin
    inverse_tr = 1 / tr
    z, z_less_slope = _compressibility(pr, tr, inverse_tr)
    rho = 28800 / _GAS_CONSTANT * g * per_kelvin * p * inverse_tr / z
    y_above, y_below = _heat_capacity_ratio(pr)
    k = y_above * p * z / (y_below * z_less_slope)
    valid = (z > 0) & (k > 0) & (tr > 1)
    blank = 0.0 if valid else nan
    return k + blank, rho + blank, _gas_viscosity(g, pr, tr) + blank


_WARM_ENOUGH = ("1.2 * (94.72 + 170.75 * gravity) - 273.15", inf)


@model(
    "fluids",
    FLUID,
    source=_SOURCE,
    parameters={"gravity": _GRAVITY},
    ranges={"gravity": (0.56, 1.8), "pore_pressure": (0, 100), "temperature": _WARM_ENOUGH},
    traits=(Trait.gas, Trait.hydrocarbon),
)
def gas(temperature: float, pore_pressure: float, gravity: float = 0.65) -> Fluid:
    """Hydrocarbon gas; methane has a gravity of 0.56.

    rho = 28.8 g P / (Z R Ta),  K = y P / (1 - (Pr / Z) dZ/dPr)

    Z and the heat-capacity ratio y are fits in the pseudo-reduced pressure Pr and temperature Tr.
    The range is Tr >= 1.2, and Tr <= 1 is invalid. For methane the density is within 2%, and the
    modulus within -18% to +40%, which matters little beside any liquid. Do not use it for CO2.
    """
    return _gas(temperature, pore_pressure, gravity)


@model(
    "fluids",
    FLUID,
    source=f"{_SOURCE}, with the usual well-stream gravity of gas engineering",
    parameters={
        "vaporised_oil_ratio": Number(
            "Sm3/Sm3",
            "oil carried by the gas; in a config, the input's RV by default",
            (0, 0.1),
            3e-4,
        ),
        "gravity": Number("1", "density of the separator gas relative to air", (0.05, 3)),
        "api": Number("1", "API gravity of the condensate", (6, 100)),
    },
    ranges={"gravity": (0.56, 1.8), "pore_pressure": (0, 100)},
    marks=(KernelFlag(Flag.fluid_out_of_range, "the well stream is too heavy or too cold", True),),
    traits=(Trait.gas, Trait.hydrocarbon),
)
def condensate(
    temperature: float,
    pore_pressure: float,
    vaporised_oil_ratio: float,
    gravity: float = 0.65,
    api: float = 50,
) -> tuple[float, float, float, bool]:
    """Gas that carries vaporised oil: `gas`, at the gravity of the whole well stream.

    g_stream = (g + 4584 r0 x) / (1 + 132800 r0 x / Mo),  x = Rv / 5.615,  Mo = 6084 / (api - 5.9)

    Liquid that has dropped out belongs in the oil saturation. The range of `gas` holds for the
    stream.
    """
    oil = _stock_tank_density(api) * vaporised_oil_ratio / 5.615
    stream = (gravity + 4584 * oil) / (1 + 132800 * oil * (api - 5.9) / 6084)
    k, rho, viscosity = _gas(temperature, pore_pressure, stream)
    too_cold = temperature + 273.15 < 1.2 * (94.72 + 170.75 * stream)
    return k, rho, viscosity, (stream > 1.8) | too_cold
