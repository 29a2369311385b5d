"""petro2seis.tie"""

import datetime
from collections.abc import Mapping, Sequence
from pathlib import Path
from typing import TYPE_CHECKING, Any

import numpy as np
import xarray as xr
from numpy.typing import ArrayLike

from petro2seis._api.arguments import (
    PathLike,
    ResultSource,
    as_list,
    as_result,
    warn_of_idle_overwrite,
)
from petro2seis._api.numbers import as_number
from petro2seis._api.open_well import HeadSource, as_head, files_among
from petro2seis._base.caller import argument
from petro2seis._base.errors import InputError, warn
from petro2seis._base.quantities import PROPERTIES
from petro2seis._base.target import check_target
from petro2seis._base.wording import joined
from petro2seis._calibrate.wells import AtWell
from petro2seis._grid.kind import geometry_of
from petro2seis._readers.open import checked_options
from petro2seis._readers.well.open import WellSource, read_well
from petro2seis._report.ties import model_to_tie
from petro2seis._seismic.model_behind import open_as_run
from petro2seis._seismic.products import source_files_of, with_provenance
from petro2seis._seismic.wavelets import wavelet_of
from petro2seis._tie.files import SUFFIXES, write_tie
from petro2seis._tie.tie import tie_well

if TYPE_CHECKING:
    from petro2seis._config.input_options import InputOptions

_READER_KEYS = ("input.grid.length_unit", "input.grid.z", "input.missing_value", "input.decimal")


def tie(
    result: ResultSource,
    well: WellSource,
    *,
    survey: WellSource | None = None,
    head: HeadSource | None = None,
    date: str | float | datetime.date | np.datetime64 | None = None,
    scenario: str | int | None = None,
    at_well: Mapping[str, Any] | None = None,
    wavelet: PathLike | ArrayLike = "ricker:30",
    thickness: float | None = None,
    grid: PathLike | xr.Dataset | None = None,
    output: PathLike | Sequence[PathLike] | None = None,
    overwrite: bool = False,
) -> xr.Dataset:
    """Sample a result along a well, and compare it with the well's logs.

    Parameters
    ----------
    result
        A result on simulator cells or on a cube, rotated or not: its path, or a Dataset.
    well, survey, head
        The well and its position, given as for `open_well`. What that returns will do too.
    date
        A date, "first" or "last". Default: the run's baseline, or else the first.
    scenario
        The scenario to use, by name or by position from 0, if the result has several.
    at_well
        Where the measurements are, as in {"vp": "DT"}. None leaves one out. It also takes what
        the well's files leave unsaid, such as {"input.grid.length_unit": "ft"}.
    wavelet
        The wavelet of the traces, given as for `synth`.
    thickness
        The thickness in m over which model and log are upscaled. Default: a quarter of the
        wavelength.
    grid
        For a result on cells: the model's grid, if its file has moved or it was in memory.
    output
        A .nc, .las, .csv, .json, .png, .pdf or .svg file to write as well, or several.
    overwrite
        Whether to replace existing files.

    Returns
    -------
    xarray.Dataset
        Along the well's rows. It has the model's variables under their own names, and the log's as
        `vp_measured` and so on. `vp_measured_blocked` is the log's average in each cell, and
        `vp_upscaled` and `vp_measured_upscaled` are averages over `thickness`. The traces are
        `amplitude` and `amplitude_measured`. The attribute `summary` has the misfits, as JSON.

    Examples
    --------
    This uses the files that `demo` makes.

    >>> import petro2seis as p2s
    >>> tied = p2s.tie("demo/field.nc", "demo/well.csv")
    >>> misfit = tied.vp - tied.vp_measured_blocked
    >>> round(float(abs(misfit).mean()))
    40
    """
    warn_of_idle_overwrite(overwrite, output or None)
    pulse, told = wavelet_of(wavelet), AtWell.of(at_well)
    if thickness is not None and (thickness := as_number("thickness", thickness)) <= 0:
        raise InputError(f"{argument('thickness', thickness)} must be above 0. It is in metres.")
    with as_result(result) as opened:
        inputs: list[PathLike] = [*source_files_of(opened)]
        inputs += files_among([well, survey, grid, pulse.file])
        paths = [_checked_output(each, overwrite, inputs) for each in as_list(output)]
        rows = read_well(well, survey, as_head(head), _reader_options(told))
        if grid is not None and not geometry_of(opened).is_corner_point:
            warn(f"{argument('grid')} has no effect, as the result is not on simulator cells.")
        corners = None if grid is None else open_as_run(grid, opened)
        model = model_to_tie(opened, date, scenario, corners)
        tied = tie_well(model, rows, pulse, thickness, told.measured)
        # The rows have map positions, so the cube's own frame does not apply to them.
        unrotated = opened.drop_vars("crs", errors="ignore")
        for key in ("rotation", "origin_x", "origin_y", "rotation_comment"):
            unrotated.attrs.pop(key, None)
        tied = with_provenance(tied, unrotated, "Well tie")
    for path in paths:
        write_tie(tied, path)
    return tied


def _reader_options(told: AtWell) -> "InputOptions | None":
    options: dict[str, Any] = {}
    for key, value in (told.keys | told.arrays).items():
        if key not in _READER_KEYS:
            raise InputError(
                f"{argument('at_well', key.removeprefix('input.variables.'))}: a tie takes only "
                f"{joined([*PROPERTIES, *_READER_KEYS])}"
            )
        section = options.setdefault("grid", {}) if key.startswith("input.grid.") else options
        section[key.rpartition(".")[2]] = value
    return checked_options(options)


def _checked_output(output: PathLike, overwrite: bool, inputs: Sequence[PathLike]) -> Path:
    if Path(output).suffix.lower() not in SUFFIXES:
        raise InputError(f"cannot write {output}: the name must end in {joined(SUFFIXES, 'or')}")
    return check_target(output, overwrite=overwrite, inputs=inputs)
