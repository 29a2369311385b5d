"""The text of the fitted configuration, for the folder in which it will stand."""

import os
from collections.abc import Sequence
from functools import partial
from pathlib import Path

from petro2seis._base.errors import warn
from petro2seis._config.document import Document
from petro2seis._config.edit import rewritten
from petro2seis._config.paths import with_paths
from petro2seis._config.yaml_text import to_yaml


def fitted_text(document: Document, path: Path, remarks: Sequence[str]) -> str:
    """The document's own text with its overrides in place, and `remarks` as comments at the end."""
    old, new = os.path.realpath(document.folder), os.path.realpath(path.absolute().parent)
    data = document.data if old == new else with_paths(document.data, partial(_moved, old, new))
    text = rewritten(document.text, data) if document.text else to_yaml(data)
    if text is None:
        warn("the configuration's layout cannot be kept, so it is written without its comments")
        text = to_yaml(data)
    comments = ("# " + "".join(c if c.isprintable() else "?" for c in line) for line in remarks)
    return "\n".join([text.rstrip("\n"), "", *comments, ""])


def _moved(old: str, new: str, written: str) -> str:
    if Path(written).expanduser().is_absolute():
        return written
    try:
        steps = Path(os.path.relpath(old, new), written)
    except ValueError:  # on another drive
        return Path(old, written).as_posix()
    # Shortened, unless a link on the way would make `..` mean something else.
    short = os.path.relpath(os.path.join(old, written), new)
    same = os.path.realpath(os.path.join(new, short)) == os.path.realpath(new / steps)
    return Path(short if same else steps).as_posix()
