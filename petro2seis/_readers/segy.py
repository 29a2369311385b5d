"""A SEG-Y cube in depth, as a regular (z, y, x) grid."""

import re
from dataclasses import dataclass
from pathlib import Path
from typing import Any, NamedTuple

import numpy as np
import xarray as xr

from petro2seis._base.errors import InputError, require, warn
from petro2seis._base.text import read_bytes
from petro2seis._base.units import our_unit
from petro2seis._dask import Slices, lazy_array
from petro2seis._grid.regular import axis_coordinate, horizontal_coordinates
from petro2seis._readers.corner_point import length_unit, metres_in
from petro2seis._readers.options import ReadOptions, assume

_SAMPLE_FORMATS = {1, 2, 3, 5, 6, 8, 9, 10, 11, 12, 16}
_LINE_BYTES = ((189, 193), (9, 21), (5, 21), (17, 13))  # the standard's, then exporters' habits
_POSITION_BYTES = ((181, 185), (73, 77), (81, 85))
_IN_TIME = re.compile(r"DOMAIN\W+(TIME|TWT|TWO.WAY)")
_MILLISECONDS = re.compile(r"\bTWT\b|TWO.WAY|TIME.DOMAIN|\d ?MS(EC)?\b|\(MS\)")


class _Survey(NamedTuple):
    """The map position of trace (0, 0), and the step along each of the two axes."""

    origin: np.ndarray
    steps: np.ndarray
    resolution: float


def _endian(head: bytes) -> Any:
    codes = {order: int.from_bytes(head[3224:3226], order) for order in ("big", "little")}  # type: ignore[arg-type]
    return next((order for order, code in codes.items() if code in _SAMPLE_FORMATS), None)


def is_segy(head: bytes) -> bool:
    """Whether a file starts with SEG-Y's text and binary headers."""
    return head[:1] in (b"C", b"\xc3") and _endian(head) is not None


def _open(path: Path) -> Any:
    segyio = require("segyio", "segy", "Reading SEG-Y")
    try:
        if endian := _endian(read_bytes(path, 3600)):
            return segyio.open(path, ignore_geometry=True, endian=endian)
        cause = "its sample format is unknown"
    except (RuntimeError, OSError, IndexError, ValueError) as error:
        cause = str(error)
    raise InputError(f"{path} is truncated or damaged, or is not SEG-Y: {cause}")


@dataclass(frozen=True)
class _Traces:
    path: Path
    numbers: np.ndarray
    """(y, x): each trace's place in the file, or -1 where there is none."""

    def __call__(self, block: Slices) -> np.ndarray:
        wanted = self.numbers[block[1:]].ravel()
        values = np.full((len(wanted), block[0].stop), np.nan, np.float32)
        order = np.argsort(wanted)[np.count_nonzero(wanted < 0) :]
        with _open(self.path) as file:
            for run in np.split(order, np.flatnonzero(np.diff(wanted[order]) != 1) + 1):
                if len(run):
                    values[run] = file.trace.raw[int(wanted[run[0]]) : int(wanted[run[-1]]) + 1]
        return np.ascontiguousarray(values.T).reshape(-1, *self.numbers[block[1:]].shape)


def _field(file: Any, byte: int) -> np.ndarray:
    return file.attributes(byte)[:].astype(np.int64)


def _scalar(stored: Any) -> Any:
    return np.where(stored > 0, stored, 1 / np.maximum(1, np.abs(stored)))


