"""The sea on top of a cube, told apart from the rock, for solvers that mesh the two separately."""

from typing import NamedTuple

import numpy as np

from petro2seis._base.errors import warn
from petro2seis._export.model import SolverModel

_PURE = 0.98  # a voxel with more water than this, by its density, holds no rock


class Sea(NamedTuple):
    """Maps are on (y, x)."""

    floor: np.ndarray
    """Its depth in m."""
    levels: np.ndarray
    """How many voxels have Vs 0, from the top down. The floor may cut the last of them."""
    bed: dict[str, np.ndarray]
    """The properties of the first voxel that is all rock."""
    vp: float
    rho: float


def find_sea(model: SolverModel) -> Sea | None:
    """None unless there is fluid at the top, and rock in every column."""
    if not (model.read("vs", "zyx", z=slice(0, 1)) == 0).any():
        return None
    levels = np.full(model.shape("yx"), -1)
    bed = {name: np.empty(levels.shape, "f4") for name in model.names}
    for part in model.ranges("z", 2):
        rock = model.read("vs", "zyx", z=part) > 0
        if (found := rock.any(axis=0) & (levels < 0)).any():
            first = rock.argmax(axis=0)[found]
            levels[found] = part.start + first
            for name in model.names:
                bed[name][found] = model.read(name, "zyx", z=part)[(first, *found.nonzero())]
        if levels.min() >= 0:
            return _measured(model, levels, bed)
    return None


def _measured(model: SolverModel, levels: np.ndarray, bed: dict[str, np.ndarray]) -> Sea:
    """Density averages linearly, so it tells where in a voxel the floor lies."""
    water = model.read("rho", "zyx", z=slice(0, 1))[0][levels > 0].min()
    contrast = np.maximum(bed["rho"] - water, 1e-3)
    filled, count, slowness, density = np.zeros(levels.shape), 0, 0.0, 0.0
    slowest, fastest = np.inf, 0.0
    for level in range(levels.max()):
        vp, rho = (model.read(name, "zyx", z=slice(level, level + 1))[0] for name in ("vp", "rho"))
        share = np.clip(1 - (rho - water) / contrast, 0, 1) * (level < levels)
        pure = share > _PURE
        filled += np.where(pure, 1, share)
        count += pure.sum()
        slowness += (1 / vp[pure]).sum(dtype=float)
        density += rho[pure].sum(dtype=float)
        slowest, fastest = vp[pure].min(initial=slowest), vp[pure].max(initial=fastest)
    floor = (model.z[0] + model.dz * (filled - 0.5)).round(3)
    sea = Sea(floor, levels, bed, round(count / slowness, 1), round(density / count, 1))
    if fastest > 1.01 * slowest:
        warn(
            f"the sea of {model.source} has a Vp of {slowest:.0f} to {fastest:.0f} m/s. "
            f"{model.solver} gets one water, with the mean slowness: {sea.vp:.0f} m/s."
        )
    return sea
