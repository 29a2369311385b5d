"""A facies' sensitivities as a table and as plain data."""

from math import isnan
from typing import Any

from petro2seis._base.quantities import OUTPUTS
from petro2seis._base.wording import with_unit
from petro2seis._calibrate.samples import TITLES
from petro2seis._calibrate.summary import table
from petro2seis._sensitivity.responses import FaciesResponses, Response


def four_digits(value: float) -> str:
    """Rounded, with no exponent below a million."""
    return f"{float(f'{value:.4g}'):g}"


def centre_text(result: FaciesResponses, name: str) -> str:
    """A property of the starting cell: 'Vp 2950 m/s'."""
    return with_unit(f"{TITLES[name]} {four_digits(result.centre[name])}", OUTPUTS[name].unit)


def _changes(result: FaciesResponses, response: Response, name: str) -> str:
    if not result.moves(response, name):
        return "-"
    changes = result.change(response, name)[response.ends("vp")]
    return " ".join(f"{change:+z6.2f}" for change in changes)


def sensitivity_text(result: FaciesResponses) -> str:
    """The change of each property at both ends of each range."""
    rows = [["Change in %, at low and high", "value", "low", "high", "", *result.centre]]
    notes = []
    for response in result.by_strength():
        ends, key = response.ends("vp"), result.short(response.key)
        if not response.in_range[ends].all():
            key += " *"
            notes = ["* an input is outside a model's range"]
        numbers = map(four_digits, (response.value, *response.values[ends]))
        changes = [_changes(result, response, name) for name in result.centre]
        rows.append([key, *numbers, response.shown_unit, *changes])
    centre = ", ".join(centre_text(result, name) for name in result.centre)
    heading = f"Facies {result.facies}, at {result.place}"
    return "\n".join([heading, centre, "", *table(rows, (0, 4)), *notes])


def _curve(response: Response) -> dict[str, Any]:
    curve = {
        "key": response.key,
        "unit": response.shown_unit,
        "value": response.value,
        "values": response.values.tolist(),
        "in_range": response.in_range.tolist(),
    }
    for name, values in response.properties.items():
        curve[name] = [None if isnan(value) else value for value in values.tolist()]
    return curve


def sensitivity_data(result: FaciesResponses) -> dict[str, Any]:
    """The layout of the command's JSON."""
    curves = [_curve(response) for response in result.by_strength()]
    return {"facies": result.facies, "centre": result.centre, "curves": curves}
