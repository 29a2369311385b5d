"""Two dipping horizons above the demo's field."""

import numpy as np
import pandas as pd

from petro2seis._demo.field import CORNER, CREST


def horizons() -> tuple[pd.DataFrame, pd.DataFrame]:
    """The top and the base of a siltstone, which dips east and drapes the dome, as points."""
    y, x = (axis.ravel() for axis in np.mgrid[-2000:3201:100, -2000:4001:100])
    drape = np.exp(-(((x - CREST[0]) / 900) ** 2) - ((y - CREST[1]) / 750) ** 2)
    along_dip = np.tanh((x - CREST[0] + 0.2 * (y - CREST[1])) / 1600)
    top = 420 + 130 * along_dip - 15 * drape
    base = 590 + 190 * along_dip - 45 * drape
    place = {"x": CORNER[0] + x, "y": CORNER[1] + y}
    return pd.DataFrame(place | {"z": top.round(1)}), pd.DataFrame(place | {"z": base.round(1)})
