"""Dry frames of grain packs, loose or cemented."""

from math import pi
from typing import Any

from petro2seis._engine.approximate import cube_root
from petro2seis._engine.cache import kernel
from petro2seis._engine.maths import exp, log, maximum, sqrt
from petro2seis.models._declaration import Choice, Number, model
from petro2seis.models._elasticity import Pair, hashin_shtrikman_pair, p_modulus, poisson

FRAME = "k_dry mu_dry"
CRITICAL = {
    "critical_porosity": Number("fraction", "porosity of the loose pack", (0.01, 0.99)),
}
BELOW_CRITICAL = {"porosity": (0, "critical_porosity")}

_PACK = {
    **CRITICAL,
    "coordination_number": Number("1", "mean number of contacts that a grain has", (1, 30)),
}
_FRICTION = {"friction": Number("fraction", "share of contacts that do not slip", (0, 1))}
_SCHEME = {"scheme": Choice((2, 1), "cement coats the grains (2) or sits at the contacts (1)")}
_CEMENT = {"cement": Number("fraction", "cement as a fraction of the bulk", (0, 0.5))}
_ROOM_FOR_CEMENT = {**BELOW_CRITICAL, "cement": (0, "min(critical_porosity - 0.001, 0.15)")}


@kernel
def grain_pack(
    mineral: Pair, pressure: float, critical: float, contacts: float, friction: float
) -> Pair:
    """The equations of `hertz_mindlin`, with Poisson's ratio written out to save a division."""
    k0, mu0 = mineral
    stiffness = mu0 * (k0 + 1 / 3 * mu0) / p_modulus(k0, mu0)  # G0 / (2 (1 - nu))
    shear_ratio = (0.6 + 0.6 * friction) * k0 + (0.4 + 0.8 * friction) * mu0
    shear_ratio /= k0 + 2 / 3 * mu0
    scale = (contacts * (1 - critical)) ** 2 * (4 / (18000 * pi * pi))
    k = cube_root(scale * pressure * stiffness * stiffness)
    return k, shear_ratio * k


@kernel
def _join(mineral: Pair, end: Pair, end_porosity: float, porosity: float, reference: Pair) -> Pair:
    """From the end point to the mineral, or beyond the end point to empty space."""
    below = porosity <= end_porosity
    x = porosity * (1 / end_porosity) if below else (1 - porosity) * (1 / (1 - end_porosity))
    other = (mineral[0] if below else 0.0), (mineral[1] if below else 0.0)
    around = (reference[0] if below else end[0]), (reference[1] if below else end[1])
    return hashin_shtrikman_pair(x, end, other, around)


@kernel
def cemented(
    mineral: Pair, cement: Pair, porosity: float, critical: float, contacts: float, scheme: int
) -> Pair:
    """The equations of `contact_cement`."""
    share = maximum(critical - porosity, 0.0) / (1 - critical)
    a = 2 * sqrt(sqrt(share / (3 * contacts))) if scheme == 1 else sqrt(2 * share / 3)
    nu, nu_cement = poisson(mineral[0], mineral[1]), poisson(cement[0], cement[1])
    ratio = cement[1] / (pi * mineral[1])
    ln, lt = log(2 * ratio * (1 - nu) * (1 - nu_cement) / (1 - 2 * nu_cement)), log(ratio)
    normal = -0.024153 * exp(-1.3646 * ln) * a * a + 0.20405 * exp(-0.89008 * ln) * a
    normal += 0.00024649 * exp(-1.9864 * ln)
    n2 = nu * nu
    second = -1e-2 * (2.26 * n2 + 2.07 * nu + 2.3) * exp((0.079 * n2 + 0.1754 * nu - 1.342) * lt)
    first = (0.0573 * n2 + 0.0937 * nu + 0.202) * exp((0.0274 * n2 + 0.0529 * nu - 0.8765) * lt)
    zeroth = (
        1e-4 * (9.654 * n2 + 4.945 * nu + 3.1) * exp((0.01867 * n2 + 0.4011 * nu - 1.8186) * lt)
    )
    bonds = contacts * (1 - critical)
    k = bonds * p_modulus(cement[0], cement[1]) * normal / 6
    return k, 0.6 * k + 0.15 * bonds * cement[1] * ((second * a + first) * a + zeroth)


@model("elastic", FRAME, source="Mindlin (1949)", parameters={**_PACK, **_FRICTION})
def hertz_mindlin(
    k_mineral: float,
    mu_mineral: float,
    effective_pressure: float,
    critical_porosity: float = 0.4,
    coordination_number: float = 8.6,
    friction: float = 1,
) -> Pair:
    """A pack of spheres at the critical porosity, whatever the cell's own porosity.

    K = (n^2 (1 - phi_c)^2 G0^2 Pe / (18 pi^2 (1 - nu)^2))^(1/3)
    G = 3 K (2 + 3 s - nu (1 + 3 s)) / (5 (2 - nu))

    n is the coordination number, s the friction, and nu the mineral's Poisson ratio. With s = 1,
    loose sand usually comes out too stiff in shear; about 0.5 is a common calibration.
    """
    mineral = k_mineral, mu_mineral
    return grain_pack(mineral, effective_pressure, critical_porosity, coordination_number, friction)


_SAND: dict[str, Any] = {"parameters": {**_PACK, **_FRICTION}, "ranges": BELOW_CRITICAL}


