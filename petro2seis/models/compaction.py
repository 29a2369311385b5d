"""The vertical strain of a cell whose sides cannot move, since the baseline.

Strain is positive in extension, so depletion makes it negative. All these models are linear and
reversible, with no creep and no pore collapse.
"""

from math import inf

from petro2seis.models._declaration import Number, Ranges, Trait, model
from petro2seis.models._elasticity import Pair
from petro2seis.models._spheroids import spheroid

__all__ = [
    "frame",
    "given",
    "pore_volume",
    "rock_compressibility",
    "stated",
    "stress_path",
    "thermal",
]

_SMALL: Ranges = {"uniaxial_strain": (-0.1, 0.1)}


@model(
    "compaction",
    "uniaxial_strain",
    source="Geertsma (1973)",
    parameters={"coefficient": Number("1/MPa", "uniaxial compaction coefficient", (0, 0.1), 1e-4)},
    ranges=_SMALL,
)
def stated(pressure_change: float, coefficient: float) -> float:
    """A compaction coefficient from cores or from measured subsidence.

    s = cm dP

    It is about 5e-5 per MPa in cemented sandstone, and 1e-3 in loose sand or chalk.
    """
    return coefficient * pressure_change


@model(
    "compaction",
    "uniaxial_strain pore_strain biot_coefficient",
    source="Geertsma (1973); Fjaer et al. (2008)",
    parameters={"static_factor": Number("1", "static over dynamic modulus, F", (0.01, 1), 0.5)},
    ranges=_SMALL,
)
def frame(
    pressure_change: float,
    k_dry: float,
    mu_dry: float,
    k_mineral: float,
    porosity: float,
    static_factor: float,
) -> tuple[float, float, float]:
    """The baseline's dry frame, softened to its static stiffness.

    b = 1 - F Kd / K0
    s = b dP / (F Md)
    pore strain = b s + (b - phi) dP / K0

    F is about 0.2 to 0.5 in weak rock, and 0.5 to 1 in stiff rock.
    """
    biot, load = 1 - static_factor * k_dry / k_mineral, 1e-3 * pressure_change
    strain = biot * load / (static_factor * (k_dry + 4 / 3 * mu_dry))
    return strain, biot * strain + (biot - porosity) * load / k_mineral, biot


@model(
    "compaction",
    "uniaxial_strain",
    source="the definition of pore compressibility",
    parameters={
        "compressibility": Number(
            "1/MPa", "compressibility of the pores, as under the keyword ROCK", (0, 0.5), 5e-4
        )
    },
    ranges=_SMALL,
)
def rock_compressibility(pressure_change: float, porosity: float, compressibility: float) -> float:
    """The rock compressibility of a simulator's deck.

    s = phi cr dP

    It holds only if the deck's value is a uniaxial one.
    """
    return porosity * compressibility * pressure_change


@model(
    "compaction",
    "uniaxial_strain",
    source="the definition of porosity",
    parameters={"pore_volume": Number("1", "pore volume at each date, in any unit", (0, inf), 990)},
    ranges=_SMALL,
)
def pore_volume(porosity: float, baseline_pore_volume: float, pore_volume: float) -> float:
    """The simulator's own pore volume at each date, RPORV.

    s = phi (PV / PV0 - 1)

    It follows the run's tables of compaction, and is blind to multipliers of pore volume. It holds
    only if the deck's compressibility is a uniaxial one.
    """
    ratio = pore_volume / baseline_pore_volume
    return porosity * (0.0 if pore_volume == baseline_pore_volume else ratio - 1)


@model(
    "compaction",
    "uniaxial_strain",
    source="your own",
    parameters={"strain": Number("1", "vertical strain, positive in extension", (-0.5, 0.5), 0.01)},
    ranges=_SMALL,
)
def given(strain: float) -> float:
    """A strain from elsewhere, such as an array from a geomechanical simulator.

    s = strain - strain at the baseline

    Where the input has no dates, the strain counts from the baseline already.
    """
    return strain


@model(
    "compaction",
    "uniaxial_strain pore_strain",
    source="Fjaer et al. (2008)",
    parameters={"expansion": Number("1/K", "linear thermal expansion, aT", (0, 1e-3), 1e-5)},
    traits=(Trait.step,),
)
def thermal(
    temperature_change: float,
    k_dry: float,
    mu_dry: float,
    porosity: float,
    biot_coefficient: float,
    expansion: float,
) -> Pair:
    """What heating or cooling adds, with Poisson's ratio nu of the dry frame.

    s = aT dT (1 + nu) / (1 - nu)
    pore strain = b s - 3 (b - phi) aT dT
    """
    free = 3 * expansion * temperature_change
    strain = free * k_dry / (k_dry + 4 / 3 * mu_dry)
    return strain, biot_coefficient * strain - (biot_coefficient - porosity) * free


@model(
    "compaction",
    "vertical_stress_path horizontal_stress_path",
    source="Rudnicki (1999)",
    parameters={
        "aspect_ratio": Number("1", "the reservoir's thickness over its width", (1e-6, 1), 0.1),
        "poisson": Number("1", "Poisson's ratio, nu", (0, 0.5)),
    },
    traits=(Trait.step,),
)
def stress_path(biot_coefficient: float, aspect_ratio: float, poisson: float = 0.25) -> Pair:
    """The change in total stress over that in pore pressure, in a deep spheroid.

    A = b (1 - 2 nu) / (1 - nu)
    vertical = A t,  horizontal = A (1 - t / 2)

    The shape factor t runs from 0 for a sheet to 2/3 for a sphere. The reservoir is as stiff as
    the rock around it; a softer one arches more. The vertical value suits the key `stress_path`.
    """
    shape_factor, _ = spheroid(aspect_ratio)
    most = biot_coefficient * (1 - 2 * poisson) / (1 - poisson)
    return most * shape_factor, most * (1 - shape_factor / 2)
