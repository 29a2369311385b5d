"""fdelmodc: Seismic Unix files with one trace for each x, and depth down the trace.

It has one relaxation mechanism. Q is exact at `fw`, and the files' velocities hold at 0 Hz.
"""

import math
from functools import partial
from pathlib import Path
from typing import Any

import numpy as np

from petro2seis._base.errors import InputError
from petro2seis._export.model import SolverModel
from petro2seis._export.relaxation import SolverErrors, exact_modulus
from petro2seis._export.staggered import (
    Q_OF,
    check_nodes,
    density,
    reaches_the_surface,
    surface_notes,
)
from petro2seis._export.text import number
from petro2seis._export.volume import ExportPlan

_KEYS = {"vp": "file_cp", "vs": "file_cs", "rho": "file_den", "qp": "file_qp", "qs": "file_qs"}
# The type and the first byte, from 0, of the fields in a trace's header.
_HEADER = {
    "tracl": ("<i4", 0),
    "trid": ("<i2", 28),
    "ns": ("<u2", 114),
    "d1": ("<f4", 180),
    "f1": ("<f4", 184),
    "d2": ("<f4", 188),
}
_HEADER_BYTES = 240
_DEPTH_TRACE = 130
_FREE, _PML, _TAPER = 1, 2, 4


def plan(model: SolverModel, folder: Path) -> ExportPlan:
    """One SU file for each property, and the arguments of fdelmodc."""
    model.require_equal_steps("xz", "fdelmodc")
    if model.z.size > np.iinfo("u2").max:
        raise InputError(
            f"{model.source} has {model.z.size:,} depths, and an SU trace holds 65,535 at most. "
            "Use a coarser cube.spacing or a shorter cube.depth."
        )
    check_nodes(model)
    assert model.limits
    files = {f"model_{name}.su": partial(_write, model, name) for name in model.names}
    lines = [f"{_KEYS[name]}={file}" for name, file in zip(model.names, files, strict=True)]
    lines += [f"ischeme={4 if model.lossy else 3}", "iorder=4"]
    # A line for dt would stretch a wavelet whose own step is no multiple of it.
    notes = ["fdelmodc takes its time step from file_src, so sample the wavelet at a stable one"]
    if model.lossy:
        lines.append(f"fw={number(model.frequency)}")
        notes += [
            f"fdelmodc has one mechanism, so Q is exact only at {model.frequency:g} Hz",
            "If its traces turn to NaN, replace malloc with calloc in its viscoelastic4.c",
        ]
    # With loss it has no PML, and a taper has to be some wavelengths thick.
    absorbing, nodes = _PML, 20
    if model.lossy:
        wavelength = model.limits.fastest / model.frequency
        absorbing, nodes = _TAPER, max(nodes, math.ceil(3 * wavelength / model.dx))
    top = _FREE if reaches_the_surface(model) else absorbing
    lines += [f"top={top}", *(f"{side}={absorbing}" for side in ("left", "right", "bottom"))]
    lines.append(f"npml={nodes}")
    notes += [
        *surface_notes(model),
        "Positions are x from the first node, and depth",
        "The absorbing layer is added outside the model, which needs no margin",
    ]
    size = (4 * model.count + _HEADER_BYTES * model.x.size) * len(files)
    return ExportPlan(files, size, lines, errors=_errors(model), notes=notes)


def _modulus(q: np.ndarray, qp: np.ndarray | float, ratio: np.ndarray | float) -> np.ndarray:
    """As `Mechanisms.modulus`, at `ratio` times `fw`. Qp places the mechanism, for S waves too."""
    own = np.sqrt(1 + qp**-2.0) + 1 / qp
    exact, lag = exact_modulus(q), own / (own + 1j)
    return exact + exact.imag / lag.imag * (own / (own + 1j * ratio) - lag)


def _errors(model: SolverModel) -> SolverErrors | None:
    """For each Q with the least and the greatest Qp, which bounds those of any node."""
    if not model.lossy:
        return None
    qp = np.array(model.value_ranges.ranges["qp"], float)[:, None, None]
    return model.errors(lambda q, frequency: _modulus(q, qp, frequency / model.frequency))


def _section(model: SolverModel, name: str) -> np.ndarray:
    if name == "rho":
        return density(model, slice(None))
    values = model.read(name, "yxz")
    if name not in Q_OF or not model.lossy:
        return values
    return values * np.sqrt(
        _modulus(model.read(Q_OF[name], "yxz"), model.read("qp", "yxz"), 0).real
    )


def _write(model: SolverModel, name: str, path: Path) -> None:
    fields: Any = {**_HEADER, "samples": (("<f4", (model.z.size,)), _HEADER_BYTES)}
    traces = np.zeros(model.x.size, fields)
    traces["tracl"] = np.arange(1, model.x.size + 1)
    traces["trid"], traces["ns"] = _DEPTH_TRACE, model.z.size
    traces["d1"], traces["f1"], traces["d2"] = model.dz, model.z[0], model.dx
    traces["samples"] = _section(model, name)[0]
    path.write_bytes(traces.view(np.uint8).data)
