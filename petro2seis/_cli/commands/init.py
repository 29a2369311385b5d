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
    from petro2seis._base.target import check_target, replacing
    from petro2seis._inspect.opening import open_for_survey
    from petro2seis._inspect.starter import starter_config

    opened = open_for_survey(inputs, read_unsaid(settings))
    if output is None:
        click.echo(starter_config(opened, inputs, None), nl=False)
        return
    sources = [*inputs, *opened.grid.attrs["source_files"].splitlines()]
    output = check_target(output, overwrite=overwrite, inputs=sources)
    with replacing(output) as draft:
        draft.write_text(starter_config(opened, inputs, output), encoding="utf-8")
    log.info(
        "Check each GUESS in %s. To run it: petro2seis run %s", output, shlex.quote(str(output))
    )
