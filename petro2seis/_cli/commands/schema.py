"""petro2seis schema"""

import json

import click


@click.command()
def command() -> None:
    """Print a JSON Schema with which editors complete configurations."""
    from petro2seis._api.schema import schema

    click.echo(json.dumps(schema(), indent=1))
