"""The public `init`."""

from collections.abc import Mapping
from typing import Any

from petro2seis._api.arguments import PathLike
from petro2seis._base.target import check_target, replacing
from petro2seis._config.config import Config, read_config
from petro2seis._config.document import Document
from petro2seis._inspect.opening import GridSource, opened
from petro2seis._inspect.starter import starter_config


def init(
    source: GridSource,
    output: PathLike | None = None,
    *,
    set: Mapping[str, Any] | None = None,
    overwrite: bool = False,
) -> Config:
    """A commented configuration that runs on a reservoir model or a well as it is.

    What the source cannot tell gets a typical value, marked GUESS.

    Parameters
    ----------
    source
        A file, a list of files to merge, a Dataset or a DataFrame. For one in memory the
        configuration has no `input.path`, so pass the source along with it.
    output
        A YAML file to write. Without it, nothing is written.
    set
        What a file leaves unsaid, by its dotted key under `input`: {"grid.shape": [150, 200, 1]}.
    overwrite
        Replace an existing output.

    Returns
    -------
    Config
        For `check`, `run` and `convert`. It displays as its YAML, which `str` gives too.

    Examples
    --------
    >>> config = p2s.init("demo/reservoir.nc")
    >>> config = p2s.load_config(config, {"input.variables.clay": 0.05})
    """
    path = None
    with opened(source, set) as model:
        if output is not None:
            inputs = [*model.paths, *model.grid.attrs.get("source_files", "").splitlines()]
            path = check_target(output, overwrite=overwrite, inputs=inputs)
        text = starter_config(model, path)
    if path:
        with replacing(path) as draft:
            draft.write_text(text, encoding="utf-8")
    return read_config(Document.from_text(text, path))
