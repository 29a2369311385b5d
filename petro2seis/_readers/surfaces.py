"""Maps of depth or time: Irap in text or binary, columns of x y z, and NetCDF."""

import re
import struct
from dataclasses import dataclass, replace
from functools import cached_property
from pathlib import Path
from typing import Any, NamedTuple

import numpy as np
import xarray as xr

from petro2seis._base.errors import InputError, warn
from petro2seis._base.text import decode, read_bytes, read_plain
from petro2seis._base.units import linear
from petro2seis._config.input_options import InputOptions
from petro2seis._grid.axes import horizontal_axes
from petro2seis._grid.regular import MapFrame, is_monotonic
from petro2seis._readers.no_data import is_usual_gap
from petro2seis._readers.numbers import parse_numbers
from petro2seis._readers.open import read_grid
from petro2seis._readers.stated_units import same_unit
from petro2seis._readers.surface_heading import read_heading

_IRAP_MARK = -996
_UNDEFINED = 9999900.0  # Irap text; the binary form has 1e30
_DOMAINS = {"ms": r"twt|two.?way|^time(_|$)", "m": r"depth|tvd|elev"}
_OTHER_GRIDS = {"CPS-3": rb"(?m)^FSASCI", "ZMAP+": rb"(?mi)^@.*,\s*GRID\s*,"}
_UPWARD = {"elevation", "elev", "altitude", "height", "surface_altitude"}


@dataclass(frozen=True)
class Gridded:
    """`values` on (y, x) at ascending local positions; bilinear between them."""

    values: np.ndarray
    x: np.ndarray
    y: np.ndarray
    frame: MapFrame

    def sample(self, east: Any, north: Any) -> np.ndarray:
        """NaN where a node is undefined, or over half a step outside the grid."""
        x, y = self.frame.to_local(*np.broadcast_arrays(east, north))
        i, j = fractional_index(self.x, x), fractional_index(self.y, y)
        total = np.where(np.isnan(i + j), np.nan, 0.0)
        for row, row_weight in _neighbours(j, len(self.y)):
            for column, column_weight in _neighbours(i, len(self.x)):
                weight = row_weight * column_weight
                total += np.where(weight > 0, weight * self.values[row, column], 0.0)
        return total


