"""petro2seis export"""

from pathlib import Path

import click

from petro2seis._export import FORMATS


@click.command()
@click.argument("file", type=Path)
@click.option(
    "--to",
    "target",
    required=True,
    type=click.Choice(list(FORMATS), case_sensitive=False),
    metavar="FORMAT",
    help=f"One of {', '.join(FORMATS)}.",
)
@click.option("-o", "--output", required=True, type=Path, metavar="DIR", help="The folder to fill.")
@click.option("--date", metavar="DATE", help="A date, first or last, if the file has several.")
@click.option("--scenario", metavar="NAME", help="A name or an index, if the file has several.")
@click.option(
    "--line",
    metavar="y=Y|x=X|X1,Y1,X2,Y2",
    help="2-D formats and rsf: the row nearest this coordinate of the cube, or the section "
    "between two map points. Default for 2-D formats: the middle y.",
)
@click.option(
    "--band",
    metavar="LOW,HIGH",
    help="Solvers: hold Q constant over this band in Hz. Default: the config's band, if any.",
)
@click.option(
    "--variables",
    metavar="A,B",
    help="Other than for solvers. They may be derived, as ai and d_ai are. Default: all but flags.",
)
@click.option("--fill", type=float, help="Other than for solvers: the number to write for NaN.")
@click.option("--overwrite", is_flag=True, help="Replace existing files.")
def command(
    file: Path,
    target: str,
    output: Path,
    date: str | None,
    scenario: str | None,
    line: str | None,
    band: str | None,
    variables: str | None,
    fill: float | None,
    overwrite: bool,
) -> None:
    """Write a result in the format of a wave solver or a viewer.

    The solver's parameter lines go with it, in FORMAT_parameters.txt. grdecl and roff take
    simulator cells; the other formats take a regular cube.
    """
    from petro2seis._api.export import export

    exported = export(
        file,
        target,
        output,
        date=date,
        scenario=scenario,
        line=line,
        band=band,
        variables=variables,
        fill=fill,
        overwrite=overwrite,
    )
    click.echo(exported.summary())
