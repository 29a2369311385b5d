"""VTK XML image data for ParaView, placed on the map with z up. NaN stays NaN."""

import math
from functools import partial
from pathlib import Path

from petro2seis._export.text import numbers
from petro2seis._export.volume import Cube, ExportPlan


def plan(cube: Cube, folder: Path) -> ExportPlan:
    """One file with every variable."""
    return ExportPlan({"model.vti": partial(_write, cube)}, 4 * cube.count * len(cube.names))


def _write(cube: Cube, path: Path) -> None:
    path.write_bytes(_header(cube).encode("ascii"))
    for name in cube.names:
        with open(path, "ab") as file:
            file.write((4 * cube.count).to_bytes(8, "little"))
        cube.write_raw(name, "zyx", path)
    with open(path, "ab") as file:
        file.write(b"\n</AppendedData>\n</VTKFile>\n")


def _header(cube: Cube) -> str:
    angle = math.radians(cube.frame.rotation)
    cos, sin = math.cos(angle), math.sin(angle)
    extent = " ".join(f"0 {size - 1}" for size in cube.shape("xyz"))
    origin = numbers((*cube.frame.to_map(cube.x[0], cube.y[0]), -cube.z[0]))
    arrays = (
        f'<DataArray type="Float32" Name="{stem}" format="appended" '
        f'offset="{n * (8 + 4 * cube.count)}"/>'
        for n, stem in enumerate(cube.stems.values())
    )
    lines = [
        '<?xml version="1.0"?>',
        '<VTKFile type="ImageData" version="1.0" byte_order="LittleEndian" header_type="UInt64" '
        'writer="petro2seis">',
        f'<ImageData WholeExtent="{extent}" Origin="{origin}" '
        f'Spacing="{numbers((cube.dx, cube.dy, cube.dz))}" '
        f'Direction="{numbers((cos, -sin, 0, sin, cos, 0, 0, 0, -1))}">',
        f'<Piece Extent="{extent}">',
        f'<PointData Scalars="{cube.stems[cube.names[0]]}">',
        *arrays,
        "</PointData>\n</Piece>\n</ImageData>",
        '<AppendedData encoding="raw">',
    ]
    return "\n".join([*lines, "_"])
