"""Words for ranges, counts, lists and sizes, and for the unit that a value is probably in."""

from collections.abc import Iterable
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
    """A number in words, followed by its unit unless it has none."""
    return text if unit in ("1", "fraction", "") else f"{text} {unit}"


def span(low: float | str, high: float | str, unit: str = "") -> str:
    """A range in words: '0 to 0.4', 'at least 1 MPa'."""
    first, last = (end if isinstance(end, str) else f"{end:.6g}" for end in (low, high))
    if low == -inf and high == inf:
        return "finite"
    if low == 1e-12 and high == inf:
        return "positive"
    if high == inf:
        return with_unit(f"at least {first}", unit)
    if low == -inf:
        return with_unit(f"at most {last}", unit)
    return with_unit(first if first == last else f"{first} to {last}", unit)


def counted(count: int, noun: str, plural: str = "") -> str:
    """'1 cell' or '1,200 cells'."""
    if count == 1:
        return f"1 {noun}"
    return f"{count:,} {plural or noun + 's'}"


def joined(words: Iterable[object], conjunction: str = "and") -> str:
    """'a, b and c'."""
    texts = [str(word) for word in words]
    if len(texts) < 2:
        return "".join(texts)
    return f"{', '.join(texts[:-1])} {conjunction} {texts[-1]}"


def box_in_words(bounds: Iterable[Iterable[float]]) -> str:
    """'x 0 to 400, y 0 to 100, depth 900 to 950 m'."""
    ranges = zip(("x", "y", "depth"), bounds, strict=True)
    return ", ".join(f"{name} {low:.0f} to {high:.0f}" for name, (low, high) in ranges) + " m"


def in_bytes(size: float) -> str:
    """A size such as '1.5 GB'."""
    for unit in ("bytes", "kB", "MB", "GB"):
        if size < 999.5:
            return f"{size:.3g} {unit}"
        size /= 1000
    return f"{size:,.1f} TB"
