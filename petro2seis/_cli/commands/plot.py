"""petro2seis plot"""

from pathlib import Path
from typing import Any

import click

from petro2seis._cli.numbers import Numbers


@click.command()
@click.argument("file", type=Path)
@click.option(
    "-o", "--output", required=True, type=Path, metavar="OUT.png", help="Or .pdf, or .svg."
)
@click.option(
    "--variable",
    multiple=True,
    metavar="NAME[,NAME]",
    help="It may be derived, as ai and pct_ai are. Default: vp, or else the first.",
)
@click.option(
    "--line",
    metavar="X1,Y1,X2,Y2",
    help="A section between two map points, or at x=X, y=Y, i=I or j=J.",
)
@click.option("--depth", type=Numbers(), metavar="M", help="A map at this depth.")
@click.option("--twt", type=Numbers(), metavar="MS", help="A time slice of synthetics.")
@click.option("--layer", type=int, metavar="K", help="A map of this layer, counted from 1.")
@click.option("--date", metavar="DATE", help="A date, first or last (default).")
@click.option("--difference", is_flag=True, help="Draw the date minus the baseline.")
@click.option(
    "--baseline", metavar="DATE", help="Draw the difference from this date, not from the run's."
)
@click.option("--scenario", metavar="NAME", help="A name or an index. Default: the first.")
@click.option("--angle", type=Numbers(), metavar="DEG", help="Of synthetics. Default: the first.")
@click.option(
    "--window", type=Numbers(2), metavar="TOP,BASE", help="Of a section or logs, in m or ms."
)
@click.option("--limits", type=Numbers(2), metavar="LOW,HIGH", help="The ends of the scale.")
@click.option("--overwrite", is_flag=True, help="Replace an existing picture.")
def command(file: Path, output: Path, **options: Any) -> None:
    """Draw a map, a section or logs.

    FILE is a result, synthetics, a horizon map or a surface. With no line, depth, time or layer,
    a cube or synthetics give the section along their middle row, simulator cells a map of the
    mean down each column, and a well its logs.
    """
    from petro2seis._api.plot import plot

    plot(file, output, **options)
    click.echo(f"Wrote {output}")
