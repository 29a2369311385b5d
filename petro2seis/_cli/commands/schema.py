"""petro2seis schema"""

import json

import click

from petro2seis._base.garbage import importing


@click.command()
def command() -> None:
    """Print a JSON Schema with which editors complete configurations.

    Save it as schema.json. An editor with the YAML language server then uses it for any file that
    starts with the comment `# yaml-language-server: $schema=schema.json`.

    \b
    Example:
      petro2seis schema
    """
    with importing():
        from petro2seis._api.schema import schema

    click.echo(json.dumps(schema(), indent=1))
