"""Media, and how thin layers of each average.

A medium names the properties that describe a rock to a wave solver. Those do not average linearly,
so one kernel turns them into terms that do, and another turns the mean terms back. The cube, its
background and net-to-gross use that pair, and know neither what the terms are nor how many.
"""

from collections.abc import Callable, Iterable, Mapping
from dataclasses import dataclass
from functools import cached_property
from math import inf, sqrt
from typing import Literal

from petro2seis._base.outputs import split_output
from petro2seis._base.quantities import OUTPUTS, THOMSEN, Average, Quantity
from petro2seis._base.wording import joined
from petro2seis._engine.cache import kernel
from petro2seis.models._thomsen import inverse, layer_terms, passive_qs, stack_parameters

Properties = tuple[float, ...]
"""Of one rock, in the order in which its medium names them."""
Terms = tuple[float, ...]
Upscaling = Literal["backus", "time_average"]


@kernel
def shift_in(values: tuple[float, ...], last: float) -> tuple[float, ...]:
    """Drop the first value and append one. This is how a compiled loop fills a tuple."""
    return (*values[1:], last)


@kernel
def _unlimited(rock: Properties, q_max: float) -> tuple[Properties, bool]:
    return rock, False


@dataclass(frozen=True)
class Averaging:
    """One method of upscaling: two kernels, and the number of terms that pass between them."""

    to_terms: Callable[[Properties], Terms]
    from_terms: Callable[[Terms], Properties]
    terms: int


@dataclass(frozen=True)
class Medium:
    """The properties that are averaged together, and the methods that average them."""

    name: str
    """In capitals, it is the name of the medium's constant in this module."""
    properties: tuple[str, ...]
    backus: Averaging
    time_average: Averaging
    within_limits: Callable[[Properties, float], tuple[Properties, bool]] = _unlimited
    """A kernel of a voxel's average and the highest Q. It gives the nearest rock that a solver can
    take, and whether the voxel is to be flagged `q_limited`."""

    def averaging(self, upscaling: Upscaling) -> Averaging:
        """The method that `cube.upscaling` names."""
        return self.backus if upscaling == "backus" else self.time_average

    @cached_property
    def backus_pair(self) -> Callable[[float, Properties, Properties], Properties]:
        """A kernel for the Backus average of two rocks, given the share of the first."""
        to_terms, from_terms = self.backus.to_terms, self.backus.from_terms

        def backus_pair(share: float, first: Properties, second: Properties) -> Properties:
            if share >= 1.0:
                return first
            if share <= 0.0:
                return second
            first_terms, second_terms = to_terms(first), to_terms(second)
            means = first_terms
            for n in range(len(means)):
                means = shift_in(means, share * first_terms[n] + (1.0 - share) * second_terms[n])
            return from_terms(means)

        # A worker process looks the kernel up by this name. A copy of it could not be compiled.
        backus_pair.__qualname__ = f"{self.name.upper()}.backus_pair"
        return kernel(backus_pair)


@kernel
def _elastic_compliances(rock: Properties) -> Terms:
    """Backus (1962): density and the compliances 1 / (rho V^2) average."""
    vp, vs, rho = rock
    s_compliance = inf if vs == 0.0 else 1.0 / (rho * vs * vs)
    return rho, 1.0 / (rho * vp * vp), s_compliance


@kernel
def _from_elastic_compliances(terms: Terms) -> Properties:
    """Any fluid layer makes Vs 0."""
    rho, p_compliance, s_compliance = terms
    return sqrt(1.0 / (rho * p_compliance)), sqrt(1.0 / (rho * s_compliance)), rho


@kernel
def _elastic_slownesses(rock: Properties) -> Terms:
    """Density and the slownesses average, which keeps the travel time."""
    vp, vs, rho = rock
    return rho, 1.0 / vp, (inf if vs == 0.0 else 1.0 / vs)


@kernel
def _from_elastic_slownesses(terms: Terms) -> Properties:
    rho, p_slowness, s_slowness = terms
    return 1.0 / p_slowness, 1.0 / s_slowness, rho


ELASTIC = Medium(
    name="elastic",
    properties=("vp", "vs", "rho"),
    backus=Averaging(_elastic_compliances, _from_elastic_compliances, terms=3),
    time_average=Averaging(_elastic_slownesses, _from_elastic_slownesses, terms=3),
)


