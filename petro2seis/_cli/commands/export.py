"""petro2seis export"""

from pathlib import Path

import click

from petro2seis._base.garbage import importing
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
@click.option(
    "--date", metavar="DATE", help="The date to use, if there are several: a date, first or last."
)
@click.option(
    "--scenario",
    metavar="NAME",
    help="The scenario to use, if there are several, by name or position from 0.",
)
@click.option(
    "--line",
    metavar="y=Y|x=X|X1,Y1,X2,Y2",
    help="For the 2-D solvers and rsf, write the row nearest this coordinate of the cube, or the "
    "section between two map points. Default for 2-D solvers: the middle y.",
)
@click.option(
    "--band",
    metavar="LOW,HIGH",
    help="For solvers, hold Q constant between these frequencies, in Hz. Default: the "
    "configuration's band, if it has one.",
)
@click.option(
    "--variables",
    metavar="A,B",
    help="For formats other than solvers', the variables to write. Derived ones such as ai and "
    "d_ai are worked out. Default: all but flags.",
)
@click.option(
    "--fill",
    type=float,
    help="For formats other than solvers', the number to write in place of NaN.",
)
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

    FILE is a result of the command run. The lines for the solver's own parameter file are written
    beside the model, in FORMAT_parameters.txt. The formats grdecl and roff take a result on
    simulator cells, vtk takes cells, a mesh or a regular cube, and the others take a regular cube.

    \b
    Example:
      petro2seis export demo/field.nc --to specfem2d -o specfem2d --date last
    """
    with importing():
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
