"""The first stages of the chain: the solid and the pore fluid."""

from dataclasses import replace
from math import inf
from typing import Any

from petro2seis._chain import kernels
from petro2seis._chain.range_checks import ROUND_OFF, both
from petro2seis._chain.rock import Rock, gives
from petro2seis._chain.simulator import carried, simulator_density, wants_simulator
from petro2seis._config.facies import MINERAL_KEYS
from petro2seis._config.model_choice import ModelChoice
from petro2seis._config.values import Constant, Expression, Value
from petro2seis._engine import expression, graph
from petro2seis._engine.graph import Node, Term
from petro2seis._engine.maths import weighted_sum
from petro2seis._engine.program import Check
from petro2seis.models._batzle_wang import BELOW_BUBBLE_POINT, dissolved_gas
from petro2seis.models._declaration import Trait, find
from petro2seis.models._regressions import LITHOLOGIES

SATURATIONS = {"brine": "water_saturation", "oil": "oil_saturation", "gas": "gas_saturation"}
_ATMOSPHERE = 0.101325


@gives("clay", "clay_solid")
def _clay(rock: Rock) -> dict[str, Any]:
    clay = rock.variables.clay()
    return {"clay": clay.of_bulk, "clay_solid": clay.of_solid}


def mineral_property(rock: Rock, mineral: str, part: str) -> Term:
    """A mineral's bulk_modulus, shear_modulus or density, checked."""
    stated, key = getattr(rock.config.minerals[mineral], part), f"minerals.{mineral}.{part}"
    unit, allowed = MINERAL_KEYS[part]
    value = rock.variables.perturbed(key, rock.variables.value(stated, perturb=False), unit)
    return rock.range_checks.possible(value, key, unit, allowed)


def _is_clay(share: Value | None) -> bool:
    return isinstance(share, Expression) and share.text == "clay" and not share.of_solid


def _share_of_solid(rock: Rock, share: Value) -> Term:
    if _is_clay(share):
        return rock.term("clay_solid")
    value = rock.range_checks.possible(
        rock.variables.value(share), ".".join(share.key), "fraction", (0, 1)
    )
    return value if share.of_solid else graph.over_or_zero(value, 1.0 - rock["porosity"])


@gives("fractions", "lithologies")
def _fractions(rock: Rock) -> dict[str, Any]:
    """Each mineral's share of the solid, and each lithology's."""
    listed = rock.facies.minerals
    rock.variables.record.asked.add(("facies", rock.facies.name, "minerals"))
    shares = {name: _share_of_solid(rock, share) for name, share in listed.items() if share}
    total: Term = sum(shares.values(), 0.0)
    has_rest = len(shares) < len(listed)
    # The clay has been checked against the solid already.
    only_clay = len(shares) <= 1 and all(_is_clay(listed[name]) for name in shares)
    if not (has_rest and only_clay):
        rock.range_checks.impossible(
            "the minerals do not add up to the solid (they are fractions of the bulk rock unless "
            "they say `basis: solid`, and one may be `rest`); their share of it",
            Check(total, -inf if has_rest else 1 - ROUND_OFF, 1 + ROUND_OFF),
            "fraction",
        )
        divisor = graph.maximum(total, 1.0) if has_rest else total
        shares = {name: graph.divide(share, divisor) for name, share in shares.items()}
        total = graph.minimum(total, 1.0)
    fractions = {name: shares[name] if name in shares else 1.0 - total for name in listed}
    lithologies: dict[str, Term] = dict.fromkeys(LITHOLOGIES, 0.0)
    for name, fraction in fractions.items():
        if (lithology := rock.config.minerals[name].lithology) in lithologies:
            lithologies[lithology] = lithologies[lithology] + fraction
    return {"fractions": tuple(fractions.values()), "lithologies": tuple(lithologies.values())}


