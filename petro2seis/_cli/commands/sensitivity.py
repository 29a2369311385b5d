"""petro2seis sensitivity"""

import json
from pathlib import Path

import click

from petro2seis._base.errors import InputError, log, raise_all, suggest
from petro2seis._cli.options import read_config, with_config


@click.command()
@with_config
@click.option("--facies", metavar="NAME", help="Default: the first that selects cells.")
@click.option("--date", metavar="D", help="Default: the first that the configuration asks for.")
@click.option(
    "--vary",
    "ranges",
    multiple=True,
    metavar="KEY=LOW:HIGH",
    help="Default: an input's P10 to P90 in the facies, and 10% each way for the rest.",
)
@click.option("-o", "--output", type=Path, metavar="FILE", help="A picture: PNG, PDF or SVG.")
@click.option("--json", "as_json", is_flag=True, help="Print the curves as JSON.")
@click.option("--overwrite", is_flag=True, help="Replace an existing picture.")
def command(
    config: str,
    inputs: tuple[str, ...],
    settings: tuple[str, ...],
    facies: str | None,
    date: str | None,
    ranges: tuple[str, ...],
    output: Path | None,
    as_json: bool,
    overwrite: bool,
) -> None:
    """Show what the properties of a facies depend on."""
    from petro2seis._base.target import check_target
    from petro2seis._calibrate.pictures import check_format
    from petro2seis._dask import CHUNK_CELLS
    from petro2seis._run.job import RunJob
    from petro2seis._sensitivity import tornado
    from petro2seis._sensitivity.sensitivity import sensitivity

    job = RunJob(read_config(config, inputs, settings), CHUNK_CELLS)
    raise_all(job.config.faults)
    chosen = job.config.overridden({"input.dates": [date]}, "--date") if date else job.config
    if facies is not None and facies not in chosen.facies:
        raise InputError(f"there is no facies '{facies}'. {suggest(facies, chosen.facies)}")
    if output:
        protected = [Path(config), *chosen.input.path, *chosen.files()]
        check_target(check_format(output), overwrite=overwrite, inputs=protected)
    if facies is None:
        facies, *others = (each.name for each in chosen.selecting)
        if others:
            log.info("this is the facies %s; --facies picks another: %s", facies, ", ".join(others))
    result = sensitivity(chosen, job.grid(chosen) if chosen.input.path else None, facies, ranges)
    if output:
        tornado.draw_sensitivity(result, output)
        log.info("wrote %s", output)
    if as_json:
        click.echo(json.dumps(tornado.sensitivity_data(result), indent=2))
    else:
        click.echo(tornado.sensitivity_text(result))
