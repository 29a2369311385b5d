"""A configuration as the user wrote it, with overrides, and where each key came from."""

import copy
import difflib
from collections.abc import Collection, Mapping
from dataclasses import dataclass, field, replace
from pathlib import Path
from typing import Any, TypeVar

from pydantic import BaseModel, ValidationError

from petro2seis._base.caller import argument, for_caller
from petro2seis._base.errors import InputError, suggest
from petro2seis._base.text import read_text
from petro2seis._config.yaml_text import Key, parse_yaml, plain

S = TypeVar("S", bound=BaseModel)

DEFAULT_MINERALS = {"clay": "clay", "quartz": "rest"}
_PATH_KEYS = {"path", "like", "file", "plugins"}
# These are paths from the working directory only where it has such a file. A base may be a depth,
# and a well or a survey may lie beside the configuration.
_PERHAPS_PATH_KEYS = {"base", "well", "survey"}
_MODEL_KEYS = {"elastic", "stress", "density", "qp", "qs", "dispersion", "mineral_mixing", "shear",
               "mixing", "brine", "oil", "gas", "compaction"}  # fmt: skip


def _folded(key: Key) -> Key:
    return tuple(map(str.lower, key))


@dataclass(frozen=True)
class Document:
    """The data of a configuration, not yet checked. Its relative paths start from `folder`."""

    data: dict[str, Any]
    path: Path | None
    folder: Path
    origins: Mapping[Key, str] = field(default_factory=dict)  # "field.yaml, line 3", "--set"
    faults: tuple[str, ...] = ()
    created: frozenset[Key] = frozenset()  # mappings that exist only as the way to an override
    text: str | None = field(default=None, repr=False)  # as it was read, before any override
    is_stored: bool = False  # it comes from a result, which anyone may have written

    @classmethod
    def from_file(cls, path: Path) -> "Document":
        """The document in a YAML file."""
        return cls.from_text(read_text(path), path)

    @classmethod
    def from_text(cls, text: str, path: Path | None) -> "Document":
        """The document in YAML text, which stands in the file `path` or in none."""
        name = str(path or "the configuration")
        data, lines, faults = parse_yaml(text, name)
        if not isinstance(data, dict):
            init = for_caller(
                python="petro2seis.init(source)", command_line="petro2seis init INPUT"
            )
            raise InputError(
                f"{name} is not a configuration: it has no keys such as input and facies. "
                f"`{init}` writes one for a reservoir model."
            )
        origins = {_folded(key): f"{name}, line {line}" for key, line in lines.items()}
        origins[()] = name
        path = path.absolute() if path else None
        folder = path.parent if path else Path.cwd()
        return cls(data, path, folder, origins, tuple(faults), text=text)

    @classmethod
    def from_data(cls, data: Mapping[str, Any]) -> "Document":
        """The document of a program's dict, which is copied."""
        return cls(plain(data), None, Path.cwd())

    @classmethod
    def from_result(cls, attributes: Mapping[Any, Any]) -> "Document":
        """The document that a result stores. Neither it nor any copy of it runs a plugin."""
        data = parse_yaml(str(attributes.get("config", "")), "the stored configuration")[0]
        if not isinstance(data, dict) or not isinstance(data.get("facies"), dict):
            raise InputError("the file holds no configuration")
        return cls(plain(data), None, Path.cwd(), is_stored=True)

    def place(self, key: Key) -> str:
        """Where a key stands, for a message: 'field.yaml, line 3, input.path'."""
        known = _folded(key)
        while known and not self.origins.get(known):
            known = known[:-1]
        return ", ".join(filter(None, [self.origins.get(known), ".".join(key)]))

    def overridden(self, overrides: Mapping[str, Any], origin: str) -> "Document":
        """A copy with dotted keys set. None removes a key."""
        data, origins = copy.deepcopy(self.data), dict(self.origins)
        created = set(self.created)
        for dotted, value in overrides.items():
            key = _split(dotted.strip())
            try:
                created |= _set(data, key, plain(value))
            except InputError as error:
                raise InputError(f"{origin}, {dotted}: {error}") from None
            folded = _folded(key)
            origins = {at: text for at, text in origins.items() if at[: len(key)] != folded}
            for n in range(1, len(key) + 1):
                origins.setdefault(folded[:n], origin)
        return replace(self, data=data, origins=origins, created=frozenset(created))


def origin_of(keyword: str) -> str:
    """How the overrides that an argument makes are placed in messages."""
    return for_caller(python=f"the argument {keyword}", command_line=argument(keyword))


def parse_override(text: str, keyword: str = "set") -> tuple[str, Any]:
    """One KEY=VALUE of the argument `keyword`. A path in it starts from the working directory."""
    written_key, _, written_value = text.partition("=")
    key, value = written_key.strip(), written_value.strip()
    if not key or not value:
        example = argument(keyword, "out_of_range=clip")
        raise InputError(f"{argument(keyword, text)}: write KEY=VALUE, as in {example}")
    if key.endswith(".path") and value != "null" and not value.startswith("["):
        return key, _absolute("path", value)  # {scenario}.nc is no YAML
    data, _, faults = parse_yaml(written_value, argument(keyword, written_key))
    if faults:
        raise InputError(faults[0])
    return key, _absolute(key.rpartition(".")[2], data)


