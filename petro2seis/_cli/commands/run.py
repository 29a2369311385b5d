import logging
from pathlib import Path
from typing import Any

import click

from petro2seis._base.errors import log
from petro2seis._cli.options import read_config, with_config
from petro2seis._run.resources import importing


@click.command()
@with_config
@click.option("-o", "--output", metavar="OUT", help="The NetCDF file, in place of output.path.")
@click.option("--scenario", metavar="NAME", help="Run only this one, by name or position from 0.")
@click.option("--workers", type=int, metavar="N", help="Default: the CPUs that this job may use.")
@click.option("--scheduler", help="threads (default), processes, mpi, slurm, or an address.")
@click.option("--resume", is_flag=True, help="Keep what a stopped run has finished.")
@click.option("--overwrite", is_flag=True, help="Replace an existing output.")
@click.option("--summary", metavar="FILE", help="Also write the closing summary as JSON.")
@click.option("--quiet", is_flag=True, help="Print only warnings and errors.")
def command(
    config: str,
    inputs: tuple[str, ...],
    settings: tuple[str, ...],
    output: str | None,
    scenario: str | None,
    summary: str | None,
    quiet: bool,
    **options: Any,
) -> None:
    """Convert a reservoir model, and write the result as NetCDF."""
    with importing():
        from petro2seis._run.run import execute

    log.setLevel(logging.WARNING if quiet else logging.INFO)
    execute(
        read_config(config, inputs, settings, output),
        scenario,
        progress=not quiet,
        tell=log.info if quiet else click.echo,
        summary_path=Path(summary) if summary else None,
        **options,
    )
