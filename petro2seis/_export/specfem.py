"""What SPECFEM2D and SPECFEM3D share: a text file of nodes, the deepest first, with z up."""

import math
from functools import partial
from pathlib import Path

import numpy as np

from petro2seis._base.errors import warn
from petro2seis._export.model import SolverModel
from petro2seis._export.text import number, numbers
from petro2seis._export.volume import ExportPlan

FILE = "tomography_model.xyz"


def specfem_plan(
    model: SolverModel, axes: str, settings: dict[str, str], *notes: str
) -> ExportPlan:
    """`settings` are lines of the Par_file, and `notes` are comments above them."""
    model.check_bulk_loss("SPECFEM would replace with no loss, and not say so")
    if fluid := model.value_ranges.fluid:
        warn(
            f"{model.source} has fluid (Vs = 0) {fluid}. SPECFEM needs acoustic elements there, "
            "in a mesh that follows the sea floor."
        )
    lines = [f"# {note}" for note in notes]
    lines += [f"{key:<32}= {value}" for key, value in settings.items()]
    line_length = 11 * len(axes) + 9 * len(model.names)
    return ExportPlan({FILE: partial(_write, model, axes)}, line_length * model.count, lines)


def logical(value: bool) -> str:
    """As Fortran spells it."""
    return ".true." if value else ".false."


def _header(model: SolverModel, axes: str) -> list[str]:
    nodes = model.nodes_z_up
    # SPECFEM clips the model to these limits, so they are rounded outwards.
    ranges = [model.value_ranges.ranges[name] for name in ("vp", "vs", "rho")]
    limits = [limit for low, high in ranges for limit in (math.floor(low), math.ceil(high))]
    return [
        numbers(nodes[axis][end] for end in (0, -1) for axis in axes),
        numbers(model.steps[axis] for axis in axes),
        numbers(model.shape(axes)),
        numbers(limits),
    ]


def _write(model: SolverModel, axes: str, path: Path) -> None:
    # One template holds a whole row of nodes, since formatting them one by one is slow.
    values = " %.7g" * len(model.names)
    row = "".join(f"{number(x)} @{values}\n" for x in model.x)
    with open(path, "w", encoding="ascii", newline="\n") as file:
        file.writelines(f"{line}\n" for line in _header(model, axes))
        for part in reversed(list(model.ranges("z", 5))):
            slab = np.stack([model.read(name, "zyx", z=part) for name in model.names], axis=-1)
            for depth, plane in zip(model.z[part][::-1], slab[::-1], strict=True):
                for y, nodes in zip(model.y, plane, strict=True):
                    place = numbers((y, -depth) if "y" in axes else (-depth,))
                    file.write(row.replace("@", place) % tuple(nodes.ravel().tolist()))
