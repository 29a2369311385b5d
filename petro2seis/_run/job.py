"""What a run has to do: its scenarios, their grids and their output files."""

import gc
import warnings
from collections.abc import Iterable
from contextlib import suppress
from functools import cached_property
from itertools import islice
from pathlib import Path
from typing import NamedTuple

import pandas as pd
import xarray as xr

from petro2seis._base.caller import argument
from petro2seis._base.errors import InputError
from petro2seis._base.garbage import rarely_collecting
from petro2seis._base.target import check_distinct, check_target
from petro2seis._config.config import Config
from petro2seis._config.input_options import InputOptions
from petro2seis._readers.in_memory import as_if_read
from petro2seis._readers.open import read_grid
from petro2seis._results.convert import named_faults, statistics_faults
from petro2seis._results.provenance import files_read
from petro2seis._results.scenario import Scenario
from petro2seis._results.shared import SharedParts
from petro2seis._run.identity import Sources
from petro2seis._run.selection import chosen_scenarios, with_realisations

PLACEHOLDER = "{scenario}"
STATISTICS = "statistics"
# Statistics need a block of every scenario at once, so their blocks are smaller, down to this.
FEWEST_CELLS = 2**14

# Of the scenarios that are not run, the configurations of this many are checked.
_MOST_UNRUN_CHECKED = 200
_MOST_UNRUN_BUILT = 20  # and the chains of this many, to see which keys they use
_KEYS_THAT_NAME_FILES = ("input", "cube", "plugins")


class RunRequest(NamedTuple):
    """What is asked of a run or a check, before it is known how large its blocks can be."""

    config: Config
    only: str | None = None  # one scenario, by name or position
    in_memory: xr.Dataset | pd.DataFrame | None = None  # the model, in place of input.path

    def job(self, chunk_cells: int, summary_path: Path | None = None) -> "RunJob":
        """The job, in blocks of about this many cells."""
        return RunJob(self.config, chunk_cells, self.only, summary_path, self.in_memory)