@model("elastic", FRAME, source="Dvorkin and Nur (1996); Dvorkin et al. (1999)", **_SAND)
def soft_sand(
    k_mineral: float,
    mu_mineral: float,
    porosity: float,
    effective_pressure: float,
    critical_porosity: float = 0.4,
    coordination_number: float = 8.6,
    friction: float = 1,
) -> Pair:
    """Uncemented sand: the lower Hashin-Shtrikman line from hertz_mindlin to the mineral.

    Kd = 1 / (x / (Khm + 4 Ghm/3) + (1 - x) / (K0 + 4 Ghm/3)) - 4 Ghm/3,  x = phi / phi_c
    Gd = 1 / (x / (Ghm + z) + (1 - x) / (G0 + z)) - z,  z = (Ghm/6) (9 Khm + 8 Ghm) / (Khm + 2 Ghm)

    Above the critical porosity the line runs on from the pack to empty space.
    """
    mineral = k_mineral, mu_mineral
    pack = grain_pack(mineral, effective_pressure, critical_porosity, coordination_number, friction)
    return _join(mineral, pack, critical_porosity, porosity, pack)


@model("elastic", FRAME, source="Gal et al. (1998); Dvorkin et al. (1999)", **_SAND)
def stiff_sand(
    k_mineral: float,
    mu_mineral: float,
    porosity: float,
    effective_pressure: float,
    critical_porosity: float = 0.4,
    coordination_number: float = 8.6,
    friction: float = 1,
) -> Pair:
    """Consolidated sandstone: the upper Hashin-Shtrikman line from hertz_mindlin to the mineral.

    Kd = 1 / (x / (Khm + 4 G0/3) + (1 - x) / (K0 + 4 G0/3)) - 4 G0/3,  x = phi / phi_c
    Gd = 1 / (x / (Ghm + z) + (1 - x) / (G0 + z)) - z,  z = (G0/6) (9 K0 + 8 G0) / (K0 + 2 G0)

    Above the critical porosity it equals soft_sand.
    """
    mineral = k_mineral, mu_mineral
    pack = grain_pack(mineral, effective_pressure, critical_porosity, coordination_number, friction)
    return _join(mineral, pack, critical_porosity, porosity, mineral)


@model(
    "elastic",
    FRAME,
    source="Dvorkin and Nur (1996)",
    parameters={**_PACK, **_SCHEME},
    ranges={"porosity": ("critical_porosity - 0.15", "critical_porosity")},
)
def contact_cement(
    k_mineral: float,
    mu_mineral: float,
    porosity: float,
    critical_porosity: float = 0.4,
    coordination_number: float = 8.6,
    k_cement: float = 36.6,
    mu_cement: float = 45,
    scheme: int = 2,
) -> Pair:
    """High-porosity sand in which cement alone has reduced the porosity.

    Kd = n (1 - phi_c) (Kc + 4 Gc/3) Sn / 6
    Gd = 3 Kd / 5 + 3 n (1 - phi_c) Gc St / 20

    Sn and St are the published quadratics in the radius of the cemented contact. The model does
    not reach the mineral at zero porosity. The cement stiffens the frame; it enters the mineral's
    moduli and density only if it is listed among the minerals.
    """
    mineral, cement = (k_mineral, mu_mineral), (k_cement, mu_cement)
    return cemented(mineral, cement, porosity, critical_porosity, coordination_number, scheme)


@model(
    "elastic",
    FRAME,
    source="Avseth et al. (2000)",
    parameters={**_CEMENT, **_PACK, **_SCHEME},
    ranges=_ROOM_FOR_CEMENT,
)
def constant_cement(
    k_mineral: float,
    mu_mineral: float,
    porosity: float,
    cement: float = 0.02,
    critical_porosity: float = 0.4,
    coordination_number: float = 8.6,
    k_cement: float = 36.6,
    mu_cement: float = 45,
    scheme: int = 2,
) -> Pair:
    """Sands with the same amount of cement and different sorting.

    the line of soft_sand, from contact_cement at phi_b = phi_c - cement to the mineral

    Above phi_b it is contact_cement.
    """
    mineral, bond = (k_mineral, mu_mineral), (k_cement, mu_cement)
    sorted_porosity = maximum(critical_porosity - cement, porosity)
    end = cemented(mineral, bond, sorted_porosity, critical_porosity, coordination_number, scheme)
    return _join(mineral, end, sorted_porosity, porosity, end)


@model(
    "elastic",
    FRAME,
    source="Avseth et al. (2016)",
    parameters={
        "cemented_fraction": Number("fraction", "share of the rock that is cemented", (0, 1), 0.5),
        **_CEMENT,
        **_PACK,
        **_FRICTION,
        **_SCHEME,
        "connected": Choice((True, False), "whether the cemented patches touch"),
    },
    ranges=_ROOM_FOR_CEMENT,
)
def patchy_cement(
    k_mineral: float,
    mu_mineral: float,
    porosity: float,
    effective_pressure: float,
    cemented_fraction: float,
    cement: float = 0.1,
    critical_porosity: float = 0.4,
    coordination_number: float = 8.6,
    friction: float = 1,
    k_cement: float = 36.6,
    mu_cement: float = 45,
    scheme: int = 2,
    connected: bool = True,
) -> Pair:
    """Partly cemented sand, which is stiff and yet responds to stress.

    end point = Hashin-Shtrikman mix of contact_cement at phi_c - cement and hertz_mindlin
    result = the line of soft_sand from that end point at phi_c

    With no cemented fraction it is soft_sand. patchy_cement_weighted goes by the same name
    elsewhere.
    """
    mineral, bond = (k_mineral, mu_mineral), (k_cement, mu_cement)
    critical, contacts = critical_porosity, coordination_number
    hard = cemented(mineral, bond, critical - cement, critical, contacts, scheme)
    loose = grain_pack(mineral, effective_pressure, critical, contacts, friction)
    end = hashin_shtrikman_pair(cemented_fraction, hard, loose, hard if connected else loose)
    return _join(mineral, end, critical, porosity, end)
