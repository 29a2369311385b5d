"""A small job for the tests of run and check."""

from pathlib import Path

import numpy as np
import pytest
import xarray as xr

# Vp is a known function of the input, so that expected values need no conversion.
CONFIG = """
input: {path: in.nc}
facies:
  sand:
    elastic: {model: constant, vp: speed, vs: 1200}
    density: 2200
    qp: 80
output: {path: out.nc}
"""
SPEEDS = [2500.0, 2600.0, 2900.0]


def model(speeds=SPEEDS):
    return xr.Dataset({"speed": ("row", np.array(speeds))})


@pytest.fixture
def job_folder(tmp_path, monkeypatch):
    """The working directory, with field.yaml and in.nc."""
    monkeypatch.chdir(tmp_path)
    Path("field.yaml").write_text(CONFIG)
    model().to_netcdf("in.nc")
    return tmp_path
