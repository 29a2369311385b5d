import pytest
import xarray as xr

import petro2seis as p2s
from tests.report.fields import RECIPES, Read, convert, layer_cake


def test_it_gives_the_command_s_report_from_a_path_and_from_memory(cli, tmp_path):
    path = convert(tmp_path, input={"dates": "last"})
    assert cli("report", path, "--through", 400_100, 6_000_100).status == 0
    expected = path.with_suffix(".html")
    again = p2s.report(path, tmp_path / "again.html", through=(400_100, 6_000_100))
    assert again.read_bytes() == expected.read_bytes()
    in_memory = p2s.report(xr.load_dataset(path), tmp_path / "memory.html")
    assert Read(in_memory).rows == Read(expected).rows


def test_a_lazy_result_that_has_no_file(tmp_path):
    config = {"facies": RECIPES, "output": {"variables": ["vp", "facies"]}}
    result = p2s.convert(layer_cake().isel(time=[2]), config)
    rows = Read(p2s.report(result, tmp_path / "lazy.html")).rows
    assert rows[1][1:] == ["384", "2525", "2500 to 2600"]


@pytest.mark.parametrize(
    ("options", "message"),
    [
        ({}, "output='report.html'"),
        ({"output": "r.html", "through": (4, 6)}, r"through=\(4, 6\) misses"),
        ({"output": "r.html", "through": (4, 6, 8)}, r"through=\[4, 6, 8\] must be two"),
    ],
)
def test_messages_name_keywords(tmp_path, monkeypatch, options, message):
    monkeypatch.chdir(tmp_path)
    with pytest.raises(p2s.InputError, match=message):
        p2s.report(xr.load_dataset(convert(tmp_path)), **options)
