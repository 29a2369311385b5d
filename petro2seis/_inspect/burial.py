"""A likely depth for a test model that lies too shallow for its pressure."""

from math import ceil
from pathlib import Path

from petro2seis._base.caller import argument, keyed_argument
from petro2seis._base.errors import InputError, warn
from petro2seis._inspect.contents import depth_statistics
from petro2seis._inspect.guesses import HYDROSTATIC, LITHOSTATIC, TYPICAL_BURIAL, Guesses
from petro2seis._inspect.opening import Opened
from petro2seis._readers.options import settings_read_with
from petro2seis._readers.shift import shifted

_STEP = 100  # m
_DEEPEST = 9000  # m


def buried(opened: Opened, guesses: Guesses, sea_bed: float | Path, *, is_placed: bool) -> Opened:
    """The model, moved down as a guess so that it can have a cube.

    It is refused if its depth may be true, or if a shift or a well (`is_placed`) relies on it.
    """
    depth, pressure = depth_statistics(guesses.grid), guesses.typical_pressure
    if not depth or not depth.defined:
        return opened
    middle = pressure / HYDROSTATIC if pressure else TYPICAL_BURIAL
    cover = _STEP + (0 if isinstance(sea_bed, Path) else sea_bed)
    down = _STEP * ceil(max(middle - depth.typical, cover - depth.low) / _STEP)
    state = f"the input lies at about {depth.typical:.0f} m"
    state += f" with a pressure of {pressure:.3g} MPa" if pressure else ""
    refusal = f"{argument('water_depth')} asks for a cube, but {state}"
    if depth.typical + down >= _DEEPEST:
        raise InputError(f"{refusal}, which fits no reservoir. Check the units, or leave it out.")
    so_far = settings_read_with(opened.grid).get("grid.shift")
    east, north, before = so_far or (0, 0, 0)
    shift = [east, north, round(before + down)]
    may_be_true = depth.low > _STEP and pressure < LITHOSTATIC * depth.typical
    if is_placed or may_be_true or (so_far and "grid.shift" not in opened.assumed):
        raise InputError(
            f"{refusal}, which is too shallow for a first guess of its overburden. Leave that "
            f"out, or move the model down, as with {keyed_argument('set', 'grid.shift', shift)}."
        )
    warn(
        f"{state}, which is too shallow for a cube, so it is moved down by {down} m. Set "
        "input.grid.shift to [0, 0, how far it truly lies below the depths in its file]."
    )
    grid = shifted(guesses.grid, [0, 0, down])
    return opened._replace(grid=grid, assumed=opened.assumed | {"grid.shift": shift})
