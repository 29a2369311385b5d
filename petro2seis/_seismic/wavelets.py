"""Source wavelets, each given by its spectrum."""

import math
import os
import re
from collections.abc import Callable
from dataclasses import dataclass, replace
from functools import partial
from pathlib import Path
from typing import Any

import numpy as np
import pandas as pd
import xarray as xr

from petro2seis._base.caller import argument
from petro2seis._base.errors import InputError, warn
from petro2seis._base.text import read_text
from petro2seis._base.units import linear

_FORMS = "ricker:30, ormsby:5,10,60,80 or a file of times in ms and amplitudes"
_ALIASED = 0.05  # of the spectrum's peak
_IN_SECONDS = re.compile(r"(?i)\b(t|time|twt)(_| in | ?[(\[])(s|sec|seconds)\b")
_IN_MEMORY = "the wavelet in memory"


@dataclass(frozen=True)
class Wavelet:
    """A source wavelet. Its time zero falls on the reflection."""

    name: str
    spectrum: Callable[[np.ndarray], np.ndarray]
    """Of frequencies in Hz."""
    highest: float
    """The frequency above which the spectrum is negligible."""
    reach: float
    """Seconds from time zero to where the wavelet has died away."""
    file: Path | None = None

    def check_sampling(self, dt: float) -> None:
        """Refuse a sampling, in seconds, that would alias the wavelet."""
        frequencies = np.linspace(0, self.highest, 2001)
        size = np.abs(self.spectrum(frequencies))
        top = frequencies[size > _ALIASED * size.max()].max()
        nyquist = 0.5 / dt
        if top > nyquist:
            longest_dt = math.floor(5e4 / top) / 100  # half a period in ms, rounded down
            raise InputError(
                f"the wavelet {self.name} reaches {top:.0f} Hz, but samples {1e3 * dt:g} ms apart "
                f"hold only {nyquist:.0f} Hz. Use {argument('dt', longest_dt)} or less."
            )


def wavelet_of(source: Any) -> Wavelet:
    """From a name such as ricker:30, the path of a file, or samples in memory."""
    if not isinstance(source, str | os.PathLike):
        return _from_samples(*_samples_in_memory(source), name="in memory", origin=_IN_MEMORY)
    text = os.fspath(source)
    kind = text.partition(":")[0].lower()
    if kind == "ricker":
        return _ricker(text)
    if kind == "ormsby":
        return _ormsby(text)
    path = Path(text).expanduser()
    if not path.is_file():
        raise InputError(f"{argument('wavelet', text)}: no such file or wavelet. Give {_FORMS}.")
    wavelet = _from_samples(*_samples_in_file(path), name=path.name, origin=str(path))
    return replace(wavelet, file=path)


def _frequencies(text: str) -> list[float]:
    """The numbers after the colon; none if any is no number."""
    try:
        return [float(word) for word in re.split(r"[,/-]", text.partition(":")[2])]
    except ValueError:
        return []


def _ricker(text: str) -> Wavelet:
    match _frequencies(text):
        case [peak] if 0 < peak < math.inf:
            spectrum = partial(_ricker_spectrum, peak)
            return Wavelet(text, spectrum, highest=4.6 * peak, reach=2 / peak)
    raise InputError(f"{argument('wavelet', text)}: give the peak frequency in Hz, as in ricker:30")


def _ricker_spectrum(peak: float, f: np.ndarray) -> np.ndarray:
    return 2 * (f / peak) ** 2 * np.exp(-((f / peak) ** 2)) / (math.sqrt(math.pi) * peak)


def _ormsby(text: str) -> Wavelet:
    match _frequencies(text):
        case [f1, f2, f3, f4] as corners if 0 <= f1 < f2 <= f3 < f4 < math.inf:
            spectrum = partial(_ormsby_spectrum, corners)
            return Wavelet(text, spectrum, highest=f4, reach=min(1 / (f2 - f1), 0.5))
    raise InputError(
        f"{argument('wavelet', text)}: give four rising corner frequencies in Hz, as in "
        "ormsby:5,10,60,80"
    )


def _ormsby_spectrum(corners: list[float], f: np.ndarray) -> np.ndarray:
    """A trapezium, scaled so that the wavelet's peak is 1."""
    f1, f2, f3, f4 = corners
    return np.interp(f, corners, [0, 1, 1, 0]) / ((f3 + f4) - (f1 + f2))


