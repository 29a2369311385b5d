"""Finding a variable among the names that a file holds."""

from collections.abc import Hashable, Iterable

from petro2seis._base.errors import InputError
from petro2seis._base.quantities import STANDARD

IN_CONFIG = "under input.variables"


def find_name(wanted: str, names: Iterable[Hashable], where: str = IN_CONFIG) -> str | None:
    """The name that equals `wanted`, exactly or else in another letter case.

    `where` is the place at which the user can settle a doubt.
    """
    matches = [name for name in names if isinstance(name, str) and name.lower() == wanted.lower()]
    if wanted in matches:
        return wanted
    if len(matches) > 1:
        raise InputError(
            f"the input has {' and '.join(matches)}, and either could be '{wanted}'. "
            f"Name the right one, spelled exactly, {where}."
        )
    return matches[0] if matches else None


def find_standard(variable: str, names: Iterable[Hashable], where: str = IN_CONFIG) -> str | None:
    """The name under which a file holds a standard variable: its own, or the first alias."""
    names = list(names)
    for alias in (variable, *STANDARD[variable].aliases):
        if name := find_name(alias, names, where):
            return name
    return None
