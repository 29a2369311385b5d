"""SPECFEM3D Cartesian: a tomography file of x, y, z, Vp, Vs, density and Q; a mesh for a sea."""

import math
from collections.abc import Iterable, Iterator
from pathlib import Path

import numpy as np

from petro2seis._base.errors import warn
from petro2seis._export.anisotropy import dropped
from petro2seis._export.fitted_q import Losses, Specfem3dFit, rounded
from petro2seis._export.model import SolverModel
from petro2seis._export.relaxation import Band
from petro2seis._export.sea import Sea
from petro2seis._export.specfem import (
    FILE,
    checked_sea,
    element_size,
    marine_mesh,
    settings,
    specfem_plan,
)
from petro2seis._export.specfem_anisotropy import stiffness_columns
from petro2seis._export.text import number, numbers
from petro2seis._export.volume import ExportPlan

_MOST_UNRELAXED = 1.5  # times the modulus at the reference frequency


def plan(model: SolverModel, folder: Path) -> ExportPlan:
    """The tomography file, and the lines of the Par_file."""
    sea = checked_sea(model)
    lines = settings(
        # With tomo, every material would read a file, and the water would turn into rock.
        MODEL="default" if sea else "tomo",
        TOMOGRAPHY_PATH="./DATA/tomo_files/",
        ATTENUATION=model.lossy,
        ATTENUATION_f0_REFERENCE=model.frequency,
    )
    losses = errors = fit = None
    if model.lossy:
        # The automatic band follows the mesh, and may even end below the cube's frequency.
        losses = Losses(model, bulk_share=4 / 3)
        fit = losses.best(_fits(model))
        errors = losses.errors(fit)
        unrelaxed = fit.modulus(np.array([[losses.least_q]]), np.array([1e3 * fit.span.high]))
        if unrelaxed.real.item() > _MOST_UNRELAXED:
            warn(
                f"{model.source} has a bulk or shear Q as low as {losses.least_q:.1f}, at which "
                "SPECFEM3D stops with 'unreliable correction factor'. Narrow q_limits."
            )
        lines += settings(
            COMPUTE_FREQ_BAND_AUTOMATIC=False,
            MIN_ATTENUATION_PERIOD=1 / fit.span.high,
            MAX_ATTENUATION_PERIOD=1 / fit.span.low,
        )
    texts: dict[str, Iterable[str]] = {}
    if sea:
        mesh_lines = ["# In Mesh_Par_file:"]
        if sea.floor.min() > 0:
            texts, mesh_lines = _mesh(model, sea)
        water = f"1 {numbers((sea.rho, sea.vp))} 0 9999 9999 0 1"
        lines += [*mesh_lines, *settings(NMATERIALS=2), water, f"-1 tomography elastic {FILE} 0 2"]
    notes = []
    if model.is_anisotropic and not sea:
        lines += settings(ANISOTROPY=True)
        tomography = specfem_plan(model, "xyz", sea, losses, texts, stiffness_columns(fit))
        if fit:
            notes.append(
                "The stiffnesses are unrelaxed ones for these attenuation lines. Q is the cube's "
                "along the symmetry axis, and rises with the stiffness across it"
            )
    else:
        tomography = specfem_plan(model, "xyz", sea, losses, texts)
        if model.is_anisotropic:
            notes += dropped(model, "SPECFEM3D reads stiffnesses only for a model with no sea")
    margin = (
        f"Stacey boundaries need no margin. A PML takes 3 elements, or "
        f"{3 * element_size(model):.0f} m, which may lie outside the cube"
    )
    return tomography._replace(
        lines=lines, errors=errors, notes=[*tomography.notes, *notes, margin]
    )


def _fits(model: SolverModel) -> Iterator[Specfem3dFit]:
    """The three mechanisms, on spans around the band."""
    low, high = model.band_or_octaves
    for below in (1.3, 1.7, 2.2, 2.8):
        for above in (1.3, 1.7, 2.2, 2.8):
            span = Band(1 / rounded(below / low), 1 / rounded(1 / (above * high)))
            yield Specfem3dFit(3, span, model.frequency)


def _mesh(model: SolverModel, sea: Sea) -> tuple[dict[str, Iterable[str]], list[str]]:
    """The files for xmeshfem3D, and the lines that go with them."""
    x, y = model.x, model.y
    lengths = x[-1] - x[0], y[-1] - y[0]
    nx, ny = (math.ceil(length / element_size(model)) for length in lengths)
    mesh = marine_mesh(model, sea, min(lengths[0] / nx, lengths[1] / ny))
    interfaces = [
        "2",
        f".true. {numbers((len(x), len(y), x[0], y[0], model.dx, model.dy))}",
        "sea_floor.dat",
        f".true. {numbers((2, 2, x[0], y[0], *lengths))}",
        "sea_surface.dat",
        str(mesh.rock),
        str(mesh.water),
    ]
    texts: dict[str, Iterable[str]] = {
        "interfaces.dat": interfaces,
        "sea_floor.dat": (number(-depth) for depth in sea.floor.flat),
        "sea_surface.dat": ["0"] * 4,
    }
    lines = [
        *settings(
            DT=mesh.time_step, SUPPRESS_UTM_PROJECTION=True, STACEY_ABSORBING_CONDITIONS=True
        ),
        "# In Mesh_Par_file:",
        *settings(
            LATITUDE_MIN=y[0],
            LATITUDE_MAX=y[-1],
            LONGITUDE_MIN=x[0],
            LONGITUDE_MAX=x[-1],
            DEPTH_BLOCK_KM=mesh.base / 1e3,
            SUPPRESS_UTM_PROJECTION=True,
            INTERFACES_FILE="interfaces.dat",
            NEX_XI=nx,
            NEX_ETA=ny,
            USE_REGULAR_MESH=True,
            NREGIONS=2,
        ),
        f"1 {nx} 1 {ny} 1 {mesh.rock} -1",
        f"1 {nx} 1 {ny} {mesh.rock + 1} {mesh.rock + mesh.water} 1",
    ]
    return texts, lines
