"""petro2seis calibrate"""

import json
from pathlib import Path
from typing import Any

import click

from petro2seis._base.garbage import importing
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
    help="The measurements to fit: a LAS or CSV log, an RMS well, or a table of cores. May be "
    "repeated.",
)
@with_placing(several=True)
@click.option(
    "--from-grid",
    multiple=True,
    metavar="NAME",
    help="Take this from the reservoir model along the wells: pore_pressure, temperature, zone, "
    "or the name of an array. May be repeated.",
)
@click.option(
    "--date",
    metavar="DATE",
    help="The date at which --from-grid reads the model. Default: the baseline.",
)
@click.option(
    "--fit",
    multiple=True,
    metavar="KEY[=LOW:HIGH]",
    help="The dotted key of a number to fit, with optional bounds. The key of a model, table or "
    "expression fits all its numbers. May be repeated.",
)
@click.option(
    "-o",
    "--output",
    type=Path,
    metavar="FITTED.yaml",
    help="Write the fitted configuration to this file. Without it, the fit is only reported.",
)
@click.option(
    "--at-well",
    multiple=True,
    metavar="NAME=VALUE",
    help="Set a measured property, a variable or a key for the wells alone, as in vp=DT or "
    "clay=VSH. May be repeated.",
)
@with_settings("Override a key, in the fit and in the fitted file.")
@click.option("--facies", metavar="NAME", help="Take every row as this facies.")
@click.option("--where", metavar="EXPRESSION", help="Use only these rows, as in 'CALI < 10'.")
@click.option(
    "--group",
    metavar="COLUMN",
    help="The column that marks rows which belong together, such as those of one plug.",
)
@click.option(
    "--anchor",
    metavar="PRESSURE",
    help="To fit a stress law, start each group from its velocities at this effective pressure.",
)
@click.option(
    "--rank",
    metavar="FACIES[.STAGE][=MODELS]",
    help="Fit each candidate model for a facies, and rank them. With -o, the best is written.",
)
@click.option(
    "--loss",
    type=click.Choice(["soft_l1", "cauchy", "linear"]),
    help="How misfits are weighed. cauchy heeds outliers least, and linear is plain least "
    "squares. Default: soft_l1.",
)
@click.option(
    "--plot",
    type=Path,
    metavar="FILE",
    help="Draw the fit in this PNG, PDF or SVG file. Default with -o: FITTED.png.",
)
@click.option("--json", "as_json", is_flag=True, help="Print the report as JSON.")
@click.option("--overwrite", is_flag=True, help="Replace existing files.")
def command(
    config: str,
    at_well: tuple[str, ...],
    settings: tuple[str, ...],
    as_json: bool,
    **options: Any,
) -> None:
    """Fit numbers of a configuration to well logs or cores.

    CONFIG is a YAML file, such as init writes. Name the numbers with --fit, or compare models with
    --rank.

    \b
    Example:
      petro2seis calibrate demo/field.yaml --well demo/well.csv -o fitted.yaml \\
        --from-grid zone,pore_pressure,gas_saturation \\
        --fit facies.sand.elastic.coordination_number
    """
    with importing():
        from petro2seis._api.calibrate import calibrate

    stated = {name: value for name, value in options.items() if value is not None}
    fit = calibrate(config, at_well=read_at_well(at_well), set=read_settings(settings), **stated)
    click.echo(json.dumps(fit.summary, indent=2) if as_json else fit)
