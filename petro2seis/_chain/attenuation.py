"""The end of the chain: Qp, Qs, dispersion and net-to-gross."""

from math import prod
from typing import Any

from petro2seis._chain import (
    frame,  # noqa: F401
    kernels,  # noqa: F401
)
from petro2seis._chain.constituents import patch_fluids
from petro2seis._chain.rock import Rock, gives
from petro2seis._config.model_choice import ModelChoice
from petro2seis._engine import graph
from petro2seis._engine.graph import Term
from petro2seis.models._declaration import find


def _loss(rock: Rock, choice: ModelChoice) -> dict[str, Any]:
    traits, supplied = choice.model.traits, {}
    if "column" in traits:
        loss = rock.variables.column(choice, baseline=rock.variables.at_baseline)
        rock.note(choice.model.title, inverse_qp=loss)
        return {"inverse_qp": loss}
    if choice.takes("stiff_saturation"):
        supplied = patch_fluids(rock, choice["patch_fluid"] == "liquid")
    if "relaxed" in traits:
        supplied |= {"vp": rock["vp_relaxed"], "rho": rock["rho_of_velocities"]}
    return rock.apply(choice, **supplied)


@gives("inverse_qp", "wet_loss", "shear_losses", "vp_ratio", "vs_ratio", "vp_stiffened")
def _p_losses(rock: Rock) -> dict[str, Any]:
    found = [(loss.model.traits, _loss(rock, loss)) for loss in rock.facies.qp]
    dispersion, vp = rock.facies.stages.get("dispersion"), None
    share: Term = 1.0
    if dispersion and dispersion.takes("peak_loss"):
        peak = sum((each["inverse_qp"] for traits, each in found if "peak" in traits), 0.0)
        solid = rock.apply(dispersion, peak_loss=peak)
        share, vp = graph.over_or_zero(solid["inverse_qp"], peak), solid["vp"]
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
    choice = rock.facies.stages["qs"]
    base = rock["inverse_qp" if "total" in (*choice.model.traits, choice["base"]) else "wet_loss"]
    found = rock.apply(choice)
    return (
        found
        if "inverse_qs" in found
        else {"inverse_qs": graph.over_or_zero(base, found["qs_over_qp"])}
    )


def within_q_limits(
    rock: Rock, inverse_qp: Term, inverse_qs: Term, vp: Term, vs: Term
) -> dict[str, Any]:
    least, most = rock.config.q_limits
    losses: dict[str, Any] = {"inverse_qp": inverse_qp, "inverse_qs": inverse_qs}
    return rock.run(find("qs", "q_limits"), **losses, vp=vp, vs=vs, q_min=least, q_max=most)


@gives("qp", "qs")
def _quality(rock: Rock) -> dict[str, Any]:
    return within_q_limits(rock, rock["inverse_qp"], rock["inverse_qs"], rock["vp"], rock["vs"])


def dispersed(rock: Rock, names: tuple[str, ...]) -> dict[str, Term]:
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
    return found | within_q_limits(
        rock, 1.0 / found["qp"], 1.0 / found["qs"], found["vp"], found["vs"]
    )