@gives("k_mineral", "mu_mineral", "rho_mineral")
def _mineral(rock: Rock) -> dict[str, Any]:
    properties = {
        part: tuple(mineral_property(rock, name, part) for name in rock.facies.minerals)
        for part in MINERAL_KEYS
    }
    return rock.apply(rock.facies.stages["mineral_mixing"], None, **properties)


@gives(*SATURATIONS.values())
def _saturations(rock: Rock) -> dict[str, Any]:
    """Where water and gas overfill the pores, the one that is more firmly stated stands."""
    variables, kept_name, yielding_name = rock.variables, "gas_saturation", "water_saturation"
    if variables.precedence(yielding_name) > variables.precedence(kept_name):
        kept_name, yielding_name = yielding_name, kept_name
    are_equals = variables.precedence(kept_name) == variables.precedence(yielding_name)
    kept = variables.variable(kept_name)
    # To state that one phase fills the pores is to state that the other is absent.
    yielding = 0.0 if kept == 1 and not are_equals else variables.variable(yielding_name)
    oil: Term
    total: Term
    text = "water and gas fill more than the pores; water_saturation + gas_saturation"
    if isinstance(kept, Node) or isinstance(yielding, Node):
        yielding, oil, total = graph.calls(kernels.saturations, 3, yielding, kept)
    else:  # they stay numbers, so that a phase that is absent needs no inputs
        yielding, oil, total = kernels.saturations(yielding, kept)
        if are_equals and total > 1 + ROUND_OFF and rock.range_checks.refuses_constants:
            variables.fault(rock.facies.place, f"{text} is {total:g}. Lower one of them.")
    rock.range_checks.impossible(text, Check(total, -inf, 1 + ROUND_OFF), "fraction")
    found = {kept_name: kept, yielding_name: yielding, "oil_saturation": oil}
    saturations = {name: found[name] for name in SATURATIONS.values()}
    rock.note("saturations", **saturations)
    return saturations


@gives("phases")
def _phases(rock: Rock) -> dict[str, Any]:
    """The saturation of each phase that the rock can hold."""
    phases = {phase: rock[name] for phase, name in SATURATIONS.items()}
    for phase, trace in (("oil", ROUND_OFF), ("gas", 1e-6)):
        if phase not in rock.variables.fluids:
            example = "oil: {api: 32}" if phase == "oil" else "gas: {gravity: 0.65}"
            rock.range_checks.refuse(
                f"there is {phase} in the pores, but none under fluids; {phase}_saturation",
                f"Add it to fluids, as in `{example}`, or correct the saturations",
                Check(phases[phase], -inf, trace),
                "fraction",
            )
            phases["brine"] = phases["brine"] + phases[phase]
            phases[phase] = 0.0
    return {"phases": phases}


def phase_properties(rock: Rock, phase: str, when: Term | None) -> tuple[Term, Term, Term]:
    """Modulus, density and viscosity. Checks apply only where `when` is positive."""
    choice = rock.variables.fluids.get(phase)
    if choice is None or when == 0:
        return 1.0, 1.0, 1.0  # any numbers will do, as its saturation is 0
    supplied: dict[str, Any] = {}
    if choice.takes("pore_pressure"):
        pressure = rock["pore_pressure"]
        check = Check(pressure, 1e-300, inf)
        rock.range_checks.impossible("a fluid needs a positive pore_pressure", check, "MPa")
        if rock.range_checks.policy in ("clip", "extrapolate"):
            pressure = graph.where(pressure, pressure, _ATMOSPHERE)
        supplied["pore_pressure"] = pressure
    if "reference_density" in choice.given:
        supplied["api"] = 141500.0 / rock.stated(choice, "reference_density", when) - 131.5
    if "cap_gor" in choice.model.parameters and "cap_gor" not in choice.given:
        supplied["cap_gor"] = _one_ratio(rock, choice, when)
        if not supplied["cap_gor"]:
            supplied["gas_oil_ratio"] = _still_dissolved(rock, choice, when, supplied)
    if "dissolved_co2" in choice.defaults.keys() - choice.given and not _has_dissolved_co2(rock):
        supplied["dissolved_co2"] = 0.0
    if Trait.composition in choice.model.traits:
        _check_composition(rock, choice, when)
    simulated = simulator_density(rock, choice, phase) if wants_simulator(choice) else None
    is_parameter = "density" in choice.model.parameters
    if is_parameter and simulated is not None:
        supplied["density"] = simulated
    fluid = rock.apply(choice, when, **supplied)
    if simulated is not None and not is_parameter:
        fluid["density"] = carried(rock, choice, simulated, fluid["density"], supplied)
    elif "density" in choice.given and not wants_simulator(choice):
        fluid["density"] = rock.stated(choice, "density", when)
        _check_density(rock, choice, phase, fluid, when)
    if "density" in choice.given and not is_parameter:
        rock.note(f"density of the {phase}", when, **{f"rho_{phase}": fluid["density"]})
    if "viscosity" in choice.given:
        fluid["viscosity"] = rock.setting(choice, "viscosity", when)
    return fluid["bulk_modulus"], fluid["density"], fluid["viscosity"]


