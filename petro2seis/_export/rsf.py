"""Madagascar RSF: for each variable a text header and raw floats, with depth the fastest."""

import re
from collections.abc import Callable
from functools import partial
from pathlib import Path

from petro2seis._base.errors import InputError
from petro2seis._export.model import require_whole
from petro2seis._export.text import number
from petro2seis._export.volume import Cube, ExportPlan


def plan(cube: Cube, folder: Path) -> ExportPlan:
    """A header and a binary for each variable."""
    # Madagascar opens the path as written, so a relative one would work from one folder only.
    folder = folder.resolve()
    if re.search(r'["=\x00-\x1f]', str(folder)):
        raise InputError(
            f"an RSF header cannot name the folder {str(folder)!r}. "
            "Choose one with no quotation mark, equals sign or control character."
        )
    require_whole(cube, "RSF")
    files: dict[str, Callable[[Path], None]] = {}
    for name, stem in cube.stems.items():
        files[f"{stem}.rsf@"] = partial(cube.write_raw, name, "yxz")
        files[f"{stem}.rsf"] = partial(_write_header, cube, name, folder / f"{stem}.rsf@")
    return ExportPlan(files, 4 * cube.count * len(cube.names))


def _write_header(cube: Cube, name: str, values: Path, path: Path) -> None:
    along, across = ("Y", "X") if cube.data.attrs.get("line_axis") == "y" else ("X", "Y")
    if "line" in cube.data.attrs:
        along = "Distance"
    axes = {"Depth": (cube.z, cube.dz), along: (cube.x, cube.dx), across: (cube.y, cube.dy)}
    lines = cube.about()
    for n, (label, (nodes, step)) in enumerate(axes.items(), 1):
        lines.append(
            f'n{n}={len(nodes)} d{n}={number(step)} o{n}={number(nodes[0])} label{n}="{label}" '
            f'unit{n}="m"'
        )
    lines.append(f'label="{cube.stems[name]}" unit="{cube.unit(name)}"')
    lines.append(f'esize=4 data_format="native_float" in="{values.as_posix()}"')
    path.write_bytes("".join(f"{line}\n" for line in lines).encode("utf-8", "surrogateescape"))
