"""The recipes of a first configuration: a frame that cements with burial, and a shale."""

import re
from collections.abc import Iterable, Iterator, Mapping
from itertools import groupby
from typing import NamedTuple

from petro2seis._grid.axes import time_dimension
from petro2seis._inspect.contents import REGION, ROCK_TYPE
from petro2seis._inspect.guesses import TYPICAL_BURIAL, Guesses
from petro2seis._inspect.lines import Line, guess, in_braces, quoted, under
from petro2seis._inspect.own_logs import logged_rock
from petro2seis._inspect.statistics import statistics
from petro2seis._readers.values import code_names

SAND, SHALE = "sand", "shale"
"""The two kinds of rock whose frames are fitted apart."""
SEA_BED = {"vp": 1700, "vs": 400}  # m/s
_MOST_RECIPES = 12
_SHALY = re.compile(r"shale|clay|mud|flood.?plain|offshore|^seal$", re.IGNORECASE)
_LOOSE_PACK = 0.4  # its porosity
# A loss that is spread over four decades of frequency, as by patches from 1 cm to 1 m, is
# pi / ln(1e4) of its peak. Brine-filled sandstone cores have a Qs/Qp of 0.67 +- 0.28.
_LOSSES = (
    guess(
        "qp",
        "[100, {model: dvorkin_mavko_patchy, patch_fluid: all, share: 0.33}]",
        "central; a share of 1 is the upper bound",
    ),
    Line("qs", "{model: ratio, value: 0.7}", "as in sandstone cores"),
)


class Frame(NamedTuple):
    """The numbers of the frame that a well may change."""

    half_cemented: float = 2000
    """The burial in m at which rock of 25% porosity has half of its cement."""
    friction: float = 0.5
    coordination_number: float | None = None
    fit: str = ""
    """What it was fitted to, and how well."""

    def lines(self, guesses: Guesses, most_porous: float) -> list[Line]:
        """What stands under `elastic`.

        Quartz cement starts near 2 km of burial, and rock that is tighter than its depth
        explains has more. Some always stays loose, so the frame always responds to stress.
        """
        lateness = f"({self.half_cemented:.0f} - {guesses.burial}) / 500 + (porosity - 0.25) / 0.05"
        lines = [
            Line("model", "patchy_cement"),
            Line("cemented_fraction", f"0.6 / (1 + exp({lateness}))"),
            Line("friction", f"{self.friction:.2g}"),
        ]
        if self.coordination_number:
            lines.append(Line("coordination_number", f"{self.coordination_number:.3g}"))
        if most_porous > _LOOSE_PACK:
            lines.append(Line("critical_porosity", f"clip(porosity, {_LOOSE_PACK}, 0.8)"))
        return lines


class ShaleTrend(NamedTuple):
    """How fast shale stiffens below the sea bed, in m/s per m."""

    vp: float = 0.6
    vs: float = 0.45
    fit: str = ""

    def lines(self, guesses: Guesses) -> list[Line]:
        """Its recipe."""
        velocities = []
        for name, start in SEA_BED.items():
            slope = getattr(self, name)
            trend = f"{start} + {slope:.3g} * {guesses.burial}"
            typical = round(start + slope * TYPICAL_BURIAL)
            velocities.append(f"{name}: {trend if guesses.real_depth else typical}")
        return [
            Line("elastic", f"{{model: constant, {', '.join(velocities)}}}", self.fit),
            Line("density", "{model: gardner, lithology: shale}"),
            Line("qp", 100),
            Line("qs", 70),
        ]


