"""petro2seis inspect"""

import json
from pathlib import Path

import click

from petro2seis._cli.options import UNSAID, read_unsaid, with_settings


@click.command()
@click.argument("inputs", metavar="INPUT...", nargs=-1, required=True, type=Path)
@click.option("--json", "as_json", is_flag=True, help="Print JSON, for scripts.")
@with_settings(UNSAID)
def command(inputs: tuple[Path, ...], as_json: bool, settings: tuple[str, ...]) -> None:
    """Show what a file holds. Several files are merged."""
    from petro2seis._api.inspect import inspect

    inspection = inspect(inputs, set=read_unsaid(settings))
    click.echo(json.dumps(inspection.summary, indent=2) if as_json else inspection)
