"""A SEG-Y cube in depth or in time, as a regular (z, y, x) grid."""

import re
from dataclasses import dataclass
from pathlib import Path
from typing import Any, NamedTuple

import numpy as np
import xarray as xr

from petro2seis._base.errors import InputError, require, warn
from petro2seis._base.text import read_bytes
from petro2seis._dask import Slices, lazy_array
from petro2seis._grid.regular import axis_coordinate, horizontal_coordinates
from petro2seis._readers.corner_point import metres_in
from petro2seis._readers.no_data import mask_block
from petro2seis._readers.options import ReadOptions
from petro2seis._readers.segy_text import (
    check_domain,
    check_in_time,
    length_units,
    sample_unit,
    text_header,
)
from petro2seis._readers.stated_units import refuse_absurd

_SAMPLE_FORMATS = {1, 2, 3, 5, 6, 8, 9, 10, 11, 12, 16}
_LINE_BYTES = ((189, 193), (9, 21), (5, 21), (17, 13))  # the standard's, then exporters' habits
_POSITION_BYTES = ((181, 185), (73, 77), (81, 85))
_NOT_LIVE = (2, 3)  # the codes of a dead trace and of a dummy
# Some programs write a step of 5 m as 5, where the standard's thousandths would make it 5 mm.
_SENSIBLE_STEP = (0.0501, np.inf)


class _Survey(NamedTuple):
    """The map position of trace (0, 0), and the step along each of the two axes."""

    origin: np.ndarray
    steps: np.ndarray
    resolution: float


class _Lattice(NamedTuple):
    inlines: np.ndarray
    crosslines: np.ndarray
    numbers: np.ndarray
    """(inline, crossline): each trace's place in the file, or -1 where there is none."""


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
    missing_value: float | None
    pads_with_zeros: bool

    def __call__(self, block: Slices) -> np.ndarray:
        wanted = self.numbers[block[1:]].ravel()
        values = np.full((len(wanted), block[0].stop), np.nan, np.float32)
        order = np.argsort(wanted)[np.count_nonzero(wanted < 0) :]
        with _open(self.path) as file:
            is_float = file.dtype.kind == "f"  # among packed integers, -999 is one like any other
            for run in np.split(order, np.flatnonzero(np.diff(wanted[order]) != 1) + 1):
                if len(run):
                    values[run] = file.trace.raw[int(wanted[run[0]]) : int(wanted[run[-1]]) + 1]
        values = mask_block(
            values,
            label=self.path.name,
            usual_gaps=self.missing_value is None and is_float,
            declared=self.missing_value,
        )
        if self.pads_with_zeros and (padding := ~values.any(axis=1)).any():
            warn(f"{self.path.name} has traces of zeros, which are read as no data")
            values[padding] = np.nan
        return np.ascontiguousarray(values.T).reshape(-1, *self.numbers[block[1:]].shape)


def _field(file: Any, byte: int) -> np.ndarray:
    return file.attributes(byte)[:].astype(np.int64)


def _scalar(stored: Any) -> Any:
    return np.where(stored > 0, stored, 1 / np.maximum(1, np.abs(stored)))


