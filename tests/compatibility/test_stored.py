"""What a release stored opens whole, and its configurations and commands give the same numbers."""

import json
import re
import shutil
from pathlib import Path

import numpy as np
import pytest
import xarray as xr

import petro2seis as p2s
from tests.compatibility.running import HERE, STORED, commands_of, in_copy_of, petro2seis

RESULTS = sorted(STORED.glob("*/*.nc"))
RUNS = [path for path in RESULTS if path.with_suffix(".yaml").exists()]
# What a reader needs to make sense of the values. The other attributes say how they were made.
MEANING = ("frequency", "baseline", "rotation", "spacing", "time_to_top", "top_depth", "wavelet")

# Besides `inspect`, the commands that take each kind of result.
USES = {
    "cells.nc": ["export --to grdecl --date last", "map --horizon layer:1", "report"],
    "cube.nc": [
        "export --to sofi3d --date last --scenario softer",
        "synth",
        "map --horizon 2010",
        "report",
    ],
    "ensemble.nc": ["export --to rsf --scenario 1 --fill 0", "map --horizon 2010", "report"],
    "well.nc": ["synth", "map --horizon 2010", "report"],
    "synthetics.nc": ["map --horizon 30"],
    "well_synthetics.nc": ["map --horizon 1830"],
    "map.nc": ["report"],
    "cells_map.nc": ["report"],
    "synthetics_map.nc": [],
    "mesh.nc": ["export --to vtk --date last", "map --horizon layer:1", "report"],
    "earth.nc": ["export --to rsf --date last", "synth"],
}
PLOTS = {
    "cells.nc": ["", "--variable ai --layer 2 --difference", "--line j=2"],
    "cube.nc": ["", "--variable vp_vs --depth 2010 --scenario softer --difference"],
    "ensemble.nc": ["", "--variable vp_mean,std_vp"],
    "well.nc": ["", "--variable ai"],
    "synthetics.nc": ["", "--difference"],
    "well_synthetics.nc": ["", "--angle 25"],
    "map.nc": ["", "--difference"],
    "cells_map.nc": [""],
    "synthetics_map.nc": [""],
    "mesh.nc": ["", "--difference"],
    "earth.nc": ["--variable strain,epsilon"],
}
OUTPUTS = {"export": "folder", "synth": "new.nc", "map": "new.nc", "report": "new.html"}


def title(value):
    return f"{value.parent.name}/{value.name}" if isinstance(value, Path) else value.split()[0]


def assert_holds(result, stored):
    """Everything that was stored is there again, to float32 rounding. There may be more."""
    for name, expected in stored.variables.items():
        found = result.variables[name]
        assert found.dims == expected.dims, name
        assert found.attrs.get("units") == expected.attrs.get("units"), name
        if expected.dtype.kind == "f":
            assert found.dtype == expected.dtype, name
            noise = rounding_of_terms(name, stored)
            np.testing.assert_allclose(found, expected, rtol=1e-6, atol=noise, err_msg=name)
        else:
            np.testing.assert_array_equal(found, expected, err_msg=name)
    for name in set(MEANING) & set(stored.attrs):
        np.testing.assert_array_equal(result.attrs[name], stored.attrs[name], err_msg=name)


def rounding_of_terms(name, stored):
    """Where larger numbers cancel, it is their rounding that counts."""
    if "amplitude" in name:
        return 1e-6 * max(float(abs(stored[n]).max()) for n in stored if "amplitude" in n)
    return {"pct": 2e-5, "d": 5e-4, "std": 5e-4}.get(name.partition("_")[0], 1e-9)


@pytest.fixture
def alone(stored, tmp_path, monkeypatch):
    """The name of a copy of the result, far from the files that it was made from."""
    shutil.copy(stored, tmp_path)
    monkeypatch.chdir(tmp_path)
    return stored.name


@pytest.mark.parametrize("stored", RESULTS, ids=title)
def test_the_command_that_made_a_result_gives_it_again(stored, tmp_path):
    with in_copy_of(stored.parent, tmp_path):
        Path(stored.name).unlink()
        petro2seis(commands_of(stored.parent)[stored.name])
        assert_holds(xr.load_dataset(stored.name), xr.load_dataset(stored))


@pytest.mark.filterwarnings("ignore::petro2seis.InputWarning")
@pytest.mark.parametrize("stored", RUNS, ids=title)
def test_the_configuration_inside_a_result_gives_it_again(stored, tmp_path):
    expected = xr.load_dataset(stored)
    with in_copy_of(stored.parent, tmp_path):
        Path("inner.yaml").write_text(expected.attrs["config"])
        assert_holds(xr.load_dataset(p2s.run("inner.yaml", "new.nc")), expected)


@pytest.mark.parametrize("stored", RESULTS, ids=title)
def test_a_result_opens_whole(stored, alone):
    with p2s.open_grid(alone) as opened:
        for name, variable in xr.load_dataset(stored).variables.items():
            xr.testing.assert_equal(opened.variables[name], variable)


@pytest.mark.parametrize("stored", RESULTS, ids=title)
def test_inspect_lists_all_of_a_result(stored, alone):
    listed = json.loads(petro2seis(f"inspect {alone} --json"))["variables"]
    assert set(xr.load_dataset(stored).data_vars) <= set(listed)


@pytest.mark.parametrize(
    ("stored", "use"), [(path, use) for path in RESULTS for use in USES[path.name]], ids=title
)
def test_a_result_serves_the_commands(stored, use, alone):
    output = OUTPUTS[use.split()[0]]
    petro2seis(f"{use} {alone} -o {output}")
    assert Path(output).exists()


@pytest.mark.parametrize("stored", RESULTS, ids=title)
def test_a_result_is_plotted(stored, alone):
    for n, options in enumerate(PLOTS[stored.name]):
        petro2seis(f"plot {alone} {options} -o {n}.png")
        assert Path(f"{n}.png").read_bytes().startswith(b"\x89PNG")


@pytest.mark.parametrize("stored", sorted(STORED.glob("*/cube.nc")), ids=title)
def test_a_cube_is_exported_with_its_own_values(stored, alone):
    petro2seis(f"export {alone} --to sofi3d -o sofi --scenario softer --date last")
    state = xr.load_dataset(stored).sel(scenario="softer").isel(time=-1).transpose("y", "x", "z")
    for name in ("vp", "vs", "rho"):
        written = np.fromfile(f"sofi/model.{name}", "<f4")
        np.testing.assert_array_equal(written, state[name].values.ravel())


@pytest.mark.parametrize("folder", sorted(STORED.iterdir()), ids=lambda path: path.name)
def test_no_result_is_missing(folder):
    assert {path.name for path in folder.glob("*.nc")} == set(commands_of(folder))


@pytest.mark.parametrize("path", sorted([*STORED.glob("*/*"), *HERE.glob("format_*/*")]), ids=title)
def test_a_stored_file_holds_no_path_of_a_machine(path):
    absolute = rb"""(?:^|[\s"'=\[\0])(/[\w.-]{2,}/[\w.-]{2,}|[A-Z]:\\+\w{3,})"""
    assert re.findall(absolute, path.read_bytes()) == []
