"""Recipes that count an effect twice, or cannot work."""

from collections.abc import Iterator

from petro2seis._config.facies import Facies
from petro2seis._config.model_choice import ModelChoice
from petro2seis.models._declaration import Trait

_LAWS_OF_VELOCITY = ("li", "waters", "velocity_power")


def conflicts(facies: Facies, others: dict[str, Facies], with_q: bool) -> Iterator[str]:
    """Each fault of a facies, with its place."""
    if not facies.sound:
        return
    for choice, reason in [*_frame(facies), *_losses(facies), *_dispersion(facies)]:
        yield f"{choice.place}: {reason}"
    if not facies.qp and (with_q or "dispersion" in facies.stages):
        why = "qp or qs is written" if with_q else "dispersion follows from Q"
        remedy = ", or write no Q with output.variables: [vp, vs, rho]" if with_q else ""
        yield f"{facies.place}: 'qp' is missing, and {why}. Add one, such as `qp: 100`{remedy}."
    filling = others.get(facies.non_net or "")
    if filling and filling.non_net:
        yield f"{facies.place}.non_net: '{filling.name}' may not have a non_net of its own"


def _frame(facies: Facies) -> Iterator[tuple[ModelChoice, str]]:
    elastic, stress = facies.stages["elastic"], facies.stages.get("stress")
    mixing = facies.fluids["mixing"]
    if stress and elastic.final:
        yield (
            stress,
            f"{elastic.model.name}, as chosen, gives final velocities, so a stress law has no dry "
            "frame to act on. Remove the law, or use a frame model or `measured`.",
        )
    if stress and stress["reference_pressure"] and Trait.measured in elastic.model.traits:
        yield (
            stress,
            "measured velocities hold at the baseline's pressure. Remove reference_pressure.",
        )
    if Trait.measured in elastic.model.traits and elastic["vp_only"] and elastic["vs"]:
        yield elastic, "vp_only has no effect where vs is measured. Remove one of the two."
    compaction = facies.stages.get("compaction")
    if compaction and compaction["r_factor"] and facies.feels_stress:
        yield compaction, "this rock responds to stress already, so r_factor would count it twice"
    is_lossy = Trait.lossy in elastic.model.traits
    fills_pores = is_lossy or elastic["pores"] == "isolated"
    if fills_pores and mixing and mixing.model.returns != ("k_fluid",):
        pores = f"the pores of {elastic.model.name}" if is_lossy else "isolated pores"
        yield (
            elastic,
            f"{pores} need one fluid modulus, which {mixing.model.name} mixing lacks",
        )
    density = facies.stages["density"]
    if (
        Trait.measured in elastic.model.traits
        and elastic["rho"]
        and Trait.mass_balance not in density.model.traits
    ):
        yield density, "the elastic model's rho is the density already. Remove one of the two."


def _losses(facies: Facies) -> Iterator[tuple[ModelChoice, str]]:
    seen: dict[str, ModelChoice] = {}
    for loss in facies.qp:
        name = loss.model.name
        mechanism = "flow between fluid patches" if Trait.patches in loss.model.traits else name
        if name in _LAWS_OF_VELOCITY:
            mechanism = "the background loss from velocity"
        if mechanism in seen and Trait.constant not in loss.model.traits:
            first = seen[mechanism].model.name
            yield loss, f"{first} and {name} would count {mechanism} twice. Keep one."
        seen[mechanism] = loss
    qs = facies.stages["qs"]
    if qs.takes("shear_losses") and not any("inverse_qs" in q.model.returns for q in facies.qp):
        yield (
            qs,
            "mechanism adds up the shear losses of biot and squirt, but qp lists neither",
        )


def _dispersion(facies: Facies) -> Iterator[tuple[ModelChoice, str]]:
    dispersion, mixing = facies.stages.get("dispersion"), facies.fluids["mixing"]
    if dispersion is None or mixing is None or not facies.qp:
        return
    elastic, name = facies.stages["elastic"], dispersion.model.name
    peaks, mechanisms = dispersion.takes("peak_loss"), dispersion.takes("vp_ratio")
    if peaks and not any(Trait.peak in loss.model.traits for loss in facies.qp):
        yield (
            dispersion,
            f"{name} needs a peak loss under qp: a dvorkin_mavko model or shen_dvorkin",
        )
    if mechanisms and not any("vp_ratio" in loss.model.returns for loss in facies.qp):
        yield dispersion, f"{name} needs white, biot or squirt under qp"
    if (peaks or mechanisms) and Trait.finely_mixed not in mixing.model.traits:
        yield (
            dispersion,
            f"{name} stiffens the relaxed rock, so {mixing.model.name} mixing would count that "
            "effect twice. Use `mixing: wood`.",
        )
    if elastic.takes("frequency"):
        yield (
            dispersion,
            f"{elastic.model.name} has its own frequency term, so dispersion would count twice",
        )
    if (peaks or mechanisms) and elastic["pores"] == "isolated":
        yield (
            dispersion,
            "isolated pores are the high-frequency limit, so dispersion would count twice",
        )
