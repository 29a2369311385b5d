"""Which of a package's grids, and which of its realisations, is read."""

from collections import Counter
from collections.abc import Collection
from pathlib import Path

from petro2seis._base.errors import InputError, warn
from petro2seis._base.wording import counted, joined
from petro2seis._readers.options import assume
from petro2seis._readers.resqml.items import XmlItem
from petro2seis._readers.resqml.package import GRID_TYPE, PROPERTY_TYPE, EpcPackage

_MOST_LISTED = 40
_PARENT = ("ParentWindow/ParentGrid", "ParentWindow/ParentIjkGridRepresentation")


def _obstacle(grid: XmlItem) -> str:
    if grid.type != "IjkGridRepresentation":
        return f"is of the type {grid.type}, which is not supported"
    if not grid.find("Geometry"):
        return "has no geometry of its own"
    return ""


def _listing(package: EpcPackage, grids: list[XmlItem]) -> str:
    properties = Counter(owner_of(part) for part in package.parts(PROPERTY_TYPE))
    rows = []
    for grid in sorted(grids, key=lambda grid: grid.title)[:_MOST_LISTED]:
        size = " x ".join(grid.word(name) for name in ("Ni", "Nj", "Nk"))
        held = counted(properties[grid.uuid], "property", "properties")
        rows.append(f"\n  {grid.uuid}  '{grid.title}' {_obstacle(grid) or f'{size} cells, {held}'}")
    return "".join(rows) + ("\n  ..." if len(grids) > _MOST_LISTED else "")


def owner_of(part: XmlItem) -> str:
    """The UUID of the grid, or other thing, that a property or a subset belongs to."""
    reference = part.find("SupportingRepresentation")
    return reference.uuid if reference else ""


def _named(grids: list[XmlItem], name: str) -> list[XmlItem]:
    exactly = [grid for grid in grids if grid.title == name or grid.uuid == name.lower()]
    return exactly or [grid for grid in grids if grid.title.lower() == name.lower()]


def choose_grid(package: EpcPackage, name: str | None) -> XmlItem:
    """The grid with this title or UUID, or else the only one that can be meant."""
    path, grids = package.path, package.parts(GRID_TYPE)
    if not grids:
        raise InputError(f"{path} holds no grid. Only the IJK grids of a RESQML package are read.")
    if name is None:
        whole = [grid for grid in grids if not grid.find("ParentWindow")] or grids
        fitting = [grid for grid in whole if grid.find("Geometry")] or whole
    else:
        fitting = _named(grids, name)
    if len(fitting) != 1:
        found = f"{len(grids)} grids"
        if name is not None:
            found = f"{len(fitting) or 'no'} grids called '{name}'"
        raise InputError(
            f"{path} holds {found}. Set input.grid.name to the title or the UUID of one of "
            f"these:{_listing(package, grids)}"
        )
    (grid,) = fitting
    if obstacle := _obstacle(grid):
        raise InputError(
            f"{path}: the grid '{grid.title}' {obstacle}. Only IJK grids with a geometry are "
            f"read. The package holds:{_listing(package, grids)}"
        )
    parents = (each.find(*_PARENT) for each in grids)
    if count := sum(parent.uuid == grid.uuid for parent in parents if parent):
        warn(
            f"{path.name}: the grid '{grid.title}' has {counted(count, 'local refinement')}, left "
            "out here. The host cells keep their own values."
        )
    return grid


def choose_realisation(path: Path, held: Collection[int], wanted: int | None) -> int | None:
    """The index that the user wants, or else the lowest, with a warning if there are others."""
    indices = sorted(held)
    if not indices:
        if wanted is not None:
            raise InputError(
                f"{path}: the grid has no realisations. Remove input.grid.realisation."
            )
        return None
    listed = joined(indices)
    if len(indices) > 3 and indices[-1] - indices[0] == len(indices) - 1:
        listed = f"{indices[0]} to {indices[-1]}"
    if wanted is not None and wanted not in held:
        raise InputError(
            f"{path}: the grid has no realisation {wanted}. Set input.grid.realisation to one of "
            f"{listed}."
        )
    if wanted is None and len(indices) > 1:
        assume(
            "grid.realisation",
            indices[0],
            f"{path.name} holds the realisations {listed}, and {indices[0]} is read. Set "
            "input.grid.realisation to choose one, or sweep over that key to run them all.",
        )
    return indices[0] if wanted is None else wanted
