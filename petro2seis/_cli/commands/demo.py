"""petro2seis demo"""

from pathlib import Path

import click

from petro2seis._base.garbage import importing
from petro2seis._base.systems import shell_word


@click.command()
@click.argument("folder", type=Path, required=False, metavar="[DIR]")
@click.option("--overwrite", is_flag=True, help="Replace the files of an earlier demo.")
def command(folder: Path | None, overwrite: bool) -> None:
    """Make a synthetic field, convert it and draw it.

    The field is a faulted anticline of channel sands and shale, with a gas cap over oil, at three
    dates of a waterflood. Its files take about 90 MB, and go in DIR, which by default is
    petro2seis-demo. The examples of the other commands use them.

    \b
    Example:
      petro2seis demo demo
    """
    with importing():
        from petro2seis._api.demo import demo
        from petro2seis._demo.demo import CONTENTS

    files = demo(overwrite=overwrite) if folder is None else demo(folder, overwrite=overwrite)
    click.echo()
    paths = [files.reservoir.with_name(name) for name in CONTENTS]
    width = max(len(str(path)) for path in paths)
    for path in paths:
        click.echo(f"{path!s:<{width}}  {CONTENTS[path.name]}")
    config = shell_word(str(files.config))
    click.echo(f"\nTo go on, edit the configuration and then: petro2seis run {config} --overwrite")
