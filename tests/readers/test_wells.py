"""Wells: the formats against their facts, and paths against circles and straight lines."""

import json

import numpy as np
import pandas as pd
import pytest
from hypothesis import given
from hypothesis import strategies as st
from pytest import approx

from petro2seis import InputError, InputWarning, open_grid, open_well
from petro2seis._grid.well import directions, minimum_curvature, points_of
from petro2seis._readers.values import code_names

pytestmark = pytest.mark.filterwarnings("error::petro2seis.InputWarning")

RADIUS = 2000 / np.pi  # a quarter circle is 1000 m long
BEND = pd.DataFrame({"MD": [0, 500, 1500], "INC": [0, 0, 90], "AZI": [np.nan, 90, 90]})
LAS = """~V
VERS. 2.0 :
~W
NULL. -999.25 :
{}
~C
DEPT.{} :
{}
~A
1000 900
1100 980
"""


def facts_of(data, case):
    return json.loads((data / case / "facts.json").read_text())


def test_a_petrel_trace_and_its_angles_agree(data):
    facts = facts_of(data, "well_path_petrel")
    file = data / "well_path_petrel/well_f12_deviation.asc"
    well = open_well(file)
    md, _, z = facts["last_md_tvd_z_m"]
    assert (well.sizes["row"], well.well) == (facts["stations"], "F-12")
    assert well.head_datum == facts["datum_above_sea_m"]
    assert (well.md.values[-1], well.INCL.max()) == approx((md, facts["max_inclination"]))
    assert points_of(well)[-1] == approx([*facts["last_xy"], -z], abs=5e-3)

    angles = well.to_dataframe()[["md", "INCL", "AZIM_TN", "AZIM_GN"]]
    twin = open_well(angles, head=(well.head_x, well.head_y, well.head_datum))
    miss = points_of(twin) - points_of(well)
    assert abs(miss[:, 2]).max() < 1e-5
    assert np.hypot(*miss[-1, :2]) == approx(facts["miss_at_the_end_with_grid_azimuth_m"], abs=1e-3)
    as_survey = open_well(angles[["md"]], survey=file)
    assert points_of(as_survey) == approx(points_of(well), abs=1e-6)


def test_a_survey_report(data):
    facts = facts_of(data, "well_path_survey")
    file = data / "well_path_survey/deviation.csv"
    stated = open_well(file, head=(1000, 2000, 30))
    assert stated.sizes["row"] == facts["stations"]
    assert (points_of(stated)[-1] - [1000, 2000, -30])[::-1] == approx(
        facts["last_tvd_north_east_in_file_m"]
    )
    worked_out = open_well(pd.read_csv(file).iloc[:, :3], head=(1000, 2000, 30))
    assert (points_of(worked_out)[-1] - [1000, 2000, -30])[::-1] == approx(
        facts["last_tvd_north_east_by_minimum_curvature_m"], abs=1e-3
    )
    assert abs(stated.depth - worked_out.depth).max() == approx(facts["max_abs_tvd_difference_m"])


def test_an_rms_well(data):
    facts, file = facts_of(data, "well_path_rms"), data / "well_path_rms/WELL12.rmswell"
    with pytest.warns(InputWarning, match="metres are assumed"):
        well = open_well(file)
    assert (well.sizes["row"], well.head_datum) == (facts["rows"], 23)
    assert points_of(well)[[0, -1]] == approx(np.array([facts["first_xyz"], facts["last_xyz"]]))
    assert float(well.GR.mean()) == approx(facts["mean_gr"])
    assert np.isnan(well.ZONELOG[0]) and code_names(well.ZONELOG.attrs)[12] == "ZONE_12"
    in_feet = open_well(file, grid={"length_unit": "ft"})
    assert in_feet.depth.values == approx(0.3048 * well.depth.values)


def test_a_cut_rms_well_names_its_line(save):
    file = save("w.txt", "1.0\nOIL\nA 1 0 0 25\n1\nPHIT UNK lin\n0 0 1600 0.2\n0 0 1601\n")
    with pytest.raises(InputError, match="line 7 has 3 values for 4 columns"):
        open_grid(file)


