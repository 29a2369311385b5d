"""The public `schema`."""

from typing import Any

from petro2seis._config.schema import json_schema


def schema() -> dict[str, Any]:
    """A JSON Schema of the configuration, with which editors complete and check a file.

    Returns
    -------
    dict
        The schema, ready for `json.dump`. It covers the models that are registered by now.

    Examples
    --------
    >>> "facies" in p2s.schema()["properties"]
    True
    """
    return json_schema()
