"""A rock's stated anisotropy, the tests that it must pass, and the tilt of its axis."""

from typing import Any

from petro2seis._base.flags import Flag
from petro2seis._base.quantities import ANGLES, THOMSEN
from petro2seis._chain.inputs import SLOPES
from petro2seis._chain.rock import Rock, gives
from petro2seis._config.facies import THOMSEN_RANGE
from petro2seis._engine import graph
from petro2seis._engine.graph import Term
from petro2seis._engine.program import Check
from petro2seis._grid.kind import Kind
from petro2seis._grid.slopes import has_bedding
from petro2seis.models._bedding import angles_of
from petro2seis.models._thomsen import is_unstable, passive_qs

Properties = dict[str, Term]


@gives(*THOMSEN)
def _stated(rock: Rock) -> dict[str, Any]:
    """What the facies does not state is 0."""
    parameters: Properties = dict.fromkeys(THOMSEN, 0.0)
    for name, value in rock.facies.anisotropy.items():
        term, key = rock.variables.value(value), ".".join(value.key)
        parameters[name] = rock.range_checks.possible(term, key, "1", THOMSEN_RANGE)
    return parameters


def with_sound_anisotropy(rock: Rock, properties: Properties) -> Properties:
    """One rock's properties. An unstable solid has no result, and a fluid is isotropic."""
    if "epsilon" not in properties or not rock.facies.anisotropy:
        return properties
    vp, vs = properties["vp"], properties["vs"]
    thomsen = {name: graph.where(vs, properties[name], 0.0) for name in THOMSEN}
    rock.note("anisotropy", **thomsen)
    unstable = graph.call(is_unstable, vp, vs, *thomsen.values())
    rock.range_checks.invalid(
        "no stable solid has this anisotropy with this Vp/Vs",
        "Bring delta nearer to 0, or raise epsilon or lower gamma",
        Check(unstable, 0, 0),
    )
    return with_passive_qs(rock, properties | thomsen, when=1.0 - unstable)


def with_passive_qs(rock: Rock, properties: Properties, when: Term | None = None) -> Properties:
    """With Qs moved towards Qp where a wave in some direction would gain energy."""
    if "epsilon" not in properties or "qs" not in properties:
        return properties
    vertical = (properties[name] for name in ("vp", "vs", "qp", "qs"))
    qs, is_moved = graph.calls(passive_qs, 2, *vertical, [properties[name] for name in THOMSEN])
    text = "Qs was moved towards Qp, as some wave in the anisotropic rock would gain energy"
    rock.range_checks.flag(text, Flag.q_limited, Check(is_moved, 0, 0, when=when))
    rock.note("Qs of a passive anisotropic rock", qs=qs)
    return properties | {"qs": qs}


@gives(*ANGLES)
def _axis(rock: Rock) -> dict[str, Any]:
    """The normal to the cell's own mid-surface, with the azimuth from east towards north."""
    inputs = rock.variables.inputs
    if has_bedding(inputs.grid):
        angles = graph.calls(angles_of, 2, [inputs.node(name) for name in SLOPES])
        of_solid = (graph.where(rock["vs"], angle, 0.0) for angle in angles)
        return dict(zip(ANGLES, of_solid, strict=True))
    if inputs.geometry.kind is Kind.regular:  # its cells are level
        return dict.fromkeys(ANGLES, 0.0)
    cause = f"it follows from the corners of cells, which {inputs.title} lacks"
    if inputs.geometry.is_mesh:
        cause = (
            f"it follows from the tops and bases of cells, and {inputs.title} has tetrahedra, "
            "pyramids or triangles, which have none"
        )
    problem = f"{cause}. Leave it out of output.variables."
    return dict.fromkeys(ANGLES, rock.variables.fault("", problem))
