"""Which formats take a cube's anisotropy, and what the others say about leaving it out."""

import numpy as np
import xarray as xr

from petro2seis._base.errors import warn
from petro2seis._base.quantities import ANGLES, THOMSEN
from petro2seis._base.wording import joined
from petro2seis._export.model import SolverModel
from petro2seis._grid.result import need

# Gamma acts only out of a section's plane.
_TAKEN = {"sofi2d": ("epsilon", "delta"), "specfem3d": THOMSEN}


def anisotropy_for(solver: str, cube: xr.Dataset) -> tuple[str, ...]:
    """The variables of anisotropy that a solver gets from this cube."""
    names = _TAKEN.get(solver, ())
    if not any(name in cube for name in names):
        return ()
    if "tilt" in cube:
        names += ANGLES
    need(cube, names, f"an anisotropic {solver} model")
    return names


def dropped(model: SolverModel, reason: str = "") -> list[str]:
    """Warn if the cube is anisotropic and the solver's model is not, and give that as a note."""
    held = [name for name in THOMSEN if name in model.data and _is_ever_set(model, name)]
    if not held:
        return []
    reason = reason or f"of the solvers' formats only {joined(_TAKEN)} take it"
    note = f"The anisotropy ({', '.join(held)}) is dropped, as {reason}"
    warn(f"{model.source}: {note}. {model.solver} gets the vertical velocities in all directions.")
    return [note]


def _is_ever_set(model: SolverModel, name: str) -> bool:
    slabs = (model.read(name, "zyx", z=part) for part in model.ranges("z"))
    return any((np.abs(slab) > 0).any() for slab in slabs)
