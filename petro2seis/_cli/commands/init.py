"""petro2seis init"""

from pathlib import Path
from typing import Any

import click

from petro2seis._base.errors import log
from petro2seis._base.systems import shell_word
from petro2seis._cli.options import UNSAID, read_unsaid, with_placing, with_settings


@click.command()
@click.argument("inputs", metavar="INPUT...", nargs=-1, required=True, type=Path)
@click.option("-o", "--output", type=Path, metavar="CONFIG", help="Default: standard output.")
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
    "--water-depth", metavar="M|SURFACE", help="Write a solver's cube below this sea; 0 on land."
)
@with_settings(UNSAID)
@click.option("--overwrite", is_flag=True, help="Replace an existing config.")
def command(
    inputs: tuple[Path, ...], output: Path | None, settings: tuple[str, ...], **options: Any
) -> None:
    """Write a commented config that runs on a file as it is.

    What the file cannot tell gets a typical value, marked GUESS. Several files are merged.
    """
    from petro2seis._api.init import init

    config = init(inputs, output, set=read_unsaid(settings), **options)
    if output is None:
        click.echo(config, nl=False)
        return
    output = output.expanduser()
    log.info(
        "Check each GUESS in %s. To run it: petro2seis run %s", output, shell_word(str(output))
    )
