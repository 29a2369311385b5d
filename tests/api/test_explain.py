"""The function `explain`, and its command."""

import datetime

import numpy as np
import pytest
import yaml

import petro2seis as p2s
from tests.chain.rocks import BASE, WORKED, converted, dated, random_grid, row

GRID = dated(water_saturation=[0.3, 0.5, 1])


@pytest.fixture
def config(tmp_path):
    GRID.to_netcdf(tmp_path / "in.nc")
    path = tmp_path / "c.yaml"
    path.write_text(yaml.safe_dump(BASE | {"input": {"path": "in.nc"}}))
    return path


def test_the_worked_example_as_data():
    cell = p2s.explain(BASE, 1, input=row(2))
    assert (cell.facies, cell.flags, cell.notes) == ("sand", 0, [])
    assert {name: cell.result[name] for name in WORKED} == pytest.approx(WORKED)
    k_dry = cell.steps["sand: dry frame"]["k_dry"]
    assert (k_dry.value, k_dry.unit) == (pytest.approx(4.34499, abs=1e-5), "GPa")
    pressure = ("effective_pressure", 25, "MPa", "(from confining_pressure - pore_pressure)")
    assert pressure in cell.inputs


def test_the_command_prints_what_the_function_returns(config, cli):
    done = cli("explain", config, "--cell", 2, "--date", "last", "--set", "facies.sand.qp=80")
    options = {"date": "last", "set": {"facies.sand.qp": 80}}
    from_path = p2s.explain(config, 2, **options)
    assert done.out == f"{from_path!r}\n" and from_path.result["qp"] == pytest.approx(80)
    for source in (GRID, config.with_name("in.nc"), [config.with_name("in.nc")]):
        assert p2s.explain(BASE, (2, 1, 1), input=source, **options).steps == from_path.steps


def test_a_row_of_a_data_frame():
    table = row(porosity=[0.1, 0.25]).to_dataframe()
    assert p2s.explain(BASE, np.int64(2), input=table).result["vp"] == pytest.approx(WORKED["vp"])


@pytest.mark.parametrize(
    "date", ["2021-01-01", "20210101", datetime.date(2021, 1, 1), GRID.time.values[1]]
)
def test_any_date_of_the_input(date):
    cell = p2s.explain(BASE, 1, input=GRID, date=date, set={"input.dates": "last"})
    assert cell.cell == "cell n = 1 on 2021-01-01"


def test_a_cell_under_others_gets_the_numbers_of_the_whole_run():
    weight = {"input.variables.confining_pressure": {"model": "column_weight", "top_stress": 70}}
    cell = p2s.explain(BASE, (2, 3, 4), input=random_grid(2), date="last", set=weight)
    assert np.float32(cell.result["vp"]) == converted(random_grid(2), weight).vp[-1, 3, 2, 1]


def test_a_scenario_by_name_or_position():
    config = BASE | {"scenarios": {"lossy": {"facies.sand.qp": 40}}}
    qp = [p2s.explain(config, 1, input=GRID, scenario=s).result["qp"] for s in (None, "lossy", 0)]
    assert qp == pytest.approx([100, 40, 40])


def test_cells_without_a_result_are_explained():
    cell = p2s.explain(BASE, 1, input=row(porosity=0.45))
    assert "porosity_out_of_range" in cell.flag_names and "stops a run" in cell.notes[0]
    cell = p2s.explain(BASE, 1, input=row(ACTNUM=[0, 1]))
    assert cell.facies is None and not cell.result and "it is inactive" in repr(cell)


@pytest.mark.parametrize(
    ("cell", "options", "words"),
    [
        (3, {}, r"cell=\[3\] is off the grid"),
        ("1,1", {}, "cell= takes whole numbers"),
        (1.5, {}, "cell= takes whole numbers"),
        (1, {"date": "last"}, "date='last': the input has no dates"),
        (
            1,
            {"scenario": "a", "set": {"scenarios": {"a": {"input.path": "a.nc"}}}},
            "scenario='a' reads its own files.*Leave out input=",
        ),
    ],
)
def test_messages_name_keywords(cell, options, words):
    with pytest.raises(p2s.InputError, match=words):
        p2s.explain(BASE, cell, input=row(2), **options)


def test_the_command_names_flags(config, cli):
    assert "--cell 3 is off the grid" in cli("explain", config, "--cell", 3).err


def test_every_output_is_shown_as_a_run_gives_it():
    names = ["vp", "ai", "d_vp", "pct_vp_vs", "std_vp", "std_ai", "twt", "time_shift"]
    settings = {"output.variables": names, "uncertainty": {"porosity": 0.01}}
    grid = random_grid(2)
    cell = p2s.explain(BASE, (2, 3, 4), date="last", input=grid, set=settings)
    with pytest.warns(p2s.InputWarning, match="no published standard error"):
        expected = converted(grid, settings).isel(time=-1, x=1, y=2, z=3)
    for name in names:
        assert cell.result[name] == pytest.approx(expected[name].item(), rel=1e-6)
        assert f"\n  {name} " in repr(cell)
    in_cube = p2s.explain(
        BASE | {"cube": {"spacing": [10, 10, 3]}}, (2, 3, 4), input=grid, set=settings
    )
    assert in_cube.result["d_vp"] == 0 and "twt and time_shift: summed down" in repr(in_cube)


def test_a_fault_names_the_function_for_a_python_caller():
    with pytest.raises(p2s.InputError, match="`petro2seis.explain` shows"):
        converted(row(), input__variables__clay="sqrt(-porosity)")
