"""Finding a variable among the names that a file holds."""

import re
from collections.abc import Hashable, Iterable, Mapping
from functools import lru_cache
from typing import Any

from petro2seis._base.errors import InputError
from petro2seis._base.quantities import STANDARD

IN_CONFIG = "under input.variables"
STANDS_FOR = "stands_for"  # the attribute by which a reader says which quantity an array is


def find_name(wanted: str, names: Iterable[Hashable], where: str = IN_CONFIG) -> str | None:
    """The name that equals `wanted`, exactly or else in another letter case.

    `where` is the place at which the user can settle a doubt.
    """
    folded = wanted.lower()
    matches = [name for name in names if isinstance(name, str) and name.lower() == folded]
    if wanted in matches:
        return wanted
    if len(matches) > 1:
        raise InputError(
            f"the input has {' and '.join(matches)}, and either could be '{wanted}'. "
            f"Name the right one, spelled exactly, {where}."
        )
    return matches[0] if matches else None


def letters(name: Hashable) -> str:
    """A name in lower case, without the blanks and marks between its words."""
    return re.sub(r"[\W_]", "", str(name).lower())


@lru_cache(maxsize=2**12)  # every realisation has the same names
def spells(name: Hashable, variable: str) -> bool:
    """Whether a name is a variable's words joined otherwise: 'Gas saturation', 'saturationGas'."""
    words = variable.split("_")
    return len(words) > 1 and letters(name) in ("".join(words), "".join(words[::-1]))


def find_marked(quantity: str, variables: Mapping[Any, Any]) -> str | None:
    """The variable that its reader has marked as this quantity."""
    marked = (name for name, each in variables.items() if each.attrs.get(STANDS_FOR) == quantity)
    return next(map(str, marked), None)


def find_standard(variable: str, names: Iterable[Hashable], where: str = IN_CONFIG) -> str | None:
    """The name under which a file holds a standard variable: marked, its own, or an alias."""
    if isinstance(names, Mapping) and (marked := find_marked(variable, names)):
        return marked
    names = list(names)
    for alias in (variable, *STANDARD[variable].aliases):
        if name := find_name(alias, names, where):
            return name
    spelled = [str(name) for name in names if spells(name, variable)]
    if len(spelled) > 1:
        raise InputError(
            f"the input has {' and '.join(spelled)}, and either could be '{variable}'. "
            f"Name the right one {where}."
        )
    return spelled[0] if spelled else None
