"""Every private name that these tests use. When one moves, mend it here and nowhere else."""

from petro2seis._base.outputs import output_attributes
from petro2seis._base.quantities import OUTPUTS, STANDARD
from petro2seis._base.units import _SLOWNESS, _SPELLINGS, _TEMPERATURES
from petro2seis._cli.main import _group as command_group
from petro2seis._cli.main import main
from petro2seis._devito.model import DevitoModel

__all__ = ["DevitoModel", "command_group", "main"]


def output_names():
    return list(OUTPUTS)


def output_unit(name):
    """As a result's attribute `units` has it."""
    return output_attributes(name)["units"]


def standard_variables():
    """The unit of each, and its aliases in their order of precedence."""
    return {name: (variable.unit, variable.aliases) for name, variable in STANDARD.items()}


def unit_spellings():
    """For each of our units, how others convert to it, by spellings with blanks between them."""
    return {**_SPELLINGS, "degC": _TEMPERATURES, "slowness": _SLOWNESS}


def results_of(model):
    """The names of what a model returns."""
    return tuple(model.returns)
