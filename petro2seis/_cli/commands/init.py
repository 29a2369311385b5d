"""petro2seis init"""

import shlex
from pathlib import Path

import click

from petro2seis._base.errors import log
from petro2seis._cli.options import UNSAID, read_unsaid, with_settings


@click.command()
@click.argument("inputs", metavar="INPUT...", nargs=-1, required=True, type=Path)
@click.option("-o", "--output", type=Path, metavar="CONFIG", help="Default: standard output.")
@with_settings(UNSAID)
@click.option("--overwrite", is_flag=True, help="Replace an existing config.")
def command(
    inputs: tuple[Path, ...], output: Path | None, settings: tuple[str, ...], overwrite: bool
) -> None:
    """Write a commented config that runs on a file as it is.

    What the file cannot tell gets a typical value, marked GUESS. Several files are merged.
    """
    from petro2seis._api.init import init

    config = init(inputs, output, set=read_unsaid(settings), overwrite=overwrite)
    if output is None:
        click.echo(config, nl=False)
        return
    output = output.expanduser()
    log.info(
        "Check each GUESS in %s. To run it: petro2seis run %s", output, shlex.quote(str(output))
    )
