"""Noise in the wavelet's band, which differs between surveys, angles and traces."""

import math
import zlib
from dataclasses import dataclass
from functools import partial

import numpy as np
import scipy.fft
import xarray as xr

from petro2seis._grid.states import dates_of
from petro2seis._grid.upright import lateral_dims
from petro2seis._seismic.traces import Recording


@dataclass(frozen=True)
class SurveyNoise:
    """The NRMS, as a fraction, between two surveys of an earth that has not changed."""

    nrms: float
    seed: int

    def rms(self, signal: xr.DataArray) -> xr.DataArray:
        """In each survey, for a signal of this RMS: S N / sqrt(2 - N^2)."""
        return signal * self.nrms / math.sqrt(2 - self.nrms**2)

    def like(self, amplitude: xr.DataArray, recording: Recording) -> xr.DataArray:
        """Lazy noise with an RMS of 1, in the tiles of `amplitude`. Scenarios share it.

        Each trace is seeded by its date, angle and column, so that tiles do not matter.
        """
        lateral = lateral_dims(amplitude, "twt")
        shape = [amplitude.sizes[dim] for dim in lateral]
        columns = xr.DataArray(np.arange(math.prod(shape)).reshape(shape), dims=lateral)
        surveys = xr.DataArray(0)
        if "time" in amplitude.dims:
            dates = dates_of(amplitude.to_dataset(name="amplitude"))
            surveys = xr.DataArray([_key(date) for date in dates], dims="time").chunk(time=1)
        sizes = {dim: amplitude.sizes[dim] for dim in ("angle", "twt")}
        return xr.apply_ufunc(
            partial(self._traces, recording),
            surveys,
            columns.chunk({dim: amplitude.chunksizes[dim] for dim in lateral}),
            output_core_dims=[list(sizes)],
            dask="parallelized",
            output_dtypes=["f4"],
            dask_gufunc_kwargs={"output_sizes": sizes},
        )

    def _traces(self, recording: Recording, surveys: np.ndarray, columns: np.ndarray) -> np.ndarray:
        surveys, columns = np.broadcast_arrays(surveys, columns)
        wavelet, samples = recording.wavelet, recording.samples
        # Longer than the trace, so that its two ends are independent.
        length = scipy.fft.next_fast_len(samples + math.ceil(2 * wavelet.reach / recording.dt))
        f = scipy.fft.rfftfreq(length, recording.dt)
        band = np.where(f <= wavelet.highest, np.abs(wavelet.spectrum(f)), 0)
        band /= np.linalg.norm(scipy.fft.irfft(band, length))
        stacks = [_key(" ".join(f"{angle:g}" for angle in stack)) for stack in recording.stacks]
        noise = np.empty((*columns.shape, len(stacks), samples), "f4")
        for index in np.ndindex(columns.shape):
            survey, column = int(surveys[index]), int(columns[index])
            seeds = ([self.seed, survey, stack, column] for stack in stacks)
            white = [np.random.default_rng(seed).standard_normal(length) for seed in seeds]
            noise[index] = scipy.fft.irfft(band * scipy.fft.rfft(white), length)[:, :samples]
        return noise


def _key(text: str) -> int:
    return zlib.crc32(text.encode())
