"""petro2seis inspect"""

import json
from pathlib import Path

import click

from petro2seis._base.garbage import importing
from petro2seis._cli.options import UNSAID, read_unsaid, with_settings


@click.command()
@click.argument("inputs", metavar="INPUT...", nargs=-1, required=True, type=Path)
@click.option("--json", "as_json", is_flag=True, help="Print the report as JSON.")
@with_settings(UNSAID)
def command(inputs: tuple[Path, ...], as_json: bool, settings: tuple[str, ...]) -> None:
    """Show what a file holds.

    INPUT is a reservoir model, a well log, a table or a surface. Several files are merged.

    \b
    Example:
      petro2seis inspect demo/reservoir.nc
    """
    with importing():
        from petro2seis._api.inspect import inspect

    inspection = inspect(inputs, set=read_unsaid(settings))
    click.echo(json.dumps(inspection.summary, indent=2) if as_json else inspection)
