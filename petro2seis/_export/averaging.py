"""New nodes from a cube's voxels, averaged as the voxels themselves were."""

from collections.abc import Callable, Mapping
from functools import cache
from typing import NamedTuple

import numpy as np
import xarray as xr

from petro2seis._cube.blend import to_terms
from petro2seis._engine.cache import compiled
from petro2seis.models._bedding import BEDDING
from petro2seis.models._layering import MEDIA, Medium, Upscaling, shift_in


class Shares(NamedTuple):
    """For each new node, the voxels in it and the share of each. Both are on (part, node)."""

    voxels: np.ndarray
    weights: np.ndarray

    @classmethod
    def of(cls, faces: np.ndarray, nodes: np.ndarray, width: float) -> "Shares":
        """Of the voxels between `faces`, within `width` around each node.

        A node beyond the faces takes the nearest voxel.
        """
        sliver = 1e-6 * width  # what rounding leaves of a voxel that only touches the stretch
        starts = np.clip(nodes - width / 2, faces[0], faces[-1] - 3 * sliver)
        ends = np.clip(nodes + width / 2, faces[0] + 3 * sliver, faces[-1])
        first = np.searchsorted(faces, starts + sliver, "right") - 1
        last = np.searchsorted(faces, ends - sliver, "left") - 1
        parts = first + np.arange((last - first).max() + 1)[:, None]
        voxels = np.minimum(parts, last)
        lengths = np.minimum(faces[voxels + 1], ends) - np.maximum(faces[voxels], starts)
        lengths = np.where(parts <= last, lengths, 0)
        return cls(voxels, lengths / lengths.sum(axis=0))


def upscaling_of(cube: xr.Dataset) -> Upscaling:
    """How its voxels were averaged."""
    return "time_average" if cube.attrs.get("upscaling") == "time_average" else "backus"


def one_phase(weights: np.ndarray, vs: np.ndarray) -> np.ndarray:
    """The weights of fluid or of rock alone, whichever fills more of a node. Parts come first."""
    fluid = vs == 0
    mostly_fluid = (weights * fluid).sum(axis=0) > 0.5 + 1e-9
    kept = np.where((fluid == mostly_fluid) | np.isnan(vs), weights, 0)
    return kept / kept.sum(axis=0)


def mean(parts: np.ndarray, weights: np.ndarray) -> np.ndarray:
    """Over the first axis. A part without weight has no say, even if it is NaN or infinite."""
    return (np.where(weights > 0, parts, 0) * weights).sum(axis=0)


def largest(parts: np.ndarray, weights: np.ndarray) -> np.ndarray:
    """The value of the part with the most weight."""
    index = np.broadcast_to(weights, parts.shape).argmax(axis=0)
    return np.take_along_axis(parts, index[None], axis=0)[0]


def average_rocks(
    parts: Mapping[str, np.ndarray], weights: np.ndarray, upscaling: Upscaling
) -> dict[str, np.ndarray]:
    """The fullest medium that `parts` hold, and any tilt, averaged over the first axis."""
    held = [medium for medium in MEDIA if set(medium.properties) <= set(parts)]
    rocks = _average(held[-1], parts, weights, upscaling) if held else {}
    if set(BEDDING.properties) <= set(parts):
        rocks |= _average(BEDDING, parts, weights, "backus")
    return rocks


def _average(
    medium: Medium, parts: Mapping[str, np.ndarray], weights: np.ndarray, upscaling: Upscaling
) -> dict[str, np.ndarray]:
    rocks = np.array([parts[name] for name in medium.properties])
    leading = np.array([largest(values, weights) for values in rocks])
    # Most nodes lie in one rock, and keep its values to the last digit.
    mixed = ((rocks != leading[:, None]).any(axis=0) & (weights > 0)).any(axis=0)
    if mixed.any():
        layers = rocks[:, :, mixed].astype(float)
        terms = to_terms(layers.reshape(len(rocks), -1), medium, upscaling)
        shares = np.broadcast_to(weights, rocks.shape[1:])[:, mixed]
        means = mean(terms.reshape(*shares.shape, -1), shares[..., None])
        averaged = np.empty((len(means), len(rocks)))
        q_max = max(np.nanmax(parts.get(name, 1.0), initial=1) for name in ("qp", "qs"))
        _rocks_loop(medium, upscaling)(np.ascontiguousarray(means), float(q_max), averaged)
        leading[:, mixed] = averaged.T
    return dict(zip(medium.properties, leading.astype("f4"), strict=True))


@cache
def _rocks_loop(medium: Medium, upscaling: Upscaling) -> Callable[..., None]:
    averaging = medium.averaging(upscaling)
    from_terms, within_limits = averaging.from_terms, medium.within_limits
    blank_terms = (0.0,) * averaging.terms

    @compiled
    def fill_rocks(means: np.ndarray, q_max: float, out: np.ndarray) -> None:
        for row in range(len(out)):
            terms = blank_terms
            for n in range(len(terms)):
                terms = shift_in(terms, means[row, n])
            rock, _ = within_limits(from_terms(terms), q_max)
            for n in range(len(rock)):
                out[row, n] = rock[n]

    return fill_rocks
