"""`petro2seis check`."""

import click

from petro2seis._base.garbage import importing
from petro2seis._cli.options import read_settings, with_config


@click.command()
@with_config
@click.option(
    "--scenario",
    metavar="NAME",
    help="Convert only this scenario's cells, by name or position from 0.",
)
@click.option("--strict", is_flag=True, help="Fail on any warning or failed check.")
def command(
    config: str,
    inputs: tuple[str, ...],
    settings: tuple[str, ...],
    scenario: str | None,
    strict: bool,
) -> None:
    """List every fault in a configuration and its input.

    CONFIG is a YAML file, such as init writes. Every cell is converted, and nothing is written.

    \b
    Example:
      petro2seis check demo/field.yaml
    """
    with importing():
        from petro2seis._api.check import check

    click.echo(
        check(
            config,
            input=inputs or None,
            set=read_settings(settings),
            scenario=scenario,
            strict=strict,
        )
    )
