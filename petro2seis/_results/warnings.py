"""Recipes that run, but may not give what the user is after."""

from collections.abc import Iterator, Mapping

from petro2seis._base.errors import warn
from petro2seis._chain.inputs import Inputs
from petro2seis._config.config import Config
from petro2seis._config.facies import Facies
from petro2seis._config.model_choice import ModelChoice
from petro2seis._results.derived import is_standard_error, is_travel_time, needs_baseline
from petro2seis._results.scenario import Scenario
from petro2seis._results.strain import section_of
from petro2seis._results.uncertainty import perturbations
from petro2seis.models._declaration import Trait

_MOST_WARNINGS = 30


def warn_of(scenarios: Mapping[str, Scenario]) -> None:
    """Each scenario's cautions, and overrides that turn out to change nothing."""
    texts = [
        text
        for scenario in scenarios.values()
        for text in (
            *_cautions(scenario.config, scenario.inputs),
            *_without_uncertainty(scenario),
            *_cut_overburden(scenario),
        )
    ]
    first: dict[str, str] = {}
    for name, scenario in scenarios.items():
        if (twin := first.setdefault(_signature(scenario), name)) != name:
            texts.append(
                f"the scenarios {twin} and {name} give the same result: what sets them apart is "
                "not used, or a facies or fluid overrides it."
            )
    for text in list(dict.fromkeys(texts))[:_MOST_WARNINGS]:
        warn(text)


def _signature(scenario: Scenario) -> str:
    """Equal for two scenarios only if their results are."""
    config = scenario.config
    names = config.cube.facies if config.cube else []
    rocks = [config.facies[name] for name in names if name in config.facies]
    # The graph does not show what the background and the column models depend on.
    unseen = (
        scenario.builder.chain.passes or config.uncertainty or not all(map(_is_constant, rocks))
    )
    written = [[choice.written for choice in (*rock.stages.values(), *rock.qp)] for rock in rocks]
    policies = [facies.out_of_range for facies in config.selecting]
    facts = (
        id(scenario.grid),
        scenario.inputs.dates,
        scenario.inputs.baseline_date,
        scenario.builder.terms,
    )
    rest = config.cube, config.frequency, config.band, config.time_to_top, config.output
    return repr((facts, rest, written, policies, unseen and config.name))


def _is_constant(facies: Facies) -> bool:
    return Trait.constant in facies.stages["elastic"].model.traits


def _without_uncertainty(scenario: Scenario) -> Iterator[str]:
    if not any(map(is_standard_error, scenario.outputs)) or scenario.faults():
        return
    moved = {key for up, _ in perturbations(scenario.config, scenario.keys) for key in up}
    for facies in scenario.config.selecting:
        used = moved & set(scenario.builder.records[facies.name].keys)
        if not used:
            yield f"facies {facies.name} has no source of error, so its std_ outputs are NaN."
        elif not any(".elastic.standard_error." in key for key in used):
            yield (
                f"facies {facies.name}: {facies.stages['elastic'].model.name} has no published "
                "standard error, so the std_ outputs leave out the error of that model itself."
            )


def _cut_overburden(scenario: Scenario) -> Iterator[str]:
    wants_shift = {"time_shift", "d_twt"} & set(scenario.outputs)
    if not (wants_shift and section_of(scenario.config)) or scenario.faults():
        return
    assert scenario.strain_plan
    cube, surface = scenario.strain_plan.cube, scenario.strain_plan.surface
    if not cube.background or cube.geometry.bounds[2, 0] > surface + cube.geometry.spacing[2]:
        yield (
            "the time shift leaves out the strain of the overburden that is not in the cube. For "
            f"all of it, start the cube at {surface:g} m or above, and give it a background."
        )


def _cautions(config: Config, inputs: Inputs) -> Iterator[str]:
    what_if = config.has_what_ifs
    compares = len(inputs.dates) > 1 or any(map(needs_baseline, config.output.variables))
    overrides = config.origin.scenarios[config.name or ""] if config.origin else {}
    loads = what_if and any(key.endswith("_pressure") for key in overrides)
    fillings = [config.facies[f.non_net] for f in config.selecting if f.non_net in config.facies]
    for facies in filter(lambda facies: facies.sound, [*config.selecting, *fillings]):
        if compares or loads:
            yield from (f"facies {facies.name}: {text}" for text in _time_lapse(facies, config))
        stress = facies.stages.get("stress")
        if stress and not (inputs.time or what_if or stress["reference_pressure"]):
            yield (
                f"facies {facies.name}: the stress law has no effect, since {inputs.title} has no "
                "dates. Give it a reference_pressure, or change the pressure in a scenario."
            )
        if any(key.endswith(".pore_pressure") for key in overrides) and (
            inputs.find_standard("effective_pressure")
            or "effective_pressure" in (config.variables | facies.variables)
        ):
            yield (
                "a scenario changes pore_pressure, but effective_pressure is given apart. Unless "
                "that is written in terms of pore_pressure, the frame will not feel the change."
            )
    for facies in filter(lambda facies: facies.sound and not facies.selects, fillings):
        if not _is_constant(facies) and "water_saturation" not in facies.variables:
            yield (
                f"facies {facies.name} is non-net rock, yet takes the oil and gas of the net rock. "
                "Give it `variables: {water_saturation: 1}` if it is all brine."
            )
    for name in config.unused_facies:
        yield f"facies {name} is not used: it has no codes or where, and nothing names it."
    yield from _geometry(config)


def _geometry(config: Config) -> Iterator[str]:
    choices = [value for value in config.variables.values() if isinstance(value, ModelChoice)]
    choices += [loss for facies in config.selecting for loss in facies.qp]
    down_columns = any(Trait.column in choice.model.traits for choice in choices)
    timed = any(map(is_travel_time, config.output.variables))
    if "depth" in config.variables and (config.cube or down_columns or timed):
        yield (
            "input.variables.depth serves expressions only. The cube, travel times and column "
            "models keep the input's own geometry; to move that, use input.grid.shift."
        )
    wants_time = any(name.endswith("twt") for name in config.output.variables)
    if wants_time and config.cube and not config.cube.background:
        yield "twt is unknown below an empty voxel, and the cube has no background to fill them."


def _time_lapse(facies: Facies, config: Config) -> Iterator[str]:
    elastic, density = facies.stages["elastic"], facies.stages["density"]
    if elastic["saturation"] == "published":
        yield (
            "`saturation: published` invents a time-lapse signal, because its fits for dry, partly "
            "and fully saturated rock do not join. Use `saturation: gassmann`."
        )
    if _is_constant(facies):
        return
    compaction = facies.stages.get("compaction")
    has_r_factor = compaction and (compaction["r_factor"] or section_of(config))
    if not (facies.feels_stress or has_r_factor):
        remedy = "" if elastic.final else " Add a stress law, such as `stress: green`."
        yield (
            f"{elastic.model.name} has no pressure term and there is no stress law, so the "
            f"time-lapse signal misses the effect of pressure on the frame.{remedy}"
        )
    if density["fluid_correction"] is False:
        yield (
            f"{density.model.name} turns every change of velocity into a false change of density. "
            "Use mass_balance, or set `fluid_correction: true`."
        )
