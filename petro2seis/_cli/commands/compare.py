"""petro2seis compare"""

import json
from pathlib import Path
from typing import Any

import click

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
    help=".nc, .csv (for ERT), .json, .png, .pdf or .svg. May be repeated.",
)
@click.option(
    "--error",
    type=_number_or_text,
    metavar="NUMBER|FILE",
    help="The standard deviation of the observations. Default: the table's column.",
)
@click.option("--variable", metavar="NAME", help="The map, if there are several.")
@click.option("--date", metavar="DATE", help="A date, first or last, if there are several.")
@click.option("--angle", type=Numbers(), help="If there are several.")
@click.option("--scenario", metavar="NAME", help="A name or an index. Default: all.")
@click.option("--units", metavar="UNIT", help="Of the observations. Default: theirs, or the map's.")
@click.option("--scale", type=_number_or_text, metavar="NUMBER|fit", help="A factor on the map.")
@click.option("--json", "as_json", is_flag=True, help="Report as JSON.")
@click.option("--overwrite", is_flag=True, help="Replace existing files.")
def command(maps: tuple[Path, ...], observed: Path, as_json: bool, **options: Any) -> None:
    """Set modelled maps against observations, and rank them by their misfit.

    MAP is a NetCDF file from the command map. OBSERVED is a surface, a map, or a table of points.
    """
    from petro2seis._api.compare import compare
    from petro2seis._compare.misfit import comparison_text, summary_of

    stated = {keyword: value for keyword, value in options.items() if value is not None}
    summary = summary_of(compare(maps, observed, **stated))
    click.echo(json.dumps(summary, indent=2) if as_json else comparison_text(summary))
