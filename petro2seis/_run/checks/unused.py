"""The check for keys that are accepted, but have no effect."""

import warnings
from collections.abc import Iterable, Iterator
from typing import Any

from petro2seis._base.errors import InputWarning
from petro2seis._base.quantities import THOMSEN
from petro2seis._config.config import Config
from petro2seis._config.cube import CubeSection
from petro2seis._config.facies import Facies
from petro2seis._config.model_choice import ModelChoice
from petro2seis._config.values import Value
from petro2seis._config.yaml_text import Key
from petro2seis._readers.open import read_grid
from petro2seis._readers.options import ReadOptions
from petro2seis._readers.unused import unused_options
from petro2seis._results.derived import is_standard_error
from petro2seis._results.scenario import Scenario
from petro2seis._run.checks.outcome import CheckOutcome
from petro2seis.models._declaration import Trait
from petro2seis.models._layering import medium_for

Effects = Iterator[tuple[Key, bool]]  # keys, each with whether it has an effect in one place


def unused(scenarios: Iterable[Scenario], scheduler: str, empty: Iterable[str]) -> CheckOutcome:
    """The written keys that have no effect in any scenario. `empty` facies took no cell."""
    written: dict[Key, None] = {}
    effective: set[Key] = set()
    for scenario in scenarios:
        for key, has_effect in (*_of_rock(scenario), *_of_settings(scenario, scheduler)):
            if has_effect:
                effective.add(key)
            elif key not in written and _is_written(scenario.config.document.data, key):
                written[key] = None
    idle = [key for key in written if key not in effective]
    idle += [("facies", name) for name in empty]
    outermost = [key for key in idle if not any(key[:n] in idle for n in range(len(key)))]
    keys = [".".join(key) for key in dict.fromkeys(outermost)]
    message = "every key had an effect."
    if keys:
        message = f"no effect on this run: {', '.join(keys)}. Remove each, or add what it needs."
    return CheckOutcome("unused", keys, not keys, message)


def _is_written(data: Any, key: Key) -> bool:
    for part in key:
        if not isinstance(data, list | dict):
            return False
        items = enumerate(data) if isinstance(data, list) else data.items()
        found = [value for name, value in items if str(name).lower() == part.lower()]
        if not found:
            return False
        data = found[-1]
    return True


def _of_rock(scenario: Scenario) -> Effects:
    """Variables, minerals, fluids and recipes, by what the chains have asked for."""
    config = scenario.config
    asked = {key for record in scenario.records for key in record.asked}
    touched = {key[:n] for key in asked for n in range(len(key) + 1)}
    for name in config.unused_facies:
        yield ("facies", name), False
    # `net_to_gross: 1` is how one says that cells are all net rock.
    definitions = [config.variables, *(facies.variables for facies in config.facies.values())]
    for name, value in (item for section in definitions for item in section.items()):
        yield value.key, value.key in touched or (name, value.written) == ("net_to_gross", 1)
    for mineral in config.minerals.values():
        for value in (part for part in mineral if isinstance(part, Value)):
            yield value.key, value.key in touched
    for facies in config.facies.values():
        yield from _of_facies(facies, scenario, touched)
    for choice in filter(None, config.fluids.values()):
        yield from _of_choice(choice, touched)


def _of_facies(facies: Facies, scenario: Scenario, touched: set[Key]) -> Effects:
    key = ("facies", facies.name)
    yield key, key in touched or facies.selects
    for choice in (*facies.stages.values(), *facies.qp, *filter(None, facies.fluids.values())):
        if choice.key[-1] != "stress" or _feels_stress(choice, scenario):
            yield from _of_choice(choice, touched)
        else:
            yield choice.key, False
    if facies.non_net and facies.selects:
        yield (*key, "non_net"), scenario.builder.variables(facies).raw("net_to_gross") != 1
    # The chain does the work of these two itself, and asks no model.
    yield (*key, "density"), (*key, "minerals") in touched and _is_mass_balance(facies)
    if mixing := facies.fluids["mixing"]:
        phases = (facies.fluids.get(phase) for phase in ("oil", "gas"))
        yield (
            mixing.key,
            mixing.model.name == "wood" and any(phase and phase.key in touched for phase in phases),
        )
    # Regressions apply no fluid's model, yet listing a phase says what fills the pores.
    asks_no_fluid = not any(each and each.key in touched for each in facies.fluids.values())
    for phase in filter(None, map(facies.fluids.get, ("oil", "gas"))):
        yield phase.key, facies.selects and asks_no_fluid and scenario.uses("water_saturation")
    for part in ("qp", "minerals", "anisotropy"):
        yield (*key, part), (*key, part) in touched
    for name, own in facies.fluids.items():  # a facies' own fluid builds on the shared one
        shared = scenario.config.fluids.get(name)
        if own and shared and own.key in touched and own.model is shared.model:
            yield shared.key, True


