"""Better ways of reading, which old configurations go without and new ones are given."""

from collections.abc import Sequence
from pathlib import Path
from warnings import catch_warnings

from petro2seis._readers.eclipse.egrid import has_refinements
from petro2seis._readers.eclipse.files import find_case
from petro2seis._readers.spe11.files import is_map, maps_of_pattern


def series_settings(paths: Sequence[Path]) -> dict[str, bool]:
    """A lone SPE11 map stands for its series, and so does a pattern of them."""
    is_series = len(paths) == 1 and (is_map(paths[0]) or maps_of_pattern(paths[0]))
    return {"spe11": True} if is_series else {}


def refinement_settings(paths: Sequence[Path]) -> dict[str, bool]:
    """A run's refinements are read, unless other files have to fit its global grid."""
    with catch_warnings(action="ignore"):  # reading the case will tell
        cases = [find_case(path) for path in paths]
    case = cases[0] if cases and all(each == cases[0] for each in cases) else None
    return {"grid.refinements": True} if case and case.egrid and has_refinements(case.egrid) else {}