class RockTypes:
    """How the cells are divided among recipes."""

    def __init__(self, guesses: Guesses) -> None:
        self._guesses = guesses
        self.variable = _facies_variable(guesses)
        net = guesses.found.get("net_to_gross")
        is_all_net = (
            net not in guesses.numeric
            or guesses.in_unit(net, guesses.of(net).low, "fraction") >= 0.9999
        )
        self._net = None if is_all_net else net
        porosity = guesses.porosity
        self._has_solid_cells = bool(porosity and 0 in guesses.of(porosity).sample)
        self._groups = dict(self._selections())

    @property
    def kinds(self) -> set[str]:
        """Those of SAND and SHALE that some cells are."""
        return {_kind(name) for name in self._groups}

    @property
    def keeps_shale_apart(self) -> bool:
        """Whether the sand's recipe is spared the model's shale."""
        return bool(self._net) or SHALE in self.kinds

    def _selections(self) -> Iterator[tuple[str, Line]]:
        """The name of each recipe, and the line that picks its cells."""
        guesses, variable = self._guesses, self.variable
        codes = guesses.of(variable).codes if variable else None
        if codes and self._has_solid_cells:  # a code that only they have needs no recipe
            porous = guesses.grid[variable].where(guesses.grid[guesses.porosity] != 0)
            codes = statistics(guesses.grid, porous).codes
        names = code_names(guesses.grid[variable].attrs) if variable else {}
        if not codes:
            yield SAND, Line("where", "rest")
        elif len(codes) > _MOST_RECIPES or not (names or ROCK_TYPE.search(str(variable))):
            advice = "split these among several recipes as you see fit"
            yield SAND, Line("codes", _ranges(codes), advice)
        else:
            used = {"sea", "non_net_shale", "no_pores", "overburden", "logged"}
            for code, count in sorted(codes.items()):
                name = re.sub(r"\W+", "_", names.get(code, "").lower())
                if not name.isidentifier() or name in used:
                    name = f"facies_{code}".replace("-", "minus_")
                used.add(name)
                yield name, Line("codes", f"[{code}]", f"{count:,} cells")

    def recipes(self, frames: Mapping[str, Frame], trend: ShaleTrend) -> Iterator[Line]:
        """What stands under `facies`. `frames` are those of SAND and SHALE that were fitted."""
        guesses, shale, losses = self._guesses, trend.lines(self._guesses), list(_LOSSES)
        porosity, most_porous = guesses.porosity, 0.0
        if logged := logged_rock(guesses):
            yield from under("logged", logged + losses, "the rows that have these logs")
            losses = [line._replace(comment="") for line in losses]
        if porosity:
            most_porous = guesses.in_unit(porosity, guesses.of(porosity).high, "fraction")
        if self._has_solid_cells:
            why = "GUESS: shale, where a sand's recipe would give solid mineral"
            yield from under("no_pores", [Line("where", "porosity == 0"), *shale], why)
        written: set[Frame] = set()
        for name, selection in self._groups.items():
            recipe, frame = [selection], frames.get(_kind(name), Frame())
            if _kind(name) == SHALE and "clay" not in guesses.found:
                recipe.append(guess("variables", "{clay: 0.4}", "from its name"))
            why = frame.fit or "GUESS: clastic rock, cemented by burial"
            keys = frame.lines(guesses, most_porous)
            if frame in written:
                recipe.append(Line("elastic", in_braces(keys), "" if frame.fit else "GUESS"))
            else:
                recipe += under("elastic", keys, why)
            recipe += losses
            written.add(frame)
            if self._net:
                recipe.append(Line("non_net", "non_net_shale", f"what fills 1 - {self._net}"))
            yield from under(quoted(name), recipe)
            losses = [line._replace(comment="") for line in losses]
        if self._net:
            yield from under("non_net_shale", shale, "GUESS")


def _kind(name: str) -> str:
    return SHALE if _SHALY.search(name) else SAND


def _facies_variable(guesses: Guesses) -> str | None:
    """Rock types if the file has them, or else regions."""
    names, grid = guesses.numeric, guesses.grid
    static = [name for name in names if time_dimension(grid) not in grid[name].dims]
    rock_types = [guesses.found.get("facies"), *filter(ROCK_TYPE.search, names)]
    regions = [name for name in static if "flag_values" in grid[name].attrs]
    regions += [name for name in ("SATNUM", "FIPNUM") if name in static]
    lone = names if len(names) == 1 else []
    for name in (*rock_types, *regions, *filter(REGION.search, static), *lone):
        codes = guesses.of(name).codes if name in names else None
        is_index = codes and max(codes.values()) == 1 and len(names) == 1
        if codes and (name in rock_types or (len(codes) > 1 and not is_index)):
            return name
    return None


def _ranges(codes: Iterable[int]) -> str:
    runs = groupby(enumerate(sorted(codes)), lambda pair: (pair[1] - pair[0], min(pair[1], 0)))
    ends = ([code for _, code in run] for _, run in runs)
    return f"[{', '.join(f'{run[0]}-{run[-1]}' if run[1:] else str(run[0]) for run in ends)}]"