def _lattice(lines: list[np.ndarray], kept: np.ndarray) -> _Lattice | None:
    """Of the traces that are `kept`, if no pair of line numbers repeats among them."""
    lines = [line[kept] for line in lines]
    if not kept.any():
        return None
    steps = [max(1, int(np.gcd.reduce(line - line.min()))) for line in lines]
    places = [(line - line.min()) // step for line, step in zip(lines, steps, strict=True)]
    shape = [int(place.max()) + 1 for place in places]
    if shape[0] * shape[1] > 50 * len(kept):
        return None
    numbers = np.full(shape, -1)
    numbers[tuple(places)] = np.flatnonzero(kept)
    inlines, crosslines = (lines[at].min() + steps[at] * np.arange(shape[at]) for at in (0, 1))
    is_stacked = np.count_nonzero(numbers >= 0) == len(lines[0])
    return _Lattice(inlines, crosslines, numbers) if is_stacked else None


def _padding(file: Any, lines: list[np.ndarray], dead: np.ndarray) -> np.ndarray:
    """Empty traces without line numbers, which writers add to fill a line."""
    unnumbered = (lines[0] == 0) & (lines[1] == 0)
    counts_from_zero = any((line[~unnumbered] == 0).any() for line in lines)
    if unnumbered.all() or (unnumbered.sum() == 1 and counts_from_zero):
        return np.zeros_like(dead)
    for at in np.flatnonzero(unnumbered & ~dead):
        unnumbered[at] = not file.trace[int(at)].any()
    return unnumbered


def _in_file_order(ny: int, nx: int) -> _Lattice:
    return _Lattice(np.arange(ny) + 1, np.arange(nx) + 1, np.arange(ny * nx).reshape(ny, nx))


def _by_shape(file: Any, path: Path, shape: tuple[int, int, int]) -> _Lattice:
    nx, ny, nz = shape
    if (nx * ny, nz) != (file.tracecount, len(file.samples)):
        raise InputError(
            f"{path} has {file.tracecount} traces of {len(file.samples)} samples, but "
            f"input.grid.shape asks for {nx} x {ny} of {nz}"
        )
    return _in_file_order(ny, nx)


def _by_position(file: Any) -> _Lattice | None:
    """A line ends where the step from one trace to the next changes."""
    if (positions := _positions(file)) is None:
        return None
    steps = np.diff(positions, axis=0)
    turns = np.flatnonzero(np.hypot(*(steps - steps[0]).T) >= 0.5 * np.hypot(*steps[0]))
    nx = int(turns[0]) + 1 if len(turns) else len(positions)
    if nx == 1 or len(positions) % nx:
        return None
    lines = positions.reshape(-1, nx, 2)
    along = lines[0, -1] - lines[0, 0]
    # Lines lie side by side, unlike the pieces of one that is bent or has a gap.
    is_grid = (abs((lines[:, 0] - lines[0, 0]) @ along) <= 0.25 * (along @ along) / (nx - 1)).all()
    return _in_file_order(len(lines), nx) if is_grid else None


def _lines(file: Any, path: Path, dead: np.ndarray, options: ReadOptions) -> _Lattice:
    """The place of each trace: by its line numbers, or else by the user's shape or its position."""
    lattice, is_numbered, shape = None, False, options.grid.shape
    for pair in [options.line_bytes] if options.line_bytes else _LINE_BYTES:
        try:
            lines = [_field(file, byte) for byte in pair]
        except (KeyError, RuntimeError, ValueError):
            raise InputError(f"input.segy: bytes {pair} do not both start a header field") from None
        kept = ~_padding(file, lines, dead)
        lattice = _lattice(lines, kept) or _lattice(lines, kept & ~dead)
        is_numbered = bool(lines[0].any() and lines[1].any())
        if lattice or is_numbered:
            break
    if lattice and min(lattice.numbers.shape) > 1:
        if shape and sorted(shape[:2]) != sorted(lattice.numbers.shape):
            warn(f"{path.name} has line numbers, so input.grid.shape is not used for it")
        return lattice
    # What looks like a single line may be a counter of the traces.
    if shape and not (lattice and lattice.numbers.shape == (shape[1], shape[0])):
        return _by_shape(file, path, shape)
    placed = None if is_numbered and not lattice else _by_position(file)
    if placed and (not lattice or min(placed.numbers.shape) > 1):
        return placed
    if lattice:
        return lattice
    fault = f"{path} has no line numbers in the usual places."
    if is_numbered:
        fault = (
            f"{path}: the line numbers at bytes {pair[0]} and {pair[1]} do not give one trace for "
            "each place of a grid. Only stacked cubes are read."
        )
    raise InputError(
        f"{fault} If the numbers are elsewhere, set input.segy.inline_byte and crossline_byte. To "
        "take the traces in the order of the file, set input.grid.shape, origin and spacing."
    )


def _positions(file: Any) -> np.ndarray | None:
    """Of each trace, in the file's unit."""
    stored = (np.stack([_field(file, byte) for byte in pair], 1) for pair in _POSITION_BYTES)
    positions = next((each for each in stored if np.ptp(each, axis=0).any()), None)
    return None if positions is None else positions * _scalar(_field(file, 71))[:, None]


def _fit_survey(
    file: Any, path: Path, numbers: np.ndarray, dead: np.ndarray, metres: float
) -> _Survey | None:
    positions = _positions(file)
    if positions is None or _field(file, 89).max() > 1:  # none, or in degrees
        return None
    unplaced = ~np.asarray(
        positions.any(axis=1)
    )  # padding, unless it is the one trace at the origin
    if unplaced.sum() == 1 and min(numbers.shape) == 1:
        unplaced &= dead
    located = (numbers >= 0) & ~unplaced[numbers]
    if not located.any():
        return None
    scale = _scalar(_field(file, 71))[numbers[located]] * metres
    places, positions = np.argwhere(located), positions[numbers[located]] * metres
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


def _depths(
    file: Any, path: Path, text: str, live: np.ndarray, metres: float, options: ReadOptions
) -> np.ndarray:
    """`live` are the numbers of the traces that hold values."""
    grid, first = options.grid, file.header[int(live.min())]
    if grid.z == "up":
        warn(f"{path.name}: SEG-Y samples go down, so input.grid.z is not used for it")
    intervals = {file.bin[3217] & 0xFFFF, first[117] & 0xFFFF} - {0}
    if not grid.spacing and (not intervals or max(intervals) - min(intervals) > 1):
        raise InputError(
            f"{path}: the sample interval is missing, or differs between the headers. "
            "Set input.grid.spacing."
        )
    if not grid.origin and np.ptp(_field(file, 109)[live]):
        raise InputError(f"{path}: the traces start at different depths")
    start = (first[109] or -first[105]) * float(_scalar(first[215])) * metres
    step = grid.spacing[2] if grid.spacing else max(intervals) / 1000 * metres
    if not grid.spacing and "thousandths" not in text:
        remedy = "Set input.grid.spacing."
        refuse_absurd(
            step, source=path, what="the sample interval", remedy=remedy, sensible=_SENSIBLE_STEP
        )
    return (grid.origin[2] if grid.origin else start) + step * np.arange(len(file.samples))


def read_segy(
    path: Path, options: ReadOptions, chunk_cells: int, *, in_time: bool = False
) -> xr.Dataset:
    """A SEG-Y volume as a lazy grid with one variable. If it is `in_time`, z holds ms."""
    grid, name, text = options.grid, re.sub(r"\W+", "_", path.stem), text_header(path)
    with _open(path) as file:
        if in_time:
            check_in_time(text, path)
        elif grid.z != "down":
            check_domain(text, path)
        unit, map_unit = length_units(text, file.bin[3255], path, options)
        dead = np.isin(_field(file, 29), _NOT_LIVE)
        inlines, crosslines, numbers = _lines(file, path, dead, options)
        live = np.where(dead[numbers], -1, numbers)
        if (live < 0).all():
            raise InputError(f"{path}: byte 29 marks every trace as dead")
        z_scale = 1.0 if in_time else metres_in(unit, path)
        depths = _depths(file, path, text, live[live >= 0], z_scale, options)
        survey = None
        if not (grid.origin and grid.spacing):
            survey = _fit_survey(file, path, numbers, dead, metres_in(map_unit, path))
    # A chunk is a run of whole lines, in the direction in which the file is sorted.
    ends = np.argwhere((numbers >= 0) & (numbers < 2))
    slow = 1 if len(ends) == 2 and ends[0, 1] == ends[1, 1] else 0
    chunks = [-1, -1, -1]
    chunks[1 + slow] = max(1, chunk_cells // (len(depths) * numbers.shape[1 - slow]))
    shape = (len(depths), *numbers.shape)
    # A saturation may well be zero all the way down, but a velocity or a density may not.
    is_elastic = bool(re.fullmatch(r"(?i)(\w+_)?(vp|vs|vel|velocity|vint|rhob?|density)", name))
    pads_with_zeros = (is_elastic or in_time) and not re.search("(?i)diff|delta|change|^d_", name)
    traces = _Traces(path.absolute(), live, options.missing_value, pads_with_zeros)
    values = lazy_array(traces, shape, np.float32, tuple(chunks))
    attrs = sample_unit(text, name, path)
    ds = xr.Dataset(
        {name: (("z", "inline", "crossline"), values, attrs)},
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
