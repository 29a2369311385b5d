"""Where a table's own columns put the hole: from its positions, or else from its angles."""

from typing import NamedTuple

import numpy as np

from petro2seis._base.errors import InputError, warn
from petro2seis._base.wording import counted
from petro2seis._grid.well import directions, minimum_curvature
from petro2seis._readers.well.path_columns import PathColumns

_NEARLY_VERTICAL = 5  # degrees
_SLACK = 1e-3  # m by which a row may pass the end of a survey


class WellPath(NamedTuple):
    """Points on (row, east or north or down), and what they count from."""

    points: np.ndarray
    has_sideways: bool
    """If not, nothing is known of east and north."""
    is_on_map: bool
    """If not, east and north count from the well's head."""
    is_below_sea: bool
    """If not, depths count from the rig."""
    source: str


def own_path(log: PathColumns) -> WellPath:
    """At each row of a table that places itself. With only a measured depth, it is vertical."""
    stated = _stated(log)
    if not log.has("md", "inclination"):
        if stated.source:
            return stated
        return _vertical(log, stated)
    md = log.length("md")
    if stated.source and (stated.has_sideways or not log.has("azimuth")):
        _stations(log, np.isfinite(md))
        return stated
    path = surveyed_path(log, md)
    if lost := int((np.isfinite(md) & np.isnan(path.points[:, 2])).sum()):
        warn(f"{log.title}: no position for {counted(lost, 'row')} beyond those that have angles")
    return path


def _stated(table: PathColumns) -> WellPath:
    """NaN where the table has no such column. The source is empty if it has no vertical depth."""
    points = np.full((table.table.sizes["row"], 3), np.nan)
    sideways = next((pair for pair in (("x", "y"), ("east", "north")) if table.has(*pair)), ())
    for axis, role in enumerate(sideways):
        points[:, axis] = table.length(role)
    source = ""
    if table.has("below_sea"):
        points[:, 2], source = table.below_sea(), table.names["below_sea"]
    elif table.has("below_rig"):
        points[:, 2], source = table.length("below_rig"), table.names["below_rig"]
        if table.table[source].attrs.get("positive") == "up":
            points[:, 2] *= -1
    return WellPath(points, bool(sideways), table.has("x", "y"), table.has("below_sea"), source)


def _vertical(log: PathColumns, stated: WellPath) -> WellPath:
    if not log.has("md"):
        columns = ", ".join(map(str, list(log.table.variables)[:40]))
        raise InputError(
            f"{log.title} has no depth. Call its column MD or DEPTH if it is along the hole, TVD "
            f"if it is below the rig, or TVDSS if it is below sea level. Its columns: {columns}."
        )
    if stated.has_sideways and (np.nanstd(stated.points[:, :2], axis=0) > 1).any():
        raise InputError(
            f"{log.title} moves across the map, but has only the depth along the hole, "
            f"{log.names['md']}. Add a column TVDSS or TVD, or give a survey."
        )
    points = np.column_stack([stated.points[:, :2], log.length("md")])
    return stated._replace(points=points, source=f"{log.names['md']}, as if the well is vertical")


