"""Words for ranges, and for the unit that an impossible value is probably in."""

from math import inf

from petro2seis._base.units import linear

# For each of our units: others that people use for it, and the values that real rock has.
_LOOKALIKES = {
    "fraction": (("%",), (0.0101, 1)),
    "MPa": (("bar", "psi", "kPa", "Pa"), (1, 150)),
    "GPa": (("MPa", "Pa"), (0.001, 300)),
    "kg/m3": (("g/cm3",), (100, 8000)),
    "m/s": (("km/s", "ft/s"), (100, 9000)),
    "degC": (("K", "degF"), (0, 200)),
    "ppm": (("fraction",), (100, 400000)),
    "mD": (("m2",), (1e-9, 1e5)),
}
# These may be 0, but a value between that and this is in km/s, a fraction or m2.
LEAST_IF_ANY = {"vs": 10.0, "salinity": 1.0, "permeability": 1e-10}


def likely_unit(value: float, unit: str, allowed: tuple[float, float]) -> str:
    """The units in which `value` would be both allowed and ordinary; empty if there are none."""
    others, (low, high) = _LOOKALIKES.get(unit, ((), (0, 0)))
    for other in others:
        scale, offset = linear(other, unit)
        if max(low, allowed[0]) <= value * scale + offset <= min(high, allowed[1]):
            return other
    return ""


def with_unit(text: str, unit: str) -> str:
    return text if unit in ("1", "fraction", "") else f"{text} {unit}"


def span(low: float | str, high: float | str, unit: str = "") -> str:
    """A range in words: '0 to 0.4', 'at least 1 MPa'."""
    a, b = (f"{end:.6g}" if not isinstance(end, str) else end for end in (low, high))
    if high == inf:
        return (
            "finite"
            if low == -inf
            else "positive"
            if low == 1e-12
            else with_unit(f"at least {a}", unit)
        )
    return with_unit(f"at most {b}" if low == -inf else a if a == b else f"{a} to {b}", unit)


def in_bytes(size: float) -> str:
    for unit in ("bytes", "kB", "MB", "GB"):
        if size < 999.5:
            return f"{size:.3g} {unit}"
        size /= 1000
    return f"{size:,.1f} TB"
