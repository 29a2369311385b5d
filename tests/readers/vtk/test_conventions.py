"""What the format leaves open: names, units, axes, depth and time."""

import numpy as np
import pytest
import xarray as xr
from numpy.testing import assert_allclose, assert_array_equal

import petro2seis as p2s
from petro2seis import InputError, InputWarning, open_grid
from petro2seis._inspect.contents import standard_names
from petro2seis._readers.options import settings_read_with
from petro2seis._readers.vtk.data_array import StoredArray
from tests.readers.vtk.files import (
    CUBE,
    blocks,
    collection,
    column,
    data_array,
    unstructured,
    vtk_file,
)

ROCK = {"porosity": [0.1, 0.2]}
GEOS = {"ghostRank": [-1, -1], "pressure": [2e7, 2e7]}
DUMUX = {"p_liq": [2e7, 2e7], "S_liq": [1, 0.6], "S_gas": [0, 0.4]}
DARTS = {"pressure [bar]": [80, 80], "enthalpy [kJ/kmol]": [3e4, 3e4]}
OPM = {"pressure_oil": [0, 0], "pressure_water": [2e7, 2e7], "pressure_gas": [2e7, 2e7]}
OPM |= {"saturation_oil": [0, 0], "saturation_water": [1, 0.6], "saturation_gas": [0, 0.4]}
OPM |= {"density_water": [1000, 1000]}


def days(grid):
    return ((grid.time - np.datetime64("2000-01-01")) / np.timedelta64(1, "D")).values.tolist()


@pytest.mark.parametrize(
    ("arrays", "phases", "gas"),
    [
        (OPM, "water gas", None),
        (DUMUX | {"x^H2_gas": [1, 1], "x^H2O_gas": [0, 0]}, "water gas", "hydrogen"),
        (DUMUX | {"x^CH4_gas": [1, 1]}, "water gas", "methane"),
        (DUMUX | {"X^CO2_liq": [0, 0.03]}, "water gas", "co2"),
        (DUMUX | {"x^H2O_gas": [1, 1]}, "water gas", "steam"),
        (DUMUX | {"x^CO2_gas": [1, 1], "x^CH4_gas": [0, 0]}, "water gas", None),
        ({"p_aq": [2e7, 2e7], "S_aq": [1, 0.3], "S_napl": [0, 0.7]}, "oil water", None),
        (DARTS | {"sat_water": [1, 0.3], "sat_steam": [0, 0.7]}, "water gas", "steam"),
        (DARTS | {"sat_W[-]": [1, 0.3]}, "water gas", "steam"),
        (GEOS | {"phaseVolumeFraction_gas": [0, 1], "phaseVolumeFraction_water": [1, 0]}
         | {"globalCompFraction_co2": [0, 1], "globalCompFraction_water": [1, 0]},
         "water gas", "co2"),
    ],
)  # fmt: skip
def test_phases_and_the_gas(save, arrays, phases, gas):
    grid = open_grid(save("a.vtu", column(arrays)))
    assert (grid.attrs["phases"], grid.attrs.get("gas")) == (phases, gas)
    assert grid[standard_names(grid)["pore_pressure"]].min() > 0


def test_phases_without_names_are_not_guessed(save):
    path = save("a.vtu", column(GEOS | {"phaseVolumeFraction": [[0.2, 0.8], [0.1, 0.9]]}))
    with pytest.warns(InputWarning, match="which fluid fills phaseVolumeFraction_0 and phase"):
        grid = open_grid(path)
    assert "phases" not in grid.attrs
    assert set(standard_names(grid)) == {"pore_pressure"}


def test_the_deck_beside_opm_files_tells_a_storage_run(save):
    save("CASE.DATA", "RUNSPEC\nCO2STORE\nGRID\n")
    assert open_grid(save("CASE-00001.vtu", column(OPM))).attrs["stored_gas"] == "CO2"


@pytest.mark.parametrize(
    ("kelvin", "is_used"),
    [([288.706] * 2, False), ([0, 0], False), ([350, 350], True), ([288.706, 300], True)],
)
def test_a_placeholder_temperature_is_not_used(save, kelvin, is_used):
    grid = open_grid(save("a.vtu", column(OPM | {"temperature": kelvin})))
    assert ("temperature" in standard_names(grid)) == is_used


def test_regions_with_their_own_materials_share_one_porosity(save):
    save("sand.vtu", column(GEOS | {"sand_porosity": [0.3, 0.2], "ghostRank": [-1, 3]}))
    save("shale.vtu", column(GEOS | {"shale_porosity": [0.05, 0.06]}, x=10))
    grid = open_grid(save("a.vtm", blocks("sand.vtu", "shale.vtu")))
    assert_array_equal(grid[standard_names(grid)["porosity"]], [0.3, 0.05, 0.06])
    assert_array_equal(grid["sand_porosity"], [0.3, np.nan, np.nan])


