"""The values of a configuration that are paths, in its scenarios and its sweep too."""

import re
from collections.abc import Callable
from pathlib import Path
from typing import Any

from petro2seis._base.units import split_quantity
from petro2seis._config.yaml_text import Key

# The keys that hold paths, without the positions in lists.
_PATH = re.compile(
    r"input\.path|output\.path|plugins|cube\.like"
    r"|cube\.background\.(file(\.\w+)?|base(\.file)?|well|survey)"
)
_JOINT = "/./"


def with_paths(data: Any, change: Callable[[str], str], key: Key = ()) -> Any:
    """A copy of a document's data, or of its part at `key`, with each path changed."""
    if isinstance(data, dict):
        return {name: with_paths(item, change, (*key, name.lower())) for name, item in data.items()}
    if isinstance(data, list):
        return [with_paths(item, change, key) for item in data]
    return change(data) if _is_path(key, data) else data


def is_file_name(base: str) -> bool:
    """Whether the text of a background layer's base is a surface, and not a depth or a layer."""
    if base.lower().startswith("layer:"):
        return False
    depth = split_quantity(base)
    return depth is None or any(mark in depth[1] for mark in "./_")  # such as 01_seabed.irap


def joined_to(folder: Path, written: str) -> str:
    """An absolute path in which `as_written` still finds the relative one."""
    is_relative = not Path(written).expanduser().is_absolute()
    return f"{folder}{_JOINT}{written}" if is_relative else written


def as_written(path: str) -> str:
    """What `joined_to` was given."""
    folder, joint, written = path.partition(_JOINT)
    return written if joint and Path(folder).is_absolute() else path


def _is_path(key: Key, data: Any) -> bool:
    # Under a scenario's name and under the sweep, the rest is a dotted key.
    start = {"scenarios": 2, "sweep": 1}.get(key[0], 0)
    dotted = re.sub(r"\.\d+\b", "", ".".join(key[start:]))
    if not isinstance(data, str) or not _PATH.fullmatch(dotted):
        return False
    return not dotted.endswith(".base") or is_file_name(data)
