"""petro2seis plot"""

from pathlib import Path
from typing import Any

import click

from petro2seis._base.garbage import importing
from petro2seis._cli.numbers import Numbers


@click.command()
@click.argument("file", type=Path)
@click.option(
    "-o",
    "--output",
    required=True,
    type=Path,
    metavar="OUT.png",
    help="The picture to write: .png, .pdf or .svg.",
)
@click.option(
    "--variable",
    multiple=True,
    metavar="NAME[,NAME]",
    help="The variables to draw. Derived ones such as ai and pct_ai are worked out. Default: vp, "
    "or else the first.",
)
@click.option(
    "--line",
    metavar="X1,Y1,X2,Y2",
    help="Draw the section between two map points, or the one at x=X, y=Y, i=I or j=J.",
)
@click.option("--depth", type=Numbers(), metavar="M", help="Draw a map at this depth.")
@click.option(
    "--twt",
    type=Numbers(),
    metavar="MS",
    help="Draw a time slice of synthetics at this two-way time.",
)
@click.option("--layer", type=int, metavar="K", help="Draw a map of this layer, counted from 1.")
@click.option(
    "--date", metavar="DATE", help="The date to draw: a date, first or last. Default: the last."
)
@click.option("--difference", is_flag=True, help="Draw the date minus the baseline.")
@click.option(
    "--baseline",
    metavar="DATE",
    help="Draw the difference from this date, and not from the run's baseline.",
)
@click.option(
    "--scenario",
    metavar="NAME",
    help="The scenario to draw, by name or position from 0. Default: the first.",
)
@click.option(
    "--angle",
    type=Numbers(),
    metavar="DEG",
    help="The angle of synthetics to draw. Default: the first.",
)
@click.option(
    "--window",
    type=Numbers(2),
    metavar="TOP,BASE",
    help="The top and base of a section or of logs, in m or ms.",
)
@click.option(
    "--limits",
    type=Numbers(2),
    metavar="LOW,HIGH",
    help="The ends of the colour scale, or of the logs' tracks.",
)
@click.option("--overwrite", is_flag=True, help="Replace an existing picture.")
def command(file: Path, output: Path, **options: Any) -> None:
    """Draw a map, a section or logs.

    FILE is a result, synthetics, a horizon map or a surface. Choose the view with --line, --depth,
    --twt or --layer. Without one, a cube or synthetics give the section along their middle row,
    simulator cells give a map of the mean down each column, and a well gives its logs.

    \b
    Example:
      petro2seis plot demo/field.nc --variable vp,qp --line y=6781600 \\
        -o section.png
    """
    with importing():
        from petro2seis._api.plot import plot

    plot(file, output, **options)
    click.echo(f"Wrote {output}")
