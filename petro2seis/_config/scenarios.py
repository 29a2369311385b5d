"""`scenarios` and `sweep`: named sets of overrides."""

import glob
import itertools
import math
import os
import re
from pathlib import Path
from typing import Any

from petro2seis._config.document import Reader
from petro2seis._config.paths import as_written, with_paths
from petro2seis._config.yaml_text import Key

MOST_SCENARIOS = 10_000
Overrides = dict[str, Any]
_SHARED = ("scenarios", "sweep", "execution", "output.path", "output.statistics")
_SECTION = re.compile(
    r"input(\.variables)?|fluids|output|minerals(\.[^.]+)?|facies(\.[^.]+(\.variables|\.fluids)?)?"
)
_NAME = re.compile(r"\w[\w.+=, -]*")


def read_scenarios(reader: Reader, named: Any, sweep: Any) -> dict[str, Overrides]:
    """Every named scenario at every point of the sweep. Empty if there are neither."""
    axes = []
    if listed := reader.mapping(named, ("scenarios",)):
        axes.append(_named(reader, listed))
    swept = reader.mapping(sweep, ("sweep",))
    _check_keys(reader, axes[0] if axes else {}, swept)
    last = [key.rpartition(".")[2] for key in swept]
    for (key, values), short in zip(swept.items(), last, strict=True):
        label = short if last.count(short) == 1 and not short.isdigit() else key
        axes.append(_swept(reader, ("sweep", key), label, values))
    if (count := math.prod(map(len, axes))) > MOST_SCENARIOS:
        reader.fault(("sweep",), f"{count} scenarios are too many; the limit is {MOST_SCENARIOS}")
        return {}
    return {
        ",".join(name for name, _ in parts): {k: v for _, part in parts for k, v in part.items()}
        for parts in itertools.product(*(axis.items() for axis in axes))
        if parts
    }


def _check_keys(reader: Reader, named: dict[str, Overrides], swept: dict[str, Any]) -> None:
    """Refuse overrides that would be lost, or would lose something."""
    places: list[Key] = [("scenarios", name, key) for name in named for key in named[name]]
    for place in places:
        _, name, key = place
        if key in swept:
            reader.fault(place, "the sweep sets this key too, and would undo it. Keep one.")
        for lost in lost_keys(reader.document.data, key, named[name][key])[:1]:
            reader.fault(
                place,
                f"a mapping replaces the whole section, so {lost} would be lost. Override single "
                "keys, spelled with dots; or set that one to null here.",
            )
    for place in [*places, *(("sweep", key) for key in swept)]:
        if place[-1].lower().startswith(_SHARED):
            reader.fault(place, "this is the same for all scenarios; set it outside them")


def lost_keys(data: dict[str, Any], key: str, value: Any) -> list[str]:
    """The dotted keys of a document's data that an override by a whole section would drop."""
    parts = tuple(key.lower().split("."))
    return _dropped(_at(data, parts), value, parts)


def _at(data: Any, parts: Key) -> Any:
    for part in parts:
        data = {k.lower(): v for k, v in data.items()}.get(part) if isinstance(data, dict) else None
    return data


def _dropped(old: Any, new: Any, parts: Key) -> list[str]:
    """The keys of a section that its replacement lacks. A model or a value is replaced whole."""
    if not (
        isinstance(old, dict) and isinstance(new, dict) and _SECTION.fullmatch(".".join(parts))
    ):
        return []
    old, new = ({key.lower(): value for key, value in keys.items()} for keys in (old, new))
    inner = (lost for k in old if k in new for lost in _dropped(old[k], new[k], (*parts, k)))
    return [*(".".join((*parts, key)) for key in old if key not in new), *inner]


def _named(reader: Reader, listed: dict[str, Any]) -> dict[str, Overrides]:
    for name in listed:
        if not _NAME.fullmatch(name):
            reader.fault(
                ("scenarios", name), "a name goes into file names: use letters, digits, _ and -"
            )
    return {name: reader.mapping(keys, ("scenarios", name)) for name, keys in listed.items()}


def _swept(reader: Reader, key: Key, label: str, values: Any) -> dict[str, Overrides]:
    _, dotted = key
    if dotted == "input.path" and isinstance(values, str):
        pattern = reader.document.folder / Path(values).expanduser()
        values = matches(pattern)
        if not values:
            reader.fault(key, f"no file matches {pattern}")
            return {}
    if not isinstance(values, list) or not values:
        reader.fault(key, "expected a list of values, as in [6, 9, 12]")
        return {}
    # A stored configuration has absolute paths, and its scenarios must keep their names.
    written = with_paths(values, as_written, ("sweep", dotted.lower()))
    if dotted == "input.path" and all(isinstance(value, str) for value in values):
        names = realisation_names(written)
    else:
        names = [_point(label, n, value) for n, value in enumerate(written)]
    if len(set(names)) < len(names):
        names = [_file_word(f"{label}={n}") for n in range(len(values))]
    return {name: {dotted: value} for name, value in zip(names, values, strict=True)}


def _point(label: str, position: int, value: Any) -> str:
    text = str(position) if isinstance(value, dict | list) else str(value)[:40]
    return _file_word(f"{label}={text}")


def _file_word(name: str) -> str:
    """A scenario's name may stand for {scenario} in a path, and must not lead out of its folder."""
    word = re.sub(r"[^-+.=\w]+", "_", name)
    return word if word.strip(".") else "_" * max(len(word), 1)


def matches(pattern: Path) -> list[str]:
    """The files of a pattern, with real-10 after real-9.

    The folders at its start that exist are taken as they are spelt, brackets and all.
    """

    def natural(path: str) -> list[Any]:
        return [int(part) if part.isdigit() else part for part in re.split(r"(\d+)", path)]

    folder = next(filter(os.path.isdir, pattern.parents), None)
    if folder is None:  # a drive that Windows lacks
        return []
    found = glob.glob(str(pattern.relative_to(folder)), root_dir=folder)
    return sorted((str(folder / path) for path in found), key=natural)


def realisation_names(paths: list[str]) -> list[str]:
    """The parts of each path that set it apart from the others."""
    parts = [Path(os.path.splitext(path)[0]).parts for path in paths]
    shared = set(parts[0]).intersection(*parts[1:])
    names = ("_".join(p for p in own if p not in shared) or own[-1] for own in parts)
    return [_file_word(name.replace("=", "_")) for name in names]
