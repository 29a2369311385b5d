"""What dissolved CO2 does to water or brine."""

from petro2seis._engine.cache import kernel
from petro2seis.models._declaration import Number

DISSOLVED_CO2 = {"dissolved_co2": Number("fraction", "mass fraction of CO2 in the liquid", (0, 1))}
DISSOLVED_RANGE = {"dissolved_co2": (0, 0.08)}


@kernel
def with_co2(density: float, t: float, fraction: float) -> float:
    """A liquid's density in kg/m3 with this mass fraction of CO2 in it, after Garcia (2001)."""
    molar_volume = 37.51 + t * (-9.585e-2 + t * (8.740e-4 - 5.044e-7 * t))  # cm3/mol
    denser = density / (1 + fraction * (density * molar_volume * (1 / 44010) - 1))
    return density if fraction == 0 else denser
