"""A cube of no cells, which has the loops of a real one compiled before they are needed."""

import numpy as np

from petro2seis._base.flags import FLAG_TYPE
from petro2seis._cube.blend import Layers, blend_loop, to_terms
from petro2seis._cube.segments import Segments, find_segments
from petro2seis.models._layering import Medium, Upscaling


def rehearse(medium: Medium, upscaling: Upscaling, dtype: np.dtype) -> None:
    """Call the loops with arrays of the types that `make_block` gives them, its last loop first."""
    depths, cells, flags = np.empty(0), np.empty(0, np.int32), np.empty(0, FLAG_TYPE)
    edges, starts, rows = np.array([0.0, 1.0]), np.zeros(1, np.int64), np.empty(0, np.int64)
    segments = Segments(starts, depths, depths, cells, flags)
    terms = np.empty((0, medium.averaging(upscaling).terms))
    layers = Layers(np.empty((0, 1)), rows, rows, terms, flags)
    voxels = np.empty((len(medium.properties), 1, 0), dtype), np.empty((1, 0), FLAG_TYPE)

    blend_loop(medium, upscaling)(segments, 1, terms, layers, edges, np.inf, False, *voxels)
    to_terms(np.ones((len(medium.properties), 1)), medium, upscaling)
    intervals = starts, depths, depths, cells, cells
    find_segments(*intervals, np.empty(0, bool), flags, False, 0, depths, edges, segments)
