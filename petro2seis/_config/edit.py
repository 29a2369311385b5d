"""YAML text edited in place until it holds other data, so that comments and layout survive."""

import re
from typing import Any

from ruamel.yaml import YAML
from ruamel.yaml.nodes import MappingNode, ScalarNode, SequenceNode

from petro2seis._base.errors import InputError, warn
from petro2seis._config.yaml_text import parse_yaml, to_yaml

Edit = tuple[int, int, str]  # the text that replaces a span

_ANCHOR = re.compile(r"&[^\s,\[\]{}]+\s+")
_COLON = re.compile(r"[ \t]*:?")
_ALIAS = re.compile(r"(?:\s|#.*)*\*[^\s,\[\]{}]+")
_PLAIN = re.compile(r"[\w./(~][\w./()*+<>=~ -]*(?<! )")
_MOST_EDITS = 2000


def rewritten(text: str, data: dict[str, Any]) -> str:
    """One edit at a time, each checked by parsing, since an anchor's change reaches its aliases."""
    text = text.replace("\xa0", " ")
    for _ in range(_MOST_EDITS):
        try:
            found = parse_yaml(text, "the configuration")[0]
        except InputError:
            break
        if found == data:
            return text
        edit = _edit(text, YAML(typ="safe", pure=True).compose(text), found, data)
        if edit is None:
            break
        text = text[: edit[0]] + edit[2] + text[edit[1] :]
    warn("the configuration's layout cannot be kept, so it is written without its comments")
    return to_yaml(data)


def _flow(data: Any) -> str:
    if isinstance(data, dict):
        return "{" + ", ".join(f"{_flow(key)}: {_flow(item)}" for key, item in data.items()) + "}"
    if isinstance(data, list):
        return "[" + ", ".join(map(_flow, data)) + "]"
    if not isinstance(data, str):
        return "null" if data is None else str(data).lower()
    if _PLAIN.fullmatch(data) and parse_yaml(data, "")[0] == data:
        return data
    escaped = (c if c.isprintable() and c not in '"\\' else f"\\U{ord(c):08x}" for c in data)
    return f'"{"".join(escaped)}"'


def _is_alias(key: Any, value: Any) -> bool:
    """An alias is the node of its anchor, which stands earlier."""
    return bool(value.start_mark.index < key.end_mark.index)


def _after(text: str, key: Any) -> int:
    return _COLON.match(text, key.end_mark.index).end()  # type: ignore[union-attr]


def _is_empty(node: Any) -> bool:
    return isinstance(node, ScalarNode) and not node.value and not node.style


def _pair_end(text: str, key: Any, value: Any) -> int:
    if _is_alias(key, value) and (alias := _ALIAS.match(text, _after(text, key))):
        return alias.end()
    return _after(text, key) if _is_empty(value) else _end(text, value)


def _end(text: str, node: Any) -> int:
    """The parser's own end of a block takes in the comments that follow."""
    if isinstance(node, ScalarNode) or node.flow_style:
        return len(text[: node.end_mark.index].rstrip())
    last = node.value[-1]
    return _pair_end(text, *last) if isinstance(node, MappingNode) else _end(text, last)


def _edit(text: str, node: Any, old: Any, new: Any) -> Edit | None:
    """The first edit within a collection; None if it has to be replaced whole."""
    if isinstance(node, MappingNode) and isinstance(new, dict) and node.value and new:
        return _edit_mapping(text, node, old, new)
    if isinstance(node, SequenceNode) and isinstance(new, list) and len(old) == len(new):
        n = next(n for n in range(len(old)) if old[n] != new[n])
        earlier = [node.start_mark.index, *(item.start_mark.index for item in node.value[:n])]
        if node.value[n].start_mark.index > max(earlier):  # or it is an alias
            item = node.value[n]
            return _edit(text, item, old[n], new[n]) or _replacement(text, item, new[n])
    return None


def _replacement(text: str, node: Any, new: Any) -> Edit:
    anchor = _ANCHOR.match(text, node.start_mark.index)
    return anchor.end() if anchor else node.start_mark.index, _end(text, node), _flow(new)


def _edit_mapping(text: str, node: Any, old: dict[str, Any], new: dict[str, Any]) -> Edit | None:
    pairs = {key.value: (key, value) for key, value in node.value}
    name = next(n for n in (*new, *old) if n not in old or n not in new or old[n] != new[n])
    if name not in pairs and name not in new:
        # It came through `<<`, which has to give way to the keys that are to stay.
        name = next((n for n in new if n not in pairs), "<<")
    if name not in pairs:
        return _addition(text, node, f"{_flow(name)}: {_flow(new[name])}")
    key, value = pairs[name]
    end = _pair_end(text, key, value)
    if name not in new:
        start = text.rfind("\n", 0, key.start_mark.index)
        alone = not node.flow_style and not text[start + 1 : key.start_mark.index].strip()
        return (max(start, 0), end, "") if alone else None
    if _is_alias(key, value) or _is_empty(value):
        return _after(text, key), end, f" {_flow(new[name])}"
    if inner := _edit(text, value, old[name], new[name]):
        return inner
    if isinstance(value, SequenceNode) and value.start_mark.column == key.start_mark.column:
        return _after(text, key), end, f" {_flow(new[name])}"  # a list that is not indented
    return _replacement(text, value, new[name])


def _addition(text: str, node: Any, pair: str) -> Edit:
    end = _pair_end(text, *node.value[-1])
    if node.flow_style:
        return end, end, f", {pair}"
    end += len(text[end:].partition("\n")[0])
    return end, end, f"\n{' ' * node.value[0][0].start_mark.column}{pair}"
