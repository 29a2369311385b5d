"""What the sources share to widen a section across a cube."""

import numpy as np

from petro2seis._grid.regular import CubeGeometry


def is_narrower_than_voxel(width: np.ndarray, geometry: CubeGeometry) -> bool:
    """`width` is a vector across the model, in the cube's frame."""
    return bool(np.hypot(*(width / geometry.spacing[:2])) < 1 - 1e-6)


def reach_across(model: np.ndarray, geometry: CubeGeometry) -> float:
    """A distance that takes any part of a model with these bounds beyond any side of the cube."""
    both = np.hstack([model, geometry.bounds])[:2]
    return float(np.hypot(*np.ptp(both, axis=1)))
