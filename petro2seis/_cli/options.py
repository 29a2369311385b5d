"""Arguments that the commands on a configuration share."""

import re
from collections.abc import Callable
from typing import Any, TypeVar

import click

from petro2seis._base.errors import InputError

F = TypeVar("F", bound=Callable[..., Any])

UNSAID = "State what the file does not, as in input.grid.shape=[150,200,1]. May be repeated."


def with_settings(text: str) -> Callable[[F], F]:
    """Adds --set, with this help, as the argument settings."""
    return click.option("--set", "settings", multiple=True, metavar="KEY=VALUE", help=text)


def with_config(command: F) -> F:
    """Adds CONFIG, --input and --set, as the arguments config, inputs and settings."""
    command = with_settings("Override a key, as in facies.sand.qp=80. May be repeated.")(command)
    command = click.option(
        "--input",
        "inputs",
        multiple=True,
        metavar="PATH",
        help="Read this reservoir model, in place of input.path. Repeat it to merge files.",
    )(command)
    return click.argument("config")(command)


def read_settings(settings: tuple[str, ...]) -> dict[str, Any]:
    """Each --set KEY=VALUE, as the dict that a function takes as `set`."""
    return dict(map(_parse, settings))


def read_unsaid(settings: tuple[str, ...]) -> dict[str, Any]:
    """The --set of a command that has no configuration, by dotted key below `input`.

    Here `input.` may be left out, no value means null, and a number may be hexadecimal or octal.
    """

    def plainly(setting: str) -> str:
        setting = re.sub(r"\b0(x[0-9a-fA-F]+|o[0-7]+)\b", lambda n: str(int(n[0], 0)), setting)
        return re.sub(r"=\s*$", "=null", setting)

    parsed = (_parse(plainly(setting)) for setting in settings)
    return {key.removeprefix("input."): value for key, value in parsed}


def _parse(setting: str) -> tuple[str, Any]:
    from petro2seis._config.document import parse_override

    return parse_override(re.sub(r"=,$", '=","', setting))  # a bare decimal comma is no YAML


def with_placing(*, several: bool) -> Callable[[F], F]:
    """Adds --survey and --head, which place a --well."""
    each = " Give one for each well, in order; none skips a well." if several else ""
    survey = click.option(
        "--survey", multiple=several, metavar="FILE", help=f"The well's deviation survey.{each}"
    )
    head = click.option(
        "--head",
        multiple=several,
        metavar="X,Y,DATUM",
        help=f"The well's top on the map, and the rig's height above sea level, in m.{each}",
    )
    return lambda command: survey(head(command))


def read_at_well(texts: tuple[str, ...]) -> dict[str, Any]:
    """Each --at-well NAME=VALUE, as the dict that a function takes as `at_well`."""
    from petro2seis._config.document import parse_override

    for text in texts:
        if "=" not in text:
            raise InputError(f"--at-well {text}: write NAME=VALUE, as in --at-well vp=DT")
    return dict(parse_override(text, "at_well") for text in texts)
