"""What to tell the user about a standard variable: its origin, its absence, a doubtful unit."""

from math import inf

from petro2seis._base.errors import warn
from petro2seis._base.quantities import STANDARD
from petro2seis._chain.inputs import DEPTH, InputField, Inputs
from petro2seis._chain.range_checks import RangeChecks
from petro2seis._engine import graph
from petro2seis._engine.graph import Term
from petro2seis._engine.program import Check

# Few reservoirs pass these, and the unit in which such a number would be ordinary.
_ORDINARY = {
    "pore_pressure": (150, "bar"),
    "confining_pressure": (250, "bar"),
    "effective_pressure": (150, "bar"),
    "temperature": (270, "K"),
}
_EXAMPLES = {
    "clay": 0.1,
    "porosity": 0.2,
    "temperature": "80 degC",
    "confining_pressure": "0.0226 * depth",
    "pore_pressure": "0.0101 * depth",
    "water_saturation": 1,
    "gas_saturation": 0,
    "permeability": "100 mD",
    "gas_oil_ratio": 100,
    "net_to_gross": 0.8,
}


def describe_origin(name: str, stored_name: str, inputs: Inputs) -> str:
    """The array that a standard variable is read from, as in 'PRESSURE in bar'."""
    origin = stored_name
    if stored_name == DEPTH:
        origin = "its log" if inputs.at_well else "the geometry"
    unit = inputs.unit(stored_name)
    return origin if unit in ("", "1", STANDARD[name].unit) else f"{origin} in {unit}"


def describe_missing(name: str, inputs: Inputs) -> str:
    """The fault of needing a standard variable that nothing gives, with its remedy."""
    looked_for = ", ".join([name, *STANDARD[name].aliases])
    example = inputs.definition(name, _EXAMPLES.get(name, "NAME"))
    if inputs.at_well:
        advice = f"Give it, as in {example}."
    else:
        advice = f"Give it under input.variables or the facies' variables, as in {example}."
    if name == "clay":
        shale = inputs.find("VSH") or "VSH"
        of_bulk = inputs.definition("clay", shale)
        of_solid = inputs.definition("clay", {"from": shale, "basis": "solid"})
        advice += (
            f" To use a shale volume, say which it is: {of_bulk} for a fraction of the "
            f"bulk rock, or {of_solid}."
        )
    if name == "gas_oil_ratio":
        advice += " For oil with no gas, choose `oil: dead_oil`."
    return f"{name} is needed, but {inputs.title} has none of {looked_for}. {advice}"


def describe_unclear_gas(inputs: Inputs) -> str:
    """The fault of not knowing whether oil or gas fills what the water leaves."""
    return (
        f"{inputs.title} has no gas_saturation (SGAS, SG), and fluids has both oil and gas, so it "
        "is not clear which fills the pores. Remove one, or give gas_saturation "
        f"{inputs.where_to_define}."
    )


def doubt_unit(
    name: str, label: str, value: Term, inputs: Inputs, range_checks: RangeChecks
) -> None:
    """Check a variable that comes straight from the file, for a missing or mislabelled unit."""
    sources = graph.source_keys([value])
    if len(sources) != 1 or not isinstance(sources[0], InputField):
        return
    (field,) = sources
    as_stored, unit = graph.source(field), STANDARD[name].unit
    say_so = f"Either way, say so with {{from: {field.name}, units:"
    if name in _ORDINARY and not inputs.unit(field.name) and value is as_stored:
        if field.name == "PRESSURE" and "GRDECL" in inputs.grid.attrs.get("source_format", ""):
            warn(f"PRESSURE has no unit and is read in MPa. Is it in bar or psi? {say_so} ...}}")
        most, other_unit = _ORDINARY[name]
        text = f"{label} is extreme for {unit}"
        remedy = f"Is it in {other_unit}? {say_so} ...}}"
        range_checks.doubt(text, remedy, Check(value, -inf, most), unit)
    elif name in ("porosity", "water_saturation") and value is as_stored * 0.01:
        text = f"{label} is labelled as percent, and does not pass 1%"
        remedy = f"Is it a fraction? {say_so} fraction}} or '%'"
        range_checks.doubt(text, remedy, Check(value, 0.01001, inf, when=value), unit)
