"""The saturations that a file leaves out, and phases that are not what they are called."""

from collections.abc import Iterator
from typing import TYPE_CHECKING

from petro2seis._base.errors import InputError
from petro2seis._chain.inputs import Inputs
from petro2seis._config.config import Config
from petro2seis._engine.graph import Term

if TYPE_CHECKING:
    from petro2seis._chain.variables import Variables


def derived_saturation(
    variables: "Variables", name: str, stored: str | None
) -> tuple[Term, str] | None:
    """The value and a word on its origin; None where the file's own array serves as it is."""
    phases, is_gas = variables.inputs.phases, name == "gas_saturation"
    other = "water_saturation" if is_gas else "gas_saturation"

    def rest() -> tuple[Term, str]:
        return 1.0 - variables.variable(other), f"1 - {other}"

    if variables.config.input.phases.oil == "brine" and not is_gas:
        return rest()
    if is_gas and stored and (solvent := variables.inputs.find("SSOLVENT")):
        parts = (
            variables.inputs.converted(n, "fraction", variables.at_baseline)
            for n in (stored, solvent)
        )
        return sum(parts, 0.0), f"{stored} + {solvent}"
    if phases is not None:
        if ("gas" if is_gas else "water") not in phases and not stored:
            return 0.0, "0, as the run has no such phase"
        # With no oil, whichever of the two the user sets decides the other.
        only_other = not stored and variables.has(other)
        is_set = variables.definitions(other) and not variables.definitions(name)
        return rest() if "oil" not in phases and (only_other or is_set) else None
    if stored or not is_gas:
        return None
    if "gas" not in variables.fluids:
        return 0.0, "0, as fluids has no gas"
    if "oil" not in variables.fluids or variables.raw(other) == 1:
        return rest()
    raise InputError(
        f"{variables.inputs.title} has no gas_saturation (SGAS, SG), and fluids has both oil and "
        "gas, so it is not clear which fills the pores. Remove one, or give gas_saturation "
        f"{variables.inputs.where_to_define}."
    )


def storage_faults(config: Config, inputs: Inputs) -> Iterator[str]:
    """In a CO2 storage run the simulator's oil is brine and its gas is CO2."""
    if inputs.grid.attrs.get("co2_storage") != "yes":
        return
    start = f"{inputs.title} is a CO2 storage run"
    if "oil" in (inputs.phases or ()) and "phases" not in config.input.model_fields_set:
        yield f"{start}, whose oil phase is brine. Set `input.phases: {{oil: brine}}`."
    gases = [facies.fluids.get("gas") for facies in config.selecting]
    for gas in filter(None, gases):
        if gas.model.name in ("gas", "condensate"):
            yield f"{gas.place}: {start}, so its gas is CO2. Use `gas: {{model: co2}}`."
