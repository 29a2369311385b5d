"""Calibration at deviated wells, with values from the grid, and what a fit has to beat."""

import json

import numpy as np
import pandas as pd
import pytest
import xarray as xr
from pytest import approx

from tests.calibrate.wells import RECIPE, fitted, log, misfit, soft_sand

FIT = "--fit facies.sand.elastic.coordination_number --json"
FIELD = """\
input:
  path: field.nc
  variables: {water_saturation: 1, effective_pressure: 60 - pore_pressure}
fluids:
  brine: {model: constant, bulk_modulus: 2.25, density: 1000}
facies:
  sand: {where: FIPNUM == 1, minerals: {quartz: rest}, elastic: soft_sand, qp: 100}
  tight: {where: rest, elastic: {model: constant, vp: 5000, vs: 3000}, density: 2600, qp: 100}
"""


def test_a_survey_and_a_head_give_the_vertical_depth(calibrate):
    well = log(noise=0).assign(DEPTH=2000 + 5.0 * np.arange(300))
    below_sea = 0.5 * well.DEPTH - 100
    well["VP"], well["VS"], _ = soft_sand(well.PHIT, contacts=11, pressure=0.02 * below_sea)
    pd.DataFrame({"MD": [0, 4000], "INC": 60, "AZI": 0}).to_csv("survey.csv", index=False)
    recipe = RECIPE.replace("effective_pressure: 20", "effective_pressure: 0.02 * depth")
    done = calibrate(f"{FIT} --survey survey.csv --head 0,0,100", well, recipe=recipe)
    assert fitted(done)["coordination_number"] == approx(11, rel=1e-4)
    assert "1 item for 2 wells" in calibrate(f"{FIT} --survey survey.csv", well, well).err


@pytest.mark.parametrize(("date", "pressure"), [("", 30), ("--date last", 45)])
def test_pressure_and_zone_come_from_the_grid(calibrate, date, pressure):
    z, across = 2005 + 10.0 * np.arange(15), np.ones((2, 2))
    bars = np.multiply.outer([300.0, 450.0], np.ones((15, 2, 2)))
    xr.Dataset(
        {
            "PRESSURE": (("time", "z", "y", "x"), bars, {"units": "bar"}),
            "FIPNUM": (("z", "y", "x"), np.multiply.outer(1 + (z > 2100), across)),
        },
        {"time": pd.to_datetime(["2020", "2025"]), "z": z, "y": [0.0, 100], "x": [0.0, 100]},
    ).to_netcdf("field.nc")
    well = log(noise=0, contacts=11, pressure=60 - pressure).assign(x=10.0, y=10.0)
    well.loc[well.DEPTH >= 2100, ["VP", "VS", "RHOB"]] = 5000, 3000, 2600
    done = calibrate(f"{FIT} --from-grid pore_pressure,zone {date}", well, recipe=FIELD)
    assert fitted(done)["coordination_number"] == approx(11, rel=1e-4)
    assert misfit(done, facies="tight")["samples"] == 100
    above = well.assign(DEPTH=well.DEPTH - 10.25)
    done = calibrate(f"{FIT} --from-grid pore_pressure,zone {date}", above, recipe=FIELD)
    assert "21 rows outside the active cells" in done.err and "no facies matches" not in done.err


def test_the_mean_a_regression_and_the_upscaled_error(calibrate):
    wells = [log(seed=n, noise=0.03) for n in (0, 1)]
    done = calibrate(FIT, *wells)
    found, report, both = misfit(done), json.loads(done.out), pd.concat(wells)
    assert report["regressors"] == ["porosity"]
    assert found["mean"]["after"]["rms"] == approx(both.VP.std(ddof=0))
    errors = [
        np.polyval(np.polyfit(seen.PHIT, seen.VP, 1), unseen.PHIT) - unseen.VP
        for seen, unseen in (wells, wells[::-1])
    ]
    assert found["regression"]["held_out"]["rms"] == approx(np.sqrt(np.mean(np.square(errors))))
    assert report["thickness"] == both.VP.mean() // (4 * 30)
    # White noise falls as the root of the number of rows in a window.
    expected = found["after"]["rms"] / np.sqrt(2 * report["thickness"])
    assert found["upscaled"]["after"]["rms"] == approx(expected, rel=0.4)
