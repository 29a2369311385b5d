"""The program that decides which facies takes each cell."""

from dataclasses import replace
from math import nan
from typing import NamedTuple

from petro2seis._base.errors import InputError
from petro2seis._chain.context import BuildContext
from petro2seis._chain.programs import INACTIVE, NO_FACIES, FaciesSelector
from petro2seis._chain.record import BuildRecord
from petro2seis._chain.tables import matches
from petro2seis._chain.variables import Variables
from petro2seis._config.facies import Facies
from petro2seis._config.values import Value
from petro2seis._engine import expression, graph
from petro2seis._engine.graph import Term


class FaciesSelection(NamedTuple):
    """The terms that sort the cells, and their program."""

    position: Term  # of the cell's facies in the list, or NO_FACIES or INACTIVE
    codes: Term  # NaN if no facies is selected by code
    program: FaciesSelector | None  # None if the first facies takes every cell


def select_facies(context: BuildContext) -> FaciesSelection:
    """Each active cell goes to the first facies whose rule it meets."""
    record = context.records[""] = BuildRecord()
    variables, active = context.variables(None, record), _active(context)
    codes: Term = nan
    if not context.is_background and any(facies.codes for facies in context.facies):
        codes = replace(variables, when=active).raw("facies")

    rules: list[Term] = []
    untaken = active  # a rule's checks apply only in the cells that reach it
    for facies in context.facies:
        if context.is_background:
            rule: Term = 1.0
        else:
            rule = _rule(facies, replace(variables, when=untaken), codes)
        rules.append(rule)
        untaken = graph.where(rule, 0.0, untaken)

    index: Term = NO_FACIES
    for position, rule in reversed(list(enumerate(rules))):
        index = float(position) if rule == 1 else graph.where(rule, float(position), index)
    if active != 1:
        index = graph.where(active, index, INACTIVE)

    context.faults += record.faults
    if record.columns:
        context.faults.append("facies cannot be selected by a pressure that column_weight gives")
    if index == 0:
        return FaciesSelection(index, codes, None)
    names = {code: name for name, code in context.inputs.code_names(codes).items()}
    return FaciesSelection(index, codes, FaciesSelector(index, codes, record, names))


def _active(context: BuildContext) -> Term:
    """1 in the cells to convert, and 0 in the others."""
    if not context.inputs.active:
        return 1.0
    stored = context.inputs.node(context.inputs.active, context.at_baseline)
    return expression.both(expression.less(0.0, stored), 1.0 - expression.missing(stored))


def _rule(facies: Facies, variables: Variables, codes: Term) -> Term:
    """Not 0 in the cells that meet the facies' `where` or `codes`."""
    if facies.where == "rest":
        return 1.0
    if isinstance(facies.where, Value):
        return variables.value(facies.where)
    try:
        return matches(variables.inputs, codes, facies.codes)
    except InputError as error:
        return variables.fault(f"{facies.place}.codes", error)
