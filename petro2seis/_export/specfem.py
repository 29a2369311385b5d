"""What SPECFEM2D and SPECFEM3D share: a text file of nodes, the deepest first, with z up."""

import math
from collections.abc import Callable, Iterable, Mapping
from functools import partial
from pathlib import Path
from typing import NamedTuple

import numpy as np

from petro2seis._base.errors import warn
from petro2seis._base.quantities import PROPERTIES
from petro2seis._export.fitted_q import Losses
from petro2seis._export.model import SolverModel
from petro2seis._export.planes import Planes, fine_planes
from petro2seis._export.sea import Sea, find_sea
from petro2seis._export.text import number, numbers, round_down
from petro2seis._export.volume import ExportPlan

FILE = "tomography_model.xyz"
Columns = Callable[[dict[str, np.ndarray]], Iterable[np.ndarray]]
"""From a slab's properties to the file's columns after the coordinates."""
_NEAREST_POINTS = 0.1727  # the least distance between an element's five points, over its size


class MarineMesh(NamedTuple):
    """Two layers of elements for SPECFEM's own mesher: rock, and water up to depth 0."""

    size: float
    """The most that an element may measure, in m."""
    base: float
    rock: int
    """Elements from the base to the sea floor."""
    water: int
    time_step: float


def checked_sea(model: SolverModel) -> Sea | None:
    """Refuse what SPECFEM would misread, and warn of fluid that the export cannot mesh."""
    model.check_bulk_loss("SPECFEM would replace with no loss, and not say so")
    sea, fluid = find_sea(model), model.value_ranges.fluid
    if fluid.count > (sea.levels.sum() if sea else 0):
        warn(
            f"{model.source} has fluid (Vs = 0) that is no sea on top of rock. SPECFEM needs "
            f"acoustic elements there, in a mesh of your own. In all, it has fluid {fluid}."
        )
    if sea and sea.floor.min() <= 0:
        warn(
            f"{model.source} has both sea and land, which SPECFEM's own mesher cannot follow. "
            "Give the two materials to a mesh of your own, or export a part that is all sea."
        )
    return sea


def element_size(model: SolverModel) -> float:
    """0.6 of the band's shortest wavelength. SPECFEM's own 0.8 is coarse for amplitudes."""
    assert model.limits
    return round_down(0.6 * model.limits.slowest / model.band_or_octaves.high)


def marine_mesh(model: SolverModel, sea: Sea, width: float, margin: int = 0) -> MarineMesh:
    """For elements that are at least `width` wide, with `margin` more below the cube."""
    assert model.limits
    size = element_size(model)
    base = model.z[-1] + model.dz / 2 + margin * size
    shallowest, deepest = sea.floor.min(), sea.floor.max()
    rock, water = math.ceil((base - shallowest) / size), math.ceil(deepest / size)
    crossings = (
        min(width, (base - deepest) / rock) / model.limits.fastest,
        shallowest / water / sea.vp,
    )
    courant = 0.4
    time_step = round_down(courant * _NEAREST_POINTS * min(crossings), 2)
    return MarineMesh(size, base, rock, water, time_step)


def _properties(slab: dict[str, np.ndarray]) -> list[np.ndarray]:
    return [slab[name] for name in PROPERTIES if name in slab]


def specfem_plan(
    model: SolverModel,
    axes: str,
    sea: Sea | None,
    losses: Losses | None,
    texts: Mapping[str, Iterable[str]],
    columns: Columns = _properties,
) -> ExportPlan:
    """The tomography file, the text files with these lines, and the notes on the mesh."""
    planes, notes = fine_planes(model, losses.contrast if losses else 1, sea)
    notes.append(
        f"Elements of up to {element_size(model):g} m resolve {model.band_or_octaves.high:g} Hz. "
        "The free surface belongs at z = 0"
    )
    if sea:
        notes.append(
            f"The sea floor lies at {sea.floor.min():.1f} to {sea.floor.max():.1f} m. The sea is a "
            "material of its own, without loss, and the file holds only rock"
        )
    files: dict[str, Callable[[Path], None]] = {FILE: partial(_write, planes, axes, columns)}
    files |= {name: partial(_write_lines, lines) for name, lines in texts.items()}
    stiffnesses = 21 if model.is_anisotropic and not sea else 0
    line_length = 11 * len(axes) + 9 * len(model.names) + 10 * stiffnesses
    return ExportPlan(files, line_length * planes.count, notes=notes, limits=())


def settings(**values: str | float) -> list[str]:
    """Lines of a Par_file."""

    def spelt(value: str | float) -> str:
        if isinstance(value, bool):
            return ".true." if value else ".false."
        return value if isinstance(value, str) else number(value)

    return [f"{key:<32}= {spelt(value)}" for key, value in values.items()]


def _write_lines(lines: Iterable[str], path: Path) -> None:
    with open(path, "w", encoding="ascii", newline="\n") as file:
        file.writelines(f"{line}\n" for line in lines)


def _header(planes: Planes, axes: str) -> list[str]:
    model, nodes = planes.model, planes.nodes_z_up
    # SPECFEM clips the model to these limits, so they are rounded outwards.
    ranges = [model.value_ranges.ranges[name] for name in ("vp", "vs", "rho")]
    limits = [limit for low, high in ranges for limit in (math.floor(low), math.ceil(high))]
    return [
        numbers(nodes[axis][end] for end in (0, -1) for axis in axes),
        numbers((model.steps | {"z": planes.dz})[axis] for axis in axes),
        numbers(len(nodes[axis]) for axis in axes),
        numbers(limits),
    ]


def _write(planes: Planes, axes: str, columns: Columns, path: Path) -> None:
    model = planes.model
    with open(path, "w", encoding="ascii", newline="\n") as file:
        file.writelines(f"{line}\n" for line in _header(planes, axes))
        for part in reversed(list(planes.ranges("z"))):
            slab = np.stack(list(columns(planes.read(z=part))), axis=-1)
            # One template holds a whole row of nodes, since formatting them one by one is slow.
            row = "".join(f"{number(x)} @{' %.7g' * slab.shape[-1]}\n" for x in model.x)
            for depth, plane in zip(planes.z[part][::-1], slab[::-1], strict=True):
                for y, nodes in zip(model.y, plane, strict=True):
                    place = numbers((y, -depth) if "y" in axes else (-depth,))
                    file.write(row.replace("@", place) % tuple(nodes.ravel().tolist()))
