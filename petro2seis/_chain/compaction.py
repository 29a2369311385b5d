"""A rock's strain since the baseline, and what it does to porosity, density and velocity."""

from dataclasses import replace
from typing import Any, NamedTuple

from petro2seis._chain.rock import Rock, gives
from petro2seis._config.model_choice import ModelChoice
from petro2seis._engine import graph
from petro2seis._engine.graph import Term
from petro2seis.models._declaration import find


class Deformation(NamedTuple):
    """The changes in a rock's volume and in that of its pores, over its volume at the baseline."""

    strain: Term
    pore_strain: Term


def _compaction(rock: Rock) -> ModelChoice | None:
    """The facies' model, unless this rock is at the baseline."""
    return rock.facies.stages.get("compaction") if rock.variables.is_after_baseline else None


@gives("deformation")
def _deformation(rock: Rock) -> dict[str, Any]:
    choice = _compaction(rock)
    if choice is None:
        return {"deformation": Deformation(0.0, 0.0)}
    base, supplied = rock.baseline, {}
    if choice.takes("pressure_change"):
        supplied["pressure_change"] = rock["pore_pressure"] - base["pore_pressure"]
    if choice.takes("k_dry"):
        supplied |= {name: base[name] for name in ("k_dry", "mu_dry")}
    if choice.takes("baseline_pore_volume"):
        supplied["baseline_pore_volume"] = _at_baseline(rock, choice, "pore_volume")
    if "strain" in choice.given and rock.variables.inputs.has_history:
        supplied["strain"] = rock.stated(choice, "strain") - _at_baseline(rock, choice, "strain")
    results = rock.apply(choice, **supplied)
    strain = results["uniaxial_strain"]
    pore_strain = results.get("pore_strain", strain)  # grains are rigid, unless the model knows

    if "thermal_expansion" in choice.given:
        thermal = rock.run(
            find("compaction", "thermal"),
            temperature_change=rock["temperature"] - base["temperature"],
            **{name: base[name] for name in ("k_dry", "mu_dry", "porosity")},
            biot_coefficient=results.get("biot_coefficient", 1.0),
            expansion=rock.stated(choice, "thermal_expansion"),
        )
        strain += thermal["uniaxial_strain"]
        pore_strain += thermal["pore_strain"]
    return {"deformation": Deformation(strain, pore_strain)}


def _at_baseline(rock: Rock, choice: ModelChoice, name: str) -> Term:
    """A parameter that has to change with time."""
    faults = rock.variables.record.faults
    known, before = len(faults), rock.baseline.stated(choice, name)
    if len(faults) == known and before == rock.stated(choice, name):
        problem = f"its {name} is the same at every date. Give an array that has dates."
        return rock.variables.fault(choice.place, problem)
    return before


@gives("compacted_porosity")
def _compacted_porosity(rock: Rock) -> dict[str, Any]:
    """The frame keeps the baseline's porosity, as a stress law holds its stiffening already."""
    if _compaction(rock) is None:
        return {"compacted_porosity": rock["porosity"]}
    strain, pore_strain = rock["deformation"]
    porosity = (rock["porosity"] + pore_strain) / (1.0 + strain)
    porosity = rock.range_checks.possible(porosity, "porosity after compaction", "fraction", (0, 1))
    rock.note("compacted rock", porosity=porosity)
    return {"compacted_porosity": porosity}


def compacted_density(rock: Rock, rho: Term, rho_fluid: Term) -> Term:
    """The solid keeps its mass, while fluid leaves or enters the pores."""
    if _compaction(rock) is None:
        return rho
    deformation: Deformation = rock["deformation"]
    rho = (rho + deformation.pore_strain * rho_fluid) / (1.0 + deformation.strain)
    rock.note("compacted density", rho=rho)
    return rho


def with_r_factor(rock: Rock, properties: dict[str, Term]) -> dict[str, Term]:
    """Velocities that have no response to stress of their own, after dV/V = -R strain."""
    choice, cube = _compaction(rock), rock.config.cube
    if choice is None or "vp" not in properties or rock.facies.feels_stress:
        return properties
    strain = rock["deformation"].strain
    if "r_factor" in choice.given:
        slowing = rock.stated(choice, "r_factor") * strain
    elif cube and cube.strain:
        slowing = graph.maximum(strain, 0.0) * cube.strain.r_extension
        slowing += graph.minimum(strain, 0.0) * cube.strain.r_compression
    else:
        return properties
    velocities = {name: properties[name] * (1.0 - slowing) for name in ("vp", "vs")}
    rock.note("R factor", **velocities)
    return properties | velocities


def _net_share(rock: Rock) -> Term:
    return rock.term("net_to_gross") if rock.variables.has("net_to_gross") else 1.0


@gives("strain")
def _cell_strain(rock: Rock) -> dict[str, Any]:
    """That of the whole cell, whose non-net rock compacts only by a model of its own."""
    strain: Term = 0.0
    if _compaction(rock):
        strain = graph.times_or_zero(_net_share(rock), rock["deformation"].strain)
    if (filling := rock.filling) and filling.sound:
        non_net = Rock(replace(rock.variables, facies=filling))
        if _compaction(non_net):
            strain += graph.times_or_zero(1.0 - _net_share(rock), non_net["deformation"].strain)
    return {"strain": strain}


@gives("stress_share")
def _stress_share(rock: Rock) -> dict[str, Any]:
    own, filling = float(rock.facies.feels_stress), rock.filling
    if filling and filling.sound:
        rest = float(filling.feels_stress)
    else:  # beside measured net rock, it stays as it was measured
        rest = 0.0 if rock.is_measured else own
    return {"stress_share": own if rest == own else rest + _net_share(rock) * (own - rest)}
