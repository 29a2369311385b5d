import click

from petro2seis._base.errors import InputError, raise_all
from petro2seis._cli.options import read_config, with_config


@click.command()
@with_config
@click.option("--cell", required=True, metavar="I,J,K", help="Counted from 1; in a log, the row.")
@click.option("--date", metavar="D", help="Default: the first that the configuration asks for.")
@click.option("--scenario", metavar="NAME", help="Default: the configuration with no overrides.")
def command(
    config: str,
    inputs: tuple[str, ...],
    settings: tuple[str, ...],
    cell: str,
    date: str | None,
    scenario: str | None,
) -> None:
    """Show every step of one cell's calculation."""
    from dataclasses import replace

    from petro2seis._dask import CHUNK_CELLS
    from petro2seis._results.explain import explain
    from petro2seis._results.scenario import Scenario
    from petro2seis._run.job import RunJob

    try:
        position = [int(part) for part in cell.split(",")]
    except ValueError:
        raise InputError(f"--cell {cell}: write whole numbers with commas, as in 10,20,3") from None
    job = RunJob(read_config(config, inputs, settings), CHUNK_CELLS, scenario)
    if scenario and len(job.configs) > 1:
        raise InputError(f"--scenario {scenario}: pick one of {' or '.join(job.configs)}")
    chosen = next(iter(job.configs.values())) if scenario else job.config
    raise_all(chosen.faults)
    if date:  # any date of the input will do
        chosen = replace(chosen, input=chosen.input.model_copy(update={"dates": None}))
    click.echo(explain(Scenario(job.grid(chosen), chosen), position, date))
