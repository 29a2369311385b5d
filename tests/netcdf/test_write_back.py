"""A page goes to the disk only once every block that shares it is stored."""

import os

import dask.array as da
import numpy as np
import pytest
import xarray as xr

import petro2seis as p2s
from petro2seis._netcdf.blocks import Region


@pytest.mark.parametrize(
    ("start", "shape", "slab"),
    [
        ((1, 4, 2, 0), (1, 4, 2, 7), ((1, 4, 0, 0), (1, 4, 6, 7))),
        ((1, 4, 0, 0), (1, 4, 6, 7), ((1, 4, 0, 0), (1, 4, 6, 7))),
        ((1, 8, 2, 3), (1, 1, 2, 3), ((1, 8, 2, 0), (1, 1, 2, 7))),
    ],
)
def test_a_slab_is_one_run(start, shape, slab):
    region = Region(start, shape, (2, 9, 6, 7)).slab()
    assert (region.start, region.shape) == slab
    assert len(region.runs()[0]) == 1


@pytest.mark.skipif(not hasattr(os, "posix_fadvise"), reason="the system takes no such advice")
def test_only_whole_slabs_are_sent(monkeypatch, tmp_path):
    sent = {}

    def note(descriptor, offset, size, advice):
        sent.setdefault(offset, np.frombuffer(os.pread(descriptor, size, offset), "f4"))

    monkeypatch.setattr(os, "posix_fadvise", note)
    ones = da.ones((8, 60, 700), dtype="f4", chunks=(4, 20, 700))
    p2s.write(xr.Dataset({"vp": (("z", "y", "x"), ones)}), tmp_path / "cube.nc")
    assert [values.sum() for values in sent.values()] == [4 * 60 * 700] * 2
