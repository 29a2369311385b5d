"""petro2seis sensitivity"""

import json
from pathlib import Path

import click

from petro2seis._base.garbage import importing
from petro2seis._cli.options import read_settings, with_config


@click.command()
@with_config
@click.option(
    "--facies", metavar="NAME", help="The facies to study. Default: the first that selects cells."
)
@click.option(
    "--date",
    metavar="D",
    help="The date to use: a date, first or last. Default: the first that the configuration asks "
    "for.",
)
@click.option(
    "--vary",
    "ranges",
    multiple=True,
    metavar="KEY=LOW:HIGH",
    help="The range over which to move an input or a parameter. May be repeated. Default: from "
    "P10 to P90 in the facies for an input, and 10% each way for other numbers.",
)
@click.option(
    "-o",
    "--output",
    type=Path,
    metavar="FILE",
    help="Draw the result in this PNG, PDF or SVG file.",
)
@click.option("--json", "as_json", is_flag=True, help="Print the curves as JSON.")
@click.option("--overwrite", is_flag=True, help="Replace an existing picture.")
def command(
    config: str,
    inputs: tuple[str, ...],
    settings: tuple[str, ...],
    facies: str | None,
    date: str | None,
    ranges: tuple[str, ...],
    output: Path | None,
    as_json: bool,
    overwrite: bool,
) -> None:
    """Show what the properties of a facies depend on.

    CONFIG is a YAML file, such as init writes. Starting from the most typical cell of the facies,
    each input and parameter is moved in turn.

    \b
    Example:
      petro2seis sensitivity demo/field.yaml --facies sand -o tornado.png
    """
    with importing():
        from petro2seis._api.sensitivity import sensitivity

    result = sensitivity(
        config,
        facies=facies,
        input=inputs,
        set=read_settings(settings),
        date=date or None,
        vary=ranges,
        output=output,
        overwrite=overwrite,
    )
    click.echo(json.dumps(result.summary, indent=2) if as_json else result)
