"""What a configuration says that a standard variable is.

A variable may be defined several times over, each time in terms of the level beneath. With
`porosity: PHIE` under input.variables, and `porosity: 0.9 * porosity` in a facies:

    level  1   the facies'        0.9 * porosity, where porosity is level 0
    level  0   input.variables    PHIE
    level -1   the file's         its own porosity, which nothing here uses

Models see the top level.
"""

from typing import NamedTuple

from petro2seis._config.config import Config
from petro2seis._config.facies import Facies
from petro2seis._config.model_choice import ModelChoice
from petro2seis._config.values import Expression, Value

Definition = Value | ModelChoice  # the second is a model that works down columns
FILE_LEVEL = -1


class VariableLevel(NamedTuple):
    """A standard variable at one level of its definitions."""

    name: str
    level: int


class Precedence(NamedTuple):
    """Of two variables that do not fit together, the one for which this is greater stands."""

    of_facies: bool = False
    of_scenario: bool = False
    is_no_array: bool = False  # a number or a formula, and not just the name of the file's array


def is_what_if_on_history(config: Config) -> bool:
    """Whether a scenario departs from an input with several dates.

    A sweep, or a scenario with files of its own, gives another history, with its own start.
    """
    if config.origin is None or config.base is None:
        return False
    named, _ = config.origin.written_scenarios
    return bool(named) and config.input.path == config.base.input.path


def definitions_of(name: str, config: Config, facies: Facies | None) -> list[Definition]:
    """A variable's definitions, from level 0 up."""
    base = config.base
    definitions = _of_section(name, config.variables, base.variables if base else {})
    if facies:
        base_facies = base.facies.get(facies.name) if base else None
        overridden = base_facies.variables if base_facies else {}
        definitions += _of_section(name, facies.variables, overridden)
    return definitions


def _of_section(
    name: str, section: dict[str, Definition], outside_scenario: dict[str, Definition]
) -> list[Definition]:
    """A definition that a scenario overrides stays beneath the scenario's own."""
    if name not in section:
        return []
    if name in outside_scenario and outside_scenario[name].written != section[name].written:
        return [outside_scenario[name], section[name]]
    return [section[name]]


def level_beneath(level: int, own: list[Definition], target: list[Definition]) -> int:
    """The level in `target` that `own[level]` means where it names its own variable.

    The two lists differ only for `baseline(NAME)` in a what-if scenario, whose baseline has the
    definitions from outside the scenario.
    """
    if own == target:
        return level - 1
    definition = own[level]
    if is_shared(definition):  # it cannot build on a facies' definition
        target = [candidate for candidate in target if is_shared(candidate)]
    top = len(target) - 1
    if target and (target[top].key, target[top].written) == (definition.key, definition.written):
        return top - 1  # the baseline has this very definition
    return top


def is_shared(definition: Definition) -> bool:
    """Whether it stands under input.variables, and so holds for every facies."""
    return definition.key[0] == "input"


def is_of_solid(definition: Definition) -> bool:
    """Whether it says `basis: solid`."""
    return isinstance(definition, Value) and definition.of_solid


def states_unit(definition: Definition) -> bool:
    """Whether it says which unit its array or expression is in."""
    return isinstance(definition, Expression) and bool(definition.stated_unit)
