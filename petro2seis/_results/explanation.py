"""What `explain` returns, and its text."""

from dataclasses import dataclass, field
from typing import NamedTuple

from petro2seis._base.flags import Flag
from petro2seis._base.outputs import split_output
from petro2seis._base.quantities import OUTPUTS
from petro2seis._base.wording import with_unit


class ExplainedValue(NamedTuple):
    """One number on the way to a cell's result."""

    name: str
    value: float
    unit: str
    origin: str = ""
    """For an input, where it came from and whether it is the baseline's."""


@dataclass(frozen=True, repr=False)
class Explanation:
    """One cell's calculation. It prints as the text of the command."""

    cell: str
    """The cell and its date, in words."""
    source: str
    """The name of the input."""
    facies: str | None
    """None if no facies takes the cell. It then has no inputs, steps or result."""
    inputs: list[ExplainedValue] = field(default_factory=list)
    """The standard variables that the facies uses."""
    steps: dict[str, dict[str, ExplainedValue]] = field(default_factory=dict)
    """What each model gives, under its title and in the order of the calculation."""
    result: dict[str, float] = field(default_factory=dict)
    """Every output in the cell and what it follows from, before any resampling."""
    flags: int = 0
    """The bits that the variable `flags` has in the cell."""
    notes: list[str] = field(default_factory=list)
    """Why the cell is flagged."""
    why_no_facies: str = ""

    @property
    def flag_names(self) -> list[str]:
        """The name of each bit of `flags` that is set."""
        return [str(flag.name) for flag in Flag(self.flags)]

    def __repr__(self) -> str:
        lines = [f"{self.cell.capitalize()} of {self.source}"]
        if self.facies is None:
            lines.append(f"It has no result: {self.why_no_facies}.")
        else:
            lines += self._calculation()
        lines += [f"  {note}" for note in self.notes]
        return "\n".join(lines)

    def _calculation(self) -> list[str]:
        lines = [f"Facies: {self.facies}", "", "Inputs"]
        lines += [_line(value) for value in self.inputs]
        for title, values in self.steps.items():
            lines += ["", title, *map(_line, values.values())]
        lines += ["", "Result"]
        for name, value in self.result.items():
            lines.append(_line(ExplainedValue(name, value, _unit(name))))
        if self.flags:
            return [*lines, "", f"Flags: {self.flags} ({', '.join(self.flag_names)})"]
        return [*lines, "", "Flags: 0, nothing to report"]


def _unit(output: str) -> str:
    prefix, base = split_output(output)
    return "%" if prefix == "pct" else OUTPUTS[base].unit


def _line(item: ExplainedValue) -> str:
    text = f"  {item.name:<30}{with_unit(f'{item.value:.6g}', item.unit)}"
    return f"{text:<52}{item.origin}".rstrip()
