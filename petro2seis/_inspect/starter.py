"""A short, commented config that runs on a grid as it is."""

import json
import textwrap
from collections.abc import Iterator, Mapping, Sequence
from pathlib import Path

from petro2seis._base.errors import InputError, warn
from petro2seis._grid.axes import date_text, missing_dates, time_dimension
from petro2seis._grid.kind import geometry_of
from petro2seis._inspect.burial import buried
from petro2seis._inspect.contents import depth_statistics
from petro2seis._inspect.earth import Earth, has_shapes
from petro2seis._inspect.fluids import fluid_lines, fluid_variables, has_volatile_oil
from petro2seis._inspect.guesses import Guesses
from petro2seis._inspect.lines import Line, guess, quoted, rendered, seen_from, under
from petro2seis._inspect.opening import Opened, nested
from petro2seis._inspect.reservoir_logs import ReservoirLogs
from petro2seis._inspect.rock import Frame, RockTypes
from petro2seis._inspect.wells import GivenWell
from petro2seis._readers.no_data import without_missing

_MOST_DATES = 12  # beyond which a first run takes the first and the last
_EFFECTS = {
    "grid.refinements": "local cells take the place of their hosts",
    "spe11": "the map stands for all those beside it",
}


def _path(paths: list[Path], config: Path | None) -> Iterator[Line]:
    files = [seen_from(config, path) for path in paths]
    if len(files) == 1:
        yield Line("path", files[0])
    elif files:
        yield Line("path", "".join(f"\n    - {file}" for file in files))


def _settings(opened: Opened) -> Iterator[Line]:
    def line(key: str, value: object, dotted: str) -> Line:
        text = quoted(value) if isinstance(value, str) else json.dumps(value)
        return (
            guess(key, text, "the file does not say")
            if dotted in opened.assumed
            else Line(key, text, _EFFECTS.get(dotted, "") if value else "")
        )

    for key, value in nested(opened.assumed | opened.stated).items():
        if isinstance(value, dict):
            yield from under(
                key, (line(leaf, each, f"{key}.{leaf}") for leaf, each in value.items())
            )
        else:
            yield line(key, value, key)


def _dates(guesses: Guesses) -> Iterator[Line]:
    grid, time = guesses.grid, time_dimension(guesses.grid)
    if not time or grid[time].dtype.kind != "M":
        return
    dates = [date_text(date) for date in grid[time].values]
    absent = {date for name in guesses.found.values() for date in missing_dates(grid[name])}
    whole = [date for date in dates if date not in absent] or dates
    chosen = whole if len(whole) <= _MOST_DATES else [whole[0], whole[-1]]
    if chosen != dates:
        yield Line("dates", f"[{', '.join(chosen)}]", f"of {len(dates)}")
    if chosen[0] != dates[0]:
        yield Line("baseline", chosen[0], "the first date that has every array")


def _out_of_range(guesses: Guesses) -> Line:
    if has_volatile_oil(guesses):  # clipping would put a heavier oil in its place
        why = "the run's oil is more volatile than the model's range; such cells are flagged"
        return Line("out_of_range", "extrapolate", why)
    return Line("out_of_range", "clip", "flags and counts such cells; `error` stops")


def _check_understood(guesses: Guesses, opened: Opened) -> None:
    """A configuration of guesses alone would give a result that says nothing of the input."""
    grid = guesses.grid
    title = " and ".join(path.name for path in opened.paths) or "the input"
    held = ", ".join(list(map(str, grid.data_vars))[:12]) or "no array"
    start = f"{title} has nothing that is known as a property of rock or fluid: it holds {held}."
    if not depth_statistics(grid) and not geometry_of(grid).is_corner_point:
        raise InputError(
            f"{start} Rename its arrays (porosity, clay, water_saturation and so on), or write a "
            "configuration that names them under input.variables."
        )
    warn(f"{start} Only its geometry is used, and all else is a guess.")


