"""What a run has to do: its scenarios, their grids and their output files."""

import glob
import warnings
from contextlib import suppress
from dataclasses import dataclass, field
from functools import cached_property
from pathlib import Path

import xarray as xr

from petro2seis._base.errors import InputError, warn
from petro2seis._base.target import check_target
from petro2seis._config.config import Config
from petro2seis._config.input_options import InputOptions
from petro2seis._config.load import draft_config
from petro2seis._config.scenarios import matches
from petro2seis._grid.axes import time_dimension
from petro2seis._readers.open import read_grid
from petro2seis._results.convert import named_faults, statistics_faults
from petro2seis._results.provenance import files_read
from petro2seis._results.scenario import CubePlans, Scenario
from petro2seis._run.identity import Sources

PLACEHOLDER = "{scenario}"
STATISTICS = "statistics"


@dataclass
class RunJob:
    config: Config
    chunk_cells: int
    only: str | None = None  # one scenario, by name or position
    summary_path: Path | None = None
    _sources: Sources = field(default_factory=Sources)
    _files: dict[str, list[Path]] = field(default_factory=dict)
    _grids: dict[str, xr.Dataset] = field(default_factory=dict)
    _plans: CubePlans = field(default_factory=CubePlans)
    _scenarios: dict[str, Scenario] = field(default_factory=dict)

    def __post_init__(self) -> None:
        self.config = _with_realisations(self.config)

    @cached_property
    def configs(self) -> dict[str, Config]:
        """Each scenario to run. A configuration that has none is the one scenario ''."""
        names = list(self.config.scenarios)
        if self.only is None:
            return {name: self.config.scenario(name) for name in names} or {"": self.config}
        if not names:
            raise InputError(f"--scenario {self.only}: the configuration has no scenarios or sweep")
        chosen = [name for name in names if name == self.only]
        if self.only in self.config.written_scenarios[0]:  # a named one, at each point of a sweep
            chosen = chosen or [name for name in names if name.startswith(f"{self.only},")]
        placed = names[int(self.only) :][:1] if self.only.isdecimal() else []
        if chosen and placed and chosen != placed:
            warn(
                f"--scenario {self.only} is taken as a name, not as the position of '{placed[0]}'. "
                "A job array that counts from 0 would miss a scenario; give it the names."
            )
        chosen = chosen or placed
        if not chosen:
            listed = "".join(f"\n  {n}  {name}" for n, name in enumerate(names[:30]))
            raise InputError(f"there is no scenario '{self.only}'. By position, they are:{listed}")
        return {name: self.config.scenario(name) for name in chosen}

    def grid(self, config: Config) -> xr.Dataset:
        """Opened once for all the scenarios that read it alike."""
        if not config.input.path:
            raise InputError("no input: set input.path in the configuration, or pass --input")
        key = repr(
            [config.input.path, *(getattr(config.input, n) for n in InputOptions.model_fields)]
        )
        if key not in self._grids:
            self._sources.note(path for path in config.input.path if path.is_file())
            grid = read_grid(config.input.path, config.input, chunk_cells=self.chunk_cells)
            self._sources.note(files_read([grid], []))
            self._grids[key] = grid
        return self._grids[key]

    def scenario(self, name: str) -> Scenario:
        if name not in self._scenarios:
            config = self.configs[name]
            together = len(self.configs) if self.stacked and self.config.output.statistics else 1
            cells = max(self.chunk_cells // together, min(self.chunk_cells, 2**14))
            grid = self.grid(config)
            self._files[name] = files_read([grid], [config])
            self._sources.note(self._files[name])
            self._scenarios[name] = Scenario(grid, config, cells, self._plans, True)
        return self._scenarios[name]

    def faults(self) -> list[str]:
        """All that can be seen without reading the cells, in every scenario to run."""
        found: dict[str, list[str]] = {}
        for name, config in self.configs.items():
            try:
                found[name] = self.scenario(name).faults()
            except InputError as error:
                found[name] = [*config.faults, str(error)]
        others = [n for n in self.config.scenarios if n not in self.configs][:200]
        unrun = [fault for name in others for fault in self.config.scenario(name).faults]
        count = len(self.config.scenarios)
        return [
            *self.config.faults,
            *named_faults(found),
            *unrun,
            *statistics_faults(self.config, count),
            *self._target_faults(),
        ]

    def _target_faults(self) -> list[str]:
        try:
            outputs = self.outputs() if self.config.output.path else {}
            protected = self.protected if any(path.exists() for path in outputs) else []
            for path in outputs:
                check_target(path, overwrite=True, inputs=protected)
        except InputError as error:
            return [str(error)]
        return []

    @property
    def path(self) -> Path:
        if self.config.output.path:
            return self.config.output.path
        raise InputError("no output: set output.path in the configuration, or pass -o")

    @property
    def one_file_each(self) -> bool:
        return PLACEHOLDER in str(self.config.output.path)

    def path_of(self, name: str) -> Path:
        return Path(str(self.path).replace(PLACEHOLDER, name))

    def outputs(self) -> dict[Path, list[str]]:
        """Each file to write, with its scenarios."""
        if not self.one_file_each:
            return {self.path: list(self.configs)}
        if not self.config.scenarios:
            raise InputError(
                f"the output {self.path} has {PLACEHOLDER}, but there are no scenarios"
            )
        if self.config.output.statistics and STATISTICS in self.config.scenarios:
            raise InputError(
                f"the name '{STATISTICS}' is taken by the statistics; rename that scenario"
            )
        return {self.path_of(name): [name] for name in self.configs}

    @property
    def statistics_path(self) -> Path | None:
        """Where scenarios have a file each, their statistics have one too."""
        apart = self.config.output.statistics and self.one_file_each and self.only is None
        return self.path_of(STATISTICS) if apart else None

    def all_outputs(self) -> list[Path]:
        return [*self.outputs(), *filter(None, [self.statistics_path])]

    @property
    def stacked(self) -> bool:
        several = self.only is None or len(self.configs) > 1
        return bool(self.config.scenarios) and not self.one_file_each and several

    def files(self, names: list[str] | None = None) -> list[Path]:
        """What these scenarios read."""
        for name in (names := names or list(self.configs)):
            self.scenario(name)
        return list(dict.fromkeys(path for name in names for path in self._files[name]))

    def changed_files(self, names: list[str]) -> list[Path]:
        """Those that are no longer as they were opened. A plugin was read whole at the start."""
        plugins = {path for name in names for path in self.configs[name].plugins}
        return self._sources.changed(path for path in self.files(names) if path not in plugins)

    @cached_property
    def protected(self) -> list[Path]:
        """What no output may replace: all that any scenario reads, whether or not it is run."""
        configs = [self.config, *self.configs.values()]
        if any(path.exists() for path in self._targets()):
            reading = ("input", "cube", "plugins")
            others = [
                n
                for n, keys in self.config.scenarios.items()
                if any(k.startswith(reading) for k in keys)
            ]
            configs += [self.config.scenario(name) for name in others if name not in self.configs]
        found = [self.config.document.path] if self.config.document.path else []
        for config in configs:
            found += [*config.input.path, *config.files()]
            with suppress(InputError), warnings.catch_warnings(action="ignore"):
                found += files_read([self.grid(config)], [])
        return list(dict.fromkeys(found))

    def _targets(self) -> list[Path]:
        names = [*self.configs, STATISTICS] if self.config.output.path else []
        summary = [self.summary_path.expanduser()] if self.summary_path else []
        return [*map(self.path_of, names), *summary]

    @property
    def is_plain(self) -> bool:
        """Whether the output's size is known beforehand."""
        return self.config.output.compression == "none"

    def identity(self, names: list[str]) -> str:
        """A hash of all that decides one output file."""
        configs = {name: self.configs[name] for name in names}
        return self._sources.identity(configs, self.files(names))


def _with_realisations(config: Config) -> Config:
    """A pattern in input.path is an ensemble if its files hold the same variables and dates."""
    paths = config.input.path
    if len(paths) != 1 or paths[0].exists() or not glob.has_magic(str(paths[0])):
        return config
    found = matches(paths[0])
    if len(found) < 2:
        return config
    first, second = (read_grid([Path(path)], config.input) for path in found[:2])
    if (
        _contents(first) != _contents(second)
        or first.attrs["source_files"] == second.attrs["source_files"]
    ):
        return config
    sweep = {"input.path": found, **(config.document.data.get("sweep") or {})}
    return draft_config(config, {"sweep": sweep, "input.path": found[0]}, "input.path")


def _contents(grid: xr.Dataset) -> tuple[set[object], list[object]]:
    time = time_dimension(grid)
    stamps = [each for each in grid.coords.values() if each.dtype.kind == "M"]
    dates = grid[time].values.tolist() if time else [each.values.tolist() for each in stamps]
    return set(grid.data_vars), dates
