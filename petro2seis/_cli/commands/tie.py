"""petro2seis tie"""

import json
from pathlib import Path
from typing import Any

import click

from petro2seis._cli.numbers import Numbers
from petro2seis._cli.options import read_at_well, with_placing


@click.command()
@click.argument("file", type=Path)
@click.option("--well", required=True, type=Path, metavar="FILE", help="A log, or a path alone.")
@with_placing(several=False)
@click.option(
    "-o",
    "--output",
    multiple=True,
    type=Path,
    metavar="OUT",
    help=".nc, .las, .csv, .json, .png, .pdf or .svg. May be repeated.",
)
@click.option("--date", metavar="DATE", help="A date, first or last. Default: the baseline.")
@click.option("--scenario", metavar="NAME", help="A name or an index.")
@click.option(
    "--at-well", multiple=True, metavar="NAME=VALUE", help="Where a measurement is, as in vp=DT."
)
@click.option("--wavelet", metavar="W", help="As for synth. Default: ricker:30.")
@click.option("--thickness", type=Numbers(), help="To upscale over, in m. Default: 1/4 wavelength.")
@click.option("--grid", type=Path, help="The model behind a result on cells, if it has moved.")
@click.option("--json", "as_json", is_flag=True, help="Report as JSON.")
@click.option("--overwrite", is_flag=True, help="Replace existing files.")
def command(file: Path, at_well: tuple[str, ...], as_json: bool, **options: Any) -> None:
    """Sample a result along a well, and compare it with the well's logs.

    FILE is a result on simulator cells or on a cube.
    """
    from petro2seis._api.tie import tie
    from petro2seis._tie.misfit import summary_of, tie_text

    stated = {keyword: value for keyword, value in options.items() if value is not None}
    summary = summary_of(tie(file, at_well=read_at_well(at_well), **stated))
    click.echo(json.dumps(summary, indent=2) if as_json else tie_text(summary))
