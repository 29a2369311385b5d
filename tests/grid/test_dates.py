"""A date means the same step to a run, and to the commands that read its result."""

import cftime
import numpy as np
import pytest
import xarray as xr

from petro2seis import InputError
from petro2seis._grid.dates import find_date
from petro2seis._grid.states import date_index

STAMPED = np.array(["2019-12-31T23:59:59", "2020-01-01T23:59:59", "2020-03-01T12:00"], "M8[ns]")
DAYS_360 = np.array([cftime.Datetime360Day(2020, 2, day) for day in (1, 30)])


def in_a_result(times, wanted):
    return date_index(xr.Dataset({"vp": ("time", np.ones(len(times)))}, {"time": times}), wanted)


@pytest.mark.parametrize("find", [find_date, in_a_result])
@pytest.mark.parametrize(
    ("times", "wanted", "position"),
    [
        (STAMPED, "2020-01-01", 0),
        (STAMPED, "2 Jan 2020", 1),
        (STAMPED, "2019-12-31", 0),
        (STAMPED, "2020-01-01T23:59:59", 1),
        (STAMPED, "2020-03-01", 2),
        (STAMPED[::-1], "First", 2),
        (DAYS_360, "1 Feb 2020", 0),
        (DAYS_360, "2020-02-30", 1),
        (np.array(["pre", "Mon1"]), "first", 0),
        (np.array(["pre", "Mon1"]), "mon1", 1),
        (np.array([0.0, 365.0]), "365", 1),
        (np.array([0.0, 365.0]), 365, 1),
    ],
)
def test_a_step_is_found(find, times, wanted, position):
    assert find(times, wanted) == position


@pytest.mark.parametrize("find", [find_date, in_a_result])
@pytest.mark.parametrize("wanted", ["2020-01-01", "2020-01-02"])
def test_a_day_with_two_steps_or_none_is_refused(find, wanted):
    with pytest.raises(InputError, match="2020-01-01T06:00:00.*2020-01-01T18:00:00"):
        find(np.array(["2020-01-01T06", "2020-01-01T18"], "M8[ns]"), wanted)