def test_rows_between_stations_lie_on_the_arc():
    md = np.array([1500, 250, 750, 1100.0])
    well = open_well(pd.DataFrame({"DEPT": md, "GR": 1}), survey=BEND, head=(100, 200, 25))
    turn = np.maximum(md - 500, 0) / RADIUS
    assert well.x.values == approx(100 + RADIUS * (1 - np.cos(turn)))
    assert well.y.values == approx(200)
    assert well.depth.values == approx(np.minimum(md, 500) + RADIUS * np.sin(turn) - 25)
    assert open_well(well).identical(well)


@given(st.lists(st.tuples(st.floats(0, 80), st.floats(0, 360)), min_size=2, max_size=6))
def test_a_path_is_as_long_as_its_hole(angles):
    stations = 100.0 * np.arange(len(angles))
    md = np.linspace(0, stations[-1], 2000)
    points = minimum_curvature(stations, directions(*np.transpose(angles)), md)
    assert np.linalg.norm(np.diff(points, axis=0), axis=1) == approx(np.diff(md), rel=5e-3)


@pytest.mark.parametrize(
    ("header", "unit", "curve", "head", "depth"),
    [
        ("EKB.m 25 :", "m", "TVD.m :", None, [875, 955]),
        ("EKB.m 25 :", "m", "TVDSS.m :", None, [900, 980]),
        ("EKB.m 25 :", "m", "GR. :", None, [975, 1075]),
        ("EKB. 100 :", "ft", "TVD.ft :", None, [243.84, 268.224]),
        ("~P\nEKB.m 25 :\nEDF.m 24 :\nLMF. DF :", "m", "TVD.m :", None, [876, 956]),
        ("EKB.m -999.25 :", "m", "TVD.m :", 30, [870, 950]),
    ],
)
def test_depths_reach_sea_level(save, header, unit, curve, head, depth):
    well = open_well(save("w.las", LAS.format(header, unit, curve)), head=head)
    assert well.depth.values == approx(depth)


def test_a_deviated_log_is_not_put_under_its_head(save):
    header = "EKB.m 25 :\nX.m 10 :\nY.m 20 :"
    assert "x" not in open_well(save("a.las", LAS.format(header, "m", "TVD.m :")))
    assert list(open_well(save("b.las", LAS.format(header, "m", "GR. :"))).x) == [10, 10]


def test_a_head_can_be_given_later():
    with pytest.warns(InputWarning, match="no datum"):
        floating = open_well(BEND)
    end = points_of(open_well(floating, head=(100, 200, 25)))[-1]
    assert end == approx([100 + RADIUS, 200, 475 + RADIUS])


def test_what_is_assumed_or_left_out_is_said():
    log = pd.DataFrame({"MD": [1000.0, 1600.0]})
    with pytest.warns(InputWarning, match="rig is taken to be at sea level"):
        open_well(log)
    with pytest.warns(InputWarning, match="no position for 1 row outside the survey"):
        assert np.isnan(open_well(log, survey=BEND, head=0).depth[1])
    with pytest.warns(InputWarning, match="its angles give others"):
        open_well(log[:1], survey=BEND.assign(TVD=BEND.MD), head=0)


@pytest.mark.parametrize(
    ("survey", "message"),
    [
        (BEND.assign(MD=[0, 1500, 500]), "row 3: the measured depth MD runs backwards"),
        (BEND[::-1], "row 2: the measured depth MD runs backwards"),
        (BEND.assign(INC=[0, 0, 270]), "row 3: INC is 270"),
        (BEND[["MD"]], "is no survey"),
        (BEND.assign(MD=[0, 5, 15]), "wholly outside the survey"),
        (BEND.rename(columns={"MD": "MD (ft)"}), "the well states no unit"),
    ],
)
def test_a_bad_survey_is_refused(survey, message):
    with pytest.raises(InputError, match=message):
        open_well(pd.DataFrame({"MD": [100.0, 200.0]}), survey=survey, head=(0, 0, 0))
