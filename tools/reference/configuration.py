"""docs/reference/configuration.md, from the JSON Schema and the table of quantities."""

import json
import re
from collections.abc import Iterator
from typing import Any, NamedTuple

from petro2seis._base.quantities import OUTPUTS, STANDARD
from petro2seis._config.facies import PHASES, STAGE_KEYS
from petro2seis._config.schema import Schema, json_schema
from petro2seis.models._help import shown_unit
from tools.reference.markdown import prose, table

_OPENING = """\
# Configuration keys

This page lists every key of a configuration. [Configuration](../configuration.md) shows a whole
file, and explains units, expressions and facies. The parameters of each model are under
[Models](../models.md).

A dot means that one key stands under another, so `cube.spacing` is the key `spacing` in the
section `cube`. That is also how `--set` spells it. `NAME` stands for a name of your choice, and
`N` for a position in a list, counted from 0."""
_VARIABLES = """\
## Standard variables

These are the names under `input.variables`. Each is looked for in the input under its own name,
and then under its aliases, in any letter case."""
_OUTPUTS = """\
## Outputs

These are the names for `output.variables`, besides the standard variables above.
[Output](../output.md) explains them, and the prefixes `d_`, `pct_` and `std_`."""

# The keys that most configurations have. They come first, and the rest keep the schema's order.
_COMMON = (
    "input", "fluids", "facies", "cube", "output",
    "input.path", "input.dates", "input.baseline", "input.variables",
    "facies.NAME.codes", "facies.NAME.where", "facies.NAME.elastic", "facies.NAME.qp",
    "facies.NAME.qs",
)  # fmt: skip
# Keys whose own keys are listed elsewhere on the page.
_LISTED_ELSEWHERE = (
    "input.variables",
    "cube.input",
    "facies.NAME.variables",
    "facies.NAME.fluids",
    "facies.NAME.minerals",
)
# The keys that choose a model: the stage of the catalogue, and the default model.
_MODEL_KEYS = {
    **{f"fluids.{phase}": ("fluids", default) for phase, default in PHASES.items()},
    "fluids.mixing": ("mixing", "wood"),
    **{f"facies.NAME.{key}": choice for key, choice in STAGE_KEYS.items()},
    "facies.NAME.qp": ("qp", None),
}


class KeyRow(NamedTuple):
    """A row of the page's tables."""

    key: str
    meaning: str
    default: str


def _resolved(node: Schema, definitions: Schema) -> Schema:
    """The node, with what it refers to, or with the one form that it has besides null."""
    forms = [form for form in node.get("anyOf", []) if form != {"type": "null"}]
    if len(forms) == 1:
        return _resolved(forms[0], definitions) | node
    if "$ref" in node:
        return definitions[node["$ref"].rpartition("/")[2]] | node
    return node


def _as_yaml(value: Any) -> str:
    if isinstance(value, list):
        return f"[{', '.join(map(_as_yaml, value))}]"
    if isinstance(value, float):
        return f"{value:g}"
    return value if isinstance(value, str) else json.dumps(value)


def _row(key: str, node: Schema) -> KeyRow:
    meaning, _, default = prose(node.get("description", "")).partition(" Default: ")
    stated = node.get("default")
    if key in _MODEL_KEYS:
        stage, stated = _MODEL_KEYS[key]
        meaning += f" See [{stage}](../models.md#{stage})."
    choices = node.get("enum", [])
    if not set(choices) <= set(re.findall(r"\w+", meaning)):
        *others, last = (f"`{choice}`" for choice in choices)
        meaning += f" The choices are {', '.join(others)} and {last}."
    if stated not in (None, []) and not isinstance(stated, dict):
        default = f"`{_as_yaml(stated)}`"
    return KeyRow(key, meaning, default.removesuffix("."))


def _rank(key: str) -> int:
    return _COMMON.index(key) if key in _COMMON else len(_COMMON)


def _rows(key: str, node: Schema, definitions: Schema) -> Iterator[KeyRow]:
    """The key's own row, and then those of every key below it."""
    node = _resolved(node, definitions)
    if not key.endswith((".NAME", ".N")):
        yield _row(key, node)
    if key in _LISTED_ELSEWHERE:
        return
    below = {"NAME": node.get("additionalProperties"), "N": node.get("items")}
    children = {f"{key}.{name}": c for name, c in (node.get("properties", {}) | below).items()}
    for name in sorted(children, key=_rank):
        if isinstance(children[name], dict):
            yield from _rows(name, children[name], definitions)


def rows_by_section() -> dict[str, list[KeyRow]]:
    """For each key at the top, its own row and then those below it."""
    schema = json_schema()
    top, definitions = schema["properties"], schema["definitions"]
    return {key: list(_rows(key, top[key], definitions)) for key in sorted(top, key=_rank)}


def _keys(rows: list[KeyRow], within: str = "") -> str:
    shown = ((f"`{row.key.removeprefix(within)}`", row.meaning, row.default) for row in rows)
    return table(("Key", "Meaning", "Default"), shown)


def parts() -> Iterator[str]:
    """The page's paragraphs."""
    sections = rows_by_section()
    yield _OPENING
    yield "## Keys at the top"
    yield _keys([own for own, *_ in sections.values()])
    for name, (own, *below) in sections.items():
        if below:
            within = f"{name}.NAME" if below[0].key.startswith(f"{name}.NAME.") else name
            yield f"## {name}"
            yield f"{own.meaning} These keys stand under `{within}`."
            yield _keys(below, f"{within}.")
    yield _VARIABLES
    yield table(
        ("Variable", "Meaning", "Unit", "Aliases"),
        ((f"`{n}`", q.text, shown_unit(q.unit), ", ".join(q.aliases)) for n, q in STANDARD.items()),
    )
    yield _OUTPUTS
    yield table(
        ("Output", "Meaning", "Unit"),
        ((f"`{n}`", q.text, shown_unit(q.unit)) for n, q in OUTPUTS.items() if n not in STANDARD),
    )
