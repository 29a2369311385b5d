"""docs/reference/commands.md, from the commands' own help."""

import inspect
import pkgutil
import textwrap
from collections.abc import Iterator
from importlib import import_module

import click

from petro2seis._cli import commands
from tools.reference.markdown import block, first_sentence, prose, table

COMMANDS: dict[str, click.Command] = {
    module.name: import_module(f"{commands.__name__}.{module.name}").command
    for module in pkgutil.iter_modules(commands.__path__)
}
_OPENING = """\
# Commands

This page lists every command with its options. `petro2seis COMMAND --help` prints the same text.
The examples use the files that `petro2seis demo demo` makes. Each command but `models` is also a
[Python function](functions.md).

A command exits with the status 0 if it succeeds, with 2 for a fault in what you gave it, and with
1 for a fault of the system, such as a full disk."""


def help_and_example(command: click.Command) -> tuple[str, str]:
    """The two parts of a command's docstring."""
    text, _, example = inspect.cleandoc(command.help or "").partition("\n\n\b\nExample:\n")
    return text, textwrap.dedent(example)


def _row(option: click.Option, context: click.Context) -> tuple[str, str]:
    spelling, _ = option.get_help_record(context) or ("", "")
    required = " It is required." if option.required else ""
    return f"`{spelling}`", prose(f"{option.help}{required}")


def _section(name: str, command: click.Command) -> Iterator[str]:
    text, example = help_and_example(command)
    context = click.Context(command)
    summary, *rest = map(prose, text.split("\n\n"))
    yield f"## {name}"
    yield summary
    yield block("text", " ".join(["petro2seis", name, *command.collect_usage_pieces(context)]))
    yield from rest
    yield block("sh", example)
    options = [option for option in command.params if isinstance(option, click.Option)]
    if options:
        yield table(("Option", "Meaning"), (_row(option, context) for option in options))


def parts() -> Iterator[str]:
    """The page's paragraphs."""
    yield _OPENING
    yield table(
        ("Command", "What it does"),
        ((f"[`{name}`](#{name})", first_sentence(c.help or "")) for name, c in COMMANDS.items()),
    )
    for name, command in COMMANDS.items():
        yield from _section(name, command)
