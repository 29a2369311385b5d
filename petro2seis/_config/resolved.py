"""A configuration written out in full, to be stored with its result."""

from pathlib import Path
from typing import Any

from petro2seis._config.config import Config
from petro2seis._config.facies import MINERAL_KEYS, Facies, Fluids
from petro2seis._config.yaml_text import plain, to_yaml

_SWAPS = (".model", ".reference_density", ".source")


def resolved_text(config: Config) -> str:
    """YAML that gives the same result from any folder: overrides applied, defaults filled in.

    Where the result goes, and on which machines it is made, are left out.
    """
    named, swept = config.written_scenarios
    # Defaults of one model would be unknown keys to another that a scenario puts in its place.
    fill = not any(key.endswith(_SWAPS) for keys in config.scenarios.values() for key in keys)
    written = {key.lower(): value for key, value in config.document.data.items()}
    own = [facies for name, facies in config.facies.items() if name in written["facies"]]
    source = config.input.model_dump(exclude_defaults=True) | {"variables": config.input.variables}
    if "grid" in source:  # lengths as written, since they follow grid.length_unit
        source["grid"] = next(v for key, v in written["input"].items() if key.lower() == "grid")
    if len(config.input.path) == 1:
        source["path"] = config.input.path[0]
    data = {
        "input": source,
        "frequency": config.frequency,
        "out_of_range": config.out_of_range,
        "q_limits": config.q_limits,
        "plugins": config.plugins,
        "fluids": _fluids(config.fluids) if fill else written.get("fluids"),
        "minerals": _minerals(config, own),
        "facies": {f.name: _facies(f, written["facies"][f.name]) for f in own}
        if fill
        else written["facies"],
        "cube": config.cube and config.cube.model_dump(exclude_defaults=True),
        "scenarios": {name: _absolute(keys or {}, config) for name, keys in named.items()},
        "sweep": _absolute(swept, config),
        "uncertainty": config.uncertainty,
        "output": config.output.model_dump(exclude={"path"}),
    }
    return to_yaml(plain({key: value for key, value in data.items() if value}))


def _absolute(overrides: dict[str, Any], config: Config) -> dict[str, Any]:
    def absolute(given: Any) -> Any:
        if isinstance(given, list):
            return [absolute(each) for each in given]
        return config.document.folder / Path(given).expanduser()

    return {k: absolute(v) if k == "input.path" and v else v for k, v in overrides.items()}


def _fluids(fluids: Fluids) -> dict[str, Any]:
    return {name: choice.resolved() for name, choice in fluids.items() if choice}


def _minerals(config: Config, facies: list[Facies]) -> dict[str, Any]:
    used = [name for each in facies for name in each.minerals]
    used += filter(None, (each.stages["elastic"]["cement_mineral"] for each in facies))
    given = {k.lower(): v for k, v in config.document.data.items()}.get("minerals") or {}
    return {
        name: {
            part: getattr(value, "written", value)
            for part, value in zip([*MINERAL_KEYS, "lithology"], config.minerals[name], strict=True)
        }
        for name in [*used, *map(str.lower, given)]
    }


def _facies(facies: Facies, written: dict[str, Any]) -> dict[str, Any]:
    data = {key.lower(): value for key, value in written.items()}
    data["minerals"] = {n: v.written if v else "rest" for n, v in facies.minerals.items()}
    data |= {part: choice.resolved() for part, choice in facies.stages.items()}
    return data | ({"qp": [loss.resolved() for loss in facies.qp]} if facies.qp else {})