@dataclass(frozen=True)
class Scattered:
    """`values` at map `points`; linear on the triangles between them."""

    values: np.ndarray
    points: np.ndarray

    @cached_property
    def _tools(self) -> tuple[Any, Any, float]:
        from scipy.spatial import Delaunay, KDTree

        points = self.points - self.points[0]
        tree = KDTree(points)
        spacing = np.median(tree.query(points[:: 1 + len(points) // 1000], k=2)[0][:, 1])
        return Delaunay(points), tree, float(spacing)

    def sample(self, east: Any, north: Any) -> np.ndarray:
        """NaN where a point is undefined, or outside the points by over half their spacing."""
        mesh, tree, spacing = self._tools
        wanted = np.stack(np.broadcast_arrays(east, north), axis=-1) - self.points[0]
        places = wanted.reshape(-1, 2)
        distance, nearest = tree.query(places)
        found = self._walk(mesh, places, mesh.vertex_to_simplex[nearest])
        found = np.where(np.isnan(found) & (distance < 0.51 * spacing), self.values[nearest], found)
        return found.reshape(wanted.shape[:-1])

    def _walk(self, mesh: Any, places: np.ndarray, triangle: np.ndarray) -> np.ndarray:
        """Step from triangle to triangle towards each place, and interpolate there.

        scipy's own search calls LAPACK for every triangle, which takes minutes on a busy machine.
        """
        found, left = np.full(len(places), np.nan), np.arange(len(places))
        for _step in range(len(mesh.simplices)):
            corners = mesh.simplices[triangle]
            x, y = np.moveaxis(mesh.points[corners] - places[left, None], -1, 0)
            areas = np.roll(x * np.roll(y, -1, axis=1) - y * np.roll(x, -1, axis=1), -1, axis=1)
            inside = (areas >= 0).all(axis=1) & areas.any(axis=1)
            found[left[inside]] = np.average(self.values[corners[inside]], 1, areas[inside])
            triangle = mesh.neighbors[triangle, areas.argmin(axis=1)]
            going = ~inside & (triangle >= 0)
            left, triangle = left[going], triangle[going]
            if not len(left):
                break
        return found


Surface = Gridded | Scattered


class _Stored(NamedTuple):
    surface: Surface
    positive: str | None = None
    units: str | None = None
    name: str = ""


def read_surface(
    path: Path, *, z: str | None = None, units: str | None = None, target: str = "m", ways: str = ""
) -> Surface:
    """A surface in `target` (m or ms), positive down. `z` and `units` override the file's.

    `ways` is how the caller would give `z`, if that is not in a configuration.
    """
    head = read_bytes(path, 8)
    if head.startswith((b"CDF", b"\x89HDF")):
        stored = _netcdf(path)
    elif head == struct.pack(">ii", 32, _IRAP_MARK):
        stored = _Stored(_irap_binary(read_bytes(path), path))
    elif (text := read_plain(path)).split(None, 1)[:1] == [b"%d" % _IRAP_MARK]:
        stored = _Stored(_irap_text(text, path))
    else:
        stored = _columns(text, path)
    ways = ways or f"z: up or z: down, as in {{file: {path.name}, z: up}}"
    values = stored.surface.values
    if units and stored.units and not same_unit(units, stored.units, target):
        warn(f"{path.name} states its values in {stored.units}, but is read in {units}, as asked")
    if not units:
        _check_domain(stored.name, stored.units, path, target)
    scale = _downward_scale(values, path, z or stored.positive, units or stored.units, target, ways)
    return replace(stored.surface, values=values * scale)


def positive_down(
    surface: xr.DataArray, source: str, *, z: str | None, target: str, ways: str
) -> xr.DataArray:
    """A surface in memory, in `target` and positive down, by the rules of `read_surface`."""
    if surface.dtype.kind not in "iuf":
        raise InputError(f"{source} must hold numbers, not {surface.dtype}")
    values, units = _defined(surface.values, source), surface.attrs.get("units")
    _check_domain(str(surface.name), units, source, target)
    scale = _downward_scale(values, source, z or _stated_sense(surface), units, target, ways)
    return surface.copy(data=values * scale).assign_attrs(units=target, positive="down")


def surface_of(surface: xr.DataArray, source: str) -> Gridded:
    """A DataArray on x and y, with its values as they are."""
    ds = surface.to_dataset(name="values").assign_attrs(surface.attrs)
    axes = horizontal_axes(ds)
    if axes is None or set(surface.dims) != {axes.y_dim, axes.x_dim}:
        raise InputError(
            f"{source} has the dimensions ({', '.join(map(str, surface.dims))}). A surface needs "
            "just two, with the coordinates x and y."
        )
    values = surface.transpose(axes.y_dim, axes.x_dim).values
    return _gridded(values, axes.x, axes.y, MapFrame.of(ds), source)


def _stated_sense(surface: xr.DataArray) -> str | None:
    """Up or down, if the name or the attributes say."""
    labels = {str(surface.name).lower(), surface.attrs.get("standard_name")}
    return str(surface.attrs.get("positive", "up" if labels & _UPWARD else "")).lower() or None


def _check_domain(name: str, units: str | None, source: Path | str, target: str) -> None:
    """Refuse times for depths, and the reverse. A unit says more than a name."""
    other = "m" if target == "ms" else "ms"
    if same_unit(units, units, other) if units else re.search(_DOMAINS[other], name.lower()):
        held, wanted = ("depths", "times") if other == "m" else ("times", "depths")
        raise InputError(
            f"{source} holds {held} ('{units or name}'), where {wanted} in {target} are needed. "
            f"Give a surface of {wanted}, or correct its label."
        )


def _downward_scale(
    values: np.ndarray,
    source: Path | str,
    positive: str | None,
    units: str | None,
    target: str,
    ways: str,
) -> float:
    """The factor that brings a surface's values to `target`, positive down."""
    if np.isnan(values).all():
        raise InputError(f"{source} holds no defined value")
    if positive is None and np.nanmedian(values) < 0:
        raise InputError(
            f"{source} holds negative values, which could be elevations, or depths above the "
            f"datum. Say which, with {ways}."
        )
    try:
        scale = linear(units or target, target)[0]
    except InputError as error:
        raise InputError(f"{source}: {error}") from None
    return -scale if positive == "up" else scale


def fractional_index(axis: np.ndarray, at: np.ndarray) -> np.ndarray:
    """Where positions lie on an ascending axis; NaN over half a step beyond its ends."""
    if len(axis) == 1:
        return np.where(abs(at - axis[0]) < 1.0, 0.0, np.nan)
    low, high = axis[0] - 0.501 * (axis[1] - axis[0]), axis[-1] + 0.501 * (axis[-1] - axis[-2])
    index = np.interp(at, axis, np.arange(len(axis)))
    # On a node but for round-off, so that an undefined neighbour has no say.
    index = np.where(abs(index - np.round(index)) < 1e-6, np.round(index), index)
    return np.where((at >= low) & (at <= high), index, np.nan)


def _neighbours(index: np.ndarray, size: int) -> list[tuple[np.ndarray, np.ndarray]]:
    below = np.nan_to_num(index).astype(int)
    return [(below, 1 - (index - below)), (np.minimum(below + 1, size - 1), index - below)]


def _gridded(
    values: np.ndarray, x: np.ndarray, y: np.ndarray, frame: MapFrame, path: Path | str
) -> Gridded:
    if not (is_monotonic(x) and is_monotonic(y)):
        raise InputError(f"{path}: the x and y of a surface must only rise or only fall")
    columns, rows = np.argsort(x), np.argsort(y)
    return Gridded(_defined(values, path)[np.ix_(rows, columns)], x[columns], y[rows], frame)


def _defined(values: np.ndarray, source: Path | str) -> np.ndarray:
    values = np.where(abs(values) < _UNDEFINED, values.astype(float), np.nan)
    null = is_usual_gap(values)
    # Among elevations, -999 could be a true value.
    null &= (values < -1000) | (values[~null] > 0).any()
    if null.any():
        warn(f"{Path(source).name}: {values[null][0]:.7g} is read as no data")
    return np.where(null, np.nan, values)


def _irap(header: np.ndarray, values: np.ndarray, path: Path) -> Gridded:
    ny, dx, dy, x0, _, y0, _, nx, rotation, pivot_x, pivot_y = header
    if not np.isfinite(header).all() or min(nx, ny) < 1 or len(values) != int(nx) * int(ny):
        raise InputError(
            f"{path} is truncated or damaged: its header promises {nx:g} x {ny:g} values, "
            f"and it holds {len(values)}"
        )
    if rotation and max(abs(pivot_x - x0), abs(pivot_y - y0)) > 1:
        raise InputError(
            f"{path} is rotated about a point other than its origin, which programs read in "
            "different ways. Export it unrotated, or as x y z points."
        )
    x, y = dx * np.arange(int(nx)), dy * np.arange(int(ny))
    return _gridded(values.reshape(len(y), len(x)), x, y, MapFrame(x0, y0, rotation), path)


def _irap_text(text: bytes, path: Path) -> Gridded:
    numbers = parse_numbers(text, str(path))
    if len(numbers) < 20:
        raise InputError(f"{path} is truncated: it ends in its header")
    return _irap(numbers[1:12], numbers[19:], path)


def _irap_binary(content: bytes, path: Path) -> Gridded:
    records, start = [], 0
    while start + 4 <= len(content):
        size = int.from_bytes(content[start : start + 4], "big")
        if size % 4 or content[start + 4 + size : start + 8 + size] != content[start : start + 4]:
            raise InputError(f"{path} is truncated or damaged, at byte {start}")
        records.append(content[start + 4 : start + 4 + size])
        start += size + 8
    if len(records) < 4 or len(records[1]) != 16:
        raise InputError(f"{path} is truncated or damaged: it ends in its header")
    ny, x0, x1, y0, y1, dx, dy, *rest = struct.unpack(">4xi6fi3f", records[0] + records[1])
    values = np.frombuffer(b"".join(records[3:]), ">f4")
    return _irap(np.array([ny, dx, dy, x0, x1, y0, y1, *rest]), values, path)


def _is_row(line: bytes) -> bool:
    """Whether a line is meant as a point, even with a slip in its first number."""
    words = re.split(rb"[\s;]+" if re.search(rb"\S[\s;]+\S+[\s;]", line) else rb",", line.strip())
    numeric = [bool(re.match(rb'\s*"?[-+]?\.?\d', word)) for word in words]
    return not _is_comment(line) and (numeric[0] or numeric == [False, True, True])


def _is_comment(line: bytes) -> bool:
    return line.lstrip()[:1] in b"#!"


def _columns(text: bytes, path: Path) -> _Stored:
    for name, sign in _OTHER_GRIDS.items():
        if re.search(sign, text[:10_000]):
            raise InputError(
                f"{path} is a {name} grid, which is not supported. Export it as Irap or as x y z."
            )
    lines = [line for line in text.splitlines() if line.strip()]
    first = next((at for at, line in enumerate(lines) if _is_row(line)), len(lines))
    heading = read_heading([decode(line[:300]) for line in lines[:first][-100:]], path)
    rows = _rows([line for line in lines[first:] if not _is_comment(line)], path)[:, heading.order]
    rows[:, :2] *= linear(heading.position_unit or "m", "m")[0]
    positive = "up" if heading.name.lower() in _UPWARD else None
    return _Stored(_through(rows, path), positive, heading.unit or None, heading.name)


def _rows(lines: list[bytes], path: Path) -> np.ndarray:
    if lines and b"," in lines[0] and len(re.split(rb"[\s;]+", lines[0].strip())) == 3:
        lines = [re.sub(rb"(?<=\d),(?=\d)", b".", line) for line in lines]  # decimal commas
    lines = [line.translate(bytes.maketrans(b',;"', b"   ")) for line in lines]
    odd = next((line for line in lines if len(line.split()) not in (0, 3)), None)
    if odd or not lines:
        found = f": it has the line '{decode(odd[:60].strip())}'" if odd else ""
        raise InputError(f"{path} is not Irap, NetCDF or three columns of x, y and z{found}")
    rows = parse_numbers(b" ".join(lines), str(path)).reshape(-1, 3)
    return rows[(rows != 999).any(axis=1)]  # 999s end a set


def _through(rows: np.ndarray, path: Path) -> Surface:
    """The surface through rows of x, y and a value."""
    rows = rows[np.isfinite(rows[:, :2]).all(axis=1)]
    (x, i), (y, j) = (np.unique(rows[:, n], return_inverse=True) for n in (0, 1))
    if len(x) * len(y) == len(rows) == len(np.unique(j * len(x) + i)) and min(len(x), len(y)) > 1:
        values = np.empty((len(y), len(x)))
        values[j, i] = rows[:, 2]
        return _gridded(values, x, y, MapFrame(), path)
    if len(rows) < 3 or np.linalg.matrix_rank(rows[:, :2] - rows[0, :2], tol=1e-6) < 2:
        raise InputError(f"{path}: a surface needs three points or more, not all on one line")
    return Scattered(_defined(rows[:, 2], path), rows[:, :2])


def _netcdf(path: Path) -> _Stored:
    ds = read_grid([path], InputOptions())
    axes = horizontal_axes(ds)
    if axes is None:
        raise InputError(f"{path}: a surface needs one-dimensional x and y, in a unit of length")
    dims = (axes.y_dim, axes.x_dim)
    ds = ds.squeeze([dim for dim, size in ds.sizes.items() if size == 1 and dim not in dims])
    maps = [str(name) for name in ds.data_vars if set(ds[name].dims) == set(dims)]
    named = [name for name in maps if name.lower() in {"z", "depth", *_UPWARD}]
    if len(named or maps) != 1:
        raise InputError(
            f"{path}: a surface needs one variable on x and y, or one called depth. "
            f"It has {', '.join(maps) or 'none'}."
        )
    found = ds[(named or maps)[0]].transpose(*dims)
    values = found.compute(scheduler="synchronous").values
    surface = _gridded(values, axes.x, axes.y, MapFrame.of(ds), path)
    return _Stored(surface, _stated_sense(found), found.attrs.get("units"), str(found.name))
