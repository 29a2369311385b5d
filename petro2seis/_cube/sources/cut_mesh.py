"""Where vertical lines pass through cells with free corners.

Every cell is a hexahedron in VTK's order, whose corners may coincide, and every face is the
bilinear surface between its edges. Whether a line crosses a face is decided from the face's edges
alone, by a test on which all the cells at an edge agree. So a line leaves each cell as often as it
enters it, and enters the next one there.

Cells come in groups of `GROUP` neighbours, with a box around each group.
"""

from math import ceil, floor, sqrt
from typing import NamedTuple

import numpy as np

from petro2seis._engine.cache import compiled, kernel

Point = tuple[float, float, float]

GROUP = 32
_THINNEST = 1e-9  # m
_SLACK = 1e-9  # of a face's width
_STEEP = 3.0  # the square of the tangent of 60 degrees


class LineLattice(NamedTuple):
    """Lines at (x + i dx, y + j dy). Each has the number `along_x[i] + along_y[j]`."""

    x: float
    y: float
    dx: float
    dy: float
    along_x: np.ndarray
    along_y: np.ndarray


class Passages(NamedTuple):
    """The stretches of lines inside cells, in no order."""

    lines: np.ndarray
    cells: np.ndarray
    """Each is a place in the list of the cells that are met."""
    ends: np.ndarray
    """Depths, on (passage, top or base)."""
    is_steep: np.ndarray
    """Likewise: whether the face there is steeper than 60 degrees."""

    @classmethod
    def empty(cls, room: int) -> "Passages":
        """With room for this many."""
        lines, cells = np.empty((2, room), np.int32)
        return cls(lines, cells, np.empty((room, 2)), np.empty((room, 2), bool))


@compiled
def group_boxes(nodes: np.ndarray, corners: np.ndarray, boxes: np.ndarray) -> None:
    """Fill `boxes`, on (group, xyz, low or high). `corners` has the eight nodes of each cell."""
    for group in range(len(boxes)):
        x0 = y0 = z0 = np.inf
        x1 = y1 = z1 = -np.inf
        for cell in range(group * GROUP, min((group + 1) * GROUP, len(corners))):
            for corner in range(8):
                x, y, z = _node(nodes, corners[cell, corner])
                x0, y0, z0 = min(x0, x), min(y0, y), min(z0, z)
                x1, y1, z1 = max(x1, x), max(y1, y), max(z1, z)
        boxes[group, 0, 0], boxes[group, 1, 0], boxes[group, 2, 0] = x0, y0, z0
        boxes[group, 0, 1], boxes[group, 1, 1], boxes[group, 2, 1] = x1, y1, z1


@kernel
def _node(nodes: np.ndarray, node: int) -> Point:
    return nodes[node, 0], nodes[node, 1], nodes[node, 2]


@kernel
def _seen_from(point: Point, x: float, y: float) -> Point:
    """In coordinates that put the vertical line at (0, 0)."""
    return point[0] - x, point[1] - y, point[2]


@kernel
def _turn(a: Point, b: Point) -> int:
    """1 if edge ab crosses the positive x axis upwards, and -1 if downwards.

    The products are compared, as a fused difference would depend on the order of a and b.
    """
    ab, ba = a[0] * b[1], a[1] * b[0]
    rises = (a[1] <= 0.0) & (b[1] > 0.0) & (ab > ba)
    falls = (b[1] <= 0.0) & (a[1] > 0.0) & (ba > ab)
    return int(rises) - int(falls)


@kernel
def _between(a: Point, b: Point, share: float) -> Point:
    return a[0] + (b[0] - a[0]) * share, a[1] + (b[1] - a[1]) * share, a[2] + (b[2] - a[2]) * share


@kernel
def _unit(value: float) -> float:
    return min(value, 1.0) if value > 0.0 else 0.0


@kernel
def _across(a: Point, b: Point, c: Point, d: Point, v: float) -> tuple[float, float]:
    """On the ruling at v of face abcd: how far along it the line is, and the depth there."""
    start, end = _between(a, d, v), _between(b, c, v)
    wx, wy = end[0] - start[0], end[1] - start[1]
    u = -(start[0] * wx + start[1] * wy) / (wx * wx + wy * wy)
    return u, start[2] + (end[2] - start[2]) * _unit(u)


