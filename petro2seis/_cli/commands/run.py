"""`petro2seis run`."""

import logging
from collections.abc import Iterator
from contextlib import contextmanager
from typing import Any

import click

from petro2seis._base.garbage import importing
from petro2seis._cli.options import read_settings, with_config


@click.command()
@with_config
@click.option(
    "-o", "--output", metavar="OUT", help="The NetCDF file to write, in place of output.path."
)
@click.option(
    "--scenario", metavar="NAME", help="Run only this scenario, by name or position from 0."
)
@click.option(
    "--workers",
    type=int,
    metavar="N",
    help="How many blocks to compute at once. Default: the number of CPUs that this job may use.",
)
@click.option(
    "--scheduler",
    metavar="NAME",
    help="Where to compute: threads, processes, mpi, slurm, or the address of a dask scheduler. "
    "Default: threads.",
)
@click.option(
    "--resume", is_flag=True, help="Go on with a stopped run, and keep what it has finished."
)
@click.option("--overwrite", is_flag=True, help="Replace an existing output.")
@click.option("--summary", metavar="FILE", help="Also write the closing summary as JSON.")
@click.option("--quiet", is_flag=True, help="Print only warnings and errors.")
@click.option(
    "--strict", is_flag=True, help="Fail on any warning or failed check, and write no output."
)
def command(
    config: str,
    inputs: tuple[str, ...],
    settings: tuple[str, ...],
    output: str | None,
    summary: str | None,
    **options: Any,
) -> None:
    """Convert a reservoir model, and write the result as NetCDF.

    CONFIG is a YAML file, such as init writes. It names the model, and says how to convert each
    facies.

    \b
    Example:
      petro2seis run demo/field.yaml -o lossy.nc --set facies.shale.qp=40
    """
    with importing():
        from petro2seis._api.run import run
        from petro2seis._run.outputs import closing_log

    with _on_standard_output(closing_log):
        run(
            config,
            output or None,
            input=inputs or None,
            set=read_settings(settings),
            summary=summary or None,
            **options,
        )


class _Echo(logging.Handler):
    def emit(self, record: logging.LogRecord) -> None:
        click.echo(record.getMessage())


@contextmanager
def _on_standard_output(logger: logging.Logger) -> Iterator[None]:
    handler = _Echo()
    logger.addHandler(handler)
    logger.propagate = False
    try:
        yield
    finally:
        logger.propagate = True
        logger.removeHandler(handler)
