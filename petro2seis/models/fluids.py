"""Pore fluids. Each model gives the bulk modulus, density and viscosity of one phase."""

from petro2seis.models._batzle_wang import (
    FLUID,
    Fluid,
    brine,
    condensate,
    dead_oil,
    gas,
    han_batzle,
    live_oil,
)
from petro2seis.models._co2 import co2
from petro2seis.models._declaration import POSITIVE, Number, Trait, model
from petro2seis.models._mixture import mixture
from petro2seis.models._water import steam, water

__all__ = ["brine", "co2", "condensate", "constant", "dead_oil", "gas", "han_batzle", "live_oil",
           "mixture", "steam", "water"]  # fmt: skip


@model(
    "fluids",
    FLUID,
    source="your own measurement or PVT table",
    parameters={
        "bulk_modulus": Number("GPa", "bulk modulus", (1e-6, 20), 2.25),
        "density": Number("kg/m3", "density", (0.01, 3000), 1000),
        "viscosity": Number("cP", "viscosity", POSITIVE),
    },
    traits=(Trait.brine, Trait.oil, Trait.gas, Trait.constant),
)
def constant(bulk_modulus: float, density: float, viscosity: float = 1) -> Fluid:
    """Properties that you give. Like any parameter, they may vary by cell."""
    return bulk_modulus, density, viscosity
