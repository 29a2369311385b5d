"""Reading a figure as a person does: the value that is painted at a point, and the words."""

import numpy as np
from matplotlib.collections import QuadMesh
from matplotlib.path import Path
from matplotlib.text import Text


def painted(figure, panel=0):
    """The outlines and the values of the cells that have a colour."""
    cells = figure.axes[2 * panel].collections[0]
    values = np.ma.filled(cells.get_array().astype(float), np.nan).ravel()
    if isinstance(cells, QuadMesh):
        at = np.asarray(cells.get_coordinates())
        outlines = np.stack([at[:-1, :-1], at[:-1, 1:], at[1:, 1:], at[1:, :-1]], axis=2)
        outlines = outlines.reshape(-1, 4, 2)
    else:
        outlines = np.array([path.vertices for path in cells.get_paths()])
    return outlines[np.isfinite(values)], values[np.isfinite(values)]


def value_at(figure, x, y, panel=0):
    """NaN where nothing is painted."""
    outlines, values = painted(figure, panel)
    near = ((outlines.min(axis=1) <= (x, y)) & ((x, y) <= outlines.max(axis=1))).all(axis=1)
    found = [values[n] for n in np.flatnonzero(near) if Path(outlines[n]).contains_point((x, y))]
    assert len(found) <= 1, "cells overlap"
    return found[0] if found else np.nan


def words(figure):
    return "\n".join(text.get_text() for text in figure.findobj(Text))
