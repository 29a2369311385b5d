"""petro2seis init"""

from pathlib import Path
from typing import Any

import click

from petro2seis._base.errors import log
from petro2seis._base.garbage import importing
from petro2seis._base.systems import shell_word
from petro2seis._cli.options import UNSAID, read_unsaid, with_placing, with_settings


@click.command()
@click.argument("inputs", metavar="INPUT...", nargs=-1, required=True, type=Path)
@click.option(
    "-o",
    "--output",
    type=Path,
    metavar="CONFIG",
    help="Write the configuration to this file. Default: print it.",
)
@click.option(
    "--well",
    "wells",
    multiple=True,
    type=Path,
    metavar="FILE",
    help="A log to fit the recipe to, and to build the overburden from. May be repeated.",
)
@with_placing(several=True)
@click.option(
    "--water-depth",
    metavar="M|SURFACE",
    help="Add a solver's cube below a sea of this depth, given in m or as a surface file. Use 0 "
    "on land.",
)
@with_settings(UNSAID)
@click.option("--overwrite", is_flag=True, help="Replace an existing configuration.")
def command(
    inputs: tuple[Path, ...], output: Path | None, settings: tuple[str, ...], **options: Any
) -> None:
    """Write a first configuration for a reservoir model or a log.

    The configuration has comments, and runs on INPUT as it is. What the file cannot tell gets a
    typical value, marked GUESS. Several files are merged.

    \b
    Example:
      petro2seis init demo/reservoir.nc -o first.yaml
    """
    with importing():
        from petro2seis._api.init import init

    config = init(inputs, output, set=read_unsaid(settings), **options)
    if output is None:
        click.echo(config, nl=False)
        return
    output = output.expanduser()
    log.info(
        "Check each GUESS in %s. To run it: petro2seis run %s", output, shell_word(str(output))
    )
