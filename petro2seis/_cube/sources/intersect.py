"""Where vertical lines pass through corner-point cells.

At each depth, four pillars bound a quadrilateral, and a point in it has bilinear coordinates
(u, v). The point is in a cell if it lies between the cell's top and base at that (u, v). Cells so
defined fill space without gaps or overlaps, even across faults. Between parallel pillars they are
the usual trilinear cells.

`lines[j, i]` is a pillar as (x at depth 0, y at depth 0, dx/dz, dy/dz). A stack is the cells
between four pillars.
"""

from math import sqrt

import numpy as np

from petro2seis._engine.cache import compiled, kernel

Point = tuple[float, float]
Line = tuple[float, float, float, float]
Pillars = tuple[Line, Line, Line, Line]  # at (j, i), (j, i + 1), (j + 1, i), (j + 1, i + 1)
Corners = tuple[float, float, float, float]  # depths, in the same order

_PRECISION = 1e-9  # m


@kernel
def _seen_from(lines: np.ndarray, j: int, i: int, x: float, y: float) -> Line:
    """A pillar, in coordinates that put the vertical line at (0, 0)."""
    return lines[j, i, 0] - x, lines[j, i, 1] - y, lines[j, i, 2], lines[j, i, 3]


@kernel
def _at(line: Line, z: float) -> Point:
    return line[0] + line[2] * z, line[1] + line[3] * z


@kernel
def _ray_crosses(a: Point, b: Point) -> bool:
    """Whether side ab crosses the positive x axis. Two stacks that share ab always agree."""
    if (a[1] > 0.0) == (b[1] > 0.0):
        return False
    return (a[0] * b[1] - a[1] * b[0]) * (b[1] - a[1]) > 0.0


@kernel
def _encloses(pillars: Pillars, z: float) -> bool:
    a, b, c, d = _at(pillars[0], z), _at(pillars[1], z), _at(pillars[2], z), _at(pillars[3], z)
    return _ray_crosses(a, b) ^ _ray_crosses(c, d) ^ _ray_crosses(a, c) ^ _ray_crosses(b, d)


@kernel
def _add_side_crossings(a: Line, b: Line, breaks: np.ndarray, count: int) -> int:
    """Insert, in order, the depths between the first and last break where the line meets ab."""
    k2 = a[2] * b[3] - a[3] * b[2]
    k1 = (a[0] * b[3] - a[1] * b[2]) + (a[2] * b[1] - a[3] * b[0])
    k0 = a[0] * b[1] - a[1] * b[0]
    root = sqrt(max(k1 * k1 - 4.0 * k2 * k0, 0.0))
    q = -0.5 * (k1 + root if k1 >= 0.0 else k1 - root)
    for z in (q / k2, k0 / q):
        if breaks[0] < z < breaks[count - 1]:
            place = count
            while breaks[place - 1] > z:
                breaks[place] = breaks[place - 1]
                place -= 1
            breaks[place] = z
            count += 1
    return count


@kernel
def _unit(value: float) -> float:
    return min(value, 1.0) if value > 0.0 else 0.0


@kernel
def _bilinear_coordinates(pillars: Pillars, z: float) -> Point:
    """The (u, v) of the vertical line at depth z. v is a root of k2 v^2 + k1 v + k0."""
    a, b, c, d = _at(pillars[0], z), _at(pillars[1], z), _at(pillars[2], z), _at(pillars[3], z)
    ex, ey, fx, fy = b[0] - a[0], b[1] - a[1], c[0] - a[0], c[1] - a[1]
    gx, gy = d[0] - c[0] - ex, d[1] - c[1] - ey
    k2 = gx * fy - gy * fx
    k1 = ex * fy - ey * fx - a[0] * gy + a[1] * gx
    k0 = a[1] * ex - a[0] * ey
    # Of the two roots, the one inside has a Jacobian with the sign of the area.
    area = (d[0] - a[0]) * (c[1] - b[1]) - (d[1] - a[1]) * (c[0] - b[0])
    jacobian = sqrt(max(k1 * k1 - 4.0 * k2 * k0, 0.0)) * (1.0 if area > 0.0 else -1.0)
    v = _unit(-2.0 * k0 / (k1 + jacobian) if k1 * area > 0.0 else (jacobian - k1) / (2.0 * k2))
    wx, wy = ex + gx * v, ey + gy * v
    return _unit(-((a[0] + fx * v) * wx + (a[1] + fy * v) * wy) / (wx * wx + wy * wy)), v


@kernel
def _face_depth(face: Corners, place: Point) -> float:
    near = face[0] + (face[1] - face[0]) * place[0]
    far = face[2] + (face[3] - face[2]) * place[0]
    return near + (far - near) * place[1]


