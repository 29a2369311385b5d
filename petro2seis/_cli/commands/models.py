"""petro2seis models"""

import click

from petro2seis._base.garbage import importing


@click.command()
@click.argument("name", required=False)
def command(name: str | None) -> None:
    """List the models, or show one's equation, parameters, range and source.

    NAME is a model such as soft_sand, a model of one stage such as qp.white, or a whole stage such
    as qp or minerals.

    \b
    Example:
      petro2seis models soft_sand
    """
    with importing():
        from petro2seis._cli.catalogue import show
        from petro2seis.models._user import load_installed

    load_installed()
    click.echo(show(name))
