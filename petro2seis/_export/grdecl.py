"""Eclipse GRDECL: a file a variable, with a value for every cell and I the fastest."""

from functools import partial
from pathlib import Path

import numpy as np

from petro2seis._base.caller import argument
from petro2seis._base.errors import InputError
from petro2seis._export.model import FoundNodes
from petro2seis._export.text import identifiers, inert, number
from petro2seis._export.volume import ExportPlan, Volume

_PER_LINE = 8  # which keeps within Eclipse's 132 characters


def plan(cells: Volume, folder: Path) -> ExportPlan:
    """One GRDECL file for each variable."""
    for name in cells.names:
        _require_active_values(cells, name)
    keywords = identifiers(cells.names, 8)
    files = {
        f"{stem}.grdecl": partial(_write, cells, name, keywords[name].upper())
        for name, stem in cells.stems.items()
    }
    return ExportPlan(files, 11 * cells.count * len(files))


def _require_active_values(cells: Volume, name: str) -> None:
    """GRDECL has no undefined value, and a zero in an active cell would pass for a result."""
    missing = FoundNodes()
    for part in cells.ranges("k"):
        active: np.ndarray | bool = False
        if "active" in cells.data.variables:
            active = cells.read("active", "kji", k=part) != 0
        elif "flags" in cells.data:  # an inactive cell has no flag, and a masked one does
            active = cells.read("flags", "kji", k=part) != 0
        missing.add(cells, part, active & np.isnan(cells.read(name, "kji", k=part)))
    if missing:
        raise InputError(
            f"{cells.source}: {name} is NaN in {missing.count:,} active cells, the first at "
            f"{missing.first}, and GRDECL has no undefined value. "
            f"Choose one with {argument('fill')}."
        )


def _write(cells: Volume, name: str, keyword: str, path: Path) -> None:
    ni, nj, nk = cells.shape("ijk")
    notes = [
        *cells.about(),
        f"{inert(name)}, unit {cells.unit(name)}, on {ni} x {nj} x {nk} cells",
        f"Cells without a value hold {number(cells.fill or 0)}",
    ]
    with open(path, "w", encoding="ascii", newline="\n") as file:
        file.writelines([*(f"-- {note}\n" for note in notes), f"{keyword}\n"])
        for part in cells.ranges("k"):
            for layer in cells.read(name, "kji", k=part):
                lines, rest = divmod(layer.size, _PER_LINE)
                template = (" %.8g" * _PER_LINE + "\n") * lines
                if rest:
                    template += " %.8g" * rest + "\n"
                file.write(template % tuple(np.nan_to_num(layer).ravel().tolist()))
        file.write("/\n")
