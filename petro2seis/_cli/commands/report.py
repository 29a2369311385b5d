"""petro2seis report"""

from pathlib import Path
from typing import Any

import click

from petro2seis._base.garbage import importing
from petro2seis._cli.options import with_placing


@click.command()
@click.argument("file", type=Path)
@click.option(
    "-o",
    "--output",
    type=Path,
    metavar="REPORT.html",
    help="The HTML file to write. Default: one beside FILE.",
)
@click.option(
    "--date", metavar="DATE", help="The date to draw: a date, first or last. Default: the last."
)
@click.option(
    "--baseline",
    metavar="DATE",
    help="The date that changes start from. Default: the run's baseline.",
)
@click.option(
    "--scenario",
    metavar="NAME",
    help="The scenario to draw, by name or position from 0. Default: the first.",
)
@click.option(
    "--through",
    type=(float, float),
    metavar="X Y",
    help="The easting and northing at which the sections cross. Default: where the change is "
    "greatest.",
)
@click.option(
    "--well",
    "wells",
    multiple=True,
    type=Path,
    metavar="FILE",
    help="Tie this well to the result. May be repeated.",
)
@with_placing(several=True)
@click.option("--overwrite", is_flag=True, help="Replace an existing report.")
def command(file: Path, output: Path | None, **options: Any) -> None:
    """Draw a result as one HTML file that needs no network.

    FILE is a result of the command run. The report has maps and sections, time-lapse changes,
    histograms by facies, crossplots, the flagged cells and the configuration.

    \b
    Example:
      petro2seis report demo/field.nc -o field.html
    """
    with importing():
        from petro2seis._api.report import report

    click.echo(f"Wrote {report(file, output, **options)}")
