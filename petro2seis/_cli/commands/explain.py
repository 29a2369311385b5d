import click

from petro2seis._base.errors import InputError
from petro2seis._base.garbage import importing
from petro2seis._cli.options import read_settings, with_config


@click.command()
@with_config
@click.option(
    "--cell",
    required=True,
    metavar="I,J,K",
    help="The cell's indices, counted from 1. In a log or a table, give the row; in a mesh, the "
    "cell's number.",
)
@click.option(
    "--date",
    metavar="D",
    help="The date to use: a date, first or last. Default: the first that the configuration asks "
    "for.",
)
@click.option(
    "--scenario",
    metavar="NAME",
    help="The scenario, by name or position from 0. Default: the configuration with no overrides.",
)
def command(
    config: str,
    inputs: tuple[str, ...],
    settings: tuple[str, ...],
    cell: str,
    date: str | None,
    scenario: str | None,
) -> None:
    """Show every step of one cell's calculation.

    CONFIG is a YAML file, such as init writes.

    \b
    Example:
      petro2seis explain demo/field.yaml --cell 20,12,5 --date last
    """
    with importing():
        from petro2seis._api.explain import explain

    try:
        position = [int(part) for part in cell.split(",")]
    except ValueError:
        raise InputError(f"--cell {cell}: write whole numbers with commas, as in 10,20,3") from None
    overrides = read_settings(settings)
    click.echo(explain(config, position, date=date, scenario=scenario, input=inputs, set=overrides))
