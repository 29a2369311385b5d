"""The public `schema`."""

from typing import Any

from petro2seis._config.schema import json_schema


def schema() -> dict[str, Any]:
    """Make a JSON Schema of the configuration, with which editors complete and check a file.

    Returns
    -------
    dict
        The schema, ready for `json.dump`. It covers the models that are registered by now.

    Examples
    --------
    >>> import petro2seis as p2s
    >>> p2s.schema()["properties"]["frequency"]["default"]
    30.0
    """
    return json_schema()
