"""What a property is, by its kind and facets, which are a safer guide than its title."""

import re
from collections.abc import Sequence

from petro2seis._base.quantities import STANDARD
from petro2seis._base.variables import find_standard, letters

OTHER = "(no standard variable)"
_KINDS = {
    "porosity": "porosity",
    "totalporosity": "porosity",
    "effectiveporosity": "porosity",
    "nettogross": "net_to_gross",
    "nettogrossratio": "net_to_gross",
    "porepressure": "pore_pressure",
    "temperature": "temperature",
    "thermodynamictemperature": "temperature",
    "solutiongasoilratio": "gas_oil_ratio",
    "watersaturation": "water_saturation",
    "gassaturation": "gas_saturation",
    "irreduciblewatersaturation": "irreducible_water_saturation",
    "clayvolumefraction": "clay",
    "facies": "facies",
    "oilsaturation": OTHER,
    "capillarypressure": OTHER,
    "bubblepointpressure": OTHER,
    "relativepermeability": OTHER,
    "depth": OTHER,  # often of a cell's top, and the geometry gives that of its centre
}
_PERMEABILITY = ("permeability", "permeabilityrock", "rockpermeability")
_ALONG_I = {"i", "x", "ij", "xy", "ijk", "xyz", "horizontal"}
_OTHER_DIRECTIONS = {"j", "y", "k", "z", "vertical"}
_END_POINT = re.compile(r"i?s[wg](l|u|cr|r|ir+|c|atinit)")
_PHASES = {
    "water": "water_saturation",
    "gas": "gas_saturation",
    "waterminimum": "irreducible_water_saturation",
    "waterirreducible": "irreducible_water_saturation",
    "irreduciblewater": "irreducible_water_saturation",
    "oil": OTHER,
}


def standard_by_title(title: str) -> str | None:
    """The standard variable that an array of this name would be read as."""
    return next((name for name in STANDARD if find_standard(name, [title])), None)


def standard_by_kind(kind: str, facets: Sequence[str], title: str) -> str | None:
    """A standard variable; OTHER if it is surely none; None if only the title could tell."""
    kind, words = letters(kind), [letters(facet) for facet in facets]
    if kind in _PERMEABILITY:
        if _OTHER_DIRECTIONS & set(words):
            return OTHER
        if not words and letters(title)[-1:] in _OTHER_DIRECTIONS and letters(title)[-3:] != "ity":
            return None  # PERMZ, from a writer that gives no facets
        return "permeability" if set(words) <= _ALONG_I else None
    if kind == "saturation":
        phase = _PHASES.get("".join(words))
        # Some writers give end points, such as SWL, the same facet as the saturation itself.
        is_end_point = _END_POINT.fullmatch(letters(title))
        return None if is_end_point else phase
    if kind == "pressure" and letters(title) in ("p", "pres", "press"):
        return "pore_pressure"
    return None if words else _KINDS.get(kind)