@kernel
def _compliance(velocity: float, rho: float, q: float) -> tuple[float, float]:
    """Re and -Im of 1/M*, where M* = rho v^2 cos^2(t/2) exp(i t) and tan t = 1/Q."""
    if velocity == 0.0:
        return inf, 0.0
    loss = 1.0 / q
    real = 2.0 / (rho * velocity * velocity * (1.0 + sqrt(1.0 + loss * loss)))
    return real, real * loss


@kernel
def _velocity_and_q(real: float, imaginary: float, rho: float) -> tuple[float, float]:
    """The inverse of `_compliance`."""
    loss = imaginary / real
    return sqrt(2.0 / (rho * real * (1.0 + sqrt(1.0 + loss * loss)))), 1.0 / loss


@kernel
def _lossy_compliances(rock: Properties) -> Terms:
    """Backus (1962) with complex moduli: compliances average, so soft layers lead the loss."""
    vp, vs, rho, qp, qs = rock
    p_real, p_imaginary = _compliance(vp, rho, qp)
    s_real, s_imaginary = _compliance(vs, rho, qs)
    return rho, p_real, p_imaginary, s_real, s_imaginary


@kernel
def _from_lossy_compliances(terms: Terms) -> Properties:
    """Any fluid layer makes Vs 0 and Qs infinite."""
    rho, p_real, p_imaginary, s_real, s_imaginary = terms
    vp, qp = _velocity_and_q(p_real, p_imaginary, rho)
    vs, qs = _velocity_and_q(s_real, s_imaginary, rho)
    return vp, vs, rho, qp, qs


@kernel
def _lossy_slownesses(rock: Properties) -> Terms:
    """1/V and 1/(Q V) average, which keeps the travel time and the total loss."""
    vp, vs, rho, qp, qs = rock
    if vs == 0.0:
        return rho, 1.0 / vp, 1.0 / qp / vp, inf, 0.0
    return rho, 1.0 / vp, 1.0 / qp / vp, 1.0 / vs, 1.0 / qs / vs


@kernel
def _from_lossy_slownesses(terms: Terms) -> Properties:
    rho, p_slowness, p_loss, s_slowness, s_loss = terms
    return 1.0 / p_slowness, 1.0 / s_slowness, rho, p_slowness / p_loss, s_slowness / s_loss


@kernel
def _without_bulk_gain(rock: Properties, q_max: float) -> tuple[Properties, bool]:
    """Layers that each lose energy under compression can average to one that would gain it."""
    vp, vs, rho, qp, qs = rock
    qp, qs = min(qp, q_max), min(qs, q_max)
    least_qs = 4.0 / 3.0 * (vs / vp) ** 2 * qp
    return (vp, vs, rho, qp, max(qs, least_qs)), least_qs > qs * (1.0 + 1e-9)


VISCOELASTIC = Medium(
    name="viscoelastic",
    properties=("vp", "vs", "rho", "qp", "qs"),
    backus=Averaging(_lossy_compliances, _from_lossy_compliances, terms=5),
    time_average=Averaging(_lossy_slownesses, _from_lossy_slownesses, terms=5),
    within_limits=_without_bulk_gain,
)


# An anisotropic medium has the properties and terms of an isotropic one, and then its own. So Vp,
# Vs and Q along the axis are the same in both.


@kernel
def _elastic_vti_terms(rock: Properties) -> Terms:
    vp, vs, rho, epsilon, delta, gamma = rock
    c33, c44 = complex(rho * vp * vp, 0.0), complex(rho * vs * vs, 0.0)
    c66, coupling, plate = layer_terms(c33, c44, (epsilon, delta, gamma))
    return (*_elastic_compliances((vp, vs, rho)), c66.real, coupling.real, plate.real)


@kernel
def _from_elastic_vti_terms(terms: Terms) -> Properties:
    """Any fluid layer makes the stack isotropic."""
    rho, p_compliance, s_compliance, c66, coupling, plate = terms
    thomsen = 0.0, 0.0, 0.0
    if s_compliance != inf:
        thomsen = stack_parameters(p_compliance + 0j, s_compliance + 0j, c66, coupling, plate)
    return (*_from_elastic_compliances((rho, p_compliance, s_compliance)), *thomsen)


@kernel
def _elastic_vti_slownesses(rock: Properties) -> Terms:
    """Thomsen's parameters average as they are."""
    return (*_elastic_slownesses(rock[:3]), *rock[3:])


@kernel
def _from_elastic_vti_slownesses(terms: Terms) -> Properties:
    vertical = _from_elastic_slownesses(terms[:3])
    return (*vertical, *((0.0, 0.0, 0.0) if vertical[1] == 0.0 else terms[3:]))


