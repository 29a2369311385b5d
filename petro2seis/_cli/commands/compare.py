"""petro2seis compare"""

import json
from pathlib import Path
from typing import Any

import click

from petro2seis._base.garbage import importing
from petro2seis._cli.numbers import Numbers


def _number_or_text(text: str) -> float | str:
    try:
        return float(text)
    except ValueError:
        return text


@click.command()
@click.argument("maps", nargs=-1, required=True, type=Path, metavar="MAP...")
@click.argument("observed", type=Path)
@click.option(
    "-o",
    "--output",
    multiple=True,
    type=Path,
    metavar="OUT",
    help="Write the comparison as .nc, .csv (for ERT) or .json, or draw it as .png, .pdf or "
    ".svg. May be repeated.",
)
@click.option(
    "--error",
    type=_number_or_text,
    metavar="NUMBER|FILE",
    help="The standard deviation of the observations. Default: the error column of their table.",
)
@click.option("--variable", metavar="NAME", help="The map to compare, if the file has several.")
@click.option(
    "--date", metavar="DATE", help="The date to use, if there are several: a date, first or last."
)
@click.option(
    "--angle", type=Numbers(), help="The angle of incidence in degrees, if there are several."
)
@click.option(
    "--scenario",
    metavar="NAME",
    help="Use only this scenario, by name or position from 0. Default: all.",
)
@click.option(
    "--units",
    metavar="UNIT",
    help="The unit of the observations. Default: the one that they state, or else the map's.",
)
@click.option(
    "--scale",
    type=_number_or_text,
    metavar="NUMBER|fit",
    help="Multiply the map by this factor, or by the one that fits best.",
)
@click.option("--json", "as_json", is_flag=True, help="Print the report as JSON.")
@click.option("--overwrite", is_flag=True, help="Replace existing files.")
def command(maps: tuple[Path, ...], observed: Path, as_json: bool, **options: Any) -> None:
    """Compare modelled maps with observations, and rank them by their misfit.

    MAP is a NetCDF file from the command map. OBSERVED is a surface, a map, or a table of points.
    In the example, the map of another date stands in for the observations.

    \b
    Example:
      petro2seis map demo/field.nc --horizon layer:1 --date 2023-01-01 \\
        -o modelled.nc
      petro2seis map demo/field.nc --horizon layer:1 --date last -o observed.irap
      petro2seis compare modelled.nc observed.irap --error 20
    """
    with importing():
        from petro2seis._api.compare import compare
        from petro2seis._compare.misfit import comparison_text, summary_of

    stated = {keyword: value for keyword, value in options.items() if value is not None}
    summary = summary_of(compare(maps, observed, **stated))
    click.echo(json.dumps(summary, indent=2) if as_json else comparison_text(summary))
