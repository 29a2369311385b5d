"""petro2seis report"""

from pathlib import Path
from typing import Any

import click

from petro2seis._cli.options import with_placing


@click.command()
@click.argument("file", type=Path)
@click.option("-o", "--output", type=Path, metavar="REPORT.html", help="Default: beside FILE.")
@click.option("--date", metavar="DATE", help="The date to draw: a date, first or last (default).")
@click.option(
    "--baseline", metavar="DATE", help="Where changes start from. Default: as in the run."
)
@click.option("--scenario", metavar="NAME", help="A name or an index. Default: the first.")
@click.option(
    "--through",
    type=(float, float),
    metavar="X Y",
    help="The easting and northing where the sections cross. Default: where most changes.",
)
@click.option(
    "--well",
    "wells",
    multiple=True,
    type=Path,
    metavar="FILE",
    help="A well to tie. May be repeated.",
)
@with_placing(several=True)
@click.option("--overwrite", is_flag=True, help="Replace an existing report.")
def command(file: Path, output: Path | None, **options: Any) -> None:
    """Draw a result as one HTML file that needs no network.

    It has maps and sections, time-lapse changes, histograms by facies, crossplots, the flagged
    cells and the configuration.
    """
    from petro2seis._api.report import report

    click.echo(f"Wrote {report(file, output, **options)}")
