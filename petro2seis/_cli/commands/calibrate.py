"""petro2seis calibrate"""

import json
from pathlib import Path
from typing import Any

import click

from petro2seis._cli.options import read_at_well, read_settings, with_placing, with_settings


@click.command()
@click.argument("config")
@click.option(
    "--well",
    "wells",
    required=True,
    multiple=True,
    type=Path,
    metavar="FILE",
    help="A LAS or CSV log, an RMS well, or a table of cores. May be repeated.",
)
@with_placing(several=True)
@click.option(
    "--from-grid",
    multiple=True,
    metavar="NAME",
    help="Take this from the field along the wells: pore_pressure, temperature, zone, an array.",
)
@click.option(
    "--date", metavar="DATE", help="Of the field, for --from-grid. Default: the baseline."
)
@click.option(
    "--fit",
    multiple=True,
    metavar="KEY[=LOW:HIGH]",
    help="A number, or all those of a model, table or expression. May be repeated.",
)
@click.option("-o", "--output", type=Path, metavar="FITTED.yaml", help="Without it, only report.")
@click.option(
    "--at-well",
    multiple=True,
    metavar="NAME=VALUE",
    help="A measured property, a variable or a key, for the wells alone: vp=DT, clay=VSH.",
)
@with_settings("Override a key, in the fit and in the fitted file.")
@click.option("--facies", metavar="NAME", help="Take every row as this facies.")
@click.option("--where", metavar="EXPRESSION", help="Use only these rows, as in 'CALI < 10'.")
@click.option("--group", metavar="COLUMN", help="Rows that belong together, such as one plug's.")
@click.option(
    "--anchor",
    metavar="PRESSURE",
    help="For stress laws: start each group from its velocities at this effective pressure.",
)
@click.option(
    "--rank",
    metavar="FACIES[.STAGE][=MODELS]",
    help="Fit and rank the candidate models. With -o, write the best.",
)
@click.option(
    "--loss",
    type=click.Choice(["soft_l1", "cauchy", "linear"]),
    help="cauchy heeds outliers less than the default, soft_l1; linear is least squares.",
)
@click.option("--plot", type=Path, metavar="FILE", help="PNG, PDF or SVG. Default: FITTED.png.")
@click.option("--json", "as_json", is_flag=True, help="Report as JSON.")
@click.option("--overwrite", is_flag=True, help="Replace existing files.")
def command(
    config: str,
    at_well: tuple[str, ...],
    settings: tuple[str, ...],
    as_json: bool,
    **options: Any,
) -> None:
    """Fit numbers of a configuration to well logs or cores."""
    from petro2seis._api.calibrate import calibrate

    stated = {name: value for name, value in options.items() if value is not None}
    fit = calibrate(config, at_well=read_at_well(at_well), set=read_settings(settings), **stated)
    click.echo(json.dumps(fit.summary, indent=2) if as_json else fit)
