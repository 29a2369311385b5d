"""Writing one state of a result in another program's format: all of the files, or none."""

import math
from collections.abc import Callable, Iterable, Mapping, Sequence
from contextlib import ExitStack
from dataclasses import dataclass
from importlib import import_module
from numbers import Real
from pathlib import Path

import xarray as xr

from petro2seis._base.caller import argument, for_caller
from petro2seis._base.errors import InputError, log, suggest
from petro2seis._base.target import check_distinct, check_target, replacing
from petro2seis._base.wording import in_bytes, joined
from petro2seis._export import FORMATS, ONE_STEP
from petro2seis._export.anisotropy import anisotropy_for, dropped
from petro2seis._export.model import GridLimits, SolverModel, grid_limits
from petro2seis._export.relaxation import Band, SolverErrors
from petro2seis._export.section import as_line
from petro2seis._export.staging import computed_once
from petro2seis._export.volume import Cube, ExportPlan, Volume, as_cube
from petro2seis._export.vtu import OwnCells
from petro2seis._grid.kind import geometry_of
from petro2seis._grid.line import LineSource
from petro2seis._grid.result import files_behind, name_of


@dataclass(frozen=True)
class ExportRequest:
    """What to write, and where. Options that do not suit the format are refused."""

    to: str
    folder: Path
    line: LineSource | None
    variables: Sequence[str]
    fill: float | None
    band: Band | None = None

    def __post_init__(self) -> None:
        if self.to not in FORMATS:
            raise InputError(f"{argument('to', self.to)} is no format. {suggest(self.to, FORMATS)}")
        takes, fill = FORMATS[self.to], self.fill
        if self.line is not None and takes != "line" and self.to != "rsf":
            flat = joined(name for name in FORMATS if FORMATS[name] == "line")
            raise InputError(f"{argument('line')} is for the 2-D formats, {flat}, and for rsf")
        if takes in ("line", "model") and (self.variables or fill is not None):
            raise InputError(
                f"{argument('variables')} and {argument('fill')} do not apply to {self.to}: a "
                "solver needs the whole model. Give the cube a background where it has no values."
            )
        if self.band and takes not in ("line", "model"):
            raise InputError(f"{argument('band')} is for wave solvers, and {self.to} is not one")
        if fill is not None and not (isinstance(fill, Real) and math.fabs(fill) < 3e38):
            raise InputError(f"{argument('fill', fill)} is not a number that float32 can hold")


@dataclass(frozen=True)
class ExportedFiles:
    """What `export` returns."""

    sizes: dict[Path, int]
    """Each file that was written, with its size in bytes."""
    parameters: list[str]
    """The lines for the solver's own parameter file. A viewer has none."""
    limits: GridLimits | None
    """None for simulator cells, and for a cube without velocities."""
    notes: list[str]
    """The date, the geometry and the limits, in words."""
    errors: SolverErrors | None = None
    """Those that the solver will make in Q and velocity. None for viewers, and without loss."""

    @property
    def files(self) -> list[Path]:
        """The files that were written. The last one holds the notes and the parameter lines."""
        return list(self.sizes)

    def summary(self) -> str:
        """The files and the notes, as the command prints them."""
        files = [f"{path} ({in_bytes(size)})" for path, size in self.sizes.items()]
        return "\n".join([*files, *self.notes])

    def __repr__(self) -> str:
        if not self.parameters:
            return self.summary()
        lines = [f"  {line}" for line in self.parameters]
        return "\n".join([self.summary(), "For the solver's parameter file:", *lines])


