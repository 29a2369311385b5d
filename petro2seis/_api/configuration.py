"""The configuration that a public function is given, with the overrides beside it."""

import os
from collections.abc import Iterable, Mapping
from typing import Any

from petro2seis._api.arguments import PathLike
from petro2seis._base.caller import argument, for_caller
from petro2seis._base.errors import InputError
from petro2seis._config.config import Config
from petro2seis._config.load import ConfigSource, draft_config


def as_config(
    config: ConfigSource,
    settings: Mapping[str, Any] | None = None,
    inputs: Iterable[PathLike] = (),
    output: PathLike | None = None,
) -> Config:
    """The configuration with the overrides of `set`, `input` and `output`.

    Its faults are listed, not raised, so that those of the input can join them.
    """
    if settings is not None and not isinstance(settings, Mapping):
        raise InputError(f"{argument('set')} takes a dict, such as {{'facies.sand.qp': 80}}")
    overrides = dict(settings or {})
    if paths := [_absolute(path) for path in inputs]:
        overrides["input.path"] = paths
    if output is not None:
        overrides["output.path"] = _absolute(output)
    origin = for_caller(python="overrides", command_line="the command line")
    return draft_config(config, overrides, origin)


def _absolute(path: PathLike) -> str:
    return os.path.abspath(os.path.expanduser(path))
