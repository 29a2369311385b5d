"""The lines of a first configuration, and their text."""

import json
import os
import re
from collections.abc import Iterable
from pathlib import Path
from typing import NamedTuple

_COMMENT_COLUMN = 44


class Line(NamedTuple):
    """One line of a starting configuration."""

    key: str
    value: object = ""
    """None for an item of a list, which the key holds whole."""
    comment: str = ""


def guess(key: str, value: object, why: str) -> Line:
    """A line that is marked GUESS, with the reason."""
    return Line(key, value, f"GUESS: {why}")


def quoted(text: str) -> str:
    """As a YAML string."""
    plain = re.fullmatch(r"(?:[^\W\d]|[./]+[^\W\d])[\w./-]*", text)
    return (
        text
        if plain and text.lower() not in ("null", "true", "false")
        else json.dumps(text, ensure_ascii=False)
    )


def under(key: str, lines: Iterable[Line], comment: str = "") -> list[Line]:
    """A key with these lines below it; nothing if there are none."""
    inner = [line._replace(key="  " + line.key) for line in lines]
    return [Line(key, "", comment), *inner] if inner else []


def in_braces(lines: Iterable[Line]) -> str:
    """Keys with plain values, on one line."""
    values = {line.key: str(line.value) for line in lines}
    items = (f"{key}: {quoted(text) if ',' in text else text}" for key, text in values.items())
    return f"{{{', '.join(items)}}}"


def rendered(lines: Iterable[Line]) -> str:
    """As YAML."""
    return "\n".join(map(_render, lines))


def _render(line: Line) -> str:
    text = line.key if line.value is None else f"{line.key}: {line.value}"
    text = text.rstrip().replace(": \n", ":\n")
    return f"{text:{_COMMENT_COLUMN}}  # {line.comment}" if line.comment else text


def seen_from(config: Path | None, path: Path) -> str:
    """Relative where the two are close, so that they can be moved together."""
    folder = config.parent if config else Path()
    whole = path.parent.resolve() / path.name
    try:
        relative = Path(os.path.relpath(whole, folder.resolve()))
    except ValueError:  # on another drive
        relative = whole
    steps_up = relative.parts.count("..")
    close = steps_up <= 2 and steps_up < len(folder.resolve().parts) - 1
    return quoted((relative if close else whole).as_posix())