class RunJob:
    """The scenarios of a request and their files. Each is worked out once, when first needed."""

    def __init__(
        self,
        config: Config,
        chunk_cells: int,
        only: str | None = None,
        summary_path: Path | None = None,
        in_memory: xr.Dataset | pd.DataFrame | None = None,
    ) -> None:
        self.config = with_realisations(config)
        self.chunk_cells = chunk_cells
        self.only = only
        self.summary_path = summary_path
        self.in_memory = in_memory
        self._sources = Sources()
        self._shared = SharedParts()
        self._grids: dict[str, xr.Dataset] = {}  # by how they are read
        self._scenarios: dict[str, Scenario] = {}
        self._files: dict[str, list[Path]] = {}  # by scenario

    def resize(self, chunk_cells: int) -> None:
        """Change the size of the blocks. The input is then opened again."""
        if chunk_cells != self.chunk_cells:
            self.chunk_cells, self._shared = chunk_cells, SharedParts()
            self._grids.clear()
            self._scenarios.clear()
            gc.collect()  # a scenario is in a cycle with its inputs, and holds the geometry

    @cached_property
    def configs(self) -> dict[str, Config]:
        """Each scenario to run. A configuration that has none is the one scenario ''."""
        if self.only is None:
            names = list(self.config.scenarios)
        else:
            names = chosen_scenarios(self.config, self.only)
        return {name: self.config.scenario(name) for name in names} or {"": self.config}

    def grid(self, config: Config) -> xr.Dataset:
        """A scenario's input, opened once for all the scenarios that read it alike."""
        options = [getattr(config.input, name) for name in InputOptions.model_fields]
        key = repr([config.input.path, *options])
        if key not in self._grids:
            self._sources.note(path for path in config.input.path if path.is_file())
            grid = self._open(config)
            self._sources.note(files_read([grid], []))
            self._grids[key] = grid
        return self._grids[key]

    def _open(self, config: Config) -> xr.Dataset:
        cells = self.chunk_cells
        if not config.cube:  # a chunk of over two blocks is cut up, and read again for each part
            cells = min(cells, 2 * self._cells_a_scenario())
        if self.in_memory is None:
            if not config.input.path:
                raise InputError(
                    f"no input: set input.path in the configuration, or pass {argument('input')}"
                )
            return read_grid(config.input.path, config.input, cells)
        if config.input.path:
            raise InputError(
                "a scenario that sets input.path reads its own files, so it cannot take a model "
                f"in memory. Leave out {argument('input')}."
            )
        return as_if_read(self.in_memory, config.input, cells)

    def scenario(self, name: str) -> Scenario:
        """One of `configs`, on its grid."""
        if name not in self._scenarios:
            config = self.configs[name]
            grid = self.grid(config)
            self._files[name] = files_read([grid], [config])
            self._sources.note(self._files[name])
            self._scenarios[name] = Scenario(
                grid,
                config,
                self._cells_a_scenario(),
                self._shared,
                ranges=True,
                cells_alone=self.chunk_cells,
            )
        return self._scenarios[name]

    def scenarios(self, names: Iterable[str] | None = None) -> dict[str, Scenario]:
        """These scenarios by name, or else all that are to be run."""
        return {name: self.scenario(name) for name in names or self.configs}

    def unrun_scenarios(self) -> list[Scenario]:
        """Some of those that are not to be run, but are sound and read no other files."""
        configs = (
            self.config.scenario(name)
            for name, keys in self.config.scenarios.items()
            if name not in self.configs and "input.path" not in keys
        )
        scenarios = []
        for config in islice(configs, _MOST_UNRUN_BUILT):
            with suppress(InputError), warnings.catch_warnings(action="ignore"):
                scenario = Scenario(self.grid(config), config, self.chunk_cells, self._shared)
                if not scenario.faults():
                    scenarios.append(scenario)
        return scenarios

    def _cells_a_scenario(self) -> int:
        if not self.has_statistics_inside:
            return self.chunk_cells
        # Only results wait for the other scenarios, and they take under a third of a task's bytes.
        share = 3 * self.chunk_cells // len(self.configs)
        return min(self.chunk_cells, max(share, FEWEST_CELLS))

    @rarely_collecting()
    def faults(self) -> list[str]:
        """All that can be seen without reading the cells, in every scenario to run."""
        by_scenario: dict[str, list[str]] = {}
        for name, config in self.configs.items():
            try:
                by_scenario[name] = self.scenario(name).faults()
            except InputError as error:
                by_scenario[name] = [*config.faults, str(error)]
        faults = [*self.config.faults, *named_faults(by_scenario)]
        unrun = [name for name in self.config.scenarios if name not in self.configs]
        for name in unrun[:_MOST_UNRUN_CHECKED]:
            faults += self.config.scenario(name).faults
        faults += statistics_faults(self.config, len(self.config.scenarios))
        return faults + self._target_faults()

    def _target_faults(self) -> list[str]:
        if not self.config.output.path:
            return []
        try:
            check_distinct(self.all_outputs())
            for path in self.outputs():
                check_target(path, overwrite=True, inputs=self.protected)
        except InputError as error:
            return [str(error)]
        return []

    @property
    def path(self) -> Path:
        """The output as it is named, perhaps with `PLACEHOLDER` in it."""
        if self.config.output.path:
            return self.config.output.path
        raise InputError(
            "no output: set output.path in the configuration, or pass "
            f"{argument('output', flag='-o')}"
        )

    @property
    def _has_a_file_each(self) -> bool:
        return PLACEHOLDER in str(self.config.output.path)

    def _path_of(self, name: str) -> Path:
        return Path(str(self.path).replace(PLACEHOLDER, name))

    def outputs(self) -> dict[Path, list[str]]:
        """Each file to write, with its scenarios."""
        if not self._has_a_file_each:
            return {self.path: list(self.configs)}
        if not self.config.scenarios:
            raise InputError(
                f"the output {self.path} has {PLACEHOLDER}, but there are no scenarios"
            )
        if self.config.output.statistics and STATISTICS in self.config.scenarios:
            raise InputError(
                f"the name '{STATISTICS}' is taken by the statistics; rename that scenario"
            )
        return {self._path_of(name): [name] for name in self.configs}

    @property
    def statistics_path(self) -> Path | None:
        """Where scenarios have a file each, their statistics have one too."""
        if self.config.output.statistics and self._has_a_file_each and self.only is None:
            return self._path_of(STATISTICS)
        return None

    def all_outputs(self) -> list[Path]:
        """The files of the scenarios, and then that of the statistics."""
        paths = list(self.outputs())
        if self.statistics_path:
            paths.append(self.statistics_path)
        return paths

    @property
    def stacked(self) -> bool:
        """Whether the output has the dimension `scenario`."""
        several = self.only is None or len(self.configs) > 1
        return bool(self.config.scenarios) and not self._has_a_file_each and several

    @property
    def has_statistics_inside(self) -> bool:
        """Whether one file holds the scenarios and their statistics, which need all at once."""
        return self.stacked and bool(self.config.output.statistics)

    @property
    def is_compressed(self) -> bool:
        """If so, the output's size is not known beforehand."""
        return self.config.output.compression != "none"

    def files(self, names: list[str] | None = None) -> list[Path]:
        """What these scenarios read, or else all that are to be run."""
        paths = [path for name in self.scenarios(names) for path in self._files[name]]
        return list(dict.fromkeys(paths))

    def changed_files(self, names: list[str]) -> list[Path]:
        """Those that are no longer as they were opened. A plugin was read whole at the start."""
        plugins = {path for name in names for path in self.configs[name].plugins}
        return self._sources.changed(path for path in self.files(names) if path not in plugins)

    @cached_property
    def protected(self) -> list[Path]:
        """What no output may replace: all that any scenario reads, whether or not it is run."""
        configs = [self.config, *self.configs.values()]
        # Opening every realisation is slow, and needless if nothing would be replaced.
        if any(path.exists() for path in self._targets()):
            for name, keys in self.config.scenarios.items():
                names_files = any(key.startswith(_KEYS_THAT_NAME_FILES) for key in keys)
                if names_files and name not in self.configs:
                    configs.append(self.config.scenario(name))
        paths = [self.config.document.path] if self.config.document.path else []
        for config in configs:
            paths += [*config.input.path, *config.files()]
            with suppress(InputError), warnings.catch_warnings(action="ignore"):
                paths += files_read([self.grid(config)], [])
        return list(dict.fromkeys(paths))

    def _targets(self) -> list[Path]:
        targets: list[Path] = []
        if self.config.output.path:
            targets += map(self._path_of, [*self.configs, STATISTICS])
        if self.summary_path:
            targets.append(self.summary_path.expanduser())
        return targets

    @rarely_collecting()
    def identity(self, names: list[str]) -> str:
        """A hash of all that decides one output file.

        It is empty for a model in memory. Such a run saves no blocks, and vouches for no file.
        """
        if self.in_memory is not None:
            return ""
        configs = {name: self.configs[name] for name in names}
        return self._sources.identity(configs, self.files(names))
