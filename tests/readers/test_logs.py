"""What a log or a table states about its depths, units and gaps is heeded."""

import numpy as np
import pandas as pd
import pytest
import xarray as xr

from petro2seis import InputError, InputWarning, convert, load_config, open_grid
from petro2seis._base.variables import find_standard
from petro2seis._grid.axes import vertical_axis

FEET = ["STRT.FT 6561.68 :", "STOP.FT 6564.96 :", "STEP.FT 3.28 :"]
ROWS = ["6561.68 0.2", "6564.96 0.25"]


@pytest.fixture
def save(tmp_path):
    def save(*lines, name="a.csv"):
        (tmp_path / name).write_text("\n".join(lines) + "\n")
        return tmp_path / name

    return save


@pytest.fixture
def las(save):
    def las(curves, rows, well=()):
        curves = [each if ":" in each else f"{each} :" for each in curves]
        head = ["~V", "VERS. 2.0 :", "~W", "NULL. -999.25 :", *well]
        return save(*head, "~C", *curves, "~A", *rows, name="a.las")

    return las


def depths(source, **options):
    return vertical_axis(open_grid(source, **options)).depth.values


def vp_of(grid, vp="1500 + depth / 2"):
    rock = {"elastic": {"model": "constant", "vp": vp, "vs": 1200}, "density": 2200, "qp": 80}
    return convert(grid, load_config({"facies": {"sand": rock}})).vp.values


@pytest.mark.parametrize("curve", ["DEPT..1IN", "DEPT .0.1in", "DEPT.0.1 in"])
def test_tenths_of_an_inch(las, curve):
    path = las([curve, "PHIT.V/V"], ["787402 0.2", "787795 0.25"], ["STRT..1IN 787402 :"])
    assert depths(path)[0] == pytest.approx(2000, abs=0.01)


@pytest.mark.parametrize(
    ("curve", "well"),
    [
        ("DEPT.", FEET),
        ("DEPT. FT :", []),
        ("DEPT. : Depth (feet)", []),
        ("DEPT.F", ["STRT.M 2000 :"]),
    ],
)
def test_feet_wherever_a_log_states_them(las, curve, well):
    assert depths(las([curve, "PHIT.V/V"], ROWS, well))[0] == pytest.approx(2000, abs=0.01)


def test_a_header_against_the_curve_is_settled_by_the_user(las):
    path = las(["DEPT.M", "PHIT.V/V"], ROWS, FEET)
    with pytest.raises(InputError, match="M by the curve DEPT.*FT by STRT.*length_unit"):
        open_grid(path)
    assert depths(path, grid={"length_unit": "ft"})[0] == pytest.approx(2000, abs=0.01)
    assert open_grid(las(["DEPT.", "PHIT."], ROWS, FEET)).DEPT.units_from == "STRT"


@pytest.mark.parametrize(
    "lines",
    [
        ("# All depths are in feet", "depth,phi", "10000,0.2"),
        ("MD (ft),TVDSS,phi", "12000,10000,0.2"),
        ("DEPTH_ft,TVD_SS,phi", "12000,-10000,0.2", "12010,-10005,0.2"),
    ],
)
def test_a_depth_without_a_unit_has_that_of_its_table(save, lines):
    assert depths(save(*lines))[0] == pytest.approx(3048)


@pytest.mark.parametrize("index", ["DEPT", "DEPTH", "depth", "MD"])
@pytest.mark.parametrize("vertical", ["TVDSS", "TVD", "TVD_MSL"])
def test_the_vertical_depth_comes_before_the_index(las, index, vertical):
    path = las([f"{index}.M", f"{vertical}.M", "PHIT."], ["3000 2000 0.2", "3010 2004 0.2"])
    assert vp_of(open_grid(path)).tolist() == [2500, 2502]


def test_the_vertical_depth_in_memory_and_in_netcdf(tmp_path):
    log = xr.Dataset({"TVDSS": ("depth", [2000.0, 2004])}, {"depth": [3000.0, 3010]})
    log.to_netcdf(tmp_path / "a.nc")
    frame = pd.DataFrame({"DEPTH": [3000, 3010], "TVDSS": [2000, 2004]})
    for source in (log, frame, tmp_path / "a.nc"):
        assert depths(source).tolist() == [2000, 2004]