def _lattice(lines: list[np.ndarray]) -> tuple[list[np.ndarray], np.ndarray] | None:
    """The line numbers of both axes and the trace at each pair, if no pair repeats."""
    steps = [max(1, int(np.gcd.reduce(line - line.min()))) for line in lines]
    places = [(line - line.min()) // step for line, step in zip(lines, steps, strict=True)]
    shape = [int(place.max()) + 1 for place in places]
    if shape[0] * shape[1] > 50 * len(lines[0]):
        return None
    numbers = np.full(shape, -1)
    numbers[tuple(places)] = np.arange(len(lines[0]))
    axes = [lines[at].min() + steps[at] * np.arange(shape[at]) for at in (0, 1)]
    return (axes, numbers) if np.count_nonzero(numbers >= 0) == len(lines[0]) else None


def _lines(file: Any, path: Path, options: ReadOptions) -> tuple[list[np.ndarray], np.ndarray]:
    for pair in [options.line_bytes] if options.line_bytes else _LINE_BYTES:
        try:
            lines = [_field(file, byte) for byte in pair]
        except (KeyError, RuntimeError, ValueError):
            raise InputError(f"input.segy: bytes {pair} do not both start a header field") from None
        if lattice := _lattice(lines):
            return lattice
        if lines[0].any() and lines[1].any():
            break
    raise InputError(
        f"{path}: the line numbers at bytes {pair[0]} and {pair[1]} do not give one trace for "
        "each place of a grid. Only stacked cubes are read; if the numbers are elsewhere, "
        "set input.segy.inline_byte and crossline_byte."
    )


def _fit_survey(file: Any, path: Path, numbers: np.ndarray, metres: float) -> _Survey | None:
    stored = (np.stack([_field(file, byte) for byte in pair], 1) for pair in _POSITION_BYTES)
    positions = next((each for each in stored if np.ptp(each, axis=0).any()), None)
    if positions is None or file.header[0][89] > 1:  # none, or in degrees
        return None
    scale = _scalar(_field(file, 71)) * metres
    places = np.argwhere(numbers >= 0)
    positions = (positions * scale[:, None])[numbers[numbers >= 0]]
    design = np.column_stack([np.ones(len(places)), places])
    fit = np.linalg.lstsq(design, positions - positions[0], rcond=None)[0]
    steps, resolution = fit[1:], float(scale.max())
    for axis in np.flatnonzero(np.array(numbers.shape) == 1):  # a single line
        steps[axis] = steps[1 - axis, ::-1] * ((-1, 1) if axis == 0 else (1, -1))
    sizes = np.hypot(*steps.T)
    misfit = np.abs(design @ fit + positions[0] - positions).max()
    skew = abs(steps[0] @ steps[1]) / max(sizes.prod(), 1e-30)
    slack = 1e-3 + 2 * resolution / max((sizes * numbers.shape).min(), 1e-30)
    if sizes.min() < 1e-6 or misfit > resolution + 0.1 * sizes.min() or skew > slack:
        raise InputError(
            f"{path}: the traces do not lie on a rectangular grid. "
            "To place them on one, set input.grid.origin and spacing."
        )
    return _Survey(fit[0] + positions[0], steps, resolution)


def _rounded(value: float, tolerance: float) -> float:
    """The shortest decimal that the stored coordinates cannot tell from `value`."""
    short = (round(float(value), digits) + 0.0 for digits in range(10))
    return next((each for each in short if abs(each - value) <= tolerance), value)


def _place(ds: xr.Dataset, survey: _Survey) -> xr.Dataset:
    """Name the two line axes x and y so that y is anticlockwise from x, and locate them."""
    steps = dict(zip(("inline", "crossline"), survey.steps, strict=True))
    reach = max(np.hypot(*step) * max(1, ds.sizes[dim] - 1) for dim, step in steps.items())
    x, y = ("inline", "crossline") if np.linalg.det(survey.steps) > 0 else ("crossline", "inline")
    angle = np.degrees(np.arctan2(steps[x][1], steps[x][0]))
    rotation = _rounded(angle, np.degrees(survey.resolution / reach / 2))
    origin = survey.origin.copy()
    if rotation % 90 == 0:
        x, y = (x, y) if rotation % 180 == 0 else (y, x)
        rotation = 0.0
        for axis, dim in enumerate((x, y)):
            if steps[dim][axis] < 0:
                origin += steps[dim] * (ds.sizes[dim] - 1)
                ds = ds.isel({dim: slice(None, None, -1)})
    spacing = [
        _rounded(np.hypot(*steps[dim]), survey.resolution / ds.sizes[dim] / 2) for dim in (x, y)
    ]
    corner = [_rounded(value, survey.resolution / 2) for value in origin]
    ds = ds.swap_dims({x: "x", y: "y"})
    return horizontal_coordinates(ds, corner, spacing, rotation)


def _text_header(path: Path) -> str:
    head = read_bytes(path, 3200)
    return head.decode("cp037" if head.count(0x40) > head.count(0x20) else "latin-1")


def _check_domain(text: str, path: Path) -> None:
    remedy = "If they are in depth, set input.grid.z to down."
    if _IN_TIME.search(text) or (_MILLISECONDS.search(text) and "DEPTH" not in text):
        raise InputError(f"{path}: by its text header the samples are in time. {remedy}")
    if "DEPTH" not in text:
        message = f"{path.name} does not say whether its samples are in time or depth. {remedy}"
        assume("grid.z", "down", message)


def _depths(file: Any, path: Path, metres: float, options: ReadOptions) -> np.ndarray:
    text, grid, first = _text_header(path).upper(), options.grid, file.header[0]
    if grid.z != "down":
        _check_domain(text, path)
    if grid.z == "up":
        warn(f"{path.name}: SEG-Y samples go down, so input.grid.z is not used for it")
    intervals = {file.bin[3217] & 0xFFFF, first[117] & 0xFFFF} - {0}
    if not grid.spacing and (not intervals or max(intervals) - min(intervals) > 1):
        raise InputError(
            f"{path}: the sample interval is missing, or differs between the headers. "
            "Set input.grid.spacing."
        )
    if not grid.origin and np.ptp(_field(file, 109)):
        raise InputError(f"{path}: the traces start at different depths")
    start = (first[109] or -first[105]) * float(_scalar(first[215])) * metres
    step = grid.spacing[2] if grid.spacing else max(intervals) / 1000 * metres
    return (grid.origin[2] if grid.origin else start) + step * np.arange(len(file.samples))


def _sample_unit(path: Path) -> dict[str, str]:
    """From the text header, where the units of depth, time and position must be passed over."""
    stated = re.findall(r"(?i)\bunits?[ :=]+([^\s,;]+(?: [a-z]+-\d)?)", _text_header(path))
    units = [unit for unit in stated if our_unit(unit) not in (None, "m") and unit[0].isalpha()]
    return {"units": units[0]} if units else {}


def read_segy(path: Path, options: ReadOptions, chunk_cells: int) -> xr.Dataset:
    """A SEG-Y volume in depth as a lazy grid with one variable."""
    grid = options.grid
    with _open(path) as file:
        unit = length_unit({1: "m", 2: "ft"}.get(file.bin[3255]), path, options)
        metres = metres_in(unit, path)
        (inlines, crosslines), numbers = _lines(file, path, options)
        depths = _depths(file, path, metres, options)
        placed = grid.origin and grid.spacing
        survey = None if placed else _fit_survey(file, path, numbers, metres)
        live = np.where(_field(file, 29)[numbers] == 2, -1, numbers)
    # A chunk is a run of whole lines, in the direction in which the file is sorted.
    ends = np.argwhere((numbers >= 0) & (numbers < 2))
    slow = 1 if len(ends) == 2 and ends[0, 1] == ends[1, 1] else 0
    chunks = [-1, -1, -1]
    chunks[1 + slow] = max(1, chunk_cells // (len(depths) * numbers.shape[1 - slow]))
    shape = (len(depths), *numbers.shape)
    values = lazy_array(_Traces(path.absolute(), live), shape, np.float32, tuple(chunks))
    attrs = _sample_unit(path)
    ds = xr.Dataset(
        {re.sub(r"\W+", "_", path.stem): (("z", "inline", "crossline"), values, attrs)},
        {"z": axis_coordinate("z", depths), "inline": inlines, "crossline": crosslines},
        {"source_format": "SEG-Y", "length_unit": unit},
    )
    if survey:
        if key := next((key for key in ("origin", "spacing") if getattr(grid, key)), None):
            warn(
                f"{path.name} keeps the positions in its trace headers, so only the z of "
                f"input.grid.{key} is used. To replace them, set both origin and spacing."
            )
        return _place(ds, survey).transpose("z", "y", "x")
    ds = ds.swap_dims(inline="y", crossline="x")
    if grid.spacing:
        return horizontal_coordinates(ds, grid.origin or (0, 0), grid.spacing)
    return ds
