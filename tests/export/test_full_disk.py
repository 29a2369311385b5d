"""A disk that fills up ends any writer with one line, and leaves nothing behind."""

import subprocess
import sys

import numpy as np
import pytest
import xarray as xr

resource = pytest.importorskip("resource")


def quota():
    """A limit on the size of a file stands in for one."""
    resource.setrlimit(resource.RLIMIT_FSIZE, (3000, 3000))


# One for each library that writes. Each has its own process, as HDF5 does not recover.
@pytest.mark.parametrize(
    "command",
    [
        "export --to sofi3d -o out",
        "export --to sw4 -o out",
        "export --to salvus -o out",
        "map --horizon 50 -o out/map.nc",
        "plot -o out/section.png",
    ],
)
def test_a_full_disk_is_one_line(command, tmp_path):
    values = {"vp": 3000, "vs": 1500, "rho": 2300, "qp": 80, "qs": 60}
    axes = {axis: (axis, 5.0 * np.arange(30), {"units": "m"}) for axis in "zyx"}
    cube = {name: (tuple(axes), np.full((30,) * 3, value, "f4")) for name, value in values.items()}
    xr.Dataset(cube, axes, {"frequency": 30.0}).to_netcdf(tmp_path / "cube.nc")
    name, *options = command.split()

    arguments = [sys.executable, "-B", "-m", "petro2seis", name, "cube.nc", *options]
    done = subprocess.run(arguments, cwd=tmp_path, capture_output=True, text=True, preexec_fn=quota)

    assert done.returncode == 1
    assert "Traceback" not in done.stderr
    last = done.stderr.splitlines()[-1]
    assert last.startswith("error:") and "out/" in last
    assert "Make room" in last or "disk may be full" in last
    assert [path for path in tmp_path.glob("out/**/*") if path.is_file()] == []
