"""Choices and defaults hold by what the commands do, wherever the code keeps them.

The stored synthetics and maps pin the other defaults of `synth` and `map`.
"""

import json
import shutil
from pathlib import Path

import pytest
import xarray as xr

import petro2seis as p2s
from tests.compatibility.pin import pinned
from tests.compatibility.running import HERE, petro2seis

pytestmark = pytest.mark.usefixtures("among_stored_files")

FIT = "calibrate well.yaml --well well.las --fit facies.sand.elastic.friction"
EXPORT = "export cube.nc --date last --scenario base"


def choices(option):
    start = f"petro2seis {option}="
    return sorted(entry.removeprefix(start) for entry in pinned() if entry.startswith(start))


@pytest.mark.parametrize("target", choices("export --to"))
def test_export_writes_each_format(target):
    shutil.copy(HERE / "format_1/result.nc", "cube.nc")  # its equal steps suit every solver
    command = "export cells.nc --date last" if target in ("grdecl", "roff") else EXPORT
    petro2seis(f"{command} --to {target.upper()} -o folder")
    assert Path(f"folder/{target}_parameters.txt").exists()


@pytest.mark.parametrize("loss", choices("calibrate --loss"))
def test_calibrate_takes_each_loss(loss):
    petro2seis(f"{FIT} --loss {loss}")


@pytest.mark.parametrize("attribute", [*choices("map --attribute"), "minimum", "Maximum"])
def test_map_takes_each_attribute(attribute):
    trace = "--trace 60,60" if attribute == "correlation" else ""
    petro2seis(f"map synthetics.nc --horizon 30 --attribute {attribute} {trace} -o new.nc")


@pytest.mark.parametrize("z", choices("map --z"))
def test_map_takes_each_sense_of_a_surface(z):
    level = -2010 if z == "up" else 2010
    corners = [f"{x} {y} {level}\n" for y in (-50, 200) for x in (-50, 250)]
    Path("level.xyz").write_text("".join(corners))
    petro2seis(f"map cube.nc --horizon level.xyz --z {z} -o new.nc")
    xr.testing.assert_allclose(xr.load_dataset("new.nc").vp_mean, xr.load_dataset("map.nc").vp_mean)


@pytest.mark.parametrize("scheduler", choices("run --scheduler"))
def test_each_scheduler_is_known(scheduler):
    p2s.load_config("well.yaml", {"execution.scheduler": scheduler})


@pytest.mark.parametrize(
    ("command", "default", "other"),
    [
        (f"{FIT} --json", "--loss soft_l1", "--loss linear"),
        ("explain cells.yaml --cell 1,1,1", "--date first", "--date last"),
        ("sensitivity cells.yaml --json", "--date first", "--date last"),
        ("sensitivity well.yaml --json", "--facies sand", "--facies shale"),
    ],
)
def test_a_command_prints_the_same_with_its_default_spelled_out(command, default, other):
    unsaid = petro2seis(command)
    assert unsaid == petro2seis(f"{command} {default}")
    assert unsaid != petro2seis(f"{command} {other}")


@pytest.mark.parametrize(
    ("target", "default", "other"),
    [
        ("specfem2d", "--line y=60", "--line y=20"),
        ("vtk", "--variables vp,vs,rho,qp,qs,pct_ai,twt", "--variables vp"),
    ],
)
def test_export_writes_the_same_with_its_default_spelled_out(target, default, other):
    def written(options, folder):
        petro2seis(f"{EXPORT} --to {target} {options} -o {folder}")
        return {p.name: p.read_bytes() for p in Path(folder).iterdir() if p.suffix != ".txt"}

    assert written("", "unsaid") == written(default, "default") != written(other, "other")


def test_outputs_have_their_default_names():
    petro2seis("report map.nc")
    assert Path("map.html").exists()
    petro2seis(f"{FIT} -o fitted.yaml")
    assert Path("fitted.png").exists()
    assert "facies:" in petro2seis("init FIELD.EGRID")


def test_an_existing_output_is_kept_by_default():
    before = Path("well.nc").read_bytes()
    petro2seis("run well.yaml -o well.nc", status=2)
    assert Path("well.nc").read_bytes() == before


def test_a_summary_has_its_words_for_the_status():
    for status in ("finished", "finished earlier"):
        petro2seis("run well.yaml -o new.nc --resume --summary summary.json")
        assert json.loads(Path("summary.json").read_text())["outputs"][0]["status"] == status
