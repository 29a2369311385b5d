"""P-wave attenuation. Every model gives the loss 1/Qp, so that several can be added."""

from math import inf
from typing import Any

from petro2seis._engine.maths import power
from petro2seis.models._declaration import POSITIVE, Number, Trait, model
from petro2seis.models._dvorkin_mavko import (
    dvorkin_mavko_background,
    dvorkin_mavko_patchy,
    shen_dvorkin,
)
from petro2seis.models._flow import biot, squirt, white
from petro2seis.models._koesoemadinata import p_loss as koesoemadinata_mcmechan
from petro2seis.models._t_matrix import losses as t_matrix

__all__ = [
    "biot",
    "constant",
    "dvorkin_mavko_background",
    "dvorkin_mavko_patchy",
    "koesoemadinata_mcmechan",
    "li",
    "shen_dvorkin",
    "squirt",
    "t_matrix",
    "velocity_power",
    "waters",
    "white",
]

_SEISMIC: dict[str, Any] = {"ranges": {"vp": (1500, 6000)}}


@model(
    "qp",
    "inverse_qp",
    source="your own values",
    parameters={"q": Number("1", "quality factor, not its inverse", (1, inf), 100)},
    traits=(Trait.constant,),
)
def constant(q: float) -> float:
    """A Qp that you give. In a config, the bare value will do."""
    return 1 / q


@model(
    "qp",
    "inverse_qp",
    source="your own calibration",
    parameters={
        "a": Number("1", "Qp at 1 km/s", POSITIVE, 14),
        "b": Number("1", "exponent", typical=2),
    },
    **_SEISMIC,
)
def velocity_power(vp: float, a: float, b: float) -> float:
    """A background Qp from Vp, with no fluid physics.

    Qp = a (Vp / 1000)^b
    """
    return power(vp / 1000, -b) / a


@model("qp", "inverse_qp", source="Li (1993)", **_SEISMIC)
def li(vp: float) -> float:
    """A rule of thumb for the background at seismic frequency.

    Qp = 14 (Vp / 1000)^2.2
    """
    return power(vp / 1000, -2.2) / 14


@model("qp", "inverse_qp", source="Waters (1978)", **_SEISMIC)
def waters(vp: float) -> float:
    """A rule of thumb for the background at seismic frequency.

    Qp = 10.76 (Vp / 1000)^2
    """
    return 1e6 / (10.76 * vp * vp)
