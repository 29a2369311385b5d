"""What the finite-difference solvers that compute on the cube's own nodes share."""

import numpy as np

from petro2seis._base.errors import warn
from petro2seis._export.model import SolverModel
from petro2seis._export.text import number

Q_OF = {"vp": "qp", "vs": "qs"}


def check_nodes(model: SolverModel) -> None:
    """Warn of a rock that gains energy, and of nodes too far apart for the cube's frequency."""
    model.check_bulk_loss()
    assert model.limits
    if model.limits.frequency < model.frequency:
        warn(
            f"{model.solver} computes on the cube's own nodes, which resolve "
            f"{model.limits.frequency:g} Hz, less than its frequency of {model.frequency:g} Hz. "
            "Use a finer cube.spacing."
        )


def reaches_the_surface(model: SolverModel) -> bool:
    """Whether depth 0 lies in the first voxel, at or above its node."""
    return bool(-0.001 <= model.z[0] / model.dz <= 0.501)


def has_sea(model: SolverModel) -> bool:
    """Whether the cube reaches the surface, and has water there."""
    return reaches_the_surface(model) and not model.read("vs", "zyx", z=slice(1)).all()


def surface_notes(model: SolverModel) -> list[str]:
    """Where a free surface on the first plane of nodes acts."""
    if not reaches_the_surface(model):
        return []
    if not has_sea(model) or not model.z[0]:
        return [f"A free surface lies on the first nodes, at depth {number(model.z[0])} m"]
    return [
        "The free surface of the sea acts at depth 0, since the density of the first nodes "
        f"includes the {number(model.z[0])} m of water above them"
    ]


def density(model: SolverModel, part: slice) -> np.ndarray:
    """A slab (y, x, z) in which the first nodes of a sea carry the water above them.

    These solvers hold the pressure at 0 on the first node. The thin water above it acts by its
    mass alone, and half of that node's density moves with the first vertical velocity. Moving
    the nodes to depth 0 instead would blur every reflector.
    """
    rho = model.read("rho", "yxz", y=part).copy()
    if reaches_the_surface(model):
        water = model.read("vs", "yxz", y=part, z=slice(1)) == 0
        rho[..., :1][water] *= 1 + 2 * model.z[0] / model.dz
    return rho
