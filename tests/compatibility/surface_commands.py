"""The commands, with their arguments, options, choices and defaults.

A default or a check of choices may move from an option into the command's Python function. The
entries stay the same if it does, and `test_commands` holds both to what the command really does.
"""

import inspect
import re

import click

import petro2seis as p2s
from tests.compatibility.private import command_group

# The Python function behind a command, where it has another name.
FUNCTIONS = {"map": "horizon_map"}
# Choices that count as offered while the help names them, whoever checks them.
CHOICES = {
    "calibrate --loss": "soft_l1 cauchy linear",
    "export --to": "sofi2d sofi3d specfem2d specfem3d sw4 seissol salvus segy rsf vtk grdecl roff",
    "map --attribute": "mean rms min max variance nrms correlation",
    "map --z": "down up",
    "run --scheduler": "threads processes mpi slurm",
}


def as_typed(value):
    """A default as on the command line, so that "0", 0.0 and (0,) are the same."""
    if isinstance(value, list | tuple):
        return ",".join(map(as_typed, value))
    return f"{value:g}" if isinstance(value, float) else str(value)


def default_of(command, parameter, keyword):
    """The parameter's own default, or else that of the same keyword in the command's function."""
    value = parameter.to_info_dict()["default"]
    name = FUNCTIONS.get(command, command)
    if value in (None, ()) and name in p2s.__all__ and callable(getattr(p2s, name)):
        held = inspect.signature(getattr(p2s, name)).parameters.get(keyword)
        value = held.default if held and held.default is not held.empty else None
    return "" if value is None else as_typed(value)


def choices_of(name, option):
    words = re.findall(r"\w+", f"{option.metavar} {option.help}")
    named = [choice for choice in CHOICES.get(name, "").split() if choice in words]
    return {*named, *getattr(option.type, "choices", ())}


def option_entries(command, option):
    flag = max(option.opts, key=len)
    name = f"{command} {flag}"
    yield name
    for other in {*option.opts} - {flag}:
        yield f"{command} {other} means {flag}"
    yield from (f"{command} {opposite}" for opposite in option.secondary_opts)
    if option.required:
        yield f"{command} requires {flag}"
    if option.multiple:
        yield f"{name} may be repeated"
    yield f"{name} takes {0 if option.is_flag else option.nargs} of the words after it"
    if not option.is_flag:
        yield from (f"{name}={choice}" for choice in choices_of(name, option))
        if default := default_of(command, option, flag.lstrip("-").replace("-", "_")):
            yield f"{name} defaults to {default}"


def argument_entries(command, position, argument):
    name = f"{command} {position}:{argument.name}"
    yield name
    if argument.required:
        yield f"{command} requires {position}:{argument.name}"
    if argument.nargs == -1:
        yield f"{name} may be repeated"
    if default := default_of(command, argument, argument.name):
        yield f"{name} defaults to {default}"


def entries():
    context = click.Context(command_group, **command_group.context_settings)
    found = {flag for option in command_group.get_params(context) for flag in option.opts}
    for command in command_group.list_commands(context):
        found.add(command)
        parameters = command_group.get_command(context, command).params
        arguments = [each for each in parameters if isinstance(each, click.Argument)]
        for position, argument in enumerate(arguments):
            found.update(argument_entries(command, position, argument))
        for option in parameters:
            if isinstance(option, click.Option):
                found.update(option_entries(command, option))
    return found
