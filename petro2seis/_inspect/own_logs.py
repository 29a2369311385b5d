"""The elastic logs of a well: their likely units, and a recipe that keeps them."""

from petro2seis._grid.kind import geometry_of
from petro2seis._inspect.guesses import Guesses
from petro2seis._inspect.lines import Line, quoted
from petro2seis._readers.well.logs import SLOWNESS_NAMES, log_columns

_SLOWEST = {"vp": 140, "vs": 300}  # us/ft; a log that is typically slower is likelier in us/m


def likely_units(guesses: Guesses) -> dict[str, str]:
    """For those of Vp, Vs and density that have no unit, and do not look like ours."""
    units = {}
    for name, column in log_columns(guesses.grid).items():
        if name in ("qp", "qs") or guesses.grid[column].attrs.get("units"):
            continue
        typical = guesses.of(column).typical
        if column.upper() in SLOWNESS_NAMES.get(name, ()):
            units[name] = "us/ft" if typical < _SLOWEST[name] else "us/m"
        elif typical < 10:
            units[name] = "g/cm3" if name == "rho" else "km/s"
    return units


def logged_rock(guesses: Guesses) -> list[Line]:
    """The `where` and `elastic` of the rows whose velocities are known; none if no row's are."""
    columns = log_columns(guesses.grid) if geometry_of(guesses.grid).has_rows else {}
    columns = {name: column for name, column in columns.items() if column.isidentifier()}
    if "vp" not in columns:
        return []
    # A log with values in few rows would take Vp away from the others.
    least, units = guesses.of(columns["vp"]).defined / 2, likely_units(guesses)
    kept = {
        name: column
        for name, column in columns.items()
        if name in ("vp", "vs", "rho") and guesses.of(column).defined > least
    }
    sources = [
        f"{name}: {{from: {quoted(column)}, units: {units[name]}}}"
        if name in units
        else f"{name}: {quoted(column)}"
        for name, column in kept.items()
    ]
    doubt = "GUESS: the units, from the values" if units.keys() & kept.keys() else ""
    return [
        Line("where", " and ".join(f"not isnan({column})" for column in kept.values())),
        Line("elastic", f"{{model: measured, {', '.join(sources)}}}", doubt),
    ]
