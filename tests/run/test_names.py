"""A name is data: it is no pattern, leads out of no folder, and adds no line to a script."""

import numpy as np
import pytest
import xarray as xr

import petro2seis as p2s

ROCK = {"elastic": {"model": "constant", "vp": 3000, "vs": 1500}, "density": 2300, "qp": 80}
CONFIG = "facies: {rock: {elastic: {model: constant, vp: 3000, vs: 1500}, density: 2300, qp: 80}}\n"
POROSITY = "output: {path: r.nc, variables: [porosity]}\n"


def log(porosity):
    return f"depth,porosity\n2000,{porosity}\n2001,{porosity}\n"


@pytest.mark.parametrize(
    "key", ["sweep: {input.path: real-*/a.csv}", "input: {path: real-*/a.csv}"]
)
@pytest.mark.parametrize("folder", ["Field [2024]", "Field ?"])
def test_only_what_the_user_wrote_is_a_pattern(save, key, folder):
    for member in ("real-0", "real-1"):
        save(f"{folder}/{member}/a.csv", log(0.3))
        save(f"Field 2/{member}/a.csv", log(0.1))
    result = xr.load_dataset(p2s.run(save(f"{folder}/c.yaml", f"{CONFIG}{POROSITY}{key}")))
    assert result.scenario.values.tolist() == ["real-0", "real-1"]
    np.testing.assert_allclose(result.porosity, 0.3)


def test_a_missing_file_is_not_looked_for_in_a_folder_of_a_like_name(save):
    for name in ("Field 2", "Field 4"):
        save(f"{name}/a.csv", log(0.1))
    with pytest.raises(p2s.InputError, match="no such file"):
        p2s.run(save("Field [2024]/c.yaml", f"{CONFIG}{POROSITY}input: {{path: a.csv}}"))


def test_the_files_of_a_pattern_are_merged_if_they_hold_different_variables(save):
    save("part-1.csv", log(0.3))
    save("part-2.csv", "depth,clay\n2000,0.1\n2001,0.2\n")
    keys = "input: {path: part-*.csv}\noutput: {path: r.nc, variables: [porosity, clay]}"
    result = xr.load_dataset(p2s.run(save("c.yaml", CONFIG + keys)))
    np.testing.assert_allclose([result.porosity, result.clay], [[0.3, 0.3], [0.1, 0.2]])


def test_a_realisation_s_name_does_not_lead_out_of_the_output_s_folder(save, tmp_path):
    save("a.csv", log(0.1))
    save("study/a.csv", log(0.3))
    keys = 'sweep: {input.path: [../a.csv, a.csv]}\noutput: {path: "out/{scenario}/r.nc"}'
    written = p2s.run(save("study/c.yaml", CONFIG + keys))
    assert [path.resolve().parent.parent for path in written] == [tmp_path / "study/out"] * 2


def test_a_swept_key_does_not_lead_out_of_it_either():
    facies = {"a/b": ROCK | {"where": "depth < 1"}, "c": ROCK | {"where": "rest"}}
    sweep = {"facies.a/b.qp": [50, 50], "facies.c.qp": [60]}
    names = p2s.load_config({"facies": facies, "sweep": sweep}).scenarios
    assert [name for name in names if "/" in name] == []


@pytest.mark.parametrize(
    ("key", "value"),
    [
        ("slurm.queue", "normal\necho text"),
        ("slurm.account", "ours --mail-user=x"),
        ("slurm.directives", ["--qos=long\recho text"]),
        ("interface", "lo; echo text"),
    ],
)
def test_no_name_adds_to_a_job_script(key, value):
    with pytest.raises(p2s.InputError, match=f"execution.{key}"):
        p2s.load_config({"facies": {"rock": ROCK}}, {f"execution.{key}": value})