def _has_dissolved_co2(rock: Rock) -> bool:
    """A field's definition does not hold in its wells and background, if they lack its arrays."""
    variables = rock.variables
    if not variables.has("dissolved_co2"):
        return False
    if not (variables.inputs.is_background or variables.inputs.at_well):
        return True
    trial = variables.apart()
    trial.raw("dissolved_co2")
    return not trial.record.faults


def _check_composition(rock: Rock, choice: ModelChoice, when: Term | None) -> None:
    """Fractions by cell that miss 1 follow the policy, and the model scales them to it."""
    names = choice.model.parameters
    total: Term = sum((rock.stated(choice, name, when) for name in names), 0.0)
    text = f"the mole fractions of {', '.join(names)} must add up to 1; their sum"
    if isinstance(total, Node):
        check = Check(total, 1 - ROUND_OFF, 1 + ROUND_OFF, when=when)
        rock.range_checks.impossible(f"{'.'.join(choice.key)}: {text}", check, "fraction")
    elif abs(total - 1) > ROUND_OFF and rock.range_checks.refuses_constants:
        example = "{model: mixture, hydrogen: 0.9, methane: 0.1}"
        rock.variables.fault(choice.place, f"{text} is {total:g}. Give them as in {example}.")


def _check_density(
    rock: Rock, choice: ModelChoice, phase: str, fluid: dict[str, Term], when: Term | None
) -> None:
    """Only a gas that is very soft can be as light as a liquid's density in g/cm3 reads."""
    density, modulus = fluid["density"], fluid["bulk_modulus"]
    if "bulk_modulus" in choice.model.parameters:  # a number then stays one, and is checked at once
        modulus = rock.stated(choice, "bulk_modulus", when)
    least = 100.0
    if phase == "gas":
        least, when = 2.0, both(when, expression.less(0.005, modulus))
    label = ".".join(choice["density"].key)
    rock.range_checks.possible(density, label, "kg/m3", (least, inf), when)


def _one_ratio(rock: Rock, choice: ModelChoice, when: Term | None) -> bool:
    """A simulator's gas-oil ratio allows for the bubble point already; one number cannot."""
    if isinstance(choice["gas_oil_ratio"], Constant):
        return True
    return not isinstance(rock.setting(choice, "gas_oil_ratio", when), Node)