def export_state(
    state: xr.Dataset, request: ExportRequest, *, overwrite: bool, grid: xr.Dataset | None = None
) -> ExportedFiles:
    """Write a result that has no more than one date and one scenario.

    `grid` holds the corners of its simulator cells, which VTK needs.
    """
    volume, folder = _volume(state, request, grid), request.folder
    module = "vtu" if isinstance(volume, OwnCells) else request.to
    parameter_file, inputs = folder / f"{request.to}_parameters.txt", files_behind(state)
    check_target(parameter_file, overwrite=overwrite, inputs=inputs)  # before the values are read

    with computed_once(volume.data, volume.variables_read(), folder) as computed:
        volume.data = computed
        plan: ExportPlan = import_module(f"{__package__}.{module}").plan(volume, folder)
        limits = _limits(volume)
        title, *notes = volume.about()
        if limits:
            notes += limits.describe(plan.limits)
        if plan.errors:
            notes.append(plan.errors.describe())
        notes += [*plan.notes, *_left_out(volume)]
        comments = [plan.comment.format(note) for note in (title, *notes)]
        text = "".join(f"{line}\n" for line in (*comments, *plan.lines))

        writers: dict[Path, Callable[[Path], object]]
        writers = {folder / name: write for name, write in plan.files.items()}
        writers[parameter_file] = lambda path: path.write_bytes(text.encode("ascii"))
        write_all(writers, plan.size, overwrite=overwrite, inputs=inputs)
    sizes = {path: path.stat().st_size for path in writers}
    return ExportedFiles(sizes, list(plan.lines), limits, notes, plan.errors)


def write_all(
    files: Mapping[Path, Callable[[Path], object]],
    size: int,
    *,
    overwrite: bool,
    inputs: Iterable[str],
) -> None:
    """No file gets its name until every one is written. `size` is that of all, in bytes."""
    check_distinct(files)
    for path in files:
        check_target(path, overwrite=overwrite, inputs=inputs, size=size)
    with ExitStack() as drafts:
        for path, write in files.items():
            if size > 1e8:
                log.info("Writing %s (about %s in all)", path, in_bytes(size))
            write(drafts.enter_context(replacing(path)))


def _volume(state: xr.Dataset, request: ExportRequest, grid: xr.Dataset | None) -> Volume:
    """The state as the format's `plan` takes it."""
    takes, purpose = FORMATS[request.to], argument("to", request.to)
    if "twt" in state.dims:
        remedy = for_caller(
            python="give petro2seis.synth an output that ends in .sgy",
            command_line="run synth with -o NAME.sgy",
        )
        raise InputError(f"{name_of(state)} holds synthetic traces. For SEG-Y, {remedy}.")
    geometry = geometry_of(state)
    if request.to == "vtk" and geometry.is_mesh:
        return OwnCells(state, request.variables, request.fill, state)
    if request.to == "vtk" and geometry.has_centres:
        if grid is None:
            raise InputError(
                f"{purpose} needs the corners of the cells, and the grid that {name_of(state)} was "
                "made from has moved or changed, or the result is only a part of it. Run the "
                "config again, or add a cube section for a regular cube."
            )
        return OwnCells(state, request.variables, request.fill, grid)
    if takes == "cells":
        if geometry.is_mesh:
            raise InputError(
                f"{purpose} is for corner-point cells, and {name_of(state)} is a mesh. Give "
                f"{argument('to', 'vtk')} for its own cells, or add a cube section to the config "
                "for the other formats."
            )
        if not geometry.has_centres:
            raise InputError(
                f"{purpose} is for simulator cells, and {name_of(state)} has none. Run the "
                "config on the simulator's grid, without a cube section."
            )
        return Volume(state, request.variables, request.fill)
    cube = as_cube(state, purpose)
    if takes == "cube":
        if request.line is not None:
            cube = as_line(cube, request.line)
        return Cube(cube, request.variables, request.fill)
    anisotropy = anisotropy_for(request.to, cube)
    if takes == "line":
        section = as_line(cube, request.line, square=request.to in ONE_STEP)
        return SolverModel(section, "xz", request.to, request.band, anisotropy)
    return SolverModel(cube, "xyz", request.to, request.band, anisotropy)


def _left_out(volume: Volume) -> list[str]:
    """Notes on the anisotropy and the loss that a solver does not get."""
    if not isinstance(volume, SolverModel):
        return []
    notes = [] if "epsilon" in volume.names else dropped(volume)
    return notes if volume.lossy else [*notes, "The result has no Q, so the model has no loss"]


def _limits(volume: Volume) -> GridLimits | None:
    if isinstance(volume, SolverModel):
        return volume.limits
    return grid_limits(volume) if isinstance(volume, Cube) else None
