"""The middle of the chain: dry frame, stress law, Gassmann and density.

Every elastic model is brought to a dry frame, so that all respond to fluid and can take a stress
law. Models with final velocities get one only if a later stage asks.
"""

from typing import Any, NamedTuple

from petro2seis._base.flags import Flag
from petro2seis._base.quantities import WATER_DENSITY, WATER_MODULUS
from petro2seis._chain import kernels
from petro2seis._chain.compaction import compacted_density
from petro2seis._chain.constituents import mineral_property
from petro2seis._chain.rock import Rock, gives
from petro2seis._engine import graph
from petro2seis._engine.graph import Term
from petro2seis._engine.program import Check
from petro2seis.models._declaration import KernelFlag, Trait, find

_TOO_STIFF = KernelFlag(Flag.model_limited, "k_dry is held between 0 and (1 - porosity) k_mineral")
_NEWTON_STEPS, _NUDGE = 5, 1e-5  # the nudge, in GPa, gives the slope
_SHEAR_STEPS = 5


class DryFrame(NamedTuple):
    """The moduli of the rock with empty pores.

    In a frame that is `p_only`, fluids are substituted on the P-wave modulus,
    k + 4/3 mu, which then stands in `k`.
    """

    k: Term
    mu: Term
    scale: Term = 1.0  # on the saturated modulus
    p_only: bool = False

    @property
    def shear_part(self) -> Term:
        """What `k` holds beyond the bulk modulus."""
        return self.mu * (4 / 3) if self.p_only else 0.0


def _elastic(rock: Rock) -> dict[str, Any]:
    """The elastic model's own results, at the reference pressure if a stress law follows."""
    elastic, supplied = rock.facies.stages["elastic"], {}
    if "stress" in rock.facies.stages and elastic.takes("effective_pressure"):
        supplied["effective_pressure"] = rock["reference_pressure"]
    if elastic.takes("k_pore"):
        supplied["k_pore"] = rock["k_fluid"] if elastic.final else 0.0
    if elastic.takes("k_cement"):
        for name, part in (("k_cement", "bulk_modulus"), ("mu_cement", "shear_modulus")):
            supplied[name] = mineral_property(rock, elastic["cement_mineral"], part)
    results = rock.apply(elastic, **supplied)
    if elastic.model.returns == ("vs",):
        results["vp"] = rock.setting(elastic, "vp")
    if elastic.model.returns == ("vp",):
        results |= rock.apply(elastic["shear"], vp=results["vp"])
    return results


@gives("reference_pressure")
def _reference_pressure(rock: Rock) -> dict[str, Any]:
    stress = rock.facies.stages.get("stress")
    if stress and "reference_pressure" in stress.given:
        return {"reference_pressure": rock.stated(stress, "reference_pressure")}
    return {"reference_pressure": rock.baseline["effective_pressure"]}


@gives("rho_dry")
def _dry_density(rock: Rock) -> dict[str, Any]:
    return {"rho_dry": (1.0 - rock["porosity"]) * rock["rho_mineral"]}


def _k_mineral(rock: Rock, p_only: bool) -> Term:
    modulus: Term = rock["k_mineral"]
    return modulus + rock["mu_mineral"] * (4 / 3) if p_only else modulus


def _drained(rock: Rock, k: Term, mu: Term, k_fluid: Term, p_only: bool = False) -> DryFrame:
    """The frame of a rock that has these moduli when it is filled with this fluid."""
    dry = rock.run(
        find("elastic", "gassmann_inverse"),
        k_saturated=k,
        k_mineral=_k_mineral(rock, p_only),
        k_fluid=k_fluid,
        porosity=rock["porosity"],
    )
    return DryFrame(dry["k_dry"], mu, dry["scale"], p_only)


def _pore_space(rock: Rock) -> Term:
    """The porosity that the fluids fill. A frame drained from final velocities keeps its own."""
    return rock.term("porosity" if rock.facies.stages["elastic"].final else "compacted_porosity")


