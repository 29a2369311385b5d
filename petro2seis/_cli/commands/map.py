"""petro2seis map"""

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
    metavar="OUT",
    help="The file to write: .nc, .irap, .gri, .csv or .png.",
)
@click.option(
    "--horizon",
    required=True,
    metavar="H",
    help="The horizon that the window hangs from: a surface file, layer:K for the top of layer "
    "K, or a level in m or ms.",
)
@click.option("--base", metavar="H", help="A second horizon, at which the window ends.")
@click.option("--shift", type=Numbers(), help="Move the horizons down by this much, in m or ms.")
@click.option(
    "--window",
    type=Numbers(2),
    metavar="FROM,TO",
    help="Where the window starts and ends, below the horizon. Default: 0,20 m in depth and "
    "-20,20 ms in time; with --base, 0,0.",
)
@click.option(
    "--variable",
    metavar="NAME",
    help="The variable to map. Derived ones such as ai are worked out. Default: amplitude, or "
    "else vp.",
)
@click.option(
    "--attribute",
    metavar="A,B",
    help="What to measure in the window: one or more of mean, rms, min, max, variance, nrms, "
    "correlation and detectability. Default: mean in depth, and rms in time.",
)
@click.option("--difference", is_flag=True, help="Subtract the baseline's map from each date's.")
@click.option(
    "--trace",
    type=Numbers(2),
    metavar="EAST,NORTH",
    help="The map position of the trace that correlation compares with.",
)
@click.option(
    "--date",
    multiple=True,
    metavar="DATE",
    help="Use only this date: a date, first or last. May be repeated. Default: all.",
)
@click.option(
    "--baseline",
    metavar="DATE",
    help="The date that nrms and --difference start from. For SEG-Y, give the baseline survey's "
    "file. Default: the run's baseline.",
)
@click.option(
    "--scenario",
    metavar="NAME",
    help="Use only this scenario, by name or position from 0. Default: all.",
)
@click.option(
    "--angle",
    type=Numbers(),
    help="Use only this angle of the synthetics, in degrees. Default: all.",
)
@click.option(
    "--cube",
    type=Path,
    help="When mapping traces, convert the horizons from depth to time with this result.",
)
@click.option(
    "--grid",
    type=Path,
    help="The reservoir model that layer:K refers to, if its file has moved since the run.",
)
@click.option(
    "--z",
    type=click.Choice(["down", "up"]),
    help="Whether a surface's values are depths (down) or elevations (up), if it does not say.",
)
@click.option("--overwrite", is_flag=True, help="Replace an existing file.")
def command(file: Path, horizon: str, output: Path, **options: Any) -> None:
    """Map attributes in a window below a horizon, or between two horizons.

    FILE is a result in depth, on a cube, on simulator cells or on a mesh. It may also be synthetics
    or SEG-Y in time.

    \b
    Example:
      petro2seis map demo/field.nc --horizon layer:1 --variable ai \\
        --difference --date last -o change.png
    """
    with importing():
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
