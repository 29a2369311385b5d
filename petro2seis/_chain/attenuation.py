"""The end of the chain: Qp, Qs and dispersion."""

from math import inf, prod
from typing import Any

from petro2seis._chain import frame  # noqa: F401 (it registers the rules for the velocities)
from petro2seis._chain.constituents import patch_fluids
from petro2seis._chain.rock import Rock, gives
from petro2seis._config.facies import Facies
from petro2seis._config.model_choice import ModelChoice
from petro2seis._engine import graph
from petro2seis._engine.graph import Term
from petro2seis._engine.program import Check
from petro2seis.models._declaration import Trait, find

_MOSTLY_RESIDUAL_OIL, _TRACE_OF_GAS = 0.2, 0.005  # saturations


def _mechanism(rock: Rock, choice: ModelChoice) -> dict[str, Any]:
    """The results of one of the models under `qp`."""
    if Trait.column in choice.model.traits:
        state = rock.variables
        loss = state.column(choice, baseline=state.at_baseline and not state.brine_filled)
        rock.note(choice.model.title, inverse_qp=loss)
        return {"inverse_qp": loss}
    supplied = {}
    if Trait.relaxed in choice.model.traits:
        supplied = {"vp": rock["vp_relaxed"], "rho": rock["rho_of_velocities"]}
    if not choice.takes("stiff_saturation"):
        return rock.apply(choice, **supplied)

    def with_patches(liquid_is_stiff: bool) -> dict[str, Any]:
        return rock.apply(choice, **supplied, **patch_fluids(rock, liquid_is_stiff))

    if choice["patch_fluid"] == "all":
        of_water, of_liquid = with_patches(False), with_patches(True)
        return {name: graph.maximum(of_water[name], of_liquid[name]) for name in of_water}
    if "patch_fluid" not in choice.given:
        _warn_of_gas_in_oil(rock, choice)
    return with_patches(choice["patch_fluid"] == "liquid")


def _warn_of_gas_in_oil(rock: Rock, choice: ModelChoice) -> None:
    oil, gas = rock["phases"]["oil"], rock["phases"]["gas"]
    if oil == 0 or gas == 0:
        return
    text = (
        f"{choice.model.name} takes oil and gas for one fluid, so it misses the loss from gas in "
        "oil. Give it `patch_fluid: all`, or `patch_fluid: water` to keep it so."
    )
    rock.range_checks.warn(text, Check(oil, -inf, _MOSTLY_RESIDUAL_OIL, when=gas - _TRACE_OF_GAS))


def _relaxes(choice: ModelChoice) -> bool:
    """Whether a loss belongs to one band of frequencies, below which Gassmann's equation holds."""
    return Trait.peak in choice.model.traits or "vp_ratio" in choice.model.returns


@gives(
    "inverse_qp", "wet_loss", "steady_loss", "shear_losses", "vp_ratio", "vs_ratio", "vp_stiffened"
)
def _p_losses(rock: Rock) -> dict[str, Any]:
    """The mechanisms' losses add up.

    `wet_loss` leaves out those from partial saturation, and `steady_loss` all that relax.
    """
    mechanisms = [_mechanism(rock, choice) for choice in rock.facies.qp]
    traits = [choice.model.traits for choice in rock.facies.qp]
    losses = [mechanism["inverse_qp"] for mechanism in mechanisms]

    vp_stiffened = None
    dispersion = rock.facies.stages.get("dispersion")
    if dispersion and dispersion.takes("peak_loss"):
        # Away from the relaxation frequency, only a share of each peak loss is left.
        peaks = [n for n in range(len(losses)) if Trait.peak in traits[n]]
        peak_loss = sum((losses[n] for n in peaks), 0.0)
        at_frequency = rock.apply(dispersion, peak_loss=peak_loss)
        share = graph.over_or_zero(at_frequency["inverse_qp"], peak_loss)
        for n in peaks:
            losses[n] = losses[n] * share
        vp_stiffened = at_frequency["vp"]

    def every(name: str) -> tuple[Term, ...]:
        return tuple(mechanism[name] for mechanism in mechanisms if name in mechanism)

    wet_losses = [loss for n, loss in enumerate(losses) if Trait.patches not in traits[n]]
    steady = [loss for n, loss in enumerate(losses) if not _relaxes(rock.facies.qp[n])]
    return {
        "steady_loss": sum(steady, 0.0),
        "inverse_qp": sum(losses, 0.0),
        "wet_loss": sum(wet_losses, 0.0),
        "shear_losses": every("inverse_qs"),
        "vp_ratio": prod(every("vp_ratio"), start=1.0),
        "vs_ratio": prod(every("vs_ratio"), start=1.0),
        "vp_stiffened": vp_stiffened,
    }