def _gassmann(rock: Rock, frame: DryFrame, k_fluid: Term) -> Term:
    k_mineral = _k_mineral(rock, frame.p_only)
    saturated: dict[str, Term] = rock.run(
        find("elastic", "gassmann"),
        k_dry=frame.k,
        k_mineral=k_mineral,
        k_fluid=k_fluid,
        porosity=_pore_space(rock),
    )
    return saturated["k_saturated"]


def _saturated(rock: Rock, frame: DryFrame) -> Term:
    """The frame's modulus with the rock's own fluids in it, before any scale."""
    mixing = rock.variables.fluids["mixing"]
    if mixing is None or mixing.model.returns == ("k_fluid",):
        return _gassmann(rock, frame, rock["k_fluid"])
    shear = 0.0 if frame.p_only else frame.mu
    k_mineral = _k_mineral(rock, frame.p_only)
    solid = {"k_dry": frame.k, "mu_dry": shear, "k_mineral": k_mineral}
    saturated: dict[str, Term] = rock.apply(
        mixing, **rock["present"], **solid, porosity=_pore_space(rock)
    )
    return saturated["k_saturated"]


def _velocities(frame: DryFrame, modulus: Term, rho: Term) -> tuple[Term, ...]:
    k = modulus * frame.scale - frame.shear_part
    return graph.calls(kernels.to_velocities, 2, k, frame.mu, rho)


def _drained_in_place(rock: Rock, k: Term, mu: Term, p_only: bool = False) -> DryFrame:
    """The frame that `_saturated` takes to these moduli, under any mixing rule."""
    frame = _drained(rock, k, mu, rock["k_fluid"], p_only)
    mixing = rock.variables.fluids["mixing"]
    if mixing is None or mixing.model.returns == ("k_fluid",):
        return frame
    # A rule with no one fluid modulus has no inverse in closed form, so Newton's method finds it.
    trial, most = rock.apart(), (1.0 - rock["porosity"]) * _k_mineral(rock, p_only)
    for _ in range(_NEWTON_STEPS):
        here = _saturated(trial, frame)
        rise = _saturated(trial, frame._replace(k=frame.k + _NUDGE)) - here
        step = graph.over_or_zero((k - here) * _NUDGE, graph.maximum(rise, 1e-3 * _NUDGE))
        frame = frame._replace(k=graph.clip(frame.k + step, 0.0, most))
    scale = k / _saturated(trial, frame)
    text = f"no dry frame gives this saturated modulus with {mixing.model.name} mixing"
    rock.range_checks.flag(text, Flag.model_limited, Check(scale, 1 - 1e-6, 1 + 1e-6))
    return frame._replace(scale=scale)


@gives("measured_frame")
def _measured(rock: Rock) -> dict[str, Any]:
    """Asked of the rock at the baseline, where the measurements hold."""
    elastic, rho = rock.facies.stages["elastic"], rock["rho_in_place"]
    # With no shear, the model's bulk modulus is the P-wave modulus.
    moduli = rock.apply(elastic, **{"vs": 0.0, "rho": rho} | rock["net_measurements"])
    modulus, mu = moduli["k_saturated"], moduli["mu_dry"]
    if "vs" in elastic.given:
        return {"measured_frame": _drained_in_place(rock, modulus, mu)}
    if elastic["vp_only"]:
        frame = _drained_in_place(rock, modulus, mu, p_only=True)
        return {"measured_frame": frame._replace(mu=_shear_of_wet_rock(rock, frame))}

    # The shear modulus follows from the brine-filled Vp, which depends on it in turn.
    trial = rock.apart()
    frame = _drained_in_place(trial, modulus, mu, p_only=True)
    for remaining in reversed(range(_SHEAR_STEPS)):
        current = trial if remaining else rock
        estimate = _shear_of_wet_rock(current, frame)
        mu = graph.minimum(estimate, modulus / 2)
        frame = _drained_in_place(current, modulus - mu * (4 / 3), mu)
    text = "the estimated Vs is held to a Poisson's ratio of 0"
    rock.range_checks.flag(text, Flag.model_limited, Check(estimate / modulus, 0, 0.5))
    return {"measured_frame": frame}


