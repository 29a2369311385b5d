"""The list of checks, and their application to a job.

To add a check, write a function that gives a `CheckOutcome`, or None where it does not apply, and
name it in one of the two lists.
"""

from collections.abc import Iterable, Mapping
from dataclasses import dataclass, field
from functools import cached_property

from petro2seis._base.garbage import rarely_collecting
from petro2seis._cells.counts import CellCounts
from petro2seis._readers.netcdf_file import keeping_files_open
from petro2seis._run.checks.cells import clipped, coverage
from petro2seis._run.checks.configuration import baseline, guesses
from petro2seis._run.checks.cube import overburden, volume
from petro2seis._run.checks.fluids import fluid_density
from petro2seis._run.checks.outcome import CheckOutcome, worst_of_each
from petro2seis._run.checks.unused import unused
from petro2seis._run.job import RunJob

_OF_COUNTS = (coverage, clipped)  # these take what became of a scenario's cells
_OF_SCENARIO = (volume, baseline, overburden, fluid_density)  # and these, the scenario itself


@dataclass
class Checker:
    """Makes the checks of one job, each once."""

    job: RunJob
    scheduler: str
    _by_scenario: dict[str, list[CheckOutcome]] = field(default_factory=dict)

    def outcomes(
        self, names: Iterable[str], counts: Mapping[str, CellCounts] | None = None
    ) -> list[CheckOutcome]:
        """Each check at its worst over these scenarios. Those of the cells need their `counts`."""
        counts = counts or {}
        outcomes = [
            check(total).of_scenario(name) for name, total in counts.items() for check in _OF_COUNTS
        ]
        outcomes += [outcome for name in names for outcome in self._of_scenario(name)]
        empty = self._empty_facies(counts)
        idle = self._unused_with(empty) if empty else self._unused
        return [*worst_of_each(outcomes), guesses(self.job.config), idle]

    def _of_scenario(self, name: str) -> list[CheckOutcome]:
        if name not in self._by_scenario:
            with keeping_files_open():
                made = [check(self.job.scenario(name)) for check in _OF_SCENARIO]
            self._by_scenario[name] = [each.of_scenario(name) for each in made if each]
        return self._by_scenario[name]

    @cached_property
    def _unused(self) -> CheckOutcome:
        return self._unused_with([])

    @rarely_collecting()
    def _unused_with(self, empty_facies: list[str]) -> CheckOutcome:
        scenarios = [*self.job.scenarios().values(), *self.job.unrun_scenarios()]
        return unused(scenarios, self.scheduler, empty_facies)

    def _empty_facies(self, counts: Mapping[str, CellCounts]) -> list[str]:
        """Those whose codes or rule match no cell, which only the counts of all scenarios show."""
        config = self.job.config
        if len(counts) < max(len(config.scenarios), 1):
            return []
        needed = {name for total in counts.values() for name in total.facies}
        needed |= {facies.non_net for facies in config.selecting if facies.non_net}
        needed |= set(config.cube.facies if config.cube else [])
        return [f.name for f in config.selecting if f.name not in needed and f.where != "rest"]
