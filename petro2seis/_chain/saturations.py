"""The saturations that a file leaves out, and phases that are not what they are called."""

from collections.abc import Iterator
from enum import Enum, auto

from petro2seis._chain.inputs import Inputs
from petro2seis._config.config import Config
from petro2seis._config.facies import Fluids
from petro2seis._readers.storage import EITHER_GAS, named_gas, stored_gas
from petro2seis.models._declaration import Trait

OTHER_SATURATION = {"water_saturation": "gas_saturation", "gas_saturation": "water_saturation"}
SOLVENT = "SSOLVENT"
_GAS_MODELS = {
    "CO2": "{model: co2}",
    EITHER_GAS: "{model: co2}",
    "hydrogen": "{model: mixture, hydrogen: 1}",
    "steam": "{model: steam}",
}


class SaturationSource(Enum):
    """Where the water or the gas saturation comes from, if the configuration does not say."""

    stored = auto()  # the file's own array, which it is a fault to lack
    with_solvent = auto()  # the file's gas, plus its solvent
    remainder = auto()  # 1 minus the other saturation, as there is no oil
    not_in_run = auto()  # 0, as the simulator run has no such phase
    not_in_fluids = auto()  # 0, as the configuration has no gas
    unclear = auto()  # what the water leaves could be oil or gas


def saturation_source(
    name: str, inputs: Inputs, fluids: Fluids, *, oil_is_brine: bool, defined: set[str]
) -> SaturationSource:
    """For water_saturation or gas_saturation. `defined` holds those that the config defines."""
    phase, other = name.removesuffix("_saturation"), OTHER_SATURATION[name]
    is_stored = inputs.find_standard(name) is not None
    if phase == "water" and oil_is_brine:
        return SaturationSource.remainder
    if phase == "gas" and is_stored and inputs.find(SOLVENT):
        return SaturationSource.with_solvent

    if inputs.phases is not None:  # a simulator run, which lists its phases
        if phase not in inputs.phases and not is_stored:
            return SaturationSource.not_in_run
        # With no oil, whichever of the two is known or set by the user decides the other.
        only_other_known = not is_stored and (other in defined or inputs.find_standard(other))
        if "oil" not in inputs.phases and (only_other_known or defined == {other}):
            return SaturationSource.remainder
        return SaturationSource.stored

    if is_stored or phase == "water":
        return SaturationSource.stored
    if "gas" not in fluids:
        return SaturationSource.not_in_fluids
    if "oil" not in fluids:
        return SaturationSource.remainder
    return SaturationSource.unclear


def storage_faults(config: Config, inputs: Inputs) -> Iterator[str]:
    """In a storage run the simulator's oil is brine. Its gas, like steam, is no hydrocarbon."""
    named = named_gas(inputs.grid)
    if named not in _GAS_MODELS:
        return
    is_storage = stored_gas(inputs.grid) is not None
    start = f"{inputs.title} is a {named} {'storage run' if is_storage else 'run'}"
    remedy = f"Use `gas: {_GAS_MODELS[named]}`"
    is_oil_brine = is_storage and "oil" in (inputs.phases or ())
    if is_oil_brine and "phases" not in config.input.model_fields_set:
        yield f"{start}, whose oil phase is brine. Set `input.phases: {{oil: brine}}`."
    for facies in config.selecting:
        gas = facies.fluids.get("gas")
        if gas and Trait.hydrocarbon in gas.model.traits:
            yield f"{gas.place}: {start}, so its gas is {named}. {remedy}."
        elif gas and gas.model.name == "co2" and named in ("hydrogen", "steam"):
            yield f"{gas.place}: {start}, so its gas is no CO2. {remedy}."
