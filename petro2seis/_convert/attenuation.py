"""The end of the chain: Qp, Qs, dispersion and net-to-gross."""

from dataclasses import replace
from math import prod
from typing import Any

from petro2seis._config.selection import Selection
from petro2seis._convert import frame, steps  # noqa: F401
from petro2seis._convert.constituents import patch_fluids
from petro2seis._convert.guards import both
from petro2seis._convert.rock import Rock, gives
from petro2seis._convert.scope import Scope
from petro2seis._engine import graph
from petro2seis._engine.graph import Term
from petro2seis._engine.maths import weighted_sum
from petro2seis.models._declaration import find


def _loss(rock: Rock, selection: Selection) -> dict[str, Any]:
    traits, supplied = selection.model.traits, {}
    if "column" in traits:
        loss = rock.scope.column(selection, baseline=rock.scope.at_baseline)
        rock.note(selection.model.title, inverse_qp=loss)
        return {"inverse_qp": loss}
    if selection.takes("stiff_saturation"):
        supplied = patch_fluids(rock, selection["patch_fluid"] == "liquid")
    if "relaxed" in traits:
        supplied |= {"vp": rock["vp_relaxed"], "rho": rock["rho_of_velocities"]}
    return rock.apply(selection, **supplied)


@gives("inverse_qp", "wet_loss", "shear_losses", "vp_ratio", "vs_ratio", "vp_stiffened")
def _p_losses(rock: Rock) -> dict[str, Any]:
    found = [(loss.model.traits, _loss(rock, loss)) for loss in rock.facies.qp]
    dispersion, vp = rock.facies.stages.get("dispersion"), None
    share: Term = 1.0
    if dispersion and dispersion.takes("peak_loss"):
        peak = sum((each["inverse_qp"] for traits, each in found if "peak" in traits), 0.0)
        solid = rock.apply(dispersion, peak_loss=peak)
        share, vp = graph.quotient(solid["inverse_qp"], peak), solid["vp"]
    losses = [(t, each["inverse_qp"] * (share if "peak" in t else 1.0)) for t, each in found]

    def product(name: str) -> Term:
        return prod((each[name] for _, each in found if name in each), start=1.0)

    return {
        "inverse_qp": sum((loss for _, loss in losses), 0.0),
        "wet_loss": sum((loss for traits, loss in losses if "patches" not in traits), 0.0),
        "shear_losses": tuple(each["inverse_qs"] for _, each in found if "inverse_qs" in each),
        "vp_ratio": product("vp_ratio"),
        "vs_ratio": product("vs_ratio"),
        "vp_stiffened": vp,
    }


@gives("inverse_qs")
def _s_loss(rock: Rock) -> dict[str, Any]:
    selection = rock.facies.stages["qs"]
    base = rock[
        "inverse_qp" if "total" in (*selection.model.traits, selection["base"]) else "wet_loss"
    ]
    found = rock.apply(selection)
    return (
        found
        if "inverse_qs" in found
        else {"inverse_qs": graph.quotient(base, found["qs_over_qp"])}
    )


def _limited(rock: Rock, inverse_qp: Term, inverse_qs: Term, vp: Term, vs: Term) -> dict[str, Any]:
    least, most = rock.config.q_limits
    losses: dict[str, Any] = {"inverse_qp": inverse_qp, "inverse_qs": inverse_qs}
    return rock.run(find("qs", "q_limits"), **losses, vp=vp, vs=vs, q_min=least, q_max=most)


@gives("qp", "qs")
def _quality(rock: Rock) -> dict[str, Any]:
    return _limited(rock, rock["inverse_qp"], rock["inverse_qs"], rock["vp"], rock["vs"])


def _dispersed(rock: Rock, names: tuple[str, ...]) -> dict[str, Term]:
    found = {name: rock[name] for name in names}
    dispersion = rock.facies.stages.get("dispersion")
    if dispersion is None or "vp" not in names:
        return found
    if dispersion.takes("peak_loss"):
        found["vp"] = rock["vp_stiffened"]
    else:
        found |= rock.apply(dispersion)
    return _limited_again(rock, found)


def _limited_again(rock: Rock, found: dict[str, Any]) -> dict[str, Term]:
    """A change in Vp/Vs moves the least Qs for which the bulk loss is not negative."""
    if "qp" not in found:
        return found
    return found | _limited(rock, 1.0 / found["qp"], 1.0 / found["qs"], found["vp"], found["vs"])


def properties(scope: Scope, names: tuple[str, ...]) -> tuple[Rock, dict[str, Term]]:
    """A facies' net rock, and the cell's own properties.

    `names` is rho alone, or vp, vs and rho, with or without qp and qs.
    """
    assert scope.facies is not None
    filling = scope.config.facies.get(scope.facies.non_net or "")
    if filling is None or not filling.sound:
        rock = Rock(scope)
        return rock, _dispersed(rock, names)
    share = scope.variable("net_to_gross")
    rocks = (
        Rock(replace(scope, when=both(scope.when, share))),
        Rock(replace(scope, facies=filling, when=both(scope.when, 1.0 - share))),
    )
    parts = [_dispersed(rock, names) for rock in rocks]
    whole = Rock(scope)
    if "vp" not in names:
        densities = [part["rho"] for part in parts]
        return rocks[0], {"rho": graph.call(weighted_sum, (share, 1.0 - share), densities)}
    layers = [
        (p["vp"], p["vs"], p["rho"], *((1.0 / p["qp"], 1.0 / p["qs"]) if "qp" in p else (0.0, 0.0)))
        for p in parts
    ]
    vp, vs, rho, loss_p, loss_s = graph.calls(steps.net_and_non_net, 5, share, *layers)
    whole.note(f"Backus average with {filling.name}", vp=vp, vs=vs, rho=rho)
    found: dict[str, Term] = {"vp": vp, "vs": vs, "rho": rho}
    return rocks[0], found | (_limited(whole, loss_p, loss_s, vp, vs) if "qp" in names else {})
