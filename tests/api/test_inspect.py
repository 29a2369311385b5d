import json
import os

import numpy as np
import pandas as pd
import psutil
import pytest
import xarray as xr
from pytest import approx

import petro2seis as p2s

TABLE = pd.DataFrame({"DEPTH": [2000.0, 2001, 2002], "PHIT": [0.125, 0.25, -1]})


def test_a_table_gives_the_numbers_of_the_command(cli, save):
    path, unsaid = save("well.csv", TABLE.to_csv(index=False)), {"input.missing_value": -1}
    command = "inspect", path, "--set", "missing_value=-1"
    report = json.loads(cli(*command, "--json").out)
    assert p2s.inspect([path], set=unsaid).summary == report
    assert f"{p2s.inspect(str(path), set=unsaid)!r}\n" == cli(*command).out
    in_memory = p2s.inspect(TABLE, set=unsaid)
    assert in_memory.summary == report | {"files": []}
    assert list(in_memory.variables.loc["PHIT", ["standard", "count", "mean"]]) == [
        "porosity",
        2,
        0.1875,
    ]


def test_a_dataset_is_as_its_file_which_is_left_closed(tmp_path):
    porosity = np.linspace(0.1, 0.3, 24).reshape(2, 3, 4)
    axes = {"depth": [2000.0, 2010], "y": [0.0, 50, 100], "x": [0.0, 50, 100, 150]}
    model = xr.Dataset({"PORO": (tuple(axes), porosity)}, axes)
    model.to_netcdf(path := tmp_path / "model.nc")
    stored, in_memory = p2s.inspect(path).summary, p2s.inspect(model).summary
    assert os.path.realpath(path) not in [file.path for file in psutil.Process().open_files()]
    assert in_memory["variables"]["PORO"]["mean"] == approx(0.2)
    assert in_memory["extent"]["depth"] == [2000, 2010]
    assert all(in_memory[key] == stored[key] for key in ("size", "extent", "standard"))


def test_messages_name_keywords():
    with pytest.raises(p2s.InputError, match="set= takes a dict"):
        p2s.inspect(TABLE, set=["decimal=,"])
    with pytest.raises(p2s.InputError, match="not a ndarray"):
        p2s.inspect(np.zeros(3))
