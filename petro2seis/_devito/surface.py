"""A free surface at depth 0, by images (Levander 1988).

A few rows above the surface mirror those below it: the velocities as they are, and the tractions
with their sign turned. That conserves energy, and is exact for water.
"""

from typing import Any

import numpy as np

from petro2seis._base.caller import argument
from petro2seis._base.errors import InputError
from petro2seis._export.model import SolverModel


class FreeSurface:
    """It lies half a step above the first nodes, or else `on_nodes`. The image has `rows` rows."""

    def __init__(self, devito: Any, model: SolverModel, space_order: int) -> None:
        self._devito, self._first, self._step = devito, float(model.z[0]), model.dz
        self.rows = space_order // 2 + 1
        self.on_nodes = abs(self._first) < 1e-3 * model.dz
        if not self.on_nodes and abs(self._first / model.dz - 0.5) > 1e-3:
            raise InputError(
                f"{argument('free_surface')} needs a cube that starts at depth 0, with its first "
                f"nodes at 0 or {model.dz / 2:g} m. Those of {model.source} are at "
                f"{self._first:g} m. Run the config with cube.depth: [0, BASE] and a background."
            )

    def velocity_images(self, velocity: Any) -> list[Any]:
        """The equations that follow a step of the velocities."""
        *horizontal, vertical = velocity
        return [*(self._image(v, 1, False) for v in horizontal), self._image(vertical, 1, True)]

    def stress_images(self, stress: Any, c13: Any, c33: Any) -> list[Any]:
        """The equations that follow a step of the stresses."""
        z = stress.shape[0] - 1
        vertical, shears = stress[z, z], [stress[n, z] for n in range(z)]
        equations = [self._image(vertical, -1, False), *(self._image(s, -1, True) for s in shears)]
        if self.on_nodes:
            return [self._devito.Eq(_row(vertical, self.rows), 0), *equations]
        equations += [self._devito.Eq(_row(shear, self.rows - 1), 0) for shear in shears]
        # Only receivers read these. The share that the vertical stress causes turns with it.
        share = _row(c13, self.rows) / _row(c33, self.rows) * _row(vertical, self.rows)
        for normal in (stress[n, n] for n in range(z)):
            image = _row(normal, self.rows) - 2 * share
            equations.append(self._devito.Eq(_row(normal, self.rows - 1), image))
        return equations

    def sources(self, at: np.ndarray, kind: str) -> np.ndarray:
        """A source's position from the first node, and for a force that of its image too."""
        depth = at[0, -1] + self._first
        if kind == "explosion":
            least = self._step - self._first
            if depth < 0.999 * least:
                raise InputError(
                    f"an explosion must be at least {least:g} m below the free surface on this "
                    f"grid, not {depth:g} m. Lower it, use a force, or use a finer cube.spacing."
                )
            return at
        # An image that is a step or more above the surface reaches no node below it.
        return np.array([at[0], [*at[0, :-1], -min(depth, self._step) - self._first]])

    def _image(self, field: Any, sign: int, between_nodes: bool) -> Any:
        """Of a field that lies on the nodes' depths, or half a step below them."""
        mirror = 2 * self.rows - (0 if self.on_nodes else 1) - (1 if between_nodes else 0)
        count = (mirror + 1) // 2
        above = self._devito.SubDimension.left(f"above{count}", field.dimensions[-1], count)
        return self._devito.Eq(_row(field, above), sign * _row(field, mirror - above))


def _row(field: Any, index: Any) -> Any:
    """One depth of a field, at the new time if it has one."""
    indices = [axis + 1 if axis.is_Time else axis for axis in field.dimensions[:-1]]
    return field.indexed[(*indices, index)]
