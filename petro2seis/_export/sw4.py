"""SW4: an sfile. Its frame is right-handed with z down, so its x is our y and its y our x."""

import io
from collections.abc import Iterator
from contextlib import contextmanager
from functools import partial
from pathlib import Path
from typing import Any

import h5py
import numpy as np

from petro2seis._base.errors import warn
from petro2seis._export.model import SolverModel
from petro2seis._export.text import number
from petro2seis._export.volume import ExportPlan

_NAMES = {"rho": "Rho", "vp": "Cp", "vs": "Cs", "qp": "Qp", "qs": "Qs"}
# SW4's own default. The grid starts at the same point, so no map projection comes into play.
_LONGITUDE, _LATITUDE = -118.0, 37.0


def plan(model: SolverModel, folder: Path) -> ExportPlan:
    """model.sfile, and the commands for SW4's input file."""
    model.require_equal_steps("xy", "SW4")
    model.check_bulk_loss()
    if fluid := model.value_ranges.fluid:
        warn(f"{model.source} has fluid (Vs = 0) {fluid}, and SW4 models only solids.")
    # Clockwise from north to our y axis. SW4 takes azimuths from 0 to 360.
    azimuth = float(number(-model.frame.rotation % 360))
    step = min(model.steps.values())
    extents = (model.y[-1] - model.y[0], model.x[-1] - model.x[0], model.z[-1])
    nx, ny, nz = (int(extent / step + 1e-6) + 1 for extent in extents)
    lines = [
        "# The x of SW4 is the y of the cube, and its y is the x of the cube",
        f"grid nx={nx} ny={ny} nz={nz} h={number(step)} "
        f"lon={_LONGITUDE} lat={_LATITUDE} az={number(azimuth)}",
        "sfile filename=model.sfile directory=.",
    ]
    if model.lossy:
        centre, top = number(model.frequency), number(10 * model.frequency)
        lines.append(f"attenuation nmech=3 phasefreq={centre} maxfreq={top}")
    if model.z[0] > model.dz:
        warn(
            f"{model.source} starts at a depth of {number(model.z[0])} m. SW4's grid starts at 0, "
            "and repeats the top plane up to there. Set cube.depth to start at 0."
        )
    elif model.z[0] < 0:
        warn(f"{model.source} reaches above depth 0, and SW4's grid leaves that part out.")
    size = 4 * model.count * len(model.names)
    return ExportPlan({"model.sfile": partial(_write, model, azimuth)}, size, lines)


class _DeferringFile(io.FileIO):
    """A failed write crashes HDF5 later on, so the error waits until HDF5 has closed the file."""

    error: OSError | None = None

    def write(self, content: Any) -> int:
        rest = memoryview(content).cast("B")
        size = len(rest)
        with self._deferring():
            while rest and not self.error:
                rest = rest[super().write(rest) :]
        return size

    def truncate(self, size: int | None = None) -> int:
        with self._deferring():
            return super().truncate(size)
        return 0

    def close(self) -> None:
        super().close()
        error, self.error = self.error, None
        if error:
            raise error

    @contextmanager
    def _deferring(self) -> Iterator[None]:
        try:
            yield
        except OSError as error:
            self.error = error


def _write(model: SolverModel, azimuth: float, path: Path) -> None:
    with _DeferringFile(path, "w+") as plain, h5py.File(plain, "w") as file:
        file.attrs["Origin longitude, latitude, azimuth"] = [_LONGITUDE, _LATITUDE, azimuth]
        file.attrs["Attenuation"] = np.int32(model.lossy)
        file.attrs["ngrids"] = np.int32(1)
        file.attrs["Min, max depth"] = model.z[[0, -1]]
        file.attrs["Coarsest horizontal grid spacing"] = model.dx
        for n, depth in enumerate(model.z[[0, -1]]):
            file[f"Z_interfaces/z_values_{n}"] = np.full(model.shape("yx"), depth, np.float32)
        grid = file.create_group("Material_model/grid_0")
        grid.attrs["Horizontal grid size"] = model.dx
        grid.attrs["Number of components"] = np.int32(len(model.names))
        for name in model.names:
            values = grid.create_dataset(_NAMES[name], model.shape("yxz"), "<f4")
            for part in model.ranges("y"):
                values[part] = model.read(name, "yxz", y=part)
