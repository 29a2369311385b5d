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
    from petro2seis._inspect.contents import contents
    from petro2seis._inspect.opening import open_for_survey
    from petro2seis._inspect.text import as_text

    found = contents(open_for_survey(inputs, read_unsaid(settings)).grid)
    click.echo(json.dumps(found, indent=2) if as_json else as_text(found))