@kernel
def _is_steep(a: Point, b: Point, c: Point, d: Point) -> bool:
    px, py, pz = c[0] - a[0], c[1] - a[1], c[2] - a[2]
    qx, qy, qz = d[0] - b[0], d[1] - b[1], d[2] - b[2]
    return (py * qz - pz * qy) ** 2 + (pz * qx - px * qz) ** 2 > _STEEP * (px * qy - py * qx) ** 2


@kernel
def _crossings(a: Point, b: Point, c: Point, d: Point, winding: int) -> tuple[int, float, float]:
    """How often the line crosses face abcd, and at which depths.

    A face whose edges wind round the line is crossed once. Any other is crossed twice or never:
    twice where it is twisted, so that it folds over as seen from above. The rulings from ad to bc
    that meet the line are the roots of k2 v^2 + k1 v + k0.
    """
    ex, ey, fx, fy = b[0] - a[0], b[1] - a[1], d[0] - a[0], d[1] - a[1]
    gx, gy = c[0] - d[0] - ex, c[1] - d[1] - ey
    k2 = gx * fy - gy * fx
    k1 = ex * fy - ey * fx - a[0] * gy + a[1] * gx
    k0 = a[1] * ex - a[0] * ey
    square = k1 * k1 - 4.0 * k2 * k0
    if winding != 0:  # the root inside has a Jacobian with the sign of the winding
        jacobian = sqrt(max(square, 0.0)) * winding
        v = -2.0 * k0 / (k1 + jacobian) if k1 * winding > 0.0 else (jacobian - k1) / (2.0 * k2)
        return 1, _across(a, b, c, d, _unit(v))[1], 0.0
    if not ((square > 0.0) & (k1 * k2 < 0.0) & (abs(k1) < 2.0 * abs(k2))):
        return 0, 0.0, 0.0
    q = -0.5 * (k1 + sqrt(square) if k1 > 0.0 else k1 - sqrt(square))
    (u0, z0), (u1, z1) = _across(a, b, c, d, q / k2), _across(a, b, c, d, k0 / q)
    for share in (q / k2, k0 / q, u0, u1):
        if not -_SLACK <= share <= 1.0 + _SLACK:
            return 0, 0.0, 0.0
    return 2, z0, z1


@kernel
def _insert(depths: np.ndarray, steep: np.ndarray, count: int, z: float, is_steep: bool) -> int:
    place = count
    while place > 0 and depths[place - 1] > z:
        depths[place], steep[place] = depths[place - 1], steep[place - 1]
        place -= 1
    depths[place], steep[place] = z, is_steep
    return count + 1


@kernel
def _cross_face(
    face: tuple[Point, Point, Point, Point],
    winding: int,
    depths: np.ndarray,
    steep: np.ndarray,
    count: int,
) -> int:
    """Add a face's crossings to the first `count`, which stay in order of depth."""
    a, b, c, d = face
    found, first, second = _crossings(a, b, c, d, winding)
    for n in range(found):
        count = _insert(depths, steep, count, second if n else first, _is_steep(a, b, c, d))
    return count


@kernel
def _cross_cell(
    cell: tuple[Point, ...], x: float, y: float, depths: np.ndarray, steep: np.ndarray
) -> int:
    """Fill in the depths at which a line enters and leaves a cell, and count them."""
    a, b = _seen_from(cell[0], x, y), _seen_from(cell[1], x, y)
    c, d = _seen_from(cell[2], x, y), _seen_from(cell[3], x, y)
    e, f = _seen_from(cell[4], x, y), _seen_from(cell[5], x, y)
    g, h = _seen_from(cell[6], x, y), _seen_from(cell[7], x, y)
    ab, bc, cd, da = _turn(a, b), _turn(b, c), _turn(c, d), _turn(d, a)
    ef, fg, gh, he = _turn(e, f), _turn(f, g), _turn(g, h), _turn(h, e)
    ae, bf, cg, dh = _turn(a, e), _turn(b, f), _turn(c, g), _turn(d, h)
    count = _cross_face((a, b, c, d), ab + bc + cd + da, depths, steep, 0)
    count = _cross_face((e, f, g, h), ef + fg + gh + he, depths, steep, count)
    count = _cross_face((a, b, f, e), ab + bf - ef - ae, depths, steep, count)
    count = _cross_face((b, c, g, f), bc + cg - fg - bf, depths, steep, count)
    count = _cross_face((c, d, h, g), cd + dh - gh - cg, depths, steep, count)
    return _cross_face((d, a, e, h), da + ae - he - dh, depths, steep, count)


