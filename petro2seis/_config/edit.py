"""YAML text changed until it holds other data, by ruamel's round trip, so that comments survive.

The changes are made on ruamel's nodes, where every value is still the text that the user typed.
"""

import re
from collections import Counter
from io import StringIO
from itertools import pairwise
from typing import Any

from ruamel.yaml import YAML
from ruamel.yaml.anchor import Anchor
from ruamel.yaml.error import CommentMark, YAMLError
from ruamel.yaml.nodes import MappingNode, ScalarNode, SequenceNode
from ruamel.yaml.tokens import CommentToken, ScalarToken

from petro2seis._base.errors import InputError
from petro2seis._config.yaml_text import MERGE, data_of, parse_yaml, yaml_writer

_KEY_ALONE = re.compile(r"( *)[^\s#-][^#]*:( +&\S+)? *(#.*)?")


def rewritten(text: str, data: dict[str, Any]) -> str | None:
    """The text with `data` in it, or None if what ruamel writes would not read back as `data`."""
    text = text.replace("\xa0", " ")
    if parse_yaml(text, "the configuration")[0] == data:
        return text
    writer, stream = yaml_writer(*_indents(text)), StringIO()
    try:
        writer.serialize(_Editor().updated(YAML().compose(text), data), stream)
        is_right = parse_yaml(stream.getvalue(), "the configuration")[0] == data
    except (InputError, YAMLError, NotImplementedError):  # the last, for comments in odd places
        return None
    return _with_every_comment(stream.getvalue(), text) if is_right else None


class _Editor:
    """Goes through the nodes in the order of the text, so an anchor is met before its aliases."""

    def __init__(self) -> None:
        self._seen: set[Any] = set()
        self._shared: set[Any] = set()  # their comments belong where their anchor stands

    def updated(self, node: Any, wanted: Any) -> Any:
        """The node itself, changed where need be, or a new one to take its place."""
        if node in self._seen:  # an alias, which stays one if its anchor holds what it should
            self._shared.add(_last_on_line(node))
            return node if data_of(node) == wanted else _new_node(wanted)
        self._seen.add(node)
        if node.anchor:
            name, node.anchor = node.anchor, Anchor()
            node.anchor.value, node.anchor.always_dump = name, True
        if isinstance(node, MappingNode) and isinstance(wanted, dict) and wanted:
            self._update_mapping(node, wanted)
        elif isinstance(node, SequenceNode) and _is_as_long(node, wanted):
            node.value = list(map(self.updated, node.value, wanted))
        elif data_of(node) != wanted:
            new = _new_node(wanted)
            if comment := _closing_comment(node):
                new.comment = [comment, None]
                _last_on_line(node).comment[0] = None  # an alias may yet write the old node
            return new
        return node

    def _update_mapping(self, node: Any, wanted: dict[str, Any]) -> None:
        pairs: list[tuple[Any, Any]] = []
        for key, value in node.value:
            if key.value == MERGE:
                # It goes if it would bring in a key that is not wanted.
                if data_of(MappingNode(node.tag, [(key, value)])).keys() <= wanted.keys():
                    pairs.append((key, self.updated(value, data_of(value))))
            elif key.value in wanted:
                pairs.append((key, self.updated(value, wanted[key.value])))
            elif (
                pairs
                and self._may_trade_comments(node, value, pairs[-1][1])
                and value not in self._seen
            ):
                _hand_on_comments(value, pairs[-1][1])
        node.value = pairs
        held = data_of(node)
        for name, value in wanted.items():
            if name not in held or held[name] != value:
                new = _new_node(value)
                if pairs and self._may_trade_comments(node, pairs[-1][1]):
                    _hand_on_comments(pairs[-1][1], new)
                pairs.append((_new_node(name), new))
        order = [key.value for key, _ in pairs]
        if MERGE not in order:  # the order matters, as the first facies that matches takes a cell
            pairs.sort(key=lambda pair: list(wanted).index(pair[0].value))

    def _may_trade_comments(self, mapping: Any, *values: Any) -> bool:
        return not mapping.flow_style and self._shared.isdisjoint(map(_last_on_line, values))


def _is_as_long(node: Any, wanted: Any) -> bool:
    return isinstance(wanted, list) and len(wanted) == len(node.value)


def _new_node(data: Any) -> Any:
    return yaml_writer().representer.represent_data(data)


def _last_on_line(node: Any) -> Any:
    """The node to which ruamel ties the comments that come after this one."""
    while not isinstance(node, ScalarNode) and not node.flow_style and node.value:
        node = node.value[-1][1] if isinstance(node, MappingNode) else node.value[-1]
    return node


def _closing_comment(node: Any) -> Any:
    """One token, with the rest of the node's last line and all that precedes the next key."""
    comments = _last_on_line(node).comment
    return comments[0] if comments else None


def _hand_on_comments(old_last: Any, new_last: Any) -> None:
    """The blank lines and comments below a value introduce what follows, and so stay below."""
    token = _closing_comment(old_last)
    own_line, _, below = token.value.partition("\n") if token else ("", "", "")
    if not below:
        return
    token.value = own_line + "\n"
    if not own_line:
        _last_on_line(old_last).comment[0] = None
    if earlier := _closing_comment(new_last):
        earlier.value += below
    else:
        _last_on_line(new_last).comment = [CommentToken("\n" + below, CommentMark(0)), None]


def _indents(text: str) -> tuple[int, int]:
    """How far the text first indents a mapping, and the dash of a list. ruamel takes one each."""
    lines = [line for line in text.splitlines() if line.partition("#")[0].strip()]
    mappings, lists = [], []
    for line, following in pairwise(lines):
        if key := _KEY_ALONE.fullmatch(line):
            step = len(following) - len(following.lstrip()) - len(key[1])
            if following.lstrip().startswith("- "):
                lists.append(max(step, 0))
            elif step > 0:
                mappings.append(step)
    return (mappings[0] if mappings else 2), (lists[0] if lists else 2)


def _comments(text: str) -> list[tuple[str, str]]:
    """Each comment, with the whole of its line."""
    letters = list(text)
    for token in YAML(typ="safe", pure=True).scan(text):
        if isinstance(token, ScalarToken):  # a # within a value starts no comment
            for n in range(token.start_mark.index, token.end_mark.index):
                letters[n] = "_" if letters[n] == "#" else letters[n]
    lines = zip("".join(letters).splitlines(), text.splitlines(), strict=True)
    return [(line[bare.index("#") :].strip(), line) for bare, line in lines if "#" in bare]


def _with_every_comment(new: str, old: str) -> str:
    """ruamel drops the comments inside brackets and above `---`, so their lines are quoted."""
    left = Counter(comment for comment, _ in _comments(new))
    lost = []
    for comment, line in _comments(old):
        left[comment] -= 1
        if left[comment] < 0:
            lost.append(f"#   {line.strip()}\n")
    if not lost:
        return new
    return "".join([new, "\n# These lines had comments that could not stay in place:\n", *lost])
