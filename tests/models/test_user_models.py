"""A user's own model."""

import os
import subprocess
import sys

import numpy as np
import pytest
import xarray as xr

import petro2seis as p2s
from tests.chain.rocks import converted, flags, row

PLUGIN = """
import math
import petro2seis as p2s

@p2s.register_model("qp", units={"length": "m"}, ranges={"porosity": (0.1, 0.3)})
def my_loss(porosity, length=2.0):
    return math.sqrt(porosity) / (FACTOR * length)

FACTOR = 10
"""
CONFIG = """
input: {path: in.nc}
fluids: {oil: {gas_oil_ratio: 64}}
facies: {sand: {elastic: soft_sand, qp: my_loss}}
"""

pytestmark = pytest.mark.usefixtures("own_registry")


def test_a_plugin_is_checked_and_run_like_any_model_and_never_stale(tmp_path):
    plugin = tmp_path / "mine.py"
    settings = {"plugins": [plugin], "facies.sand.qp": {"model": "my_loss", "length": "300 cm"}}
    for factor in (10, 20):
        plugin.write_text(PLUGIN.replace("= 10", f"= {factor}"))
        result = converted(row(porosity=[0.25, 0.36]), settings, out_of_range="extrapolate")
        assert result.qp.values == pytest.approx([6 * factor, 5 * factor])
    assert flags(result) == [set(), {"porosity_out_of_range"}]
    with pytest.raises(p2s.InputError, match="Did you mean 'length'"):
        converted(row(), settings | {"facies.sand.qp.lenght": 1})


def test_a_frame_gets_gassmann_and_is_a_ufunc():
    @p2s.register_model("elastic", returns=("k_dry", "mu_dry"))
    def line(k_mineral, mu_mineral, porosity, end=0.4):
        return k_mineral * (1 - porosity / end), mu_mineral * (1 - porosity / end)

    assert line(36.6, 45, np.array([0.25])).mu_dry == pytest.approx([16.875])
    mine, ours = (converted(row(), facies__sand__elastic=n) for n in ("line", "critical_porosity"))
    xr.testing.assert_allclose(mine, ours)


def test_a_cell_in_which_the_model_raises_has_no_result_and_the_others_keep_theirs():
    @p2s.register_model("qp")
    def fussy(porosity):
        if porosity > 0.3:
            raise ValueError("too porous")
        return porosity / 10

    result = converted(
        row(porosity=[0.1, 0.35, 0.2]), facies__sand__qp="fussy", out_of_range="extrapolate"
    )
    np.testing.assert_allclose(result.qp, [100, np.nan, 50], rtol=1e-6)
    assert flags(result) == [set(), {"invalid"}, set()]


TALKING = """
import numpy as np, petro2seis as p2s

@p2s.register_model("density")
def talking(vp):
    print("given", vp)
    return np.array([vp, 1.0]).sum()

print(talking(vp=2000.0))
"""


def test_a_model_may_print_and_make_arrays():
    out = subprocess.check_output([sys.executable, "-c", TALKING], text=True, timeout=120)
    assert set(out.splitlines()) == {"given 2000.0", "2001.0"}


@pytest.mark.parametrize(
    ("old", "new", "words"),
    [
        ("(porosity, length", "(porosty, length", "line 5.*porosity"),
        ("def my_loss", "def li", "built in"),
        ("math.sqrt(porosity)", "len(open('x').read())", "my_loss cannot be compiled"),
        ("math.sqrt(porosity) /", "porosity, 1 /", "my_loss cannot be compiled"),
    ],
)
def test_faults_in_a_plugin(tmp_path, old, new, words):
    (tmp_path / "mine.py").write_text(PLUGIN.replace(old, new))
    with pytest.raises(p2s.InputError, match=words):
        converted(row(), plugins=tmp_path / "mine.py", facies__sand__qp="my_loss")


@pytest.mark.parametrize("installed", [True, False])
def test_from_an_entry_point_and_on_worker_processes(tmp_path, installed):
    pytest.importorskip("distributed")
    (tmp_path / "mine.py").write_text(PLUGIN)
    (tmp_path / "c.yaml").write_text(CONFIG + ("" if installed else "plugins: mine.py"))
    if installed:
        info = tmp_path / "mine-1.dist-info"
        info.mkdir()
        (info / "METADATA").write_text("Metadata-Version: 2.1\nName: mine\nVersion: 1\n")
        (info / "entry_points.txt").write_text("[petro2seis.models]\nmine = mine\n")
    row().to_netcdf(tmp_path / "in.nc")
    command = "-m petro2seis run c.yaml -o out.nc --scheduler processes --workers 1"
    environment = os.environ | {"PYTHONPATH": str(tmp_path)}
    subprocess.run([sys.executable, *command.split()], cwd=tmp_path, env=environment, check=True)
    assert xr.load_dataset(tmp_path / "out.nc").qp.item() == pytest.approx(40)
