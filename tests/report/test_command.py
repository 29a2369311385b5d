"""The command, on every kind of result."""

import numpy as np
import pytest
import xarray as xr

import petro2seis as p2s
from tests.report.fields import Read, convert, layer_cake, rock


@pytest.fixture
def report(cli):
    def make(path, *options):
        outcome = cli("report", path, *options)
        assert (outcome.status, outcome.err) == (0, "")
        assert str(path.with_suffix(".html")) in outcome.out
        return Read(path.with_suffix(".html"))

    return make


def test_cells_with_dates_and_scenarios(report, tmp_path):
    scenarios = {"base": {}, "stiff": {"facies.shale.elastic.vp": 3300, "frequency": 45}}
    path = convert(tmp_path, variables=("vp", "d_vp"), scenarios=scenarios)
    page = report(path, "--scenario", "stiff")
    assert page.row("sand") == ["384", "2525", "2500 to 2600"]
    assert page.row("shale") == ["576", "3300"]
    assert page.pictures == [
        "Vp, 2024-01-01, stiff",
        "Change in P-wave velocity since 2020-01-01, 2024-01-01, stiff",
        "Change in Vp, 2020-01-01 to 2024-01-01, stiff",
        "Change in Vp since 2020-01-01",
        "Change in Vp, 2020-01-01 to 2024-01-01",
        "Change in Vp from the scenario stiff, 2024-01-01",
        "Histograms by facies, 2024-01-01, stiff",
    ]
    assert "facies.shale.elastic.vp: 3300" in page.text
    assert "45 Hz" in page.text


def test_a_statistic_is_not_titled_with_the_scenario_shown(report, tmp_path):
    scenarios = {"base": {}, "stiff": {"facies.shale.elastic.vp": 3300}}
    output = {"variables": ["vp"], "statistics": ["mean"]}
    own, mean, *_ = report(convert(tmp_path, scenarios=scenarios, output=output)).pictures
    assert own == "Vp, 2024-01-01, base"
    assert "mean" in mean.lower() and mean.endswith(", 2024-01-01")


def test_flags_are_counted_placed_and_explained(report, tmp_path):
    grid = layer_cake()[["SPEED"]]
    grid["porosity"] = xr.full_like(grid.SPEED, 0.2)
    grid["porosity"][1, 2:4, 5, 6] = 0.45  # one of these only at a date that is not drawn
    grid["porosity"][2, 3, 5, 6] = 0.45
    variables = {"clay": 0, "effective_pressure": 20, "pore_pressure": 20, "temperature": 50}
    keys = {"input": {"variables": variables | {"water_saturation": 1}}, "out_of_range": "mask"}
    page = report(convert(tmp_path, grid, facies={"sand": {"elastic": "soft_sand"}}, **keys))
    count, depths, first, _, why = page.row("porosity_out_of_range")
    assert (count, depths, first) == ("2", "1010 to 1014", "x,y,z = 7,6,3")
    assert "3 cells of sand, masked" in why and "soft_sand" in why and "0.45" in why
    assert [page.row(f"{year}-01-01")[0] for year in (2020, 2022, 2024)] == ["0", "2", "1"]
    assert "Flagged cells in each column, at any date" in page.pictures


def test_a_well_log(report, tmp_path):
    rows = [f"{2000 + n / 2},{2500 + n},{7 if n < 40 else 9}" for n in range(100)]
    (tmp_path / "well.csv").write_text("\n".join(["DEPTH,SPEED,facies", *rows]))
    recipes = {"sand": rock("SPEED", codes=[7], qp=20), "shale": rock(3000, codes=[9], qp=80)}
    config = {"input": {"path": str(tmp_path / "well.csv")}, "facies": recipes}
    page = report(p2s.run(config, tmp_path / "well.nc"))
    assert page.pictures == ["Logs", "Histograms by facies", "Crossplots"]
    assert page.row("sand")[:3] == ["40", "2520", "2500 to 2539"]


@pytest.mark.parametrize(
    ("sizes", "pictures"),
    [
        ({}, 1),
        ({"sample": 5}, 2),
        ({"y": 3, "x": 4}, 2),
        ({"depth": 3, "x": 4}, 2),
        ({"z": 1, "y": 1, "x": 4}, 2),
        ({"z": 4, "y": 1, "x": 1}, 2),
        ({"a": 2, "b": 3, "c": 4}, 2),
        ({"member": 2, "z": 2, "y": 3, "x": 4}, 2),
    ],
    ids=lambda value: "-".join(value) if isinstance(value, dict) else "",
)
def test_any_dimensions(report, tmp_path, sizes, pictures):
    shape = tuple(sizes.values())
    speed = np.linspace(2400, 2600, int(np.prod(shape))).reshape(shape)
    axes = {dim: 10.0 * np.arange(1, n + 1) for dim, n in sizes.items() if dim in ("depth", *"xyz")}
    cells = p2s.convert(
        xr.Dataset({"SPEED": (tuple(sizes), speed)}, axes),
        {"facies": {"rock": rock("SPEED")}, "output": {"variables": ["vp"]}},
    )
    page = report(p2s.write(cells, tmp_path / "result.nc"))
    shown = speed[0] if "member" in sizes else speed
    assert page.row("rock")[:2] == [str(shown.size), f"{shown.mean():.0f}"]
    assert len(page.pictures) == pictures
    assert ("Only the first of the 2 along 'member'" in page.text) == ("member" in sizes)


def test_a_cube_with_gaps_says_so(report, tmp_path):
    cube = {"spacing": [50, 50, 4], "depth": [992, 1040]}
    page = report(convert(tmp_path, cube=cube, input={"dates": "first"}))
    assert "192 of the 1,152 voxels have no value" in page.text


def test_a_result_with_no_values(report, tmp_path):
    # A run would refuse to write it.
    config = {"facies": {"rock": rock("SPEED")}, "output": {"variables": ["vp"]}}
    path = p2s.write(p2s.convert(layer_cake() * np.nan, config), tmp_path / "result.nc")
    page = report(path)
    assert "None of the cells has a result" in page.text
    assert page.pictures == []


@pytest.mark.parametrize(
    ("arguments", "message"),
    [
        (["model.nc"], "not the result of a conversion"),
        (["absent.nc"], "no such file"),
        (["old.html"], "not a NetCDF file"),
        (["result.nc", "--date", "2021-01-01"], "has no date 2021-01-01"),
        (["result.nc", "--scenario", "wet"], "no scenario 'wet'"),
        (["result.nc", "--through", "400", "6000"], "spans x 400000 to 400600"),
        (["result.nc", "-o", "old.html"], "--overwrite"),
        (["result.nc", "-o", "result.nc", "--overwrite"], "never replaced"),
        (["result.nc", "-o", "model.nc", "--overwrite"], "never replaced"),
    ],
)
def test_faults_leave_the_folder_as_it_was(cli, tmp_path, monkeypatch, arguments, message):
    monkeypatch.chdir(tmp_path)
    convert(tmp_path)
    (tmp_path / "old.html").write_text("kept")
    before = {path: path.read_bytes() for path in tmp_path.iterdir()}
    outcome = cli("report", *arguments)
    assert outcome.status == 2
    assert message in outcome.err
    assert {path: path.read_bytes() for path in tmp_path.iterdir()} == before


def test_a_file_without_flags_is_not_called_unflagged(report, tmp_path):
    bare = xr.load_dataset(convert(tmp_path, variables=("vp",))).drop_vars("flags")
    assert "not in the file" in report(p2s.write(bare, tmp_path / "bare.nc")).text
