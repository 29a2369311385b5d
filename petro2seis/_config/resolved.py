"""A configuration written out in full, to be stored with its result."""

import json
import re
from functools import partial
from pathlib import Path
from typing import Any

from petro2seis._config.config import Config
from petro2seis._config.facies import MINERAL_KEYS, Facies, Fluids
from petro2seis._config.paths import joined_to, with_paths
from petro2seis._config.scenarios import lost_keys
from petro2seis._config.yaml_text import plain

_SWAPS = (".model", ".reference_density", ".source")
_BARE = re.compile(r"[A-Za-z_/][\w./-]*")
_JSON = json.JSONEncoder(ensure_ascii=False)
_RESERVED = ("null", "true", "false", "yes", "no", "on", "off")


def resolved_text(config: Config) -> str:
    """YAML that gives the same result from any folder: overrides applied, defaults filled in.

    Where the result goes, and on which machines it is made, are left out.
    """
    # Defaults of one model would be unknown keys to another that a scenario puts in its place.
    fill = not any(key.endswith(_SWAPS) for keys in config.scenarios.values() for key in keys)
    written = {key.lower(): value for key, value in config.document.data.items()}
    own = [facies for name, facies in config.facies.items() if name in written["facies"]]
    source = config.input.model_dump(exclude_defaults=True) | {"variables": config.input.variables}
    if "grid" in source:  # lengths as written, since they follow grid.length_unit
        source["grid"] = next(v for key, v in written["input"].items() if key.lower() == "grid")
    if len(config.input.path) == 1:
        source["path"] = config.input.path[0]
    fluids, recipes = written.get("fluids"), written["facies"]
    if fill:
        fluids = _fluids(config.fluids)
        recipes = {facies.name: _facies(facies, recipes[facies.name]) for facies in own}
    data = {
        "input": source,
        "frequency": config.frequency,
        "band": config.band,
        "out_of_range": config.out_of_range,
        "q_limits": config.q_limits,
        "plugins": config.plugins,
        "fluids": fluids,
        "minerals": _minerals(config, own),
        "facies": recipes,
        "cube": config.cube and config.cube.model_dump(exclude_defaults=True),
        **_scenarios(config),
        "uncertainty": config.uncertainty,
        "output": config.output.model_dump(exclude={"path"}),
    }
    data = plain(data)
    for section in _replaced_sections(data):
        data[section] = with_paths(written.get(section), partial(_absolute, config), (section,))
    (data["output"] or {}).pop("path", None)
    return _stored_form({key: value for key, value in data.items() if value})


def _replaced_sections(data: dict[str, Any]) -> set[str]:
    """Those that must stay as written: a scenario's mapping would be refused for their defaults."""
    overrides = (item for keys in data["scenarios"].values() for item in keys.items())
    lost = (dotted for key, value in overrides for dotted in lost_keys(data, key, value))
    return {dotted.partition(".")[0] for dotted in lost}


def _stored_form(data: dict[str, Any], indent: str = "") -> str:
    """Mappings as blocks, and the rest as JSON, which is YAML too.

    A run hashes this text for every scenario, and ruamel takes a hundred times as long to write it.
    """
    lines = []
    for key, value in data.items():
        head = f"{indent}{_quoted(key)}:"
        if isinstance(value, dict) and value:
            lines.append(f"{head}\n{_stored_form(value, indent + '  ')}")
        else:
            lines.append(f"{head} {_quoted(value)}\n")
    return "".join(lines)


def _quoted(value: Any) -> str:
    is_bare = isinstance(value, str) and _BARE.fullmatch(value) and value.lower() not in _RESERVED
    return value if is_bare else _JSON.encode(value)


def _absolute(config: Config, written: str) -> str:
    return str(config.document.folder / Path(written).expanduser())


def _scenarios(config: Config) -> dict[str, Any]:
    """The sections `scenarios` and `sweep`, with absolute paths."""
    (named, swept), folder = config.written_scenarios, config.document.folder
    absolute = partial(_absolute, config)

    def points(key: str, values: Any) -> Any:
        """Those in a list are named after their paths, as they were written."""
        change = partial(joined_to, folder) if isinstance(values, list) else absolute
        return with_paths(values, change, ("sweep", key.lower()))

    named = {name: keys or {} for name, keys in named.items()}
    return {
        "scenarios": with_paths(named, absolute, ("scenarios",)),
        "sweep": {key: points(key, values) for key, values in swept.items()},
    }


def _fluids(fluids: Fluids) -> dict[str, Any]:
    return {name: choice.resolved() for name, choice in fluids.items() if choice}


def _minerals(config: Config, recipes: list[Facies]) -> dict[str, Any]:
    used = [name for facies in recipes for name in facies.minerals]
    used += filter(None, (facies.stages["elastic"]["cement_mineral"] for facies in recipes))
    listed = {k.lower(): v for k, v in config.document.data.items()}.get("minerals") or {}
    return {
        name: {
            part: getattr(value, "written", value)
            for part, value in zip([*MINERAL_KEYS, "lithology"], config.minerals[name], strict=True)
        }
        for name in [*used, *map(str.lower, listed)]
    }


def _facies(facies: Facies, written: dict[str, Any]) -> dict[str, Any]:
    data = {key.lower(): value for key, value in written.items()}
    data["minerals"] = {n: v.written if v else "rest" for n, v in facies.minerals.items()}
    data |= {part: choice.resolved() for part, choice in facies.stages.items()}
    if facies.qp:
        data["qp"] = [loss.resolved() for loss in facies.qp]
    return data
