import click

from petro2seis._cli.options import read_config, with_config


@click.command()
@with_config
@click.option("--scenario", metavar="NAME", help="Check only this one's cells.")
def command(
    config: str, inputs: tuple[str, ...], settings: tuple[str, ...], scenario: str | None
) -> None:
    """List every fault in a configuration and its input. Nothing is written."""
    from petro2seis._run.check import check
    from petro2seis._run.clusters.scheduler import chunk_cells, cluster
    from petro2seis._run.job import RunJob

    draft = read_config(config, inputs, settings)
    with cluster(draft.execution.model_copy(update={"workers": None}), scheduler="threads"):
        click.echo(check(RunJob(draft, chunk_cells(draft.execution), scenario)))
