"""SW4: an sfile. Its frame is right-handed with z down, so its x is our y and its y our x."""

import io
import math
from collections.abc import Iterator
from contextlib import contextmanager
from functools import partial
from pathlib import Path
from typing import Any

import h5py
import numpy as np

from petro2seis._base.errors import InputError, warn
from petro2seis._export.fitted_q import Losses, Sw4Fit, rounded
from petro2seis._export.model import SolverModel
from petro2seis._export.planes import Planes
from petro2seis._export.relaxation import Band
from petro2seis._export.text import number
from petro2seis._export.volume import ExportPlan

_NAMES = {"rho": "Rho", "vp": "Cp", "vs": "Cs", "qp": "Qp", "qs": "Qs"}
# SW4's own default. The grid starts at the same point, so no map projection comes into play.
_LONGITUDE, _LATITUDE = -118.0, 37.0
_SUPERGRID = 30  # nodes of the absorbing layer, by default


def plan(model: SolverModel, folder: Path) -> ExportPlan:
    """model.sfile, and the commands for SW4's input file."""
    model.require_equal_steps("xy", "SW4")
    model.check_bulk_loss()
    if fluid := model.value_ranges.fluid:
        raise InputError(
            f"{model.source} has fluid (Vs = 0) {fluid}, and SW4 models only solids. Put a soft "
            "rock in place of the sea in cube.background, or export to sofi3d, specfem3d or "
            "seissol, which take water."
        )
    # Clockwise from north to our y axis. SW4 takes azimuths from 0 to 360.
    azimuth = float(number(-model.frame.rotation % 360))
    step = min(model.steps.values())
    top, base = model.z[0] - model.dz / 2, model.z[-1] + model.dz / 2
    extents = (model.y[-1] - model.y[0], model.x[-1] - model.x[0], base)
    nx, ny, nz = (math.floor(extent / step + 1e-6) + 1 for extent in extents)
    if nz < 2:
        raise InputError(f"{model.source} lies above depth 0, where SW4's grid starts.")
    # On SW4's own planes, so that it interpolates no Q in depth. One more lies below the grid's
    # last, which rounding could otherwise put outside the file.
    planes = Planes(model, step * np.arange(max(0, math.floor(top / step)), nz + 1))
    lines = [
        "# The x of SW4 is the y of the cube, and its y is the x of the cube",
        f"grid nx={nx} ny={ny} nz={nz} h={number(step)} "
        f"lon={_LONGITUDE} lat={_LATITUDE} az={number(azimuth)}",
        "sfile filename=model.sfile directory=.",
    ]
    errors = None
    if model.lossy:
        losses = Losses(model)
        fit = losses.best(_fits(model))
        errors = losses.errors(fit)
        lines.append(
            f"attenuation nmech={fit.count} phasefreq={number(model.frequency)} "
            f"maxfreq={number(fit.span.high)}"
        )
    if model.z[0] > model.dz:
        warn(
            f"{model.source} starts at a depth of {number(model.z[0])} m. SW4's grid starts at 0, "
            "and repeats the top plane up to there. Set cube.depth to start at 0."
        )
    elif model.z[0] < 0:
        warn(f"{model.source} reaches above depth 0, and SW4's grid leaves that part out.")
    margin = (
        f"The absorbing layer takes {_SUPERGRID} nodes, or {_SUPERGRID * step:g} m, inside each "
        "side and the base. Keep sources and receivers out of it"
    )
    if min(nx, ny, 2 * nz) <= 2 * _SUPERGRID:
        margin += ". It fills this grid, so give the cube a margin"
    files = {"model.sfile": partial(_write, planes, azimuth)}
    size = 4 * planes.count * len(model.names)
    return ExportPlan(files, size, lines, errors=errors, notes=[margin], limits=())


def _fits(model: SolverModel) -> list[Sw4Fit]:
    """SW4 always spans the two decades below maxfreq."""
    counts, tops = [3], [10 * model.frequency]
    if model.band:
        middle = math.sqrt(model.band.low * model.band.high)
        counts, tops = [3, 4, 5], [rounded(top) for top in middle * np.geomspace(4, 25, 17)]
    return [Sw4Fit(n, Band(top / 100, top), model.frequency) for n in counts for top in tops]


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


def _write(planes: Planes, azimuth: float, path: Path) -> None:
    model = planes.model
    with _DeferringFile(path, "w+") as plain, h5py.File(plain, "w") as file:
        file.attrs["Origin longitude, latitude, azimuth"] = [_LONGITUDE, _LATITUDE, azimuth]
        file.attrs["Attenuation"] = np.int32(model.lossy)
        file.attrs["ngrids"] = np.int32(1)
        file.attrs["Min, max depth"] = planes.z[[0, -1]]
        file.attrs["Coarsest horizontal grid spacing"] = model.dx
        for n, depth in enumerate(planes.z[[0, -1]]):
            file[f"Z_interfaces/z_values_{n}"] = np.full(model.shape("yx"), depth, np.float32)
        grid = file.create_group("Material_model/grid_0")
        grid.attrs["Horizontal grid size"] = model.dx
        grid.attrs["Number of components"] = np.int32(len(model.names))
        for name in model.names:
            grid.create_dataset(_NAMES[name], (*model.shape("yx"), len(planes.z)), "<f4")
        for part in planes.ranges("y"):
            for name, values in planes.read(y=part).items():
                grid[_NAMES[name]][part] = values.transpose(1, 2, 0)