def test_faces_and_lines_among_solids_are_left_out(save):
    cells = [[0, 1], [0, 1, 3, 4], [0, 1, 2], [0, 1, 2, 3, 6], [0, 1, 3, 4, 5, 7]]
    text = unstructured(CUBE, cells, [3, 10, 5, 14, 13], {"number": range(5)})
    grid = open_grid(save("a.vtu", text))
    assert_array_equal(grid["number"], [1, 3, 4])
    assert_array_equal(grid.cell_type, [10, 14, 13])


def test_an_unknown_writer_has_everything_assumed_and_init_writes_it_down(save):
    save("a.vtu", column(ROCK, z=1500))
    path = save("a.pvd", collection((86400, "a.vtu")))
    with pytest.warns(InputWarning) as caught:
        grid = open_grid(path)
    assumed = {"grid.length_unit": "m", "grid.z": "down", "time_unit": "s", "start": "2000-01-01"}
    assert settings_read_with(grid) == assumed
    assert all(f"input.{key}" in " ".join(str(each.message) for each in caught) for key in assumed)
    p2s.init(path, output=path.with_suffix(".yaml"))
    lines = path.with_suffix(".yaml").read_text().splitlines()
    for key in assumed:
        assert any(f" {key.rpartition('.')[2]}: " in line and "GUESS" in line for line in lines)


@pytest.mark.filterwarnings("error::petro2seis.InputWarning")
def test_what_is_stated_holds_without_a_warning(save):
    save("a.vtu", column(ROCK, z=1000))
    placing = {"vertical": "y", "z": "up", "length_unit": "ft", "shift": [0, 0, 500]}
    path = save("a.pvd", collection((2, "a.vtu")))
    grid = open_grid(path, grid=placing, start="1 March 2024", time_unit="10 days")
    assert_allclose(grid.z, 500 - 5 * 0.3048)
    assert_allclose(grid.y, np.multiply([-1005, -1015], 0.3048))
    assert grid.time.values[0] == np.datetime64("2024-03-21")


def test_an_array_of_depths_gives_the_sense_and_the_datum(save):
    grid = open_grid(save("a.vtu", column({"depth": [2015, 2005]}, z=0)))
    assert_allclose(grid.z, [2015, 2005])
    assert set(settings_read_with(grid)) == {"grid.length_unit"}


def tower(arrays, axes=(0, 1, 2)):
    """Three boxes of 10 m, from 5 m up the last of `axes`."""
    points = np.array([10 * np.add(corner, (0, 0, k + 0.5)) for k in range(3) for corner in CUBE])
    return unstructured(points[:, np.argsort(axes)], np.arange(24).reshape(3, 8), [12] * 3, arrays)


def test_a_hydrostatic_pressure_tells_which_way_is_down(save):
    pressure = np.array([2.02e7, 2.01e7, 2e7])
    for arrays in ({"Pressure": pressure}, {"Pressure": pressure / 1e5}):
        assert open_grid(save("a.vtu", tower(arrays))).attrs["stored_z"] == "up"
    assert open_grid(save("a.vtu", tower({"p_liq": pressure[::-1]}))).attrs["stored_z"] == "down"
    driven = {"Pressure": [2.2e7, 2.15e7, 2.1e7]}  # by a flow, and not by its weight
    assert open_grid(save("a.vtu", tower(driven))).attrs["stored_z"] == "down"


def test_a_pressure_that_is_hydrostatic_along_y_needs_the_vertical_stated(save):
    path = save("a.vtu", tower({"p_liq": [2.02e7, 2.01e7, 2e7]}, (0, 2, 1)))
    with pytest.raises(InputError, match=r"set input\.grid\.vertical to y or z"):
        open_grid(path)
    assert_allclose(np.diff(open_grid(path, grid={"vertical": "y"}).z), -10)


def test_a_model_above_the_datum_goes_where_its_pressure_is_hydrostatic(save):
    grid = open_grid(save("a.vtu", column(DUMUX, z=0)))
    assert settings_read_with(grid)["grid.shift"] == [0, 0, 2000]
    assert_allclose(grid.z, [1995, 1985])
    assert grid.nodes[:, 2].max() == 2000