ELASTIC_VTI = Medium(
    name="elastic_vti",
    properties=(*ELASTIC.properties, *THOMSEN),
    backus=Averaging(_elastic_vti_terms, _from_elastic_vti_terms, terms=6),
    time_average=Averaging(_elastic_vti_slownesses, _from_elastic_vti_slownesses, terms=6),
)


@kernel
def _lossy_vti_terms(rock: Properties) -> Terms:
    vp, vs, rho, qp, qs, epsilon, delta, gamma = rock
    vertical = _lossy_compliances((vp, vs, rho, qp, qs))
    _, p_real, p_imaginary, s_real, s_imaginary = vertical
    c33 = inverse(complex(p_real, -p_imaginary))
    c44 = 0j if vs == 0.0 else inverse(complex(s_real, -s_imaginary))
    c66, coupling, plate = layer_terms(c33, c44, (epsilon, delta, gamma))
    return (*vertical, c66.real, c66.imag, coupling.real, coupling.imag, plate.real, plate.imag)


@kernel
def _from_lossy_vti_terms(terms: Terms) -> Properties:
    """Any fluid layer makes the stack isotropic."""
    _, p_real, p_imaginary, s_real, s_imaginary = terms[:5]
    c66, c66_loss, coupling, coupling_loss, plate, plate_loss = terms[5:]
    thomsen = 0.0, 0.0, 0.0
    if s_real != inf:
        thomsen = stack_parameters(
            complex(p_real, -p_imaginary),
            complex(s_real, -s_imaginary),
            complex(c66, c66_loss),
            complex(coupling, coupling_loss),
            complex(plate, plate_loss),
        )
    return (*_from_lossy_compliances(terms[:5]), *thomsen)


@kernel
def _lossy_vti_slownesses(rock: Properties) -> Terms:
    """Thomsen's parameters average as they are."""
    return (*_lossy_slownesses(rock[:5]), *rock[5:])


@kernel
def _from_lossy_vti_slownesses(terms: Terms) -> Properties:
    vertical = _from_lossy_slownesses(terms[:5])
    return (*vertical, *((0.0, 0.0, 0.0) if vertical[1] == 0.0 else terms[5:]))


@kernel
def _without_any_gain(rock: Properties, q_max: float) -> tuple[Properties, bool]:
    """As `_without_bulk_gain`, and then for strains in every direction."""
    (vp, vs, rho, qp, qs), is_raised = _without_bulk_gain(rock[:5], q_max)
    epsilon, delta, gamma = rock[5:]
    qs, is_moved = passive_qs(vp, vs, qp, qs, (epsilon, delta, gamma))
    return (vp, vs, rho, qp, qs, epsilon, delta, gamma), is_raised or is_moved


VISCOELASTIC_VTI = Medium(
    name="viscoelastic_vti",
    properties=(*VISCOELASTIC.properties, *THOMSEN),
    backus=Averaging(_lossy_vti_terms, _from_lossy_vti_terms, terms=11),
    time_average=Averaging(_lossy_vti_slownesses, _from_lossy_vti_slownesses, terms=8),
    within_limits=_without_any_gain,
)

MEDIA = (ELASTIC, VISCOELASTIC, ELASTIC_VTI, VISCOELASTIC_VTI)
"""The simplest first."""


def medium_properties() -> tuple[str, ...]:
    """Every property that some medium has."""
    return tuple(dict.fromkeys(name for medium in MEDIA for name in medium.properties))


def medium_for(outputs: Iterable[str]) -> Medium:
    """The simplest medium with every property behind these outputs, such as qp behind d_qp."""
    needed: set[str] = set()
    for output in outputs:
        _, name = split_output(output)
        needed.update(OUTPUTS[name].derived_from or [name])
    needed &= set(medium_properties())
    for medium in MEDIA:
        if needed <= set(medium.properties):
            return medium
    raise TypeError(f"no medium holds {joined(sorted(needed))} together. Add one to MEDIA.")


def check_media(outputs: Mapping[str, Quantity]) -> None:
    """Refuse a table of outputs that disagrees with the media on what they average."""
    declared = {name for name, output in outputs.items() if output.average is Average.medium}
    held = set(medium_properties())
    if orphans := sorted(declared - held):
        raise TypeError(
            f"no medium holds {joined(orphans)}, whose rule is Average.medium. "
            "Add a Medium to MEDIA, or choose another rule."
        )
    if undeclared := sorted(held - declared):
        raise TypeError(
            f"a medium holds {joined(undeclared)}, which the table of quantities must list as an "
            "output with Average.medium"
        )


check_media(OUTPUTS)
