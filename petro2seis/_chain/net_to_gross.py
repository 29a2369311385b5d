"""A cell's own properties: those of its net rock, averaged with those of its non-net rock."""

from dataclasses import replace

from petro2seis._chain.anisotropy import with_passive_qs, with_sound_anisotropy
from petro2seis._chain.attenuation import dispersed, within_q_limits
from petro2seis._chain.compaction import with_r_factor
from petro2seis._chain.layers import backus_average
from petro2seis._chain.measurements import scaled
from petro2seis._chain.range_checks import both
from petro2seis._chain.rock import Rock
from petro2seis._chain.variables import Variables
from petro2seis._engine import graph
from petro2seis._engine.graph import Term
from petro2seis._engine.maths import weighted_sum


def properties(variables: Variables, names: tuple[str, ...]) -> tuple[Rock, dict[str, Term]]:
    """A facies' net rock, and the cell's own properties.

    `names` is rho alone, or the properties of a medium.
    """
    whole = Rock(variables)
    filling = whole.filling
    if not (filling.sound if filling else _has_measured_non_net(whole)):
        return whole, _of_one_rock(whole, names)

    share = variables.variable("net_to_gross")
    net_rock = Rock(replace(variables, when=both(variables.when, share)))
    net, elsewhere = _of_one_rock(net_rock, names), both(variables.when, 1.0 - share)
    if filling is None:  # it stays as it was measured
        non_net = _of_one_rock(Rock(replace(variables.baseline, when=elsewhere)), names)
    else:
        non_net = _of_one_rock(Rock(replace(variables, facies=filling, when=elsewhere)), names)
        if whole.is_measured:
            non_net = scaled(non_net, whole.baseline["non_net_factors"])
    if names == ("rho",):
        density = graph.call(weighted_sum, (share, 1.0 - share), (net["rho"], non_net["rho"]))
        return net_rock, {"rho": density}

    cell = backus_average(share, net, non_net)
    # Q is recorded by the step that limits it.
    recorded = {name: value for name, value in cell.items() if name not in ("qp", "qs")}
    whole.note(f"Backus average with {filling.name if filling else 'non-net rock'}", **recorded)
    if "qp" in cell:
        cell |= within_q_limits(whole, 1.0 / cell["qp"], 1.0 / cell["qs"], cell["vp"], cell["vs"])
    return net_rock, with_passive_qs(whole, cell)


def _of_one_rock(rock: Rock, names: tuple[str, ...]) -> dict[str, Term]:
    return with_sound_anisotropy(rock, with_r_factor(rock, dispersed(rock, names)))


def _has_measured_non_net(rock: Rock) -> bool:
    """Whether the measurements are carried to other states, in cells that are not all net rock."""
    variables = rock.variables
    has_one_state = variables.baseline is variables and not variables.at_baseline
    if not rock.is_measured or has_one_state or variables.inputs.is_background:
        return False
    return variables.has("net_to_gross") and variables.raw("net_to_gross") != 1
