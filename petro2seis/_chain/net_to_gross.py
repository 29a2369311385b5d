"""A cell's own properties: those of its net rock, averaged with those of its non-net rock."""

from collections.abc import Mapping
from dataclasses import replace

from petro2seis._chain.attenuation import dispersed, within_q_limits
from petro2seis._chain.range_checks import both
from petro2seis._chain.rock import Rock
from petro2seis._chain.variables import Variables
from petro2seis._engine import graph
from petro2seis._engine.graph import Term
from petro2seis._engine.maths import weighted_sum
from petro2seis.models._layering import medium_for


def properties(variables: Variables, names: tuple[str, ...]) -> tuple[Rock, dict[str, Term]]:
    """A facies' net rock, and the cell's own properties.

    `names` is rho alone, or the properties of a medium.
    """
    assert variables.facies is not None
    filling = variables.config.facies.get(variables.facies.non_net or "")
    if filling is None or not filling.sound:
        rock = Rock(variables)
        return rock, dispersed(rock, names)

    share = variables.variable("net_to_gross")
    net_rock = Rock(replace(variables, when=both(variables.when, share)))
    other_rock = Rock(replace(variables, facies=filling, when=both(variables.when, 1.0 - share)))
    net, non_net = dispersed(net_rock, names), dispersed(other_rock, names)
    if names == ("rho",):
        density = graph.call(weighted_sum, (share, 1.0 - share), (net["rho"], non_net["rho"]))
        return net_rock, {"rho": density}

    cell = backus_average(share, net, non_net)
    whole = Rock(variables)
    # Q is recorded by the step that limits it.
    recorded = {name: value for name, value in cell.items() if name not in ("qp", "qs")}
    whole.note(f"Backus average with {filling.name}", **recorded)
    if "qp" in cell:
        cell |= within_q_limits(whole, 1.0 / cell["qp"], 1.0 / cell["qs"], cell["vp"], cell["vs"])
    return net_rock, cell


def backus_average(
    share: Term, first: Mapping[str, Term], second: Mapping[str, Term]
) -> dict[str, Term]:
    """Two rocks of one medium in thin layers, of which the first fills `share`."""
    medium = medium_for(first)
    rocks = [[rock[name] for name in medium.properties] for rock in (first, second)]
    averages = graph.calls(medium.backus_pair, len(medium.properties), share, *rocks)
    return dict(zip(medium.properties, averages, strict=True))
