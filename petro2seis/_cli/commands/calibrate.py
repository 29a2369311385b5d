"""petro2seis calibrate"""

import json
from pathlib import Path
from typing import Any

import click

from petro2seis._base.errors import InputError
from petro2seis._cli.options import read_settings, with_settings


@click.command()
@click.argument("config")
@click.option(
    "--well",
    "wells",
    required=True,
    multiple=True,
    type=Path,
    metavar="FILE",
    help="A LAS or CSV log, or a table of cores. May be repeated.",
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
    fit = calibrate(config, at_well=_read_at_well(at_well), set=read_settings(settings), **stated)
    click.echo(json.dumps(fit.summary, indent=2) if as_json else fit)


def _read_at_well(texts: tuple[str, ...]) -> dict[str, Any]:
    from petro2seis._config.document import parse_override

    for text in texts:
        if "=" not in text:
            raise InputError(f"--at-well {text}: write NAME=VALUE, as in --at-well vp=DT")
    return dict(parse_override(text, "at_well") for text in texts)