@kernel
def _lines_within(
    cell: tuple[Point, ...], axis: int, first: float, step: float, count: int
) -> tuple[int, int]:
    """The start and stop of the lines along one axis that a cell's box holds."""
    low = high = cell[0][axis]
    for point in cell:
        low, high = min(low, point[axis]), max(high, point[axis])
    start, last = ceil((low - first) / step - _SLACK), floor((high - first) / step + _SLACK)
    return max(start, 0), min(last + 1, count)


@compiled
def cut_cells(
    lattice: LineLattice,
    groups: np.ndarray,
    nodes: np.ndarray,
    corners: np.ndarray,
    met: np.ndarray,
    out: Passages,
) -> tuple[int, int]:
    """Fill `out` for the cells of some groups, and `met` with the cells that any line passes.

    Returns the lengths of both, or -1 if `out` is too short.
    """
    x, y, dx, dy, along_x, along_y = lattice
    lines, cells, ends, is_steep = out
    depths, steep = np.empty(12), np.empty(12, np.bool_)
    count = used = 0
    for group in groups:
        for n in range(group * GROUP, min((group + 1) * GROUP, len(corners))):
            cell = (
                _node(nodes, corners[n, 0]),
                _node(nodes, corners[n, 1]),
                _node(nodes, corners[n, 2]),
                _node(nodes, corners[n, 3]),
                _node(nodes, corners[n, 4]),
                _node(nodes, corners[n, 5]),
                _node(nodes, corners[n, 6]),
                _node(nodes, corners[n, 7]),
            )
            i0, i1 = _lines_within(cell, 0, x, dx, len(along_x))
            j0, j1 = _lines_within(cell, 1, y, dy, len(along_y))
            before = count
            for j in range(j0, j1):
                for i in range(i0, i1):
                    found = _cross_cell(cell, x + i * dx, y + j * dy, depths, steep)
                    if count + found > len(lines):
                        return -1, -1
                    for top in range(0, found - 1, 2):
                        if depths[top + 1] - depths[top] > _THINNEST:
                            lines[count], cells[count] = along_x[i] + along_y[j], used
                            ends[count, 0], ends[count, 1] = depths[top], depths[top + 1]
                            is_steep[count, 0], is_steep[count, 1] = steep[top], steep[top + 1]
                            count += 1
            if count > before:
                met[used] = n
                used += 1
    return count, used


@compiled
def sort_passages(
    passages: Passages,
    hairline: float,
    starts: np.ndarray,
    rows: np.ndarray,
    tops: np.ndarray,
    bases: np.ndarray,
) -> None:
    """Fill the arrays that `Intervals` describes, and `rows` with the passage behind each row.

    `starts` comes as zeros, and the others with one item a passage. A gap that is a smaller share
    of its depth than `hairline` is closed.
    """
    lines, _, ends, _ = passages
    for n in range(len(rows)):
        starts[lines[n] + 1] += 1
    for line in range(1, len(starts)):
        starts[line] += starts[line - 1]
    free = starts.copy()
    for n in range(len(rows)):
        rows[free[lines[n]]], tops[free[lines[n]]] = n, ends[n, 0]
        free[lines[n]] += 1
    for line in range(len(starts) - 1):
        first, stop = starts[line], starts[line + 1]
        gap = stop - first
        while gap > 1:  # Shell's sort, which is quick on rows that are nearly in order
            gap = gap // 5 | 1
            for n in range(first + gap, stop):
                row, top, place = rows[n], tops[n], n
                while place - gap >= first and tops[place - gap] > top:
                    rows[place], tops[place] = rows[place - gap], tops[place - gap]
                    place -= gap
                rows[place], tops[place] = row, top
        end = -np.inf
        for n in range(first, stop):  # where cells overlap, the upper one holds
            if tops[n] - end < hairline * abs(tops[n]):
                tops[n] = end
            end = bases[n] = max(ends[rows[n], 1], tops[n])
