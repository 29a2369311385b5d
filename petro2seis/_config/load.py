"""From a file or a dict to a configuration with no faults."""

import os
from collections.abc import Mapping
from pathlib import Path
from typing import Any

from petro2seis._base.errors import InputError, raise_all, warn
from petro2seis._config.config import Config, read_config
from petro2seis._config.document import Document

ConfigSource = str | os.PathLike[str] | Mapping[str, Any] | Config


def load_config(source: ConfigSource, overrides: Mapping[str, Any] | None = None) -> Config:
    """Read and check a configuration.

    Parameters
    ----------
    source
        A YAML file, or the same content as a dict. Paths in a dict start from the working
        directory. `input.path` and `output.path` may be left out.
    overrides
        Dotted keys and their values, as for `--set`: {"facies.sand.qp": 80}.

    Returns
    -------
    Config
        Pass it to `convert`, `run` or another function. It displays as its YAML.

    Raises
    ------
    InputError
        It lists every fault that can be seen without the reservoir model, each with its line.

    Examples
    --------
    This uses the files that `demo` makes.

    >>> import petro2seis as p2s
    >>> config = p2s.load_config("demo/field.yaml", {"facies.shale.qp": 40})
    >>> "qp: 40" in str(config)
    True
    """
    config = draft_config(source, overrides)
    raise_all(all_faults(config))
    return config


def draft_config(
    source: ConfigSource, overrides: Mapping[str, Any] | None = None, origin: str = "overrides"
) -> Config:
    """The configuration with its faults listed, so that those of the input can be added."""
    if isinstance(source, Config):
        if not overrides:
            return source
        document = source.document
    elif isinstance(source, Mapping):
        document = Document.from_data(source)
    elif isinstance(source, str | os.PathLike):
        document = Document.from_file(Path(source).expanduser())
    else:
        raise InputError(f"a configuration is a path or a dict, not a {type(source).__name__}")
    config = read_config(document.overridden(overrides, origin) if overrides else document)
    varied = {key for keys in config.scenarios.values() for key in keys}
    if not {"scenarios", "sweep"} & set(overrides or ()):
        for key in sorted(varied & set(overrides or ())):
            warn(f"{origin} sets {key}, but so does a scenario or the sweep, which comes after it.")
    return config


def all_faults(config: Config) -> list[str]:
    """The faults of a configuration and of each of its scenarios."""
    scenarios = (config.scenario(name).faults for name in config.scenarios)
    return [*config.faults, *(fault for faults in scenarios for fault in faults)]