class Starter:
    """A first configuration. `config` is where it will be saved, which its paths start from."""

    def __init__(
        self,
        opened: Opened,
        config: Path | None,
        water_depth: float | Path | None,
        wells: Sequence[GivenWell],
    ) -> None:
        guesses = Guesses(opened.grid)
        if "missing_value" not in opened.stated | opened.assumed and (marker := guesses.marker()):
            guesses = Guesses(without_missing(opened.grid, marker))
            opened = opened._replace(assumed=opened.assumed | {"missing_value": marker})
        if water_depth is not None and not guesses.real_depth and has_shapes(guesses.grid):
            opened = buried(opened, guesses, water_depth, is_placed=bool(wells))
            guesses = Guesses(opened.grid)
        self._guesses, self._opened, self._config = guesses, opened, config
        self._types = RockTypes(guesses)
        if not (self._types.variable or guesses.porosity or set(guesses.found) - {"depth"}):
            _check_understood(guesses, opened)
        self._earth = Earth(guesses, water_depth, wells)
        guesses.water_depth = self._earth.water_depth
        if wells and self._earth.has_cube:  # the fit has to see the stress that the run will
            guesses.rock_gradient = self._earth.rock_gradient()
        self.logs = ReservoirLogs(guesses, self._types, wells)
        """What the frames can be fitted to."""
        for well in wells:
            if lack := self.logs.lacks.get(well.path):
                if well not in self._earth.overburden_wells:
                    raise InputError(
                        f"{well.path.name} {lack}, and it gives no overburden either. Check its "
                        "datum and its units, or take another well."
                    )
                warn(f"{well.path.name} {lack}, so it serves for the overburden alone")

    def _variables(self) -> list[Line]:
        guesses, facies = self._guesses, self._types.variable
        lines = {line.key: line for line in (*guesses.variables(), *fluid_variables(guesses))}
        if self._earth.has_cube and "confining_pressure" in lines.keys() - guesses.found.keys():
            why = "the weight of the cube's own column"
            lines["confining_pressure"] = Line("confining_pressure", "{model: column_weight}", why)
        if self.logs.clay is not None and not guesses.has_clay:
            lines["clay"] = guess("clay", f"{self.logs.clay:.2f}", "the mean in the wells")
        if facies and facies != guesses.found.get("facies"):
            why = "what tells rock types apart"
            lines["facies"] = guess("facies", guesses.source(facies, "1"), why)
        return list(lines.values())

    def text(self, frames: Mapping[str, Frame]) -> str:
        """The YAML, with the frames that were fitted to `logs`."""
        guesses, opened, config, earth = self._guesses, self._opened, self._config, self._earth
        source = [*_path(opened.paths, config), *_dates(guesses), *_settings(opened)]
        if guesses.stored_gas and "oil" in guesses.phases:
            source.append(Line("phases", "{oil: brine}", "as in every storage run"))
        namesake = config or next(iter(opened.paths), Path("model"))
        trend = earth.trend()
        recipes = list(self._types.recipes(frames, trend))
        if earth.has_cube:
            why = "GUESS: a shale that stiffens with burial"
            recipes += under("overburden", trend.lines(guesses), why)
        sections = [
            under("input", source + under("variables", self._variables())),
            [
                Line("frequency", 30, "Hz, at which velocities and Q hold"),
                Line("band", "[10, 70]", "Hz, over which exports hold Q constant"),
                _out_of_range(guesses),
            ],
            under("fluids", fluid_lines(guesses)),
            under("facies", recipes, "" if frames else "GUESS: uncalibrated recipes"),
            under("cube", earth.cube(config)),
            under("output", [Line("path", quoted(f"{namesake.stem}_elastic.nc"))]),
        ]
        head = [
            "# Each GUESS is a typical value for something that the input cannot tell.",
            "# Replace them all before you rely on the result.",
        ]
        if guesses.found:
            found = f"# Found in the input by name: {', '.join(guesses.found.values())}"
            head += textwrap.wrap(found, 100, subsequent_indent="# ")
        if earth.can_have_cube and not earth.has_cube:
            head.append("# For a solver's cube, give init a water depth; on land, 0.")
        return "\n\n".join(["\n".join(head), *map(rendered, filter(None, sections))]) + "\n"
