"""Writing one state of a result in another program's format: all of the files, or none."""

import math
from collections.abc import Callable, Iterable, Mapping, Sequence
from contextlib import ExitStack
from importlib import import_module
from pathlib import Path

import xarray as xr

from petro2seis._base.errors import InputError, log
from petro2seis._base.target import check_target, replacing
from petro2seis._base.wording import in_bytes
from petro2seis._export import FORMATS
from petro2seis._export.model import SolverModel, grid_limits
from petro2seis._export.volume import Cube, Plan, Volume, as_cube, as_line
from petro2seis._grid.result import files_behind, name_of
from petro2seis._grid.upright import has_cells


def export(
    state: xr.Dataset,
    target: str,
    folder: Path,
    *,
    line: str | None = None,
    variables: Sequence[str] = (),
    fill: float | None = None,
    overwrite: bool = False,
) -> list[str]:
    """Returns a report for the user: the files, the geometry and the limits of the grid."""
    folder = folder.expanduser()
    volume = _volume(state, target, line, variables, fill)
    parameters, inputs = folder / f"{target}_parameters.txt", files_behind(state)
    check_target(parameters, overwrite=overwrite, inputs=inputs)  # before the values are read

    plan: Plan = import_module(f"{__package__}.{target}").plan(volume, folder)
    notes = volume.about()
    if isinstance(volume, Cube):
        limits = volume.limits if isinstance(volume, SolverModel) else grid_limits(volume)
        notes += limits.describe() if limits else []
    text = "".join(f"{line}\n" for line in (*map(plan.comment.format, notes), *plan.lines))
    files: dict[Path, Callable[[Path], object]] = {folder / n: w for n, w in plan.files.items()}
    files[parameters] = lambda path: path.write_text(text, "ascii")
    write_all(files, plan.size, overwrite=overwrite, inputs=inputs)
    return [*(f"{path} ({in_bytes(path.stat().st_size)})" for path in files), *notes[1:]]


def write_all(
    files: Mapping[Path, Callable[[Path], object]],
    size: int,
    *,
    overwrite: bool,
    inputs: Iterable[str],
) -> None:
    """No file gets its name until every one is written. `size` is that of all, in bytes."""
    for path in files:
        check_target(path, overwrite=overwrite, inputs=inputs, size=size)
    with ExitStack() as drafts:
        for path, write in files.items():
            if size > 1e8:
                log.info("Writing %s (about %s in all)", path, in_bytes(size))
            write(drafts.enter_context(replacing(path)))


def _volume(
    state: xr.Dataset, target: str, line: str | None, variables: Sequence[str], fill: float | None
) -> Volume:
    kind, purpose = FORMATS[target], f"--to {target}"
    if line is not None and kind != "line":
        raise InputError("--line is for the 2-D formats, sofi2d and specfem2d")
    if kind in ("line", "model") and (variables or fill is not None):
        raise InputError(
            f"--variables and --fill do not apply to {target}: a solver needs the whole model. "
            "Give the cube a background where it has no values."
        )
    if fill is not None and not (math.isfinite(fill) and abs(fill) < 3e38):
        raise InputError(f"--fill {fill} is not a number that float32 can hold")
    if "twt" in state.dims:
        raise InputError(
            f"{name_of(state)} holds synthetic traces. For SEG-Y, run synth with -o NAME.sgy."
        )
    if kind == "cells":
        if not has_cells(state):
            raise InputError(
                f"{purpose} is for simulator cells, and {name_of(state)} has none. Run the "
                "config on the simulator's grid, without a cube section."
            )
        return Volume(state, variables, fill)
    cube = as_cube(state, purpose)
    if kind == "cube":
        return Cube(cube, variables, fill)
    return (
        SolverModel(as_line(cube, line), "xz", target)
        if kind == "line"
        else SolverModel(cube, "xyz", target)
    )