def _shear_of_wet_rock(rock: Rock, frame: DryFrame) -> Term:
    """The shear modulus that the model under `shear` gives for the frame filled with brine."""
    rho_wet = _with_brine(rock, rock["rho_in_place"])
    vp_wet, _ = _velocities(frame, _gassmann(rock, frame, rock["k_brine"]), rho_wet)
    vs_wet: Term = rock.apply(rock.facies.stages["elastic"]["shear"], vp=vp_wet)["vs"]
    return rho_wet * vs_wet * vs_wet * 1e-9


def _with_brine(rock: Rock, rho: Term) -> Term:
    """The density `rho` after brine has taken the place of the rock's own fluids."""
    return rho + rock.term("porosity") * (rock.term("rho_brine") - rock.term("rho_fluid"))


@gives("rho_in_place")
def _density_in_place(rock: Rock) -> dict[str, Any]:
    """The density that the velocities are computed with."""
    elastic, base = rock.facies.stages["elastic"], rock.baseline
    if not (rock.is_measured and "rho" in elastic.given):
        model = find("density", "mass_balance")
        rho = rock.run(model, **{n: rock[n] for n in model.inputs})["rho"]
        return {"rho_in_place": compacted_density(rock, rho, rock["rho_fluid"])}
    if base is rock:
        return {"rho_in_place": base["net_measurements"]["rho"]}
    change = rock["porosity"] * (rock["rho_fluid"] - base["rho_fluid"])
    rho = base["net_measurements"]["rho"] + change
    return {"rho_in_place": compacted_density(rock, rho, rock["rho_fluid"])}


@gives("frame")
def _frame(rock: Rock) -> dict[str, Any]:
    """The dry frame at the pressure in place, whatever the elastic model gives."""
    elastic = rock.facies.stages["elastic"]
    if elastic.final:
        k, mu = graph.calls(kernels.to_moduli, 2, rock["vp"], rock["vs"], rock["rho_of_velocities"])
        return {"frame": _drained_in_place(rock, k, mu)}
    if rock.is_measured:
        frame = rock.baseline["measured_frame"]
    elif "k_dry" in (results := _elastic(rock)):
        frame = DryFrame(results["k_dry"], results["mu_dry"])
    else:  # velocities of the rock filled with water
        rho_wet = rock["rho_dry"] + rock["porosity"] * WATER_DENSITY
        k, mu = graph.calls(kernels.to_moduli, 2, results["vp"], results["vs"], rho_wet)
        frame = _drained(rock, k, mu, WATER_MODULUS)
    if "stress" in rock.facies.stages:
        frame = _stressed(rock, frame)
    bound = _k_mineral(rock, frame.p_only)
    k, mu, limited = graph.calls(
        kernels.limited_frame, 3, frame.k, frame.mu, bound, rock["porosity"]
    )
    rock.range_checks.mark(_TOO_STIFF, limited, "dry frame", None)
    frame = frame._replace(k=k, mu=mu)
    rock.note("dry frame", k_dry=frame.k - frame.shear_part, mu_dry=frame.mu)
    return {"frame": frame}


def _stressed(rock: Rock, frame: DryFrame) -> DryFrame:
    """The frame, taken by the stress law from the reference pressure to that in place."""
    stress, rho, shear = rock.facies.stages["stress"], rock["rho_dry"], frame.mu
    k = frame.k - frame.shear_part
    vp, vs = graph.calls(kernels.to_velocities, 2, k, shear, rho)
    if frame.p_only:  # from the modulus itself, which may be exactly 0
        vp, _ = graph.calls(kernels.to_velocities, 2, frame.k, 0.0, rho)
        _, vs = graph.calls(kernels.to_velocities, 2, 0.0, shear, rho)
    loaded = rock.apply(stress, shear, k_dry=k, mu_dry=shear, vp_dry=vp, vs_dry=vs)
    if "vp_dry" in loaded:
        k, mu = graph.calls(kernels.to_moduli, 2, loaded["vp_dry"], loaded["vs_dry"], rho)
    else:
        k, mu = loaded["k_dry"], loaded["mu_dry"]
    if frame.p_only:
        k = k + mu * (4 / 3)
    # A suspension has no frame to load.
    return frame._replace(k=graph.where(shear, k, frame.k), mu=graph.where(shear, mu, 0.0))


