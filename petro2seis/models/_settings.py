"""Config keys that tell the chain how to feed a model. They follow from what it takes and gives."""

from collections.abc import Mapping
from functools import cache
from typing import NamedTuple

from petro2seis.models._declaration import POSITIVE, Choice, Model, Number, Terms, Trait


class Other(NamedTuple):
    """A key that is neither a number nor a choice."""

    kind: str  # "mineral", "shear", "ranges" or "errors"
    text: str


class Setting(NamedTuple):
    """What a key accepts, and its default."""

    kind: Number | Choice | Other
    default: object = None


@cache
def settings(model: Model) -> Mapping[str, Setting]:
    """The keys that a configuration may give a model beside its parameters."""
    inputs, found = set(model.inputs), {}
    if "k_cement" in inputs:
        found["cement_mineral"] = Setting(Other("mineral", "the mineral of the cement"), "quartz")
    if "k_pore" in inputs:
        text = "a dry frame for Gassmann, or fluid-filled pores at high frequency"
        found["pores"] = Setting(Choice(("connected", "isolated"), text), "connected")
    if "stiff_saturation" in inputs:
        text = (
            "the stiff fluid: brine against oil and gas, brine and oil against gas, or in each "
            "cell the one of the two that loses more"
        )
        found["patch_fluid"] = Setting(Choice(("water", "liquid", "all"), text), "water")
    if model.stage == "fluids" and "viscosity" not in model.parameters:
        found["viscosity"] = Setting(Number("cP", "replaces the model's viscosity", POSITIVE, 1))
    if model.stage == "fluids" and "density" not in model.parameters:
        text = "replaces the model's density, but not its modulus; `simulator` takes the run's"
        found["density"] = Setting(Number("kg/m3", text, (0.01, 3000), 1000))
    if model.stage == "fluids" and "api" in model.parameters:
        text = "stock-tank density, in place of api"
        found["reference_density"] = Setting(Number("kg/m3", text, (612, 1029), 865))
    if model.stage == "stress" and "reference_pressure" in inputs:
        text = "effective pressure at which the elastic model holds; default: the baseline's"
        found["reference_pressure"] = Setting(Number("MPa", text, (0.1, 500), 20))
    if model.stage == "elastic" and (model.returns == ("vp",) or Trait.measured in model.traits):
        text = "the model for Vs: greenberg_castagna or mudrock, with its parameters"
        found["shear"] = Setting(Other("shear", text), "greenberg_castagna")
    if Trait.measured in model.traits:
        text = "without vs, use the Vp-only form of Gassmann's equation"
        found["vp_only"] = Setting(Choice((False, True), text), False)
    if model.stage == "density" and inputs & {"vp", "vs"}:
        text = "apply the law to the brine-filled baseline, then correct for the fluid"
        found["fluid_correction"] = Setting(Choice((False, True), text), False)
    if model.stage == "compaction" and Trait.step not in model.traits:
        text = "change in vertical stress over that in pore pressure; default: 0"
        found["stress_path"] = Setting(Number("1", text, (0, 1), 0.1))
        text = "R in dV/V = -R s, for rock with no response to stress; default: cube.strain's"
        found["r_factor"] = Setting(Number("1", text, (0, 100), 2))
    if model.stage == "compaction" and "pressure_change" in inputs:
        text = "linear thermal expansion, which adds the strain of compaction.thermal"
        found["thermal_expansion"] = Setting(Number("1/K", text, (0, 1e-3), 1e-5))
    if model.title == "qs.ratio":
        text = "the P loss it applies to: without flow between fluid patches, or all of it"
        found["base"] = Setting(Choice(("wet", "total"), text), "wet")
    if any(isinstance(parameter, Terms) for parameter in model.parameters.values()):
        found["ranges"] = Setting(Other("ranges", "where it holds: {porosity: [0.05, 0.3]}"))
        found["standard_error"] = Setting(Other("errors", "its scatter in m/s: {vp: 90, vs: 60}"))
    return found
