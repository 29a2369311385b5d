"""petro2seis tie"""

import json
from pathlib import Path
from typing import Any

import click

from petro2seis._base.garbage import importing
from petro2seis._cli.numbers import Numbers
from petro2seis._cli.options import read_at_well, with_placing


@click.command()
@click.argument("file", type=Path)
@click.option(
    "--well",
    required=True,
    type=Path,
    metavar="FILE",
    help="The well: a log, or a path with no logs.",
)
@with_placing(several=False)
@click.option(
    "-o",
    "--output",
    multiple=True,
    type=Path,
    metavar="OUT",
    help="Write the tie as .nc, .las, .csv or .json, or draw it as .png, .pdf or .svg. May be "
    "repeated.",
)
@click.option(
    "--date", metavar="DATE", help="The date to use: a date, first or last. Default: the baseline."
)
@click.option(
    "--scenario",
    metavar="NAME",
    help="The scenario to use, if there are several, by name or position from 0.",
)
@click.option(
    "--at-well",
    multiple=True,
    metavar="NAME=VALUE",
    help="Name the column that holds a measurement, as in vp=DT. May be repeated.",
)
@click.option(
    "--wavelet",
    metavar="W",
    help="The wavelet of the traces, written as for synth. Default: ricker:30.",
)
@click.option(
    "--thickness",
    type=Numbers(),
    help="Upscale the model and the log over this many metres. Default: a quarter of the "
    "wavelength.",
)
@click.option(
    "--grid",
    type=Path,
    help="The reservoir model behind a result on cells, if its file has moved since the run.",
)
@click.option("--json", "as_json", is_flag=True, help="Print the report as JSON.")
@click.option("--overwrite", is_flag=True, help="Replace existing files.")
def command(file: Path, at_well: tuple[str, ...], as_json: bool, **options: Any) -> None:
    """Sample a result along a well, and compare it with the well's logs.

    FILE is a result on simulator cells or on a cube.

    \b
    Example:
      petro2seis tie demo/field.nc --well demo/well.csv -o tie.png
    """
    with importing():
        from petro2seis._api.tie import tie
        from petro2seis._tie.misfit import summary_of, tie_text

    stated = {keyword: value for keyword, value in options.items() if value is not None}
    summary = summary_of(tie(file, at_well=read_at_well(at_well), **stated))
    click.echo(json.dumps(summary, indent=2) if as_json else tie_text(summary))
