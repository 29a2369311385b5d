"""The text of the fitted configuration, for the folder in which it will stand."""

import os
import re
from collections.abc import Sequence
from pathlib import Path
from typing import Any

from petro2seis._base.errors import warn
from petro2seis._base.units import split_quantity
from petro2seis._config.document import Document
from petro2seis._config.edit import rewritten
from petro2seis._config.yaml_text import to_yaml

# The keys that hold paths, without the positions in lists.
_PATH = re.compile(
    r"input\.path|output\.path|plugins|cube\.like"
    r"|cube\.background\.(file(\.\w+)?|base(\.file)?|well|survey)"
)


def fitted_text(document: Document, path: Path, remarks: Sequence[str]) -> str:
    """The document's own text with its overrides in place, and `remarks` as comments at the end."""
    old, new = os.path.realpath(document.folder), os.path.realpath(path.absolute().parent)
    data = document.data if old == new else _moved(document.data, (), old, new)
    text = rewritten(document.text, data) if document.text else to_yaml(data)
    if text is None:
        warn("the configuration's layout cannot be kept, so it is written without its comments")
        text = to_yaml(data)
    comments = ("# " + "".join(c if c.isprintable() else "?" for c in line) for line in remarks)
    return "\n".join([text.rstrip("\n"), "", *comments, ""])


def _moved(data: Any, key: tuple[str, ...], old: str, new: str) -> Any:
    if isinstance(data, dict):
        return {name: _moved(item, (*key, name.lower()), old, new) for name, item in data.items()}
    if isinstance(data, list):
        return [_moved(item, key, old, new) for item in data]
    if not _is_path(key, data) or Path(data).expanduser().is_absolute():
        return data
    try:
        steps = Path(os.path.relpath(old, new), data)
    except ValueError:  # on another drive
        return Path(old, data).as_posix()
    # Shortened, unless a link on the way would make `..` mean something else.
    short = os.path.relpath(os.path.join(old, data), new)
    same = os.path.realpath(os.path.join(new, short)) == os.path.realpath(new / steps)
    return Path(short if same else steps).as_posix()


def _is_path(key: tuple[str, ...], data: Any) -> bool:
    # Under a scenario's name and under the sweep, the rest is a dotted key.
    start = {"scenarios": 2, "sweep": 1}.get(key[0], 0)
    dotted = re.sub(r"\.\d+\b", "", ".".join(key[start:]))
    if not isinstance(data, str) or not _PATH.fullmatch(dotted):
        return False
    depth = split_quantity(data) if dotted.endswith(".base") else None
    return depth is None or any(mark in depth[1] for mark in "./_")
