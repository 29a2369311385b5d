"""petro2seis sensitivity"""

import json
from pathlib import Path

import click

from petro2seis._cli.options import read_settings, with_config


@click.command()
@with_config
@click.option("--facies", metavar="NAME", help="Default: the first that selects cells.")
@click.option("--date", metavar="D", help="Default: the first that the configuration asks for.")
@click.option(
    "--vary",
    "ranges",
    multiple=True,
    metavar="KEY=LOW:HIGH",
    help="Default: an input's P10 to P90 in the facies, and 10% each way for the rest.",
)
@click.option("-o", "--output", type=Path, metavar="FILE", help="A picture: PNG, PDF or SVG.")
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
    """Show what the properties of a facies depend on."""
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