@gives("inverse_qs")
def _s_loss(rock: Rock) -> dict[str, Any]:
    """A model gives the loss itself, or the ratio Qs/Qp."""
    choice = rock.facies.stages["qs"]
    of_total = Trait.total in choice.model.traits or choice["base"] == "total"
    p_loss = rock["inverse_qp" if of_total else "wet_loss"]
    results = rock.apply(choice)
    if "inverse_qs" in results:
        return results
    return {"inverse_qs": graph.over_or_zero(p_loss, results["qs_over_qp"])}


def within_q_limits(
    rock: Rock, inverse_qp: Term, inverse_qs: Term, vp: Term, vs: Term
) -> dict[str, Any]:
    """qp and qs from the losses, held within `q_limits` and with no negative bulk loss."""
    least, most = rock.config.q_limits
    losses = {"inverse_qp": inverse_qp, "inverse_qs": inverse_qs}
    return rock.run(find("qs", "q_limits"), **losses, vp=vp, vs=vs, q_min=least, q_max=most)


@gives("qp", "qs")
def _quality(rock: Rock) -> dict[str, Any]:
    return within_q_limits(rock, rock["inverse_qp"], rock["inverse_qs"], rock["vp"], rock["vs"])


def _steady_quality(rock: Rock) -> dict[str, Any]:
    """qp and qs of the losses that hold at every frequency.

    The velocities are the low-frequency limit of the others already, so those can take no more off.
    """
    quality = {"qp": rock["qp"], "qs": rock["qs"]}
    if not any(map(_relaxes, rock.facies.qp)):
        return quality
    loss = rock["steady_loss"]
    known = {"vp": rock["vp"], "vs": rock["vs"], "shear_losses": (0.0,)}
    trial = rock.apart(inverse_qp=loss, wet_loss=loss, **known)
    return {name: trial[name] for name in quality}


def undoes_dispersion(facies: Facies) -> bool:
    """Whether measured velocities are taken back to the relaxed rock that its model stiffens."""
    dispersion = facies.stages.get("dispersion")
    if dispersion is None or has_column_loss(facies):
        return False
    return dispersion.takes("peak_loss") or dispersion.takes("vp_ratio")


def has_column_loss(facies: Facies) -> bool:
    """Whether a loss works down columns, and so needs the frames of other cells."""
    return any(Trait.column in loss.model.traits for loss in facies.qp)


def _warn_of_stiffened_measurements(rock: Rock, vp: Term) -> None:
    if rock.baseline is not rock:  # it is the baseline that holds the measurements
        dispersed(rock.baseline, ("vp",))
        return
    text = (
        "measured velocities are taken as the low-frequency limit, and the dispersion model "
        "stiffens them. If they hold at the run's frequency, that counts twice: remove it."
    )
    rock.range_checks.warn(text, Check(vp / rock["vp"], -inf, 1.001))


def dispersed(rock: Rock, names: tuple[str, ...]) -> dict[str, Term]:
    """These properties of a rock, at the configuration's frequency if it has a dispersion model."""
    properties = {name: rock[name] for name in names}
    dispersion = rock.facies.stages.get("dispersion")
    if dispersion is None or "vp" not in names:
        return properties
    if dispersion.takes("peak_loss"):
        properties["vp"] = rock["vp_stiffened"]
    elif dispersion.takes("qp"):
        properties |= rock.apply(dispersion, **_steady_quality(rock))
    else:
        properties |= rock.apply(dispersion)
    if rock.is_measured and not dispersion.takes("qp") and not undoes_dispersion(rock.facies):
        _warn_of_stiffened_measurements(rock, properties["vp"])
    if "qp" in properties:
        # A change in Vp/Vs moves the least Qs for which the bulk loss is not negative.
        losses = 1.0 / properties["qp"], 1.0 / properties["qs"]
        properties |= within_q_limits(rock, *losses, properties["vp"], properties["vs"])
    return properties
