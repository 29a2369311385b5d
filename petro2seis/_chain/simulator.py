"""`density: simulator`, by which a fluid takes the density that it has in the run."""

from dataclasses import replace
from typing import Any

from petro2seis._base.errors import InputError
from petro2seis._base.quantities import STANDARD
from petro2seis._chain.rock import Rock
from petro2seis._config.model_choice import ModelChoice
from petro2seis._config.values import Expression
from petro2seis._engine import graph
from petro2seis._engine.graph import Term


def wants_simulator(choice: ModelChoice) -> bool:
    """Whether a fluid says `density: simulator`."""
    density = choice.given.get("density")
    return isinstance(density, Expression) and density.text.strip().lower() == "simulator"


def simulator_density(rock: Rock, choice: ModelChoice, phase: str) -> Term | None:
    """None in a well, a table or a cube's background that has none, if the fluid's model has one.

    So a field's configuration serves its wells too. The key then counts as unused there.
    """
    variables, inputs, value = rock.variables, rock.variables.inputs, choice["density"]
    try:
        density = inputs.node(inputs.simulator_density(phase), variables.at_baseline)
    except InputError as error:
        has_no_run = inputs.is_background or inputs.geometry.has_rows
        if has_no_run and "density" not in choice.model.parameters:
            return None
        remedy = "Remove `density: simulator`, or have the run write densities (DEN in RPTRST)."
        return variables.fault(value.place, f"{error}. {remedy}")
    variables.record.asked.add(value.key)
    return variables.perturbed(".".join(value.key), density, value.unit)


def carried(
    rock: Rock, choice: ModelChoice, simulated: Term, modelled: Term, supplied: dict[str, Any]
) -> Term:
    """The simulator's density, taken by the fluid's model from the run's state to this rock's.

    The two differ in a what-if. `modelled` is the model's density here, for the arguments
    `supplied`. It stands where the simulator has none, as for a phase that is absent.
    """
    variables, inputs = rock.variables, rock.variables.inputs
    outside = replace(variables.apart(), outside_scenario=True)
    state: dict[str, Term] = {}
    for name in ("pore_pressure", "temperature", "gas_oil_ratio", "dissolved_co2"):
        if name not in choice.model.defaults or name in choice.given or not variables.has(name):
            continue
        stored = inputs.find_standard(name)
        if stored and inputs.unit(stored):
            state[name] = inputs.converted(stored, STANDARD[name].unit, variables.at_baseline)
        else:
            state[name] = outside.raw(name)
    if any(term != variables.raw(name) for name, term in state.items()):
        in_the_run = Rock(outside).apply(choice, **supplied | state)["density"]
        simulated = simulated * modelled / in_the_run
    return graph.where(graph.maximum(simulated, 0.0), simulated, modelled)