@kernel
def _below_face(
    pillars: Pillars, face: Corners, top: float, base: float, at_top: Point, at_base: Point
) -> Point:
    """The part of the line from `top` to `base` that lies below a cell's face."""
    z0, z1 = top, base
    level0, level1 = _face_depth(face, at_top), _face_depth(face, at_base)
    f0, f1 = z0 - level0, z1 - level1
    if (f0 >= 0.0) == (f1 >= 0.0):
        return (top, base) if f0 >= 0.0 else (base, base)
    overturned, z = f0 >= 0.0, level0
    if level0 != level1:
        for _ in range(60):  # regula falsi, Illinois variant
            z = (z0 * f1 - z1 * f0) / (f1 - f0)
            f = z - _face_depth(face, _bilinear_coordinates(pillars, z))
            if abs(f) < _PRECISION:
                break
            z0, f0 = (z1, f1) if f * f1 < 0.0 else (z0, 0.5 * f0)
            z1, f1 = z, f
    return (top, z) if overturned else (z, base)


@kernel
def _face(edges: np.ndarray, own: tuple[int, int, int, int], k: int, side: int) -> Corners:
    a, b, c, d = own
    return edges[a, k, side], edges[b, k, side], edges[c, k, side], edges[d, k, side]


@kernel
def _cut_stack(
    pillars: Pillars,
    edges: np.ndarray,
    edges_of: np.ndarray,
    active: np.ndarray,
    j: int,
    i: int,
    top: float,
    base: float,
    pieces: np.ndarray,
) -> int:
    """Fill `pieces` with (k, top, base) for a stretch of the line that is inside one stack."""
    at_top, at_base = _bilinear_coordinates(pillars, top), _bilinear_coordinates(pillars, base)
    face, below = (np.nan, np.nan, np.nan, np.nan), (base, base)
    own = edges_of[j, i, 0], edges_of[j, i, 1], edges_of[j, i, 2], edges_of[j, i, 3]
    count = 0
    for k in range(active.shape[0]):
        if not active[k, j, i]:
            continue
        start, end = top, base
        for side in range(2):
            if _face(edges, own, k, side) != face:  # most faces are shared with the cell above
                face = _face(edges, own, k, side)
                below = _below_face(pillars, face, top, base, at_top, at_base)
            if side == 0:
                start, end = below
            elif below[1] == base:
                end = min(end, below[0])
            else:
                start = max(start, below[1])
        if end > start:
            pieces[count, 0], pieces[count, 1], pieces[count, 2] = k, start, end
            count += 1
    return count


@kernel
def _insert(
    tops: np.ndarray,
    bases: np.ndarray,
    cells: np.ndarray,
    first: int,
    count: int,
    top: float,
    base: float,
    cell: int,
) -> None:
    """Add an interval to the rows from `first` to `count`, which stay in order of depth."""
    place = count
    while place > first and tops[place - 1] > top:
        tops[place], bases[place] = tops[place - 1], bases[place - 1]
        cells[place] = cells[place - 1]
        place -= 1
    tops[place], bases[place], cells[place] = top, base, cell


def scratch(layers: int) -> tuple[np.ndarray, np.ndarray]:
    """`breaks` and `pieces`. Code that allocates its own takes much longer to compile."""
    return np.empty(10), np.empty((layers, 3))


@compiled
def cut_corner_point(
    x: np.ndarray,
    y: np.ndarray,
    candidate_starts: np.ndarray,
    candidates: np.ndarray,
    stacks: np.ndarray,
    reach: np.ndarray,
    lines: np.ndarray,
    edges: np.ndarray,
    edges_of: np.ndarray,
    active: np.ndarray,
    breaks: np.ndarray,
    pieces: np.ndarray,
    starts: np.ndarray,
    tops: np.ndarray,
    bases: np.ndarray,
    cells: np.ndarray,
) -> bool:
    """Fill the last four arrays, which `Intervals` describes. False if they are too short.

    The line at (x[n], y[n]) may pass through its `candidates`, which index `stacks` (j, i) and
    their ranges of depth, `reach`. `edges` and `edges_of` are those of `CornerDepths`.
    """
    layers = active.shape[0]
    count = 0
    for n in range(len(x)):
        starts[n] = count
        for place in range(candidate_starts[n], candidate_starts[n + 1]):
            stack = candidates[place]
            j, i = stacks[stack, 0], stacks[stack, 1]
            a, b = _seen_from(lines, j, i, x[n], y[n]), _seen_from(lines, j, i + 1, x[n], y[n])
            c = _seen_from(lines, j + 1, i, x[n], y[n])
            d = _seen_from(lines, j + 1, i + 1, x[n], y[n])
            breaks[0], breaks[1], ends = reach[stack, 0], reach[stack, 1], 2
            for one, other in ((a, b), (c, d), (a, c), (b, d)):
                ends = _add_side_crossings(one, other, breaks, ends)
            for part in range(ends - 1):
                top, base = breaks[part], breaks[part + 1]
                if not _encloses((a, b, c, d), 0.5 * (top + base)):
                    continue
                cut = _cut_stack((a, b, c, d), edges, edges_of, active, j, i, top, base, pieces)
                if count + cut > len(tops):
                    return False
                for p in range(cut):
                    layer, enters, leaves = pieces[p, 0], pieces[p, 1], pieces[p, 2]
                    cell = stack * layers + int(layer)
                    _insert(tops, bases, cells, starts[n], count, enters, leaves, cell)
                    count += 1
        for p in range(starts[n] + 1, count):  # where cells overlap, the upper one holds
            tops[p] = max(tops[p], bases[p - 1])
            bases[p] = max(bases[p], tops[p])
    starts[len(x)] = count
    return True
