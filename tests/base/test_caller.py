"""A message names an argument as its reader would type it."""

import pytest

from petro2seis._base.caller import argument, command, on_the_command_line


@pytest.mark.parametrize(
    ("keyword", "value", "in_python", "in_shell"),
    [
        ("date", None, "date=", "--date"),
        ("date", "last", "date='last'", "--date last"),
        ("time_to_top", 5.0, "time_to_top=5", "--time-to-top 5"),
        ("window", (0.0, 20.5), "window=[0, 20.5]", "--window 0,20.5"),
        ("overwrite", True, "overwrite=True", "--overwrite"),
        ("attenuation", False, "attenuation=False", "--no-attenuation"),
    ],
)
def test_an_argument(keyword, value, in_python, in_shell):
    with on_the_command_line():
        assert argument(keyword, value) == in_shell
    assert argument(keyword, value) == in_python


def test_a_command():
    with on_the_command_line():
        assert command("map") == "petro2seis map"
    assert command("map") == "petro2seis.horizon_map"
