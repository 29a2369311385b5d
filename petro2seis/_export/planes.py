"""A solver's model on other depths than the cube's, so that thin lossy beds keep their loss.

Solvers interpolate Q and not 1/Q, which dilutes a bed that is one voxel thick. Each new plane is
the average of the cube over a voxel's thickness around it, and that keeps the loss.
"""

from collections.abc import Iterator

import numpy as np

from petro2seis._export import volume
from petro2seis._export.averaging import Shares, average_rocks, one_phase, upscaling_of
from petro2seis._export.model import SolverModel
from petro2seis._export.sea import Sea

ENOUGH = 0.9  # of a bed's extra loss; four planes a voxel always keep that much
MOST_NODES = 2 * 10**7  # planes are not added beyond this, since every MPI rank reads them all


class Planes:
    """The model at the depths `z`. With a `sea`, the rock of its bed reaches up through it."""

    def __init__(self, model: SolverModel, z: np.ndarray, sea: Sea | None = None) -> None:
        self.model, self.z, self.dz, self._sea = model, z, float(z[1] - z[0]), sea
        self.count = model.count // len(model.z) * len(z)
        self._faces = model.z[0] + model.dz * (np.arange(len(model.z) + 1) - 0.5)

    @property
    def nodes_z_up(self) -> dict[str, np.ndarray]:
        """Along each axis, for the solvers whose z is an elevation that rises with its index."""
        return self.model.nodes_z_up | {"z": -self.z[::-1]}

    def ranges(self, dim: str) -> Iterator[slice]:
        """Slabs along y or z that are thin enough to `read`."""
        size = len(self.z if dim == "z" else self.model.y)
        step = max(1, volume.SLAB // 16 // (self.count // size))
        return (slice(n, min(n + step, size)) for n in range(0, size, step))

    def read(self, z: slice = slice(None), y: slice = slice(None)) -> dict[str, np.ndarray]:
        """Every property, on (z, y, x)."""
        model = self.model
        voxels, weights = Shares.of(self._faces, self.z[z], model.dz)
        levels = slice(voxels.min(), voxels.max() + 1)
        parts = {}
        for name in model.names:
            values = model.read(name, "zyx", z=levels, y=y)[voxels - levels.start]
            if self._sea:
                in_sea = voxels[..., None, None] < self._sea.levels[y]
                values = np.where(in_sea, self._sea.bed[name][y], values)
            parts[name] = values
        if len(voxels) == 1:
            return {name: values[0] for name, values in parts.items()}
        weights = one_phase(weights[..., None, None], parts["vs"])
        return average_rocks(parts, weights, upscaling_of(model.data))


def loss_kept(contrast: float, split: int = 1) -> float:
    """The share of a one-voxel bed's extra loss that linear interpolation of Q leaves.

    The rock around has `contrast` times the bed's Q, and a voxel has `split` planes.
    """
    if contrast < 1.001:
        return 1.0
    q = 1 / np.linspace(1, 1 / contrast, split + 1)
    mean_loss = (np.diff(np.log(q)) / np.diff(q)).mean()
    return float(2 * (mean_loss - 1 / contrast) / (1 - 1 / contrast))


def fine_planes(
    model: SolverModel, contrast: float, sea: Sea | None = None
) -> tuple[Planes, list[str]]:
    """As many as a solver needs that interpolates onto a mesh of its own, and a note on them."""
    affordable = [split for split in (1, 2, 4) if split == 1 or split * model.count <= MOST_NODES]
    split = next((n for n in affordable if loss_kept(contrast, n) >= ENOUGH), affordable[-1])
    ends = split // 2  # so that the planes reach the cube's top and base
    steps = np.arange(-ends, split * (len(model.z) - 1) + ends + 1)
    planes = Planes(model, model.z[0] + steps * model.dz / split, sea)
    kept = loss_kept(contrast, split)
    if split == 1 and kept >= ENOUGH:
        return planes, []
    note = (
        f"Q is interpolated between planes {planes.dz:g} m apart, which keeps at least "
        f"{int(100 * kept)}% of a thin bed's extra loss"
    )
    if kept < ENOUGH:
        note += ". A smaller cube would get more planes"
    return planes, [note]
