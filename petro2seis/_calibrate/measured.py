"""The measured Vp, Vs, density, Qp and Qs of a well, in our units."""

from collections.abc import Mapping
from typing import Any, NamedTuple

import numpy as np

from petro2seis._base.caller import keyed_argument
from petro2seis._base.errors import InputError, raise_all, warn
from petro2seis._base.quantities import OUTPUTS, PROPERTIES
from petro2seis._base.wording import likely_unit, span
from petro2seis._calibrate.forward import Forward
from petro2seis._config.document import Document, Reader
from petro2seis._config.values import Expression, read_value
from petro2seis._readers.table.columns import unit_suffix
from petro2seis._readers.well.logs import LOG_NAMES, POSSIBLE_IN_LOGS, SLOWNESS_NAMES


class Curve(NamedTuple):
    """A measured property in each row, and the column or expression that it came from."""

    values: np.ndarray
    source: str


def evaluated(well: Forward, written: Any, unit: str, place: str) -> np.ndarray:
    """A value of any form that a configuration takes, in each row."""
    reader = Reader(Document.from_data({}))
    value = read_value(reader, written, (place,), unit)
    raise_all(reader.faults)
    if isinstance(value, Expression) and not value.stated_unit:
        _check_slowness(well, value.text)
    variables = well.builder.variables(None)
    term = variables.value(value)
    raise_all(variables.record.faults)
    with np.errstate(all="ignore"):
        return well.evaluate({"value": term})["value"]


def _check_slowness(well: Forward, name: str) -> None:
    column = well.inputs.find(name)
    for measurement, names in SLOWNESS_NAMES.items():
        if column and column.upper() in names and not well.inputs.unit(column):
            example = keyed_argument("at_well", measurement, {"from": column, "units": "us/ft"})
            raise InputError(
                f"{column} has no unit, and could be in us/ft or us/m. Say which, as in {example}."
            )


def _column(well: Forward, name: str) -> str | None:
    """The first of the usual names that the well has, with or without a unit after it."""
    stems = {unit_suffix(column)[0].upper(): column for column in reversed(well.inputs.names)}
    usual = (*LOG_NAMES[name], *SLOWNESS_NAMES.get(name, ()))
    return next(filter(None, (well.inputs.find(word) or stems.get(word) for word in usual)), None)


def _curve(well: Forward, name: str, written: Any) -> Curve:
    unit, (low, high) = OUTPUTS[name].unit, POSSIBLE_IN_LOGS[name]
    values = evaluated(well, written, unit, name)
    source = str(written).replace("'", "")
    if isinstance(written, str) and (column := well.inputs.find(written)):
        stored = well.inputs.unit(column)
        source = f"{column} in {stored}" if stored and stored != unit else column
    present = ~np.isnan(values)
    wrong = present & ~((values >= low) & (values <= high) & np.isfinite(values))
    if not present.any():
        raise InputError(f"{source} has no values.")
    stated = present & (values != 0) & np.isfinite(values)  # some logs hold 0 in their gaps
    if 2 * (wrong & stated).sum() > stated.sum():
        usual = float(np.median(values[wrong & stated]))
        other = likely_unit(usual, unit, (low, high))
        column = source.partition(" in ")[0] if isinstance(written, str) else "NAME"
        remedy = keyed_argument("at_well", name, {"from": column, "units": other})
        raise InputError(
            f"{name} (from {source}) is about {usual:.4g}, but must be {span(low, high, unit)}."
            + (f" Is it in {other}? Then say so: {remedy}." if other else "")
        )
    if wrong.any():
        warn(
            f"{well.inputs.title}: {wrong.sum()} values of {name} are left out, as they are not "
            f"{span(low, high, unit)}; first in row {wrong.argmax() + 1}"
        )
    return Curve(np.where(wrong, np.nan, values), source)


def has_measurements(well: Forward, stated: Mapping[str, Any]) -> bool:
    """Whether `measurements` has any column to try."""
    written = (stated[name] if name in stated else _column(well, name) for name in PROPERTIES)
    return any(each is not None for each in written)


def measurements(well: Forward, stated: Mapping[str, Any]) -> dict[str, Curve]:
    """Each property that the well has. `stated` says where some are; None leaves one out."""
    title, curves, unusable = well.inputs.title, {}, []
    for name in PROPERTIES:
        written = stated[name] if name in stated else _column(well, name)
        try:
            if written is not None:
                curves[name] = _curve(well, name, written)
        except InputError as error:
            if name in stated:
                raise InputError(f"{title}: {error}") from None
            unusable.append(f"{title}: {error}")
    if not curves:
        raise_all(unusable)
        raise InputError(
            f"{title} has no Vp, Vs, density, Qp or Qs under a usual name. Say which column holds "
            f"each, as in {keyed_argument('at_well', 'vp', 'NAME')}. "
            f"Its columns: {', '.join(well.inputs.names[:60])}."
        )
    for text in unusable:
        warn(f"{text} Until then it is left out.")
    return curves