@gives("k_dry", "mu_dry")
def _dry_moduli(rock: Rock) -> dict[str, Any]:
    frame = rock["frame"]
    k = graph.maximum(frame.k - frame.shear_part, 0.0) if frame.p_only else frame.k
    return {"k_dry": k, "mu_dry": frame.mu}


@gives("vp", "vs")
def _velocities_in_place(rock: Rock) -> dict[str, Any]:
    if not rock.facies.stages["elastic"].final:
        frame = rock["frame"]
        vp, vs = _velocities(frame, _saturated(rock, frame), rock["rho_in_place"])
    elif "vp" in (results := _elastic(rock)):
        return results
    else:
        moduli = results["k_dry"], results["mu_dry"]
        vp, vs = graph.calls(kernels.to_velocities, 2, *moduli, rock["rho_in_place"])
    rock.note("saturated rock", vp=vp, vs=vs)
    return {"vp": vp, "vs": vs}


@gives("rho_of_velocities")
def _density_of_velocities(rock: Rock) -> dict[str, Any]:
    """The density that turns the velocities back into moduli."""
    elastic, density = rock.facies.stages["elastic"], rock.facies.stages["density"]
    gives_velocities = elastic.final and "vp" in elastic.model.returns
    if gives_velocities and not density["fluid_correction"]:
        return {"rho_of_velocities": rock["rho"]}
    return {"rho_of_velocities": rock["rho_in_place"]}


@gives("vp_wet", "vs_wet")
def _wet_velocities(rock: Rock) -> dict[str, Any]:
    if rock.facies.stages["elastic"].final and rock["water_saturation"] == 1:
        return {"vp_wet": rock["vp"], "vs_wet": rock["vs"]}
    frame, rho = rock["frame"], _with_brine(rock, rock["rho_of_velocities"])
    vp, vs = _velocities(frame, _gassmann(rock, frame, rock["k_brine"]), rho)
    rock.note("brine-filled rock", vp_wet=vp, vs_wet=vs)
    return {"vp_wet": vp, "vs_wet": vs}


@gives("vp_relaxed")
def _relaxed(rock: Rock) -> dict[str, Any]:
    """Vp with the fluids finely mixed."""
    if rock.facies.stages["elastic"].final:
        return {"vp_relaxed": rock["vp"]}
    modulus = _gassmann(rock, rock["frame"], rock["k_wood"])
    vp, _ = _velocities(rock["frame"], modulus, rock["rho_in_place"])
    return {"vp_relaxed": vp}


@gives("rho")
def _density(rock: Rock) -> dict[str, Any]:
    density, base = rock.facies.stages["density"], rock.baseline
    if Trait.mass_balance in density.model.traits:
        return {"rho": rock["rho_in_place"]}
    if not density["fluid_correction"]:  # it knows no fluid, so what the pores lose is water
        return {"rho": compacted_density(rock, rock.apply(density)["rho"], WATER_DENSITY)}
    # The model holds for the baseline filled with brine; the fluids in place are then weighed in.
    wet = base.apply(density, vp=base["vp_wet"], vs=base["vs_wet"])["rho"]
    rho = wet + rock["porosity"] * (rock["rho_fluid"] - base["rho_brine"])
    rho = compacted_density(rock, rho, rock["rho_fluid"])
    rock.note("density with the fluid correction", rho=rho)
    return {"rho": rho}
