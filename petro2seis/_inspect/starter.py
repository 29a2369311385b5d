"""A short, commented config that runs on a grid as it is."""

import json
import os
import re
import textwrap
from collections.abc import Iterable, Iterator
from itertools import groupby
from math import ceil
from pathlib import Path

from petro2seis._base.errors import InputError, warn
from petro2seis._grid.axes import date_text, horizontal_axes, missing_dates, time_dimension
from petro2seis._grid.kind import geometry_of
from petro2seis._inspect.contents import REGION, ROCK_TYPE, depth_statistics
from petro2seis._inspect.fluids import fluid_lines
from petro2seis._inspect.guesses import Guesses, Line, guess, quoted
from petro2seis._inspect.opening import Opened, nested
from petro2seis._readers.no_data import without_missing
from petro2seis._readers.values import code_names

_MOST_DATES = 12  # beyond which a first run takes the first and the last
_MOST_RECIPES = 12
_SHALY = re.compile(r"shale|clay|mud|flood.?plain|offshore", re.IGNORECASE)
_COMMENT_COLUMN = 44
# It follows the recipes, so that its first lines are one more of them.
_CUBE = """\
# For a regular cube, uncomment the lines below. Offshore, put {{facies: sea, base: DEPTH}} first.
#  overburden:                                # GUESS: a shale that stiffens with depth
#    elastic: {{model: constant, vp: 1700 + 0.6 * depth, vs: 400 + 0.45 * depth}}
#    density: gardner
#    qp: 100
#    qs: 60
#cube: {{spacing: [50, 50, 5], depth: [0, {base}], background: [{{facies: overburden}}]}}"""


def _under(key: str, lines: Iterable[Line], comment: str = "") -> list[Line]:
    inner = [line._replace(key="  " + line.key) for line in lines]
    return [Line(key, "", comment), *inner] if inner else []


def _render(line: Line) -> str:
    text = f"{line.key}: {line.value}".rstrip().replace(": \n", ":\n")
    return f"{text:{_COMMENT_COLUMN}}  # {line.comment}" if line.comment else text


def _seen_from(folder: Path, path: Path) -> str:
    """Relative where the two are close, so that they can be moved together."""
    whole = path.parent.resolve() / path.name
    try:
        relative = Path(os.path.relpath(whole, folder.resolve()))
    except ValueError:  # on another drive
        relative = whole
    steps_up = relative.parts.count("..")
    close = steps_up <= 2 and steps_up < len(folder.resolve().parts) - 1
    return quoted((relative if close else whole).as_posix())


