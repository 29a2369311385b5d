"""What the parts of one chain share while they are built."""

from dataclasses import dataclass, field, replace

from petro2seis._chain.inputs import Inputs
from petro2seis._chain.record import BuildRecord
from petro2seis._chain.variables import Variables
from petro2seis._config.config import Config
from petro2seis._config.facies import Facies


@dataclass
class BuildContext:
    """The configuration and input of a chain, and the faults and records of its parts so far."""

    config: Config
    inputs: Inputs
    facies: list[Facies]  # those that take cells, in the order in which they are tried
    at_baseline: bool
    is_background: bool  # one facies takes every cell, and the cells form no columns
    brine_filled: bool = False
    faults: list[str] = field(default_factory=list)
    # By facies; the selection's is under "", and a column model's under its place.
    records: dict[str, BuildRecord] = field(default_factory=dict)

    def variables(
        self, facies: Facies | None, record: BuildRecord, at_baseline: bool = False
    ) -> Variables:
        """A facies' variables, at the baseline if either the chain or the caller wants that."""
        variables = Variables(self.config, self.inputs, facies, record)
        if self.brine_filled and not at_baseline:
            return replace(variables, at_baseline=True, brine_filled=True)
        return variables.baseline if at_baseline or self.at_baseline else variables
