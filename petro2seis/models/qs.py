"""S-wave attenuation. Most models give Qs/Qp; the limits on both Q are here too.

A ratio applies to the wet loss, which leaves out flow between fluid patches, or to the total.
"""

from enum import IntEnum
from math import inf

from petro2seis._base.flags import Flag
from petro2seis._engine.maths import clip, maximum
from petro2seis.models._declaration import (
    POSITIVE,
    Choice,
    KernelFlag,
    Number,
    Trait,
    model,
)
from petro2seis.models._koesoemadinata import q_ratio as koesoemadinata_mcmechan

__all__ = [
    "constant",
    "dvorkin_mavko",
    "koesoemadinata_mcmechan",
    "mechanism",
    "no_bulk_loss",
    "q_limits",
    "ratio",
]


@model(
    "qs",
    "inverse_qs",
    source="your own values",
    parameters={"q": Number("1", "quality factor, not its inverse", (1, inf), 50)},
    traits=(Trait.constant,),
)
def constant(q: float) -> float:
    """A Qs that you give. In a config, the bare value will do."""
    return 1 / q


@model(
    "qs",
    "qs_over_qp",
    source="your own values",
    parameters={"value": Number("1", "Qs/Qp", POSITIVE)},
)
def ratio(value: float = 1) -> float:
    """A fixed Qs/Qp.

    It applies to the wet rock's Qp by default, so gas sand has a low Qp and an ordinary Qs.
    """
    return value


class Cracks(IntEnum):
    """How the cracks of `dvorkin_mavko` lie."""

    random = 0
    aligned = 1
    isotropic = 2


@model(
    "qs",
    "qs_over_qp",
    source="Dvorkin and Mavko (2006); aligned and isotropic cracks after Mavko et al. (2005)",
    parameters={
        "cracks": Choice.among(Cracks, "how the cracks lie"),
        "floor": Number("1", "least Qs/Qp; a guard that the source does not have", (0, inf)),
    },
    ranges={"vp_wet / vs_wet": (1.7, 2.5)},
    marks=(KernelFlag(Flag.q_limited, "Qs/Qp is on its floor"),),
)
def dvorkin_mavko(
    vp_wet: float, vs_wet: float, cracks: Cracks = Cracks.random, floor: float = 0.3
) -> tuple[float, bool]:
    """One set of cracks softens both moduli. It applies to the wet loss.

    random:     R = 1.25 (g - 2)^2 / (g - 1) / (2 g / (3 g - 2) + g / (3 g - 3))
    aligned:    R = 0.25 (g - 2)^2 (3 g - 2) / (g (g - 1))
    isotropic:  R = (4/3 + 1.25 (g - 2/3) (g - 4/3)^2 / (g - 8/9)) / g

    g is (Vp/Vs)^2 of the brine-filled rock. The first two vanish at Vp/Vs 1.414, hence the floor.
    """
    g = (vp_wet / vs_wet) ** 2
    if cracks == Cracks.random:
        r = 3.75 * (g - 2) ** 2 * (3 * g - 2) / (g * (9 * g - 8))
    elif cracks == Cracks.aligned:
        r = 0.25 * (g - 2) ** 2 * (3 * g - 2) / (g * (g - 1))
    else:
        r = (4 / 3 + 1.25 * (g - 2 / 3) * (g - 4 / 3) ** 2 / (g - 8 / 9)) / g
    return (inf if vs_wet == 0 else maximum(r, floor)), r < floor


@model("qs", "qs_over_qp", source="Anderson et al. (1965)", traits=(Trait.total,))
def no_bulk_loss(vp: float, vs: float) -> float:
    """All the loss is in shear. It applies to the total P-wave loss.

    Qs/Qp = (4/3) (Vs / Vp)^2
    """
    return 4 / 3 * (vs / vp) ** 2


@model("qs", "inverse_qs", source="that of each mechanism")
def mechanism(shear_losses: tuple[float, ...]) -> float:
    """The sum of the shear losses that biot and squirt predict themselves."""
    total = 0.0
    for loss in shear_losses:
        total += loss
    return total


@model(
    "qs",
    "qp qs",
    source="a passive medium cannot create energy",
    parameters={
        "q_min": Number("1", "least Q", POSITIVE),
        "q_max": Number("1", "greatest Q", POSITIVE),
    },
    marks=(
        KernelFlag(Flag.q_limited, "Q is raised to the lower of q_limits"),
        KernelFlag(Flag.q_limited, "Qs is raised so that the bulk loss is not negative"),
    ),
    traits=(Trait.step,),
)
def q_limits(
    inverse_qp: float,
    inverse_qs: float,
    vp: float,
    vs: float,
    q_min: float = 5,
    q_max: float = 1000,
) -> tuple[float, float, bool, bool]:
    """The last step: from losses to the Qp and Qs that a solver can use.

    Q = 1 / clip(loss, 1 / q_max, 1 / q_min), then Qs = max(Qs, (4/3) (Vs / Vp)^2 Qp)

    A lower Qs would mean a negative bulk loss, which can make a solver unstable. Where Vs is 0, Qs
    is q_max. Reaching q_max is normal and sets no flag.
    """
    shear_loss = 0.0 if vs == 0 else inverse_qs
    qp = clip(1 / maximum(inverse_qp, 1e-300), q_min, q_max)
    qs = clip(1 / maximum(shear_loss, 1e-300), q_min, q_max)
    least = 4 / 3 * (vs / vp) ** 2 * qp
    too_low = maximum(inverse_qp, shear_loss) * q_min > 1 + 1e-9
    return qp, maximum(qs, least), too_low, least > qs * (1 + 1e-9)