def _absolute(key: str, data: Any) -> Any:
    if isinstance(data, dict):
        return {n: _absolute(key if key == "file" else n, item) for n, item in data.items()}
    if isinstance(data, list):
        return [_absolute(key, item) for item in data]
    is_path = isinstance(data, str) and (
        key in _PATH_KEYS or (key in _PERHAPS_PATH_KEYS and Path(data).is_file())
    )
    return str(Path(data).expanduser().absolute()) if is_path else data


def _split(dotted: str) -> Key:
    """Inside a scenario or the sweep, the rest is one dotted key."""
    depth = {"scenarios": 2, "sweep": 1}.get(dotted.partition(".")[0].lower(), -1)
    return tuple(dotted.split(".", depth))


def _set(data: Any, key: Key, value: Any) -> set[Key]:
    """Returns the mappings that had to be made on the way."""
    created = set()
    for n in range(1, len(key)):
        name = _slot(data, key[:n])
        child = data[name] if isinstance(data, list) else data.get(name)
        if child is None and value is None:
            return _nothing_to_remove(data, key[n - 1])
        if child is None:
            is_minerals = n == 3 and (key[0].lower(), key[2].lower()) == ("facies", "minerals")
            data[name] = dict(DEFAULT_MINERALS) if is_minerals else {}
            created.add(key[:n])
        elif isinstance(child, str) and (
            key[n - 1].lower() in _MODEL_KEYS or isinstance(data, list)
        ):
            data[name] = {"model": child}
        elif not isinstance(child, dict | list):
            raise InputError(f"{'.'.join(key[:n])} is {child!r}, which has no keys inside")
        data = data[name]
    name = _slot(data, key)
    if value is not None:
        data[name] = value
    elif isinstance(data, list) or name in data:
        del data[name]
    else:
        return _nothing_to_remove(data, name)
    return created


def _slot(data: Any, key: Key) -> Any:
    """The position or the key, as the document spells it, of the last part of `key`."""
    part = key[-1]
    if isinstance(data, dict):
        return part if part in data else next((k for k in data if k.lower() == part.lower()), part)
    if not part.isdigit() or int(part) >= len(data):
        raise InputError(f"{'.'.join(key[:-1])} is a list; pick an item by 0 to {len(data) - 1}")
    return int(part)


def _nothing_to_remove(data: Any, name: str) -> set[Key]:
    """That is no fault, unless the name looks like a slip for one that is there."""
    if near := difflib.get_close_matches(name, list(data), 1, 0.75):
        raise InputError(f"there is no '{name}' to remove. Did you mean '{near[0]}'?")
    return set()


class Reader:
    """Reads parts of a document, and collects the faults so that all are reported at once."""

    def __init__(self, document: Document) -> None:
        self.document = document
        self.faults = list(document.faults)

    def fault(self, key: Key, message: object) -> None:
        """Note a fault, with the place of its key."""
        self.faults.append(": ".join(filter(None, [self.document.place(key), str(message)])))

    def mapping(self, data: Any, key: Key, known: Collection[str] | None = None) -> dict[str, Any]:
        """The items of a mapping. With `known`, its keys are those, in any letter case."""
        if data is None:
            return {}
        if not isinstance(data, dict):
            self.fault(key, f"expected keys with values, found {str(data)[:60]!r}")
            return {}
        if known is None:
            return dict(data)
        spelled, items = {name.lower(): name for name in known}, {}
        for name, value in data.items():
            if name.lower() not in spelled:
                self.fault((*key, name), _unknown(name, value, known))
            elif spelled[name.lower()] in items:
                self.fault((*key, name), "duplicate key, in another letter case. Keep one.")
            else:
                items[spelled[name.lower()]] = value
        return items

    def section(self, kind: type[S], data: Any, key: Key) -> S | None:
        """A typed section. After a fault, as much of it as stands without the faulty keys."""
        items = self.mapping(data, key)
        context = {"folder": self.document.folder}
        try:
            return kind.model_validate(items, context=context)
        except ValidationError as error:
            problems = error.errors(include_url=False)
        for problem in problems:
            self.fault((*key, *map(str, problem["loc"])), _reason(kind, problem))
        faulty = {str(problem["loc"][0]).lower() for problem in problems if problem["loc"]}
        try:
            sound = {name: value for name, value in items.items() if name.lower() not in faulty}
            return kind.model_validate(sound, context=context)
        except ValidationError:
            return None


def _unknown(name: str, value: Any, known: Collection[str]) -> str:
    if value is None and (name.endswith(")") or name.isdigit()):
        return "inside {braces}, a comma ends a value. Put the expression in quotes."
    if ":" in name:
        return f"unknown key '{name}'. YAML needs a space after the colon."
    return f"unknown key '{name}'. {suggest(name, known)}"


def _reason(kind: type[BaseModel], problem: Any) -> str:
    if problem["type"] == "extra_forbidden":
        schema = kind.model_json_schema()
        parts = [schema] if len(problem["loc"]) == 1 else schema.get("$defs", {}).values()
        known = [name for part in parts for name in part.get("properties", {})]
        return _unknown(str(problem["loc"][-1]), problem["input"], known)
    if problem["type"] == "value_error":
        return str(problem["ctx"]["error"])
    message = problem["msg"].removeprefix("Input ")
    return f"{message[0].lower()}{message[1:]}; found {str(problem['input'])[:60]!r}"
