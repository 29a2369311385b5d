"""petro2seis.synth"""

import math
from collections.abc import Iterable, Iterator, Sequence
from contextlib import contextmanager
from pathlib import Path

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
from petro2seis._api.numbers import as_number, as_pair
from petro2seis._base.caller import argument
from petro2seis._base.errors import InputError, warn
from petro2seis._base.target import check_target
from petro2seis._export.synthetics import is_segy, write_synthetics
from petro2seis._grid.dates import DateLike
from petro2seis._grid.states import pick_scenario
from petro2seis._seismic.angles import stacks_of
from petro2seis._seismic.noise import SurveyNoise
from petro2seis._seismic.products import source_files_of
from petro2seis._seismic.result_file import ResultFile
from petro2seis._seismic.synthetics import SynthSettings, synthesize
from petro2seis._seismic.wavelets import wavelet_of

_LEAST_DT = 0.01  # ms


def synth(
    result: ResultSource,
    *,
    wavelet: PathLike | ArrayLike = "ricker:30",
    dt: float = 2.0,
    angles: float | str | Iterable[float | str | Sequence[float]] = (0,),
    attenuation: bool = True,
    window: Sequence[float] | None = None,
    time_to_top: float | None = None,
    align: bool = False,
    noise: float | None = None,
    seed: int | None = None,
    date: DateLike | Iterable[DateLike] | None = None,
    baseline: DateLike | None = None,
    scenario: str | int | None = None,
    output: PathLike | None = None,
    overwrite: bool = False,
) -> xr.Dataset:
    """Make 1-D synthetic seismic for every column and date of a cube, or at a well.

    The result is read at once, to check it and to find how long the traces are. The traces are
    computed when they are used. A file is open only while a block of it is being read.

    Parameters
    ----------
    result
        A result on a regular cube, a section or a well: its path, or a Dataset, lazy or not.
    wavelet
        "ricker:PEAK", "ormsby:F1,F2,F3,F4" (in Hz), or a file of times in ms and amplitudes.
        Samples in memory are a pair `(times, amplitudes)`, a table of those two columns, or a
        DataArray or Series of amplitudes that is labelled by its times.
    dt
        The time between samples, in ms.
    angles
        Angles of incidence in degrees. An item such as "20-30" or `(20, 30)` is a stack.
    attenuation
        Whether to include the loss and dispersion of Qp.
    window
        The first and last times to keep, in ms. Default: the whole column.
    time_to_top
        Two-way time in ms at the top of the cube. Default: the config's, or else 0.
    align
        Whether to add `amplitude_aligned` and `d_amplitude_aligned`, in which every date has the
        baseline's travel times.
    noise
        The NRMS, as a fraction, that noise in the wavelet's band gives between two surveys over
        the times kept. The noise is in every amplitude, and also alone as `noise`.
    seed
        The seed of the random noise. Default: 0.
    date
        A date or several, "first" or "last". Default: all.
    baseline
        The date that differences are from. Default: the run's, or else the first.
    scenario
        One scenario, by name or by position from 0. Default: all.
    output
        A .nc or .sgy file to write as well. SEG-Y takes a file for each volume.
    overwrite
        Whether to replace existing files.

    Returns
    -------
    A lazy Dataset with `amplitude` on (scenario, time, angle, twt, y, x), without the dimensions
    that the result lacks. With several dates, `d_amplitude` is each date minus the baseline.
    `encoding["files"]` lists the files that were written.

    Examples
    --------
    This uses the files that `demo` makes.

    >>> import petro2seis as p2s
    >>> traces = p2s.synth("demo/field.nc", angles=[0, "20-30"], window=(900, 1100), date="last")
    >>> dict(traces.amplitude.sizes)
    {'time': 1, 'angle': 2, 'twt': 101, 'y': 48, 'x': 80}
    >>> section = traces.amplitude.sel(angle=25).isel(y=10).compute()
    """
    warn_of_idle_overwrite(overwrite, output)
    settings = SynthSettings(
        dt=_checked_dt(dt),
        window=None if window is None else _checked_window(window),
        wavelet=wavelet_of(wavelet),
        stacks=stacks_of(as_list(angles)),
        attenuation=attenuation,
        time_to_top=None if time_to_top is None else as_number("time_to_top", time_to_top),
        align=align,
        noise=_checked_noise(noise, seed),
    )
    with _opened(result) as (cube, file):
        if output is not None:
            output = _checked_output(output, overwrite, cube, settings.wavelet.file)
        if scenario is not None:
            cube = pick_scenario(cube, scenario)
        traces = synthesize(cube, settings, as_list(date), baseline, file)
    written = [] if output is None else write_synthetics(traces, Path(output), overwrite=overwrite)
    traces.encoding = {"files": written}
    return traces


@contextmanager
def _opened(result: ResultSource) -> Iterator[tuple[xr.Dataset, ResultFile | None]]:
    """The result, and the file to read it from later if it was given by its path."""
    with as_result(result) as cube:
        if isinstance(result, xr.Dataset):
            yield cube, None
            return
    file = ResultFile(result)
    try:
        yield file.dataset().assign_attrs(cube.attrs), file
    finally:
        file.close()


def _checked_dt(dt: float) -> float:
    dt = as_number("dt", dt)
    if dt < _LEAST_DT:
        raise InputError(
            f"{argument('dt', dt)} must be at least {_LEAST_DT}. It is in ms, not seconds."
        )
    return dt


def _checked_noise(nrms: float | None, seed: int | None) -> SurveyNoise | None:
    if nrms is None or (nrms := as_number("noise", nrms)) == 0:
        if seed is not None:
            warn(f"{argument('seed', seed)} has no effect without {argument('noise')}.")
        return None
    if not 0 < nrms < math.sqrt(2):
        raise InputError(
            f"{argument('noise', nrms)} must be from 0 to 1.41, the NRMS of noise alone. It is a "
            "fraction, so 20% is 0.2."
        )
    if seed is not None and not (isinstance(seed, int | np.integer) and 0 <= seed < 2**32):
        raise InputError(f"{argument('seed', seed)} must be a whole number from 0 to {2**32 - 1}")
    return SurveyNoise(nrms, int(seed or 0))


def _checked_window(window: Sequence[float]) -> tuple[float, float]:
    start, end = as_pair("window", window)
    if start >= end:
        raise InputError(f"{argument('window', (start, end))} needs the earlier time first")
    return start, end


def _checked_output(
    output: PathLike, overwrite: bool, cube: xr.Dataset, wavelet_file: Path | None
) -> Path:
    inputs: list[PathLike] = [*source_files_of(cube)]
    if wavelet_file:
        inputs.append(wavelet_file)
    # SEG-Y files may take other names, which are checked once the volumes are known.
    return check_target(output, overwrite=is_segy(Path(output)) or overwrite, inputs=inputs)
