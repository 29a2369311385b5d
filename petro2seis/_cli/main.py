"""The entry point: finds the command, and turns faults into messages and exit statuses."""

import io
import logging
import os
import pkgutil
import sys
import warnings
from importlib import import_module
from typing import Any

import click

from petro2seis._base.caller import on_the_command_line
from petro2seis._base.errors import InputError, InputWarning, log
from petro2seis._base.stopping import STOPPING
from petro2seis._base.version import __version__
from petro2seis._cli import commands
from petro2seis._run.resources import stopping_on_sigterm


class _Commands(click.Group):
    """Each module in `commands` is one command, held in its attribute `command`."""

    def list_commands(self, ctx: click.Context) -> list[str]:
        return sorted(module.name for module in pkgutil.iter_modules(commands.__path__))

    def get_command(self, ctx: click.Context, cmd_name: str) -> click.Command | None:
        if cmd_name not in self.list_commands(ctx):
            return None
        return import_module(f"{commands.__name__}.{cmd_name}").command


@click.group(cls=_Commands, context_settings={"help_option_names": ["-h", "--help"]})
@click.version_option(__version__, prog_name="petro2seis")
def _group() -> None:
    """Turn a reservoir model into Vp, Vs, density, Qp and Qs."""


def _report_on_stderr() -> None:
    log.handlers = [logging.StreamHandler(sys.stderr)]
    log.setLevel(logging.INFO)
    usual, seen = warnings.showwarning, set()

    def show(message: Warning | str, category: type[Warning], *args: Any, **kwargs: Any) -> None:
        if not issubclass(category, InputWarning):
            usual(message, category, *args, **kwargs)
        elif str(message) not in seen:
            seen.add(str(message))
            log.warning("warning: %s", message)

    warnings.showwarning = show
    warnings.simplefilter("always", InputWarning)


def _escape_unprintable() -> None:
    """Windows writes to a pipe or a file in a code page, which lacks most of Unicode."""
    if isinstance(sys.stdout, io.TextIOWrapper) and sys.stdout.encoding.lower() != "utf-8":
        sys.stdout.reconfigure(errors="backslashreplace")


def main(args: list[str] | None = None) -> None:
    """Run one command, and exit: with 2 for a fault in what was given, and 1 for the system's."""
    with warnings.catch_warnings(), stopping_on_sigterm(), on_the_command_line():
        _report_on_stderr()
        _escape_unprintable()
        try:
            _group.main(args, prog_name="petro2seis")
        except InputError as error:
            click.echo(f"error: {error}", err=True)
            sys.exit(2)
        except OSError as error:
            if os.environ.get("PETRO2SEIS_TRACEBACK"):
                raise
            click.echo(f"error: {error}", err=True)
            sys.exit(1)
        finally:
            log.handlers = []
            if args is None:  # the process ends, and waits for its threads
                STOPPING.set()
