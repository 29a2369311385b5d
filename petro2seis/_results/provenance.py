"""The attributes that say how a result was made."""

import hashlib
import json
from datetime import UTC, datetime
from functools import lru_cache
from pathlib import Path
from typing import Any

import xarray as xr

from petro2seis._base.version import FORMAT_VERSION, __version__
from petro2seis._config.config import Config
from petro2seis._config.resolved import resolved_text

_SAMPLES, _SAMPLE_BYTES = 64, 2**14
_OF_THE_GRID = ("origin_x", "origin_y", "rotation", "crs_wkt")


def files_read(grids: list[xr.Dataset], configs: list[Config]) -> list[Path]:
    """The files behind these grids, and those that the configurations name."""
    listed = [str(g.attrs.get("source_files") or g.encoding.get("source", "")) for g in grids]
    paths = [Path(line) for text in listed for line in text.splitlines()]
    paths += [path for config in configs for path in config.files()]
    return list(dict.fromkeys(path.absolute() for path in paths if path.exists()))


def file_facts(path: Path) -> tuple[int, int]:
    """Bytes and the time of the last change, of a file or of all in a folder."""
    files = [each for each in path.rglob("*") if each.is_file()] if path.is_dir() else [path]
    stats = [file.stat() for file in files]
    return sum(s.st_size for s in stats), max((s.st_mtime_ns for s in stats), default=0)


def fingerprint(path: Path, size: int, modified: int) -> str:
    """A hash of the size and of up to 1 MB spread through the file, so it is quick at any size."""
    # A file that is replaced by one of the same size and date has a new time of change.
    return _fingerprint(path, size, (modified, path.stat().st_ctime_ns))


@lru_cache(maxsize=2**14)  # a run asks twice for every file of every realisation
def _fingerprint(path: Path, size: int, _times: tuple[int, int]) -> str:
    digest = hashlib.sha256(str(size).encode())
    files = sorted(each for each in path.rglob("*") if each.is_file()) if path.is_dir() else [path]
    for name in files[:: max(1, len(files) // _SAMPLES)]:
        length, samples = name.stat().st_size, 1 if path.is_dir() else _SAMPLES
        step = max(_SAMPLE_BYTES, (length - _SAMPLE_BYTES) // max(samples - 1, 1))
        with name.open("rb") as file:
            for start in range(0, length, step):
                file.seek(start)
                digest.update(file.read(_SAMPLE_BYTES))
    return digest.hexdigest()[:32]


def attributes(config: Config, files: list[Path]) -> dict[str, Any]:
    """The global attributes of a result that was made from these files."""
    facts = {path: file_facts(path) for path in files}
    listed = [
        {"path": str(path), "bytes": size, "fingerprint": fingerprint(path, size, modified)}
        for path, (size, modified) in facts.items()
    ]
    now = datetime.now(UTC).strftime("%Y-%m-%dT%H:%M:%SZ")
    # A float, since classic NetCDF has no integer for more than 2 GB.
    budget = {"memory_budget": float(config.execution.memory)} if config.execution.memory else {}
    return {
        "Conventions": "CF-1.11",
        "title": "Seismic properties" + (f" of {files[0].name}" if files else ""),
        "source": f"petro2seis {__version__}",
        "history": f"{now} converted by petro2seis {__version__}",
        "format_version": FORMAT_VERSION,
        "petro2seis_version": __version__,
        "config": resolved_text(config),
        "source_files": "\n".join(map(str, files)),
        "input_files": json.dumps(listed),
        **budget,
    }


def state_attributes(grid: xr.Dataset, config: Config, baseline: str | None) -> dict[str, Any]:
    """What a reader of one scenario's values has to know."""
    facts = {name: grid.attrs[name] for name in _OF_THE_GRID if name in grid.attrs}
    facts |= {"frequency": config.frequency, "frequency_units": "Hz"}
    if config.band:
        facts["band_low"], facts["band_high"] = config.band
    if baseline:
        facts["baseline"] = baseline
    if config.time_to_top:
        facts["time_to_top"] = config.time_to_top
    return facts
