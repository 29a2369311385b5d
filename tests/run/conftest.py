"""A small job to run as users do: a compressed NetCDF input of many chunks, and its recipe."""

import os
import shutil
import signal
import subprocess
import sys
import time
from contextlib import contextmanager, suppress

import numpy as np
import pytest
import xarray as xr

import petro2seis

RECIPE = """
input:
  path: in.nc
  variables: {confining_pressure: 50, temperature: 80}
fluids:
  brine: {salinity: 35000}
  oil: {api: 32, gas_gravity: 0.7, gas_oil_ratio: 60}
facies:
  sand:
    elastic: {model: soft_sand}
    qp: 100
output: {path: out.nc}
execution: {chunk_cells: 2000, interface: lo}
"""
# MPI's own transport would otherwise listen on every interface.
SHARED_MEMORY_ONLY = {"UCX_TLS": "self,sm", "FI_PROVIDER": "shm", "OMPI_MCA_btl": "self,vader"}


class Site:
    """A folder with field.yaml and in.nc, and the processes that were started in it."""

    blocks = 120

    def __init__(self, folder, expected):
        self.folder, self.expected = folder, expected
        self.output, self.partial = folder / "out.nc", folder / "out.nc.partial"
        self.processes = []
        path = os.pathsep.join([os.path.dirname(sys.executable), os.environ["PATH"]])
        self.env = os.environ | SHARED_MEMORY_ONLY | {"PATH": path}

    def spawn(self, *command):
        if sys.platform == "win32":
            pytest.skip("needs process groups and signals, which Windows lacks")
        process = subprocess.Popen(
            list(map(str, command)),
            cwd=self.folder,
            env=self.env,
            text=True,
            stdout=subprocess.PIPE,
            stderr=subprocess.PIPE,
            start_new_session=True,
            # Started in the background, the tests ignore Ctrl-C, and a child would inherit that.
            preexec_fn=lambda: signal.signal(signal.SIGINT, signal.SIG_DFL),
        )
        self.processes.append(process)
        return process

    def start(self, *options, launcher=()):
        return self.spawn(
            *launcher, sys.executable, "-m", "petro2seis", "run", "field.yaml", *options
        )

    def finish(self, process, status=0):
        out, err = process.communicate(timeout=120)
        assert process.returncode == status and "Traceback" not in err, out + err
        return out + err

    def saved(self):
        try:
            return (self.partial / "journal").read_bytes().count(b'"block"')
        except FileNotFoundError:
            return 0

    def wait_until(self, condition):
        deadline = time.monotonic() + 120
        while not condition():
            assert time.monotonic() < deadline, "timed out"
            time.sleep(0.001)

    def wait_for_blocks(self, process, count):
        self.wait_until(lambda: self.saved() >= count or process.poll() is not None)

    @contextmanager
    def paused(self, process, blocks):
        """Hold a job still in mid-run, so that what a test does cannot come too late."""
        self.wait_for_blocks(process, blocks)
        parent = pytest.importorskip("psutil").Process(process.pid)
        family = [parent]
        parent.suspend()
        for child in parent.children(recursive=True):
            child.suspend()
            family.append(child)
        try:
            assert self.saved() < self.blocks
            yield family
        finally:
            for member in filter(lambda member: member.is_running(), family):
                member.resume()

    def check(self):
        xr.testing.assert_equal(xr.load_dataset(self.output), self.expected)
        assert not self.partial.exists()


@pytest.fixture(scope="session")
def pristine(tmp_path_factory):
    folder = tmp_path_factory.mktemp("site")
    rng = np.random.default_rng(3)

    def field(dims, low, high):
        shape = (3, 40, 40, 50)[-len(dims) :]
        return dims, rng.uniform(low, high, shape).astype("f4")

    dims = ("time", "z", "y", "x")
    grid = xr.Dataset(
        {
            "porosity": field(dims[1:], 0.05, 0.35),
            "clay": field(dims[1:], 0, 0.3),
            "water_saturation": field(dims, 0.2, 1),
            "pore_pressure": field(dims, 15, 35),
        },
        {"time": np.array(["2020-01-01", "2022-01-01", "2024-01-01"], "M8[s]")},
    )
    grid.pore_pressure.attrs["units"] = "MPa"
    grid.porosity[5, :7] = np.nan
    chunked = {n: {"zlib": True, "chunksizes": (1, 1, 40, 50)[-v.ndim :]} for n, v in grid.items()}
    grid.to_netcdf(folder / "in.nc", encoding=chunked)
    (folder / "field.yaml").write_text(RECIPE)
    # In one piece, from memory, with neither the reader nor the writer.
    return folder, petro2seis.convert(grid, petro2seis.load_config(folder / "field.yaml")).compute()


@pytest.fixture
def site(pristine, tmp_path):
    site = Site(shutil.copytree(pristine[0], tmp_path / "site"), pristine[1])
    yield site
    for process in site.processes:
        if process.poll() is None:
            with suppress(ProcessLookupError):
                os.killpg(process.pid, signal.SIGKILL)
        process.communicate()
