"""YAML text to plain data with the line of every key, and plain data to YAML text."""

import re
from collections.abc import Mapping
from io import StringIO
from pathlib import Path
from typing import Any

from ruamel.yaml import YAML, YAMLError
from ruamel.yaml.composer import MaxDepthExceededError
from ruamel.yaml.nodes import MappingNode, ScalarNode
from ruamel.yaml.representer import RoundTripRepresenter, SafeRepresenter

from petro2seis._base.errors import InputError

Key = tuple[str, ...]
MERGE = "<<"  # the key that brings in those of another mapping
MOST_CHARACTERS, MOST_ITEMS, DEEPEST = 500_000, 100_000, 30

_WORDS = {"null": None, "~": None, "": None, "true": True, "false": False}
_DATE = re.compile(r"[12]\d{3}-(0[1-9]|1[0-2])-[0-3]\d")
_NUMBER = re.compile(r"[-+]?(\d[\d_]*\.?\d*|\.\d+)([eE][-+]?\d+)?")


def parse_yaml(text: str, name: str) -> tuple[Any, dict[Key, int], list[str]]:
    """The data, the line of each key, and any duplicated keys. Keys and dates stay text."""
    if len(text) > MOST_CHARACTERS:
        raise InputError(f"{name} is too long for a configuration: over {MOST_CHARACTERS} letters")
    parser = YAML(typ="safe", pure=True)
    parser.max_depth = DEEPEST
    try:
        root = parser.compose(text.replace("\xa0", " "))
    except (RecursionError, MaxDepthExceededError):
        raise InputError(f"{name} is nested more than {DEEPEST} levels deep") from None
    except YAMLError as error:
        mark = getattr(error, "problem_mark", None)
        line = f", line {mark.line + 1}" if mark else ""
        problem = " ".join(str(getattr(error, "problem", None) or error).split())
        hint = "Check indents and brackets."
        if "escape" in problem:
            hint = "Write a path with forward slashes, or in single quotes."
        elif "\\t" in problem:
            hint = "Indent with spaces, not tabs."
        raise InputError(f"{name}{line}: this is not valid YAML: {problem}. {hint}") from None
    builder = _Builder(name)
    return (None if root is None else builder.build(root, ())), builder.lines, builder.faults


def data_of(node: Any) -> Any:
    """What one of ruamel's nodes holds, as `parse_yaml` reads it."""
    return _Builder("the configuration").build(node, ())


class _Builder:
    def __init__(self, name: str) -> None:
        self.name, self.items = name, 0
        self.lines: dict[Key, int] = {}
        self.faults: list[str] = []

    def build(self, node: Any, key: Key) -> Any:
        self.items += 1
        if self.items > MOST_ITEMS or len(key) > DEEPEST:
            raise InputError(
                f"{self.name} expands to more than {MOST_ITEMS} items or {DEEPEST} levels. "
                "Look for YAML aliases (*name) that repeat one another."
            )
        self.lines.setdefault(key, _line(node))
        if isinstance(node, ScalarNode):
            return node.value if node.style else _scalar(node.value)
        if isinstance(node, MappingNode):
            return self._mapping(node, key)
        return [self.build(item, (*key, str(n))) for n, item in enumerate(node.value)]

    def _mapping(self, node: Any, key: Key) -> dict[str, Any]:
        own: dict[str, Any] = {}
        inherited: dict[str, Any] = {}
        for name, value in sorted(node.value, key=lambda pair: pair[0].value == MERGE):
            line = _line(name)
            if not isinstance(name, ScalarNode):
                raise InputError(f"{self.name}, line {line}: a key must be a plain word")
            child = (*key, name.value)
            if name.value == MERGE:
                merged = self.build(value, (*key, MERGE))
                for mapping in merged if isinstance(merged, list) else [merged]:
                    if not isinstance(mapping, dict):
                        raise InputError(f"{self.name}, line {line}: '<<' takes a mapping")
                    inherited = mapping | inherited
            elif name.value in own:
                self.faults.append(
                    f"{self.name}, line {line}, {'.'.join(child)}: duplicate key; it is also on "
                    f"line {self.lines[child]}. Keep one."
                )
            else:
                self.lines[child] = line
                own[name.value] = self.build(value, child)
        return inherited | own


def _line(node: Any) -> int:
    """Counted from 1. A node that an edit has made stands on none."""
    return node.start_mark.line + 1 if node.start_mark else 0


def _scalar(text: str) -> Any:
    if text.lower() in _WORDS:
        return _WORDS[text.lower()]
    if len(text) > 40 or not _NUMBER.fullmatch(text):
        return text
    digits = text.replace("_", "")
    return int(digits) if digits.lstrip("+-").isdigit() else float(digits)


def plain(data: Any, depth: int = 0) -> Any:
    """A copy of a program's data in the types that `parse_yaml` gives."""
    if depth > DEEPEST:
        raise InputError(f"the configuration is nested more than {DEEPEST} levels deep")
    if type(data) in (str, float, int):
        return data
    if isinstance(data, Mapping):
        return {str(key): plain(value, depth + 1) for key, value in data.items()}
    if getattr(getattr(data, "dtype", None), "kind", "") == "M" and not data.ndim:
        return str(getattr(data, "values", data))
    if isinstance(data, list | tuple | range) or getattr(data, "ndim", 0) == 1:
        return [plain(item, depth + 1) for item in data]
    if isinstance(data, Path) or hasattr(data, "isoformat"):
        return str(data)
    return data.item() if getattr(data, "ndim", None) == 0 else data


class _Representer(RoundTripRepresenter):
    """Writes each value so that `parse_yaml` reads it back."""

    def represent_text(self, text: Any) -> Any:
        text = str(text)
        kind = "timestamp" if _DATE.fullmatch(text) else "str"  # or a date would get quotes
        needs_quotes = _scalar(text) != text or not text.isprintable()
        return self.represent_scalar(
            f"tag:yaml.org,2002:{kind}", text, '"' if needs_quotes else None
        )

    def ignore_aliases(self, data: Any) -> bool:
        return True


_Representer.add_representer(str, _Representer.represent_text)
_Representer.add_representer(None, _Representer.represent_text)  # any type that has no other
_Representer.add_representer(type(None), SafeRepresenter.represent_none)


def yaml_writer(indent: int = 2, dash: int = 2) -> YAML:
    """It indents mappings by `indent` and the dashes of lists by `dash`, and breaks no line.

    A plain dict or list is written in brackets.
    """
    writer = YAML()
    writer.Representer = _Representer
    writer.default_flow_style = True
    writer.width = MOST_CHARACTERS
    writer.indent(mapping=indent, sequence=dash + 2, offset=dash)
    return writer


def to_yaml(data: Any) -> str:
    """Blocks, down to the mappings and lists that hold no others."""
    writer, stream = yaml_writer(), StringIO()
    writer.default_flow_style = None
    writer.dump(data, stream)
    return stream.getvalue()
