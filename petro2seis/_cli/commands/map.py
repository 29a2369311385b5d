"""petro2seis map"""

from pathlib import Path
from typing import Any

import click

from petro2seis._cli.numbers import Numbers


@click.command()
@click.argument("file", type=Path)
@click.option(
    "-o", "--output", required=True, type=Path, metavar="OUT", help=".nc, .irap, .gri, .csv or .png"
)
@click.option("--horizon", required=True, metavar="H", help="A surface file, layer:K or a level.")
@click.option("--base", metavar="H", help="A second horizon, at which the window ends.")
@click.option("--shift", type=Numbers(), help="Move the horizons down, in m or ms.")
@click.option(
    "--window",
    type=Numbers(2),
    metavar="FROM,TO",
    help="Below the horizon. Default: 0,20 m, or -20,20 ms; with --base, 0,0.",
)
@click.option(
    "--variable",
    metavar="NAME",
    help="Stored, or derived as ai is. Default: amplitude, or else vp.",
)
@click.option(
    "--attribute",
    metavar="A,B",
    help="Of mean, rms, min, max, variance, nrms, correlation, detectability. "
    "Default: mean in depth, rms in time.",
)
@click.option("--difference", is_flag=True, help="Subtract the baseline's map from each date's.")
@click.option("--trace", type=Numbers(2), metavar="EAST,NORTH", help="What to correlate with.")
@click.option("--date", multiple=True, help="Repeat for several. Default: all.")
@click.option(
    "--baseline",
    metavar="DATE",
    help="For nrms and --difference. Default: the run's. For SEG-Y, the baseline survey's file.",
)
@click.option("--scenario", metavar="NAME", help="A name or an index. Default: all.")
@click.option("--angle", type=Numbers(), help="Of synthetics. Default: all.")
@click.option("--cube", type=Path, help="For traces: convert horizons from depth with this.")
@click.option("--grid", type=Path, help="The model behind layer:K, if it has moved since the run.")
@click.option("--z", type=click.Choice(["down", "up"]), help="Which way a surface's values point.")
@click.option("--overwrite", is_flag=True, help="Replace an existing file.")
def command(file: Path, horizon: str, output: Path, **options: Any) -> None:
    """Map attributes in a window hung from a horizon, or between two.

    FILE is a result in depth, on a cube or on simulator cells, or synthetics or SEG-Y in time.
    """
    from petro2seis._api.horizon_map import horizon_map
    from petro2seis._seismic.attributes import WINDOW_VARIABLES

    stated = {keyword: value for keyword, value in options.items() if value is not None}
    maps = horizon_map(file, horizon, output=output, **stated)
    click.echo(f"{output.expanduser()}: {maps.attrs['window']}")
    if "baseline" in maps.attrs:
        click.echo(f"Differences are from {maps.attrs['baseline']}")
    for name, values in maps.data_vars.items():
        if name not in WINDOW_VARIABLES:
            click.echo(
                f"{name}: {values.min():.5g} to {values.max():.5g}, "
                f"defined at {values.count().item():,} of {values.size:,} nodes"
            )
