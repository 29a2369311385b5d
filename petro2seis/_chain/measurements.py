"""What `measured` velocities, which are those of a whole cell, say about its net rock."""

from dataclasses import replace
from typing import Any

from petro2seis._base.flags import Flag
from petro2seis._chain import kernels
from petro2seis._chain.attenuation import dispersed, has_column_loss, undoes_dispersion
from petro2seis._chain.layers import backus_average
from petro2seis._chain.range_checks import both
from petro2seis._chain.rock import Rock, gives
from petro2seis._engine import graph
from petro2seis._engine.graph import Term
from petro2seis._engine.maths import weighted_sum
from petro2seis._engine.program import Check
from petro2seis.models._declaration import KernelFlag
from petro2seis.models._layering import ELASTIC, VISCOELASTIC

Properties = dict[str, Term]

_NO_NET_ROCK = KernelFlag(
    Flag.model_limited,
    "no net rock averages with the non-net rock to these values, so both are given them",
)
_REFINEMENTS = 2  # enough for the digits of float32
_SECANT_STEPS = 5


@gives("net_measurements", "non_net_factors")
def _net_measurements(rock: Rock) -> dict[str, Any]:
    """Asked of the rock at the baseline. This undoes the average of net and non-net rock.

    The factors on the non-net rock's properties are 1, except where no net rock would do.
    """
    elastic = rock.facies.stages["elastic"]
    given = [name for name in ELASTIC.properties if name in elastic.given]
    measured = {name: rock.stated(elastic, name) for name in given}
    filling = rock.filling
    if filling is None or not filling.sound or filling.non_net:
        return {"net_measurements": _relaxed(rock, measured), "non_net_factors": {}}

    share = rock.term("net_to_gross")
    # A loss that works down columns needs the very frame that is being sought.
    with_q = rock.config.with_q and not any(map(has_column_loss, (rock.facies, filling)))
    names = (VISCOELASTIC if with_q else ELASTIC).properties
    when = both(rock.variables.when, 1.0 - share)
    other = Rock(replace(rock.variables, facies=filling, when=when))

    def as_measured(layer: Rock) -> Properties:
        if "dispersion" in rock.facies.stages and not undoes_dispersion(rock.facies):
            return {name: layer.term(name) for name in names}  # it acts after the measurements
        return dispersed(layer, names)

    non_net = as_measured(other)

    # The inverse is that of the elastic average. The cell's own may hold losses, or another
    # density, so the values that are inverted move until it gives the measurements.
    target, to_relaxed = dict(measured), {}
    if undoes_dispersion(rock.facies):  # the refinements are too small to change these factors
        net, _, _ = _without_non_net(rock, share, target, non_net)
        relaxed = _relaxed(rock.apart(), net)
        to_relaxed = {name: graph.over_or_zero(relaxed[name], net[name]) for name in net}
    for _ in range(_REFINEMENTS if with_q or "rho" not in given else 0):
        net, factors, _ = _without_non_net(rock, share, target, non_net)
        trial = as_measured(rock.apart(net_measurements=scaled(net, to_relaxed)))
        if to_relaxed:
            trial |= net
        cell = backus_average(share, trial, scaled(non_net, factors))
        for name in {"vp", "vs"} & set(given):
            target[name] = graph.over_or_zero(target[name] * measured[name], cell[name])

    net, factors, is_limited = _without_non_net(rock, share, target, non_net)
    rock.range_checks.mark(_NO_NET_ROCK, is_limited, elastic.model.title, share)
    rock.note("measurements without the non-net rock", **net)
    return {"net_measurements": _relaxed(rock, net), "non_net_factors": factors}


def _relaxed(rock: Rock, measured: Properties) -> Properties:
    """The values that the dispersion model stiffens to the measured ones, by the secant method."""
    if not undoes_dispersion(rock.facies):
        return measured
    names = tuple(name for name in ("vp", "vs") if name in measured)

    def stiffened(values: Properties) -> Properties:
        return dispersed(rock.apart(net_measurements=values), names)

    relaxed, found = dict(measured), stiffened(measured)
    slopes: Properties = dict.fromkeys(names, 1.0)
    for _ in range(_SECANT_STEPS):
        steps = {name: (measured[name] - found[name]) / slopes[name] for name in names}
        relaxed = relaxed | {name: relaxed[name] + steps[name] for name in names}
        before, found = found, stiffened(relaxed)
        for name in names:
            slope = graph.over_or_zero(found[name] - before[name], steps[name])
            slopes[name] = graph.clip(slope, 0.1, 2.0)
    text = "no relaxed rock is found that the dispersion model stiffens to the measured Vp"
    misfit = Check(found["vp"] / measured["vp"], 1 - 1e-4, 1 + 1e-4)
    rock.range_checks.flag(text, Flag.model_limited, misfit)
    rock.note("measurements without the dispersion", **relaxed)
    return relaxed


def _without_non_net(
    rock: Rock, share: Term, cell: Properties, non_net: Properties
) -> tuple[Properties, Properties, Term]:
    """The net rock, the factors on the non-net rock, and where those are not 1."""
    if "rho" in cell:
        rho = cell["rho"]
    else:
        rho = graph.call(weighted_sum, (share, 1.0 - share), (rock["rho_in_place"], non_net["rho"]))
    *layer, is_limited = graph.calls(
        kernels.net_layer,
        4,
        share,
        (cell["vp"], cell.get("vs", 0.0), rho),
        [non_net[name] for name in ELASTIC.properties],
        rock["k_mineral"] + rock["mu_mineral"] * (4 / 3),
    )
    net: Properties = dict(zip(ELASTIC.properties, layer, strict=True))
    factors = {
        name: graph.where(is_limited, graph.over_or_zero(value, non_net[name]), 1.0)
        for name, value in cell.items()
    }
    return {name: net[name] for name in cell}, factors, is_limited


def scaled(properties: Properties, factors: Properties) -> Properties:
    """Each property times its factor, if it has one."""
    return {name: value * factors.get(name, 1.0) for name, value in properties.items()}