def _still_dissolved(
    rock: Rock, choice: ModelChoice, when: Term | None, supplied: dict[str, Any]
) -> Term:
    """A gas-oil ratio that varies by cell, less what comes out if the pressure falls without it.

    The ratio belongs to the baseline's state if it has no dates, and else to that of its own date
    outside any what-if.
    """
    ratio, now = rock.stated(choice, "gas_oil_ratio", when), rock.variables.apart()
    for then in (now.baseline, replace(now, outside_scenario=True)):
        if Rock(then).stated(choice, "gas_oil_ratio", when) is ratio:
            break
    else:  # the scenario gives the ratio itself
        return ratio
    state, own_state = ([v.raw("temperature"), v.raw("pore_pressure")] for v in (now, then))
    if state == own_state or now.record.faults or now.record.columns:
        return ratio
    api = supplied["api"] if "api" in supplied else rock.stated(choice, "api", when)
    gravity = rock.stated(choice, "gas_gravity", when)
    state = [rock["temperature"], supplied["pore_pressure"]]
    held, is_capped = graph.calls(dissolved_gas, 2, ratio, api, gravity, state, own_state)
    rock.range_checks.mark(BELOW_BUBBLE_POINT, is_capped, choice.model.title, when)
    return held


@gives("k_brine", "rho_brine", "viscosity_brine")
def _brine(rock: Rock) -> dict[str, Any]:
    """For the rock filled with brine, so in every cell."""
    values = phase_properties(rock, "brine", None)
    return dict(zip(("k_brine", "rho_brine", "viscosity_brine"), values, strict=True))


@gives("present", "k_oil", "rho_oil", "viscosity_oil", "k_gas", "rho_gas", "viscosity_gas")
def _present(rock: Rock) -> dict[str, Any]:
    """The phases as the mixing rules take them."""
    present = {}
    for phase, saturation in rock["phases"].items():
        k, rho, viscosity = phase_properties(rock, phase, saturation)
        present[SATURATIONS[phase]] = saturation
        present |= {f"k_{phase}": k, f"rho_{phase}": rho, f"viscosity_{phase}": viscosity}
    # The brine here is checked only where there is some, so it is not the rock's own k_brine.
    hydrocarbons = {name: term for name, term in present.items() if name.endswith(("_oil", "_gas"))}
    return {"present": present, **hydrocarbons}


@gives("rho_fluid", "viscosity_fluid")
def _averages(rock: Rock) -> dict[str, Any]:
    present, shares = rock["present"], tuple(rock["phases"].values())
    averages = {
        f"{part}_fluid": graph.call(
            weighted_sum, shares, [present[f"{part}_{phase}"] for phase in SATURATIONS]
        )
        for part in ("rho", "viscosity")
    }
    rock.note("mixed fluid", rho_fluid=averages["rho_fluid"])
    return averages


@gives("k_wood")
def _wood(rock: Rock) -> dict[str, Any]:
    return {"k_wood": rock.run(find("mixing", "wood"), **rock["present"])["k_fluid"]}


@gives("k_fluid")
def _fluid(rock: Rock) -> dict[str, Any]:
    mixing = rock.variables.fluids["mixing"]
    if mixing is None or mixing.model.returns != ("k_fluid",):
        return {"k_fluid": rock["k_wood"]}
    return rock.apply(mixing, **rock["present"])


def patch_fluids(rock: Rock, liquid_is_stiff: bool) -> dict[str, Term]:
    """The three phases as the two fluids that the partial-saturation models know."""
    present = rock["present"]

    def mix(a: str, b: str) -> tuple[Term, ...]:
        moduli = present[f"k_{a}"], present[f"k_{b}"]
        viscosities = present[f"viscosity_{a}"], present[f"viscosity_{b}"]
        shares = present[SATURATIONS[a]], present[SATURATIONS[b]]
        return graph.calls(kernels.two_fluids, 2, *shares, *moduli, *viscosities)

    if liquid_is_stiff:
        saturation, stiff = 1.0 - present["gas_saturation"], mix("brine", "oil")
        soft: Any = present["k_gas"], present["viscosity_gas"]
    else:
        saturation, soft = present["water_saturation"], mix("oil", "gas")
        stiff = present["k_brine"], present["viscosity_brine"]
    names = ("stiff_saturation", "k_stiff", "viscosity_stiff", "k_soft", "viscosity_soft")
    return dict(zip(names, (saturation, *stiff, *soft), strict=True))