def test_an_empty_vertical_depth_is_passed_over_and_a_steep_hole_is_announced(las):
    with pytest.warns(InputWarning, match="INCL reaches 60 degrees"):
        assert depths(las(["DEPTH.M", "TVDSS.M", "INCL.DEG"], ["3000 -999.25 60"])) == [3000]


@pytest.mark.parametrize("order", [1, -1])
def test_logs_are_still_joined_along_the_hole(save, order):
    first = save("DEPTH,TVDSS,phi", "3000,2000,0.2", "3010,2004,0.3")
    second = save("DEPTH,VCL", "3000,0.1", "3010,0.4", name="b.csv")
    assert depths([first, second][::order]).tolist() == [2000, 2004]


def version_3(save, *lines):
    return save("~Version", "VERS. 3.0 :", "DLM. COMMA :", *lines, name="a.las")


def test_a_named_section_with_a_curve_of_words(save):
    curves = ["~Phase_A_Definition", "DEPT.M : {F}", "PHIT.V/V : {F}", "LITH. : {S}"]
    data = ["~Phase_A_Data | Phase_A_Definition", "2000,0.2,SHALY SAND", '2001,,"SAND, WET"']
    log = open_grid(version_3(save, *curves, *data))
    np.testing.assert_array_equal(log.PHIT, [0.2, np.nan])
    assert (log.LITH.values.tolist(), log.LITH.flag_meanings) == ([1, 2], "SHALY_SAND SAND,_WET")
    tops = ["~Tops_Definition", "TOP.M :", "~Tops_Data | Tops_Definition", "1990"]
    with pytest.raises(InputError, match="2 logs, such as ~Phase_A_Data.*~Tops_Data"):
        open_grid(version_3(save, *curves, *data, *tops))


def test_clock_times_and_stars_leave_the_other_curves_alone(las):
    rows = ["2000 00:00:01 0.2 12.5", "2001 00:00:02 0.3********"]
    with pytest.warns(InputWarning, match="in RT is read as no data"):
        log = open_grid(las(["DEPT.M", "TIME.", "PHIT.", "RT.OHMM"], rows))
    np.testing.assert_array_equal(log[["PHIT", "RT"]].to_array(), [[0.2, 0.3], [12.5, np.nan]])


def test_text_in_a_column_stops_only_the_run_that_uses_it(save):
    path = save("depth,phi,PERM,note,note", "2000,0.2,100,a,b", "2002,0.1,<0.01,c,d")
    with pytest.warns(InputWarning, match="line 3: '<0.01' in PERM is not a number"):
        table = open_grid(path)
    assert vp_of(table).tolist() == [2500, 2501]
    with pytest.raises(InputError, match="line 3: '<0.01' in PERM"):
        vp_of(table, "2500 + permeability")


@pytest.mark.parametrize("mark", ["1e30", "1.70141e38", "-1e20"])
def test_a_huge_number_is_no_data(save, mark):
    with pytest.warns(InputWarning, match="phi holds .* read as no data"):
        table = open_grid(save("depth,phi", "2000,0.2", f"2001,{mark}"))
    np.testing.assert_array_equal(table.phi, [0.2, np.nan])


@pytest.mark.parametrize("heading", ["gas saturation [-]", "Gas-Saturation", "saturation_gas"])
def test_a_standard_name_in_words(save, heading):
    table = open_grid(save(f"# z [m], {heading}", "50, 0.0", "60, 0.5"))
    assert table[find_standard("gas_saturation", table)].values.tolist() == [0, 0.5]


@pytest.mark.parametrize("index", ["DEPTH", "DEPT"])
def test_the_depth_along_the_hole_can_be_chosen(save, index):
    table = open_grid(save(f"{index},TVDSS,phi", "3000,2000,0.2"))
    rock = {"elastic": {"model": "constant", "vp": "1500 + depth / 2", "vs": 1200}}
    facies = {"sand": rock | {"density": 2200, "qp": 80}}
    config = load_config({"input": {"variables": {"depth": index}}, "facies": facies})
    assert convert(table, config).vp.values.tolist() == [3000]
