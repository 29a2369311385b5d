"""Salvus: NetCDF on (x, y, z) with z up, and with the Q of the bulk and shear moduli."""

from functools import partial
from pathlib import Path

import netCDF4
import numpy as np

from petro2seis._export.fitted_q import Losses
from petro2seis._export.model import SolverModel, bulk_loss
from petro2seis._export.planes import Planes, fine_planes
from petro2seis._export.text import number
from petro2seis._export.volume import ExportPlan

_NO_LOSS = 1e5  # Qkappa where all of the loss is in shear
_RENAMED = {"qp": "qkappa", "qs": "qmu"}
_UNITS = {"vp": "m s-1", "vs": "m s-1", "rho": "kg m-3", "qkappa": "1", "qmu": "1"}


def plan(model: SolverModel, folder: Path) -> ExportPlan:
    """model.nc, and the Python lines that load it."""
    model.check_bulk_loss("Salvus has no Qkappa for")
    lines = [
        "import salvus.namespace as sn",
        'model = sn.model.volume.cartesian.GenericModel(name="petro2seis", data="model.nc")',
    ]
    planes, notes = fine_planes(model, Losses(model).contrast if model.lossy else 1)
    if model.lossy:
        lines += [
            f"linear_solids = sn.LinearSolids(reference_frequency={number(model.frequency)})",
            "# Switch attenuation on in the settings of the simulation as well",
        ]
        if model.band:
            lines.append(f"# Have the linear solids fitted from {model.band}")
        notes.append("The errors in Q and velocity are not known, since Salvus's fit is not public")
    assert model.limits
    wavelength = model.limits.fastest / model.frequency
    notes.append(
        f"Absorbing layers need about 3.5 wavelengths, or {3.5 * wavelength:.0f} m, outside the "
        "region of interest"
    )
    files, size = {"model.nc": partial(_write, planes)}, 4 * planes.count * len(model.names)
    return ExportPlan(files, size, lines, notes=notes, limits=())


def _write(planes: Planes, path: Path) -> None:
    model = planes.model
    with netCDF4.Dataset(path, "w") as file:
        file.set_fill_off()
        file.reference_frequency = model.frequency
        for axis, values in planes.nodes_z_up.items():
            file.createDimension(axis, len(values))
            file.createVariable(axis, "f8", (axis,))[:] = values
            file[axis].units = "m"
        file["z"].positive = "up"
        names = [_RENAMED.get(name, name) for name in model.names]
        for name in names:
            file.createVariable(name, "f4", ("x", "y", "z")).units = _UNITS[name]
        for part in planes.ranges("y"):
            slab = planes.read(y=part)
            if model.lossy:
                slab |= {"qkappa": 1 / np.maximum(bulk_loss(slab), 1 / _NO_LOSS), "qmu": slab["qs"]}
            for name in names:
                file[name][:, part] = slab[name][::-1].T
