"""The edge of the model, as a wave solver sees it."""

import shutil

import numpy as np
import pytest
import xarray as xr

import petro2seis as p2s
from tests.cube.models import regular_grid
from tests.cube.test_earth import field, produced

pytest.importorskip("devito")
pytestmark = pytest.mark.skipif(not shutil.which("gcc"), reason="Devito needs a C compiler")


def shot(last_cell, **cube):
    """Over a wet, uniform bed from 200 to 260 m, which ends 25 m beyond its last cell."""
    bed = regular_grid([210, 230, 250], [0], np.arange(25, last_cell + 1, 50))
    box = {"origin": [2.5, 0, 2.5], "spacing": [5, 5, 5], "shape": [120, 1, 70]}
    result = p2s.convert(
        produced(bed, (1.0, 1.0)), p2s.load_config(field(**box | cube) | {"frequency": 24})
    )
    model = p2s.to_devito(result, date="first", nbl=20)
    return model.shot((302.5, 32.5), [(x, 32.5) for x in (102.5, 252.5, 502.5)], 300)["pressure"]


def test_an_extended_edge_does_not_diffract():
    endless = shot(575)
    reflection = abs(endless.sel(time=slice(150, None))[:, 1]).max()

    def event(traces: xr.DataArray):
        return float(abs(traces - endless).max() / reflection)

    assert event(shot(275, sides="extend")) < 1e-3
    assert event(shot(275, sides="background")) > 0.2