def test_numbered_files_are_a_series_beside_their_rock(save):
    save("mesh.vtu", column(ROCK))
    paths = [save(f"run2_{n}.vtu", column({"pressure": [n, n]})) for n in (10, 9, 100)]
    grid = open_grid([*paths, paths[0].with_name("mesh.vtu")], time_unit="2 days")
    assert days(grid) == [18, 20, 200]
    assert_array_equal(grid["pressure"][:, 0], [9, 10, 100])
    assert grid["porosity"].dims == ("cell",)


def test_a_name_that_ends_in_a_digit_is_not_joined_to_its_step(save):
    paths = [save(f"co2.{n}.vtu", column({"pressure": [n, n]})) for n in (0, 5, 10)]
    with pytest.raises(InputError, match=r"co2\.10\.vtu could be at the time 2\.10, or at 10"):
        open_grid(paths, time_unit="day")


@pytest.mark.parametrize(
    ("stem", "times"), [("t", [0.25, 0.5]), ("t", [1.5, 2.25]), ("co2_", [1.25, 1.5])]
)
def test_the_numbers_in_names_may_have_decimals(save, stem, times):
    paths = [save(f"{stem}{n}.vtu", column({"pressure": [n, n]})) for n in times]
    assert days(open_grid(paths, time_unit="4 days")) == [4 * n for n in times]


def test_a_pattern_in_a_configuration_is_one_series(save, tmp_path):
    for n in (1, 2):
        save(f"state_{n}.vtu", column({"porosity": [0.1 * n] * 2}))
    save("rock.vtu", column({"permx": [1, 1]}))
    variables = {"clay": 0, "water_saturation": 1, "temperature": 50}
    variables |= {"pore_pressure": 10, "confining_pressure": 25}
    pattern = str(tmp_path / "state_*.vtu")
    for n, path in enumerate([pattern, [str(tmp_path / "rock.vtu"), pattern]]):
        output = {"path": str(tmp_path / f"{n}.nc"), "variables": ["porosity"]}
        source = {"path": path, "variables": variables}
        p2s.run({"input": source, "facies": {"a": {"elastic": "han"}}, "output": output})
        with xr.open_dataset(output["path"]) as result:
            assert result["porosity"].dims == ("time", "cell")
            assert_allclose(result["porosity"][:, 0], [0.1, 0.2])


def test_files_with_their_own_times_and_parts_of_one_time(save):
    def at(seconds, x=0):
        field = f"<FieldData>{data_array('TimeValue', [seconds])}</FieldData>"
        return save(f"{x}_{-seconds}.vtu", column(ROCK, x=x, field=field))

    assert days(open_grid([at(172800), at(86400)])) == [1, 2]
    grid = open_grid(save("a.pvd", collection((0, at(1).name), (0, at(1, x=10).name))))
    assert (days(grid), grid.sizes["cell"]) == ([0], 4)


def test_an_array_that_a_step_lacks(save):
    save("0.vtu", column(ROCK | {"pressure": [1, 1]}))
    save("1.vtu", column({}))
    grid = open_grid(save("a.pvd", collection((0, "0.vtu"), (86400, "1.vtu"))))
    assert grid["porosity"].dims == ("cell",)
    with pytest.raises(InputError, match="1.vtu has no pressure at 2000-01-02"):
        grid["pressure"].compute()


def test_two_states_without_times_are_refused(save):
    paths = [save("before.vtu", column(ROCK)), save("after.vtu", column({"porosity": [0, 0]}))]
    with pytest.raises(InputError, match="porosity differs .* neither has a time"):
        open_grid(paths)


def test_one_date_of_one_array_is_read_alone(save, monkeypatch):
    for n in range(3):
        save(f"{n}.vtu", column({"a": [n, n], "b": [0, 0]}))
    path = save("a.pvd", collection(*((n, f"{n}.vtu") for n in range(3))))
    read, log = StoredArray.read, []

    def noted(array, rows):
        log.append((array.file.path.name, array.name))
        return read(array, rows)

    monkeypatch.setattr(StoredArray, "read", noted)
    grid = open_grid(path)
    assert {file for file, _ in log} == {"0.vtu"}
    log.clear()
    assert_array_equal(grid["a"][1], [1, 1])
    assert log == [("1.vtu", "a")]


def test_other_kinds_of_file_are_refused_with_a_way_round(save):
    with pytest.raises(InputError, match=r"legacy VTK.*save it as VTK XML"):
        open_grid(save("a.vtk", "# vtk DataFile Version 3.0\nmodel\nASCII\n"))
    with pytest.raises(InputError, match=r"PolyData, which is not supported. Save it as"):
        open_grid(save("a.vtp", vtk_file("PolyData", "")))
    with pytest.raises(InputError, match=r"polyhedron.*Tetrahedralize"):
        open_grid(save("a.vtu", unstructured(CUBE, [range(8)], [42], {})))