def _is_mass_balance(facies: Facies) -> bool:
    return Trait.mass_balance in facies.stages["density"].model.traits


def _feels_stress(stress: ModelChoice, scenario: Scenario) -> bool:
    states_differ = scenario.inputs.time or scenario.config.has_what_ifs
    return bool(states_differ or stress["reference_pressure"])


def _of_choice(choice: ModelChoice, touched: set[Key]) -> Effects:
    yield choice.key, choice.key in touched
    for value in choice.given.values():
        if isinstance(value, Value):
            yield value.key, value.key in touched


def _of_settings(scenario: Scenario, scheduler: str) -> Effects:
    """The keys that matter only beside another key, or for some kinds of input."""
    config, inputs = scenario.config, scenario.inputs
    disperses = any("dispersion" in facies.stages for facies in config.facies.values())
    yield ("q_limits",), config.with_q or disperses
    yield ("uncertainty",), any(map(is_standard_error, scenario.outputs))
    wanted_dates = {*(config.input.dates or ()), config.input.baseline} - {"first", "last"}
    yield ("input", "date_tolerance"), bool(wanted_dates)
    yield ("input", "dates"), inputs.time is not None
    yield ("input", "baseline"), inputs.time is not None
    yield ("input", "phases"), scenario.uses("water_saturation")
    yield ("execution", "slurm"), scheduler == "slurm"
    yield ("execution", "interface"), scheduler in ("mpi", "slurm")
    options = ReadOptions.of(config.input)
    idle_options = dict(unused_options(scenario.grid, options))
    for key in options.stated():
        yield ("input", *key.split(".")), key not in idle_options
    yield from _of_cube(scenario, config)


def _of_cube(scenario: Scenario, config: Config) -> Effects:
    if not (config.cube and scenario.plan):
        return
    layers, medium = config.cube.background, medium_for(config.output.variables)
    yield from _of_cube_input(config.cube)
    if config.cube.strain:
        yield ("cube", "strain"), bool(scenario.inputs.time or config.base)
    cube_top, cube_base = scenario.plan.geometry.bounds[2]
    # What lies above the cube still weighs on the model, and a sea there sets the free surface.
    weights = (choice for record in scenario.records for choice in record.columns.values())
    is_weighed = any(
        "top_stress" in choice.model.parameters and choice["top_stress"] is None
        for choice in weights
    )
    tops = [None, *(layer.base for layer in layers)]
    for position, (top, layer) in enumerate(zip(tops, layers, strict=False)):
        is_above = isinstance(layer.base, float) and layer.base <= cube_top
        is_below = isinstance(top, float) and top >= cube_base
        sets_surface = position == 0 and config.cube.strain is not None
        has_effect = (is_weighed or sets_surface) if is_above else not is_below
        yield ("cube", "background", str(position)), has_effect
        for name in THOMSEN:
            yield ("cube", "background", str(position), "file", name), name in medium.properties


def _of_cube_input(cube: CubeSection) -> Effects:
    """A reader option has an effect if any of the cube's own files takes it."""
    files = [cube.like] if cube.like else []
    for layer in cube.background:
        files += layer.file.values() if isinstance(layer.file, dict) else filter(None, [layer.file])
    if any(layer.well for layer in cube.background):  # a well takes options of its own kind
        yield ("cube", "input"), True
        return
    yield ("cube", "input"), bool(files)
    options = ReadOptions.of(cube.input)
    for path in dict.fromkeys(files) if options.stated() else ():
        with (
            warnings.catch_warnings(action="ignore", category=InputWarning),  # given already
            read_grid([path], cube.input, shared_options=True) as grid,
        ):
            idle = dict(unused_options(grid, options))
        for key in options.stated():
            yield ("cube", "input", *key.split(".")), key not in idle
