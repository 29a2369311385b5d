"""SEG-Y revision 1 with IEEE floats: a file a variable, an inline for each y."""

import math
from functools import partial
from pathlib import Path

import numpy as np

from petro2seis._base.caller import argument
from petro2seis._base.errors import InputError, warn
from petro2seis._export.model import require_whole
from petro2seis._export.text import inert, number
from petro2seis._export.volume import Cube, ExportPlan
from petro2seis._grid.regular import crs_of

_LARGEST = 32767  # in two bytes


def plan(cube: Cube, folder: Path) -> ExportPlan:
    """One SEG-Y file for each variable."""
    check_sampling(cube)
    require_whole(cube, "SEG-Y")
    files = {f"{cube.stems[name]}.sgy": partial(write, cube, name) for name in cube.names}
    return ExportPlan(files, len(files) * file_size(cube))


def file_size(cube: Cube) -> int:
    """The bytes in the file of one variable."""
    return 3600 + 4 * cube.count + 240 * math.prod(cube.shape("yx"))


def check_sampling(cube: Cube) -> None:
    """Refuse a vertical axis that the headers cannot hold."""
    unit = cube.z_unit
    step, first = "cube.spacing", "cube.origin"
    if cube.in_time:
        step, first = argument("dt"), argument("window")
    if abs(1000 * cube.dz - round(1000 * cube.dz)) > 1e-4 or not 0.001 <= cube.dz <= 32.767:
        raise InputError(
            f"SEG-Y holds a vertical step of up to 32.767 {unit} in whole thousandths, and "
            f"{cube.source} has {number(cube.dz)} {unit}. Change {step}."
        )
    if len(cube.z) > _LARGEST:
        raise InputError(
            f"SEG-Y holds {_LARGEST:,} samples a trace, and {cube.source} has {len(cube.z):,}. "
            f"Change {step}."
        )
    if (scale := _start_scale(cube.z[0])) is None:
        raise InputError(
            f"SEG-Y cannot hold the first sample of {cube.source}, at {cube.top()}. "
            f"Make it a whole number below {_LARGEST:,} with {first}."
        )
    if scale > 1:
        warn(
            f"the first sample, at {cube.top()}, needs the scalar at byte 215, which some programs "
            f"ignore. Check it after loading, or make it a whole number with {first}."
        )


def _start_scale(start: float) -> int | None:
    """The least factor that makes the first depth a whole number that fits in two bytes."""
    for scale in (1, 10, 100, 1000):
        whole = round(start * scale)
        if abs(start - whole / scale) < 1e-5 and abs(whole) <= _LARGEST:
            return scale
    return None


def write(cube: Cube, name: str, path: Path) -> None:
    """Write one variable."""
    corners = cube.frame.to_map(cube.x[[0, -1]], cube.y[[0, -1], None])
    farthest = max(np.abs(values).max() for values in corners)
    scale = next((scale for scale in (100, 10) if farthest * scale < 2**31 - 1), 1)
    with open(path, "wb") as file:
        file.write(_text_header(cube, name) + _binary_header(cube))
        for part in cube.ranges("y"):
            headers = _trace_headers(cube, part, scale)
            samples = cube.read(name, "yxz", y=part).astype(">f4").view(np.uint8)
            file.write(np.concatenate([headers, samples], axis=-1).data)


def _text_header(cube: Cube, name: str) -> bytes:
    wkt = crs_of(cube.data) or ""
    crs_name = wkt.split('"')[1] if '"' in wkt else "not stated"
    domain = "two-way time in ms" if cube.in_time else "depth in m, positive down"
    lines = [
        f"Property {inert(name, 40)}, unit {cube.unit(name)}",
        f"Domain {domain}",
        "The sample interval is in thousandths of that unit",
        *cube.about(),
        f"CRS {inert(crs_name)}",
        "Inline (along x, one for each y) at bytes 189 and 5, counted from 1",
        "Crossline at bytes 193 and 21, counted from 1",
        "X and Y in m at bytes 181 and 185, and 73 and 77, with their scalar at 71",
        "First sample at byte 109, with its scalar at 215. Samples are IEEE floats",
    ]
    lines += [""] * (38 - len(lines)) + ["SEG Y REV1", "END TEXTUAL HEADER"]
    cards = (f"C{n:2} {line}"[:80].ljust(80) for n, line in enumerate(lines, 1))
    return "".join(cards).encode("cp037")


def _binary_header(cube: Cube) -> bytes:
    interval, samples = round(1000 * cube.dz), len(cube.z)
    fields = {3213: 1, 3217: interval, 3219: interval, 3221: samples, 3223: samples}
    # IEEE floats, a fold of 1, stacked, metres, revision 1.0, traces of one length
    fields |= {3225: 5, 3227: 1, 3229: 4, 3255: 1, 3501: 0x0100, 3503: 1}
    header = np.zeros(200, ">i2")
    header[[(byte - 3201) // 2 for byte in fields]] = list(fields.values())
    return header.tobytes()


def _trace_headers(cube: Cube, part: slice, scale: int) -> np.ndarray:
    """Bytes, as (y, x, 240). The keys below are positions as the standard counts them."""
    inline, crossline = np.ogrid[part.start + 1 : part.stop + 1, 1 : len(cube.x) + 1]
    east, north = (np.rint(scale * v) for v in cube.frame.to_map(cube.x, cube.y[part, None]))
    start_scale = _start_scale(cube.z[0]) or 1
    start = round(cube.z[0] * start_scale)
    long = {1: (inline - 1) * len(cube.x) + crossline, 5: inline, 21: crossline}
    long |= {73: east, 77: north, 181: east, 185: north, 189: inline, 193: crossline}
    short = {29: 1, 71: -scale, 89: 1, 105: -start, 109: start, 115: len(cube.z)}
    short |= {117: round(1000 * cube.dz), 215: -start_scale if start_scale > 1 else 1}
    headers = np.zeros((len(inline), len(cube.x), 240), np.uint8)
    for size, fields in ((4, long.items()), (2, short.items())):
        for byte, value in fields:
            headers.view(f">i{size}")[..., (byte - 1) // size] = value
    return headers