def _from_samples(time: np.ndarray, amplitude: np.ndarray, *, name: str, origin: str) -> Wavelet:
    """`time` is in ms, and `origin` is what a message calls the samples."""
    if len(time) < 3:
        raise InputError(
            f"{origin}: a wavelet needs at least three rows of time in ms and amplitude"
        )
    length = time[-1] - time[0]
    step = length / (len(time) - 1)
    if step <= 0 or np.abs(np.diff(time) - step).max() > 0.02 * step:
        raise InputError(f"{origin}: the times, which come first, must rise in equal steps")
    if length <= 4:
        raise InputError(
            f"{origin}: the wavelet is {length:g} ms long, so its times look like seconds. "
            "Give them in ms."
        )
    if not amplitude.any():
        raise InputError(f"{origin}: every amplitude is zero")
    time = _centred(time, amplitude, origin)
    spectrum = partial(_sampled_spectrum, time[0] / 1e3, step / 1e3, amplitude)
    return Wavelet(name, spectrum, highest=500 / step, reach=np.abs(time).max() / 1e3)


def _centred(time: np.ndarray, amplitude: np.ndarray, origin: str) -> np.ndarray:
    """The times, from the middle if a zero-phase wavelet is listed from its first sample."""
    if time[0] < 0:
        return time
    # The self-convolution peaks at twice the centre, and reaches the energy only by symmetry.
    folded = np.convolve(amplitude, amplitude)
    twice = int(folded.argmax())
    step = (time[-1] - time[0]) / (len(time) - 1)
    centre = time[0] + step * twice / 2
    if folded[twice] > 0.99 * (amplitude @ amplitude) and abs(twice / (len(time) - 1) - 1) < 0.1:
        warn(
            f"{origin}: the wavelet is symmetric about {centre:g} ms, which is taken as its time "
            "zero. To keep that delay, let its times start below 0."
        )
        return time - centre
    delay = np.average(time, weights=amplitude**2)
    if delay > 0.4 * time[-1]:
        warn(
            f"{origin}: the wavelet's energy lies around {delay:.0f} ms, so every event is that "
            "much late. If that is not meant, count its times from its centre."
        )
    return time


def _sampled_spectrum(
    start: float, step: float, amplitude: np.ndarray, f: np.ndarray
) -> np.ndarray:
    """step * sum over n of amplitude[n] exp(-2 pi i f (start + n step)), by Horner's rule."""
    turn = -2j * np.pi * f
    return step * np.exp(turn * start) * np.polyval(amplitude[::-1], np.exp(turn * step))


def _samples_in_memory(source: Any) -> np.ndarray:
    """Two rows: the times in ms, and the amplitudes."""
    if isinstance(source, pd.Series) and not source.index.equals(pd.RangeIndex(len(source))):
        source = xr.DataArray(source)
    if isinstance(source, xr.DataArray) and source.ndim == 1 and source.dims[0] in source.coords:
        source = (_in_ms(source[source.dims[0]]), source.values)
    try:
        samples = np.array(source, float)
    except (TypeError, ValueError):
        samples = np.empty(0)
    if samples.ndim != 2 or 2 not in samples.shape:
        raise InputError(
            f"{_IN_MEMORY} needs a time in ms for each amplitude. Give wavelet=(times, amplitudes)."
        )
    if not np.isfinite(samples).all():
        raise InputError(f"{_IN_MEMORY} has a time or an amplitude that is NaN or infinite")
    return samples if len(samples) == 2 else samples.T


def _in_ms(times: xr.DataArray) -> np.ndarray:
    if times.dtype.kind == "m":
        return times.values / np.timedelta64(1, "ms")
    if unit := times.attrs.get("units"):
        return times.values * linear(str(unit), "ms")[0]
    return times.values


def _samples_in_file(path: Path) -> np.ndarray:
    """Two rows: the times in ms, and the amplitudes."""
    rows: list[list[float]] = []
    to_ms = 1.0
    for number, line in enumerate(read_text(path).splitlines(), 1):
        if not rows and _IN_SECONDS.search(line):
            to_ms = 1e3
        line = line.partition("#")[0].replace('"', "").strip()
        # Where semicolons or tabs divide the columns, a comma is a decimal mark.
        if ";" in line or re.fullmatch(r"\S*[^,\s]\s+[^,\s]\S*", line):
            line = line.replace(",", ".")
        words = [word for word in re.split(r"[\s,;]+", line) if word]
        numeric = [bool(re.match(r"[-+.]*\d", word)) for word in words]
        is_slip = numeric == [False, True] and re.search(r"\d", words[0])
        if not words or not (rows or numeric[0] or is_slip):
            continue  # a heading
        try:
            row = [float(word) for word in words]
        except ValueError:
            row = []
        if len(row) != 2 or not np.isfinite(row).all():
            raise InputError(
                f"{path}, line {number}: expected a time in ms and an amplitude, not {line[:60]!r}"
            )
        rows.append(row)
    return (np.array(rows).reshape(-1, 2) * (to_ms, 1)).T