def surveyed_path(survey: PathColumns, md: np.ndarray) -> WellPath:
    """At these measured depths; NaN beyond the survey. What it states of its stations holds."""
    stated = _stated(survey)
    if not survey.has("md") or not (stated.source or survey.has("inclination")):
        columns = ", ".join(map(str, list(survey.table.variables)[:40]))
        raise InputError(
            f"{survey.title} is no survey. That has the columns MD, inclination and azimuth, or "
            f"MD, x, y and TVDSS or TVD. Its columns: {columns}."
        )
    tangents = None
    known = np.isfinite(survey.length("md"))
    if survey.has("inclination"):
        inclination = survey.angle("inclination")
        azimuth = survey.angle("azimuth") if survey.has("azimuth") else np.zeros(known.size)
        # A vertical hole has no azimuth, and reports leave it blank.
        tangents = directions(inclination, np.where(inclination == 0, 0, azimuth))
        known &= np.isfinite(tangents).all(axis=1)
    else:
        known &= np.isfinite(stated.points[:, 2])
    rows = _stations(survey, known)
    stations, given = survey.length("md")[rows], stated.points[rows]

    top, source = stations[0], f"{stated.source} of {survey.title}"
    points, at_stations = np.zeros((len(md), 3)), np.zeros(given.shape)
    if tangents is not None:
        arcs, top = _from_angles(survey, stations, tangents[rows], np.append(stations, md))
        at_stations, points = arcs[: len(stations)], arcs[len(stations) :]
        if not survey.has("azimuth"):
            at_stations[:, :2] = points[:, :2] = 0
        if stated.source:
            _compare(survey, given[:, 2], at_stations[:, 2], stations)
        else:
            source = f"the angles of {survey.title}, by minimum curvature"
    for axis, miss in enumerate((given - at_stations).T):
        if (is_given := np.isfinite(miss)).any():
            points[:, axis] += np.interp(md, stations[is_given], miss[is_given])
    points[~((md >= top - _SLACK) & (md <= stations[-1] + _SLACK))] = np.nan
    has_sideways = stated.has_sideways or survey.has("inclination", "azimuth")
    return stated._replace(points=points, has_sideways=has_sideways, source=source)


def _stations(survey: PathColumns, known: np.ndarray) -> np.ndarray:
    """The rows that are stations, from the top. A row that repeats the one before is dropped."""
    rows, name = np.flatnonzero(known), survey.names["md"]
    written = survey.table[name].values
    is_las = survey.table.attrs.get("source_format") == "LAS"
    if is_las and (np.diff(written[rows]) < 0).all():  # logged on the way up
        rows = rows[::-1]
    columns = np.stack([survey.table[each].values[rows] for each in survey.names.values()], axis=1)
    repeats = np.isclose(columns[1:], columns[:-1], rtol=0, equal_nan=True).all(axis=1)
    rows = np.delete(rows, np.flatnonzero(repeats) + 1)
    if (backwards := np.diff(written[rows]) <= 0).any():
        before, row = rows[backwards.argmax() :][:2]
        raise InputError(
            f"{survey.title}, row {row + 1}: the measured depth {name} runs backwards or stands "
            f"still, from {written[before]:g} to {written[row]:g}. The depths of a survey must "
            "increase. Mend or sort its rows, and keep each sidetrack in a file of its own."
        )
    if len(rows) < 2:
        raise InputError(f"{survey.title} has fewer than two whole stations, so it gives no path")
    return rows


def _from_angles(
    survey: PathColumns, stations: np.ndarray, tangents: np.ndarray, md: np.ndarray
) -> tuple[np.ndarray, float]:
    """The points at `md` from the rig, and the least measured depth for which they hold."""
    first, top = stations[0], min(stations[0], 0)
    if first <= 0:
        return minimum_curvature(stations, tangents, md) + np.array([0, 0, first]), top
    inclination = np.degrees(np.arccos(tangents[0, 2]))
    if inclination > _NEARLY_VERTICAL:
        if survey.has("below_sea") or survey.has("below_rig"):
            top = first
        else:
            warn(
                f"{survey.title} starts {first:g} m down the hole, at {inclination:.0f} degrees. "
                "The hole above is taken as one arc from a vertical start. To place it better, add "
                "the stations above, or a column TVD."
            )
    return minimum_curvature(np.append(0, stations), np.vstack([[0, 0, 1], tangents]), md), top


def _compare(survey: PathColumns, stated: np.ndarray, arcs: np.ndarray, md: np.ndarray) -> None:
    """Angles and depths that disagree point to a wrong unit or heading."""
    miss = np.nanmax(stated - arcs) - np.nanmin(stated - arcs)
    if miss > 1 + 0.005 * np.ptp(md):
        warn(
            f"{survey.title}: its vertical depths are used, but its angles give others, by up to "
            f"{miss:.0f} m. Check the units and headings of both."
        )
