"""A cell's own properties: those of its net rock, averaged with those of its non-net rock."""

from dataclasses import replace

from petro2seis._chain import (
    kernels,
)
from petro2seis._chain.attenuation import dispersed, within_q_limits
from petro2seis._chain.range_checks import both
from petro2seis._chain.rock import Rock
from petro2seis._chain.variables import Variables
from petro2seis._engine import graph
from petro2seis._engine.graph import Term
from petro2seis._engine.maths import weighted_sum


def properties(variables: Variables, names: tuple[str, ...]) -> tuple[Rock, dict[str, Term]]:
    """A facies' net rock, and the cell's own properties.

    `names` is rho alone, or vp, vs and rho, with or without qp and qs.
    """
    assert variables.facies is not None
    filling = variables.config.facies.get(variables.facies.non_net or "")
    if filling is None or not filling.sound:
        rock = Rock(variables)
        return rock, dispersed(rock, names)
    share = variables.variable("net_to_gross")
    rocks = (
        Rock(replace(variables, when=both(variables.when, share))),
        Rock(replace(variables, facies=filling, when=both(variables.when, 1.0 - share))),
    )
    parts = [dispersed(rock, names) for rock in rocks]
    whole = Rock(variables)
    if "vp" not in names:
        densities = [part["rho"] for part in parts]
        return rocks[0], {"rho": graph.call(weighted_sum, (share, 1.0 - share), densities)}
    layers = [
        (p["vp"], p["vs"], p["rho"], *((1.0 / p["qp"], 1.0 / p["qs"]) if "qp" in p else (0.0, 0.0)))
        for p in parts
    ]
    vp, vs, rho, loss_p, loss_s = graph.calls(kernels.net_and_non_net, 5, share, *layers)
    whole.note(f"Backus average with {filling.name}", vp=vp, vs=vs, rho=rho)
    found: dict[str, Term] = {"vp": vp, "vs": vs, "rho": rho}
    return rocks[0], found | (
        within_q_limits(whole, loss_p, loss_s, vp, vs) if "qp" in names else {}
    )
