"""Parametric geometry: each node is one number, which places it along its pillar."""

from math import prod

import numpy as np

from petro2seis._readers.resqml.arrays import read_array, read_points
from petro2seis._readers.resqml.items import XmlItem
from petro2seis._readers.resqml.package import EpcPackage

_NO_LINE, _VERTICAL, _LINEAR = -1, 0, 1
_CURVES = {2: "natural cubic", 3: "tangential cubic", 4: "z-linear cubic", 5: "minimum-curvature"}
_STRAIGHT_WITH_TWO_KNOTS = (2, 4)


def _refuse_curves(lines: XmlItem, kinds: np.ndarray, knots: np.ndarray) -> None:
    is_straight = np.isin(kinds, _STRAIGHT_WITH_TWO_KNOTS) & (knots <= 2)
    for kind in kinds[~is_straight & ~np.isin(kinds, (_NO_LINE, _VERTICAL, _LINEAR))][:1]:
        if kind not in _CURVES:
            raise lines.damaged(f"{kind} is no kind of parametric line")
        raise lines.unsupported(f"a pillar that is a {_CURVES[kind]} spline")


def _along(parameters: np.ndarray, knots: np.ndarray, control: np.ndarray) -> np.ndarray:
    """Points on piecewise straight lines, whose first and last pieces go on without end.

    `parameters` is (plane, line), `knots` is (knot, line) and `control` is (knot, line, xyz). The
    knots rise along each line, and are NaN after its last.
    """
    lines, last = np.arange(knots.shape[1]), np.isfinite(knots).sum(axis=0) - 1
    points = np.empty((*parameters.shape, 3))
    for plane, values in enumerate(parameters):
        after = np.clip((knots < values).sum(axis=0), 1, last)
        before = np.maximum(after - 1, 0)
        beyond = values - knots[before, lines]
        # A pillar of no length has only its one point; a node anywhere else is not finite.
        share = np.where(beyond == 0, 0, beyond / (knots[after, lines] - knots[before, lines]))
        start = control[before, lines]
        points[plane] = start + share[:, None] * (control[after, lines] - start)
    return points


def _z_of_vertical(points: XmlItem, parameters: np.ndarray, k_direction: str) -> np.ndarray:
    """Where z counts up, the standard has depths as parameters, and some writers have z."""
    steps = np.diff(parameters, axis=0)
    trend = steps[np.isfinite(steps)].sum()
    if k_direction not in ("up", "down") or not trend:
        raise points.unsupported("vertical pillars whose parameters could be depths or heights")
    are_depths = (trend > 0) == (k_direction == "down")
    return -parameters if are_depths else parameters


def parametric_points(
    package: EpcPackage,
    geometry: XmlItem,
    parameters: np.ndarray,
    pillar_of: np.ndarray,
    pillars: tuple[int, int],
    *,
    z_is_up: bool,
) -> np.ndarray:
    """Local (plane, line, xyz), from parameters on (plane, line) and each line's pillar."""
    points = geometry.child("Points")
    lines = points.child("ParametricLines")
    if lines.type != "ParametricLineArray":
        raise points.unsupported(f"its pillars as {lines.type}")
    shape = (lines.integer("KnotCount"), *pillars)
    if shape[0] < 1:
        raise lines.damaged("its pillars have no knots")
    control = read_points(package, lines.child("ControlPoints"), (*shape, 3))
    control = control.reshape(shape[0], prod(pillars), 3)
    knots = control[..., 2].copy()  # z is the parameter unless another is given
    if stated := lines.find("ControlPointParameters"):
        given = read_array(package, stated, shape).reshape(knots.shape)
        knots = np.where(np.isfinite(given).any(axis=0), given, knots)
    knots[~np.isfinite(control).all(axis=-1)] = np.nan
    kinds = read_array(package, lines.child("LineKindIndices"), pillars).ravel()
    if lines.word("LineKindIndices/NullValue"):
        null = lines.number("LineKindIndices/NullValue")
        if null not in (_VERTICAL, _LINEAR, *_CURVES):
            kinds = np.where(kinds.astype(float) == null, _NO_LINE, kinds.astype(float))
    _refuse_curves(lines, kinds, np.isfinite(knots).sum(axis=0))

    vertical = (kinds == _VERTICAL)[pillar_of]
    order = np.argsort(knots, axis=0, kind="stable")
    knots, sorted_control = (
        np.take_along_axis(knots, order, 0),
        np.take_along_axis(control, order[..., None], 0),
    )
    with np.errstate(all="ignore"):
        placed = _along(parameters, knots[:, pillar_of], sorted_control[:, pillar_of])
    if vertical.any():
        z = parameters[:, vertical]
        placed[:, vertical, :2] = control[0, pillar_of[vertical], :2]
        placed[:, vertical, 2] = (
            _z_of_vertical(points, z, geometry.word("KDirection")) if z_is_up else z
        )
    placed[:, (kinds == _NO_LINE)[pillar_of]] = np.nan
    return placed