def _path(paths: list[Path], config: Path | None) -> Iterator[Line]:
    files = [_seen_from(config.parent if config else Path(), path) for path in paths]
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
            else Line(key, text)
        )

    for key, value in nested(opened.assumed | opened.stated).items():
        if isinstance(value, dict):
            yield from _under(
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


def _facies_variable(guesses: Guesses) -> str | None:
    """Rock types if the file has them, or else regions."""
    names, grid = guesses.numeric, guesses.grid
    static = [name for name in names if time_dimension(grid) not in grid[name].dims]
    rock_types = [guesses.found.get("facies"), *filter(ROCK_TYPE.search, names)]
    regions = [name for name in static if "flag_values" in grid[name].attrs]
    regions += [name for name in ("SATNUM", "FIPNUM") if name in static]
    for name in (*rock_types, *regions, *filter(REGION.search, static), *names * (len(names) == 1)):
        codes = guesses.of(name).codes if name in names else None
        is_index = codes and max(codes.values()) == 1 and len(names) == 1
        if codes and (name in rock_types or (len(codes) > 1 and not is_index)):
            return name
    return None


def _ranges(codes: Iterable[int]) -> str:
    runs = groupby(enumerate(sorted(codes)), lambda pair: (pair[1] - pair[0], min(pair[1], 0)))
    ends = ([code for _, code in run] for _, run in runs)
    return f"[{', '.join(f'{run[0]}-{run[-1]}' if run[1:] else str(run[0]) for run in ends)}]"


def _recipes(guesses: Guesses, variable: str | None) -> Iterator[Line]:
    porosity = guesses.typical(guesses.porosity, "fraction") if guesses.porosity else 0.2
    model = "soft_sand" if porosity >= 0.2 else "stiff_sand"
    recipe = [
        guess("elastic", model, "`petro2seis models` lists the others"),
        guess(
            "qp",
            "[100, {model: dvorkin_mavko_patchy, patch_fluid: all}]",
            "Q of the wet rock, and the loss from patches",
        ),
        Line("qs", "dvorkin_mavko"),
    ]
    net = guesses.found.get("net_to_gross")
    has_non_net = (
        net in guesses.numeric and guesses.in_unit(net, guesses.of(net).low, "fraction") < 0.9999
    )
    if has_non_net:
        recipe.append(Line("non_net", "non_net_shale", f"what fills 1 - {net}"))
    shale = [Line("elastic", "{model: constant, vp: 2900, vs: 1400}"), Line("density", 2400)]
    shale += [Line("qp", 80), Line("qs", 50)]
    if guesses.porosity and 0 in guesses.of(guesses.porosity).sample:
        why = "GUESS: shale, where a sand's recipe would give solid mineral"
        yield from _under("no_pores", [Line("where", "porosity == 0"), *shale], why)
    codes = guesses.of(variable).codes if variable else None
    names = code_names(guesses.grid[variable].attrs) if variable else {}
    if not codes:
        yield from _under("sand", [Line("where", "rest"), *recipe])
    elif len(codes) > _MOST_RECIPES or not (names or ROCK_TYPE.search(str(variable))):
        listed = Line("codes", _ranges(codes), "split these among several recipes as you see fit")
        yield from _under("sand", [listed, *recipe])
    else:
        used = {"sea", "non_net_shale", "no_pores", "overburden"}
        for code, count in sorted(codes.items()):
            name = re.sub(r"\W+", "_", names.get(code, "").lower())
            if not name.isidentifier() or name in used:
                name = f"facies_{code}".replace("-", "minus_")
            own = [Line("codes", f"[{code}]", f"{count:,} cells")]
            if _SHALY.search(name) and "clay" not in guesses.found:
                own.append(guess("variables", "{clay: 0.4}", "from its name"))
            yield from _under(quoted(name), own + recipe)
            used.add(name)
            recipe = [line._replace(comment="") for line in recipe]
    if has_non_net:
        yield from _under("non_net_shale", shale, "GUESS")


def _cube(guesses: Guesses) -> list[str]:
    grid, depth = guesses.grid, guesses.real_depth
    if not depth or not (geometry_of(grid).has_corners or horizontal_axes(grid)):
        return []
    return [_CUBE.format(base=100 * ceil(depth.high_up_to(3 * depth.typical) / 100) + 200)]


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


def starter_config(opened: Opened, config: Path | None) -> str:
    """The YAML text. `config` is where it will be saved, which its paths are relative to."""
    guesses = Guesses(opened.grid)
    if "missing_value" not in opened.stated | opened.assumed and (marker := guesses.marker()):
        guesses = Guesses(without_missing(opened.grid, marker))
        opened = opened._replace(assumed=opened.assumed | {"missing_value": marker})
    facies = _facies_variable(guesses)
    if not (facies or guesses.porosity or set(guesses.found) - {"depth"}):
        _check_understood(guesses, opened)
    variables = list(guesses.variables())
    if facies and facies != guesses.found.get("facies"):
        variables.append(
            guess("facies", guesses.source(facies, "1"), "what tells rock types apart")
        )
    source = [*_path(opened.paths, config), *_dates(guesses), *_settings(opened)]
    if guesses.stored_gas and "oil" in guesses.phases:
        source.append(Line("phases", "{oil: brine}", "as in every storage run"))
    namesake = config or next(iter(opened.paths), Path("model"))
    result = f"{namesake.stem}_elastic.nc"
    sections = [
        _under("input", source + _under("variables", variables)),
        [
            Line("frequency", 30, "Hz, at which velocities and Q hold"),
            Line("band", "[10, 70]", "Hz, over which exports hold Q constant"),
            Line("out_of_range", "clip", "flags and counts such cells; `error` stops"),
        ],
        _under("fluids", fluid_lines(guesses)),
        _under("facies", _recipes(guesses, facies), "GUESS: uncalibrated recipes"),
        _under("output", [Line("path", quoted(result))]),
    ]
    head = [
        "# Each GUESS is a typical value for something that the input cannot tell.",
        "# Replace them all before you rely on the result.",
    ]
    if guesses.found:
        found = ", ".join(guesses.found.values())
        head += textwrap.wrap(f"# Found in the input by name: {found}", 100, subsequent_indent="# ")
    blocks = ["\n".join(head), *("\n".join(map(_render, lines)) for lines in sections)]
    blocks[-1:-1] = _cube(guesses)
    return "\n\n".join(blocks) + "\n"
