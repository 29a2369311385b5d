"""Source wavelets, each given by its spectrum. Times are in seconds here."""

import math
import re
from collections.abc import Callable
from dataclasses import dataclass
from functools import partial
from pathlib import Path

import numpy as np

from petro2seis._base.errors import InputError
from petro2seis._base.text import read_text

_FORMS = "ricker:30, ormsby:5,10,60,80 or a file of times in ms and amplitudes"
_ALIASED = 0.05  # of the spectrum's peak


@dataclass(frozen=True)
class Wavelet:
    name: str
    spectrum: Callable[[np.ndarray], np.ndarray]
    highest: float  # Hz; the spectrum is negligible above it
    reach: float  # from time zero to where the wavelet has died away
    file: Path | None = None

    def check_sampling(self, dt: float) -> None:
        f = np.linspace(0, self.highest, 2001)
        size = np.abs(self.spectrum(f))
        top = f[size > _ALIASED * size.max()].max()
        if top > 0.5 / dt:
            raise InputError(
                f"the wavelet {self.name} reaches {top:.0f} Hz, but samples {1e3 * dt:g} ms apart "
                f"hold only {0.5 / dt:.0f} Hz. Use --dt {math.floor(5e4 / top) / 100:g} or less."
            )


def parse_wavelet(text: str) -> Wavelet:
    kind, _, numbers = text.partition(":")
    if kind.lower() not in ("ricker", "ormsby"):
        if not Path(text).is_file():
            raise InputError(f"--wavelet {text}: no such file or wavelet. Give {_FORMS}.")
        return _read(Path(text))
    try:
        f = [float(word) for word in re.split(r"[,/-]", numbers)]
    except ValueError:
        f = []
    if kind.lower() == "ricker":
        if len(f) != 1 or not 0 < f[0] < math.inf:
            raise InputError(f"--wavelet {text}: give the peak frequency in Hz, as in ricker:30")
        return Wavelet(text, partial(_ricker, f[0]), 4.6 * f[0], 2 / f[0])
    if len(f) != 4 or not 0 <= f[0] < f[1] <= f[2] < f[3] < math.inf:
        raise InputError(
            f"--wavelet {text}: give four rising corner frequencies in Hz, as in ormsby:5,10,60,80"
        )
    return Wavelet(text, partial(_ormsby, f), f[3], min(1 / (f[1] - f[0]), 0.5))


def _ricker(peak: float, f: np.ndarray) -> np.ndarray:
    return 2 * (f / peak) ** 2 * np.exp(-((f / peak) ** 2)) / (math.sqrt(math.pi) * peak)


def _ormsby(corners: list[float], f: np.ndarray) -> np.ndarray:
    """A trapezium, scaled so that the wavelet's peak is 1."""
    return np.interp(f, corners, [0, 1, 1, 0]) / (sum(corners[2:]) - sum(corners[:2]))


def _sampled(start: float, step: float, amplitude: np.ndarray, f: np.ndarray) -> np.ndarray:
    turn = -2j * np.pi * f
    return step * np.exp(turn * start) * np.polyval(amplitude[::-1], np.exp(turn * step))


def _read(path: Path) -> Wavelet:
    time, amplitude = _columns(path)
    step = (time[-1] - time[0]) / (len(time) - 1)
    if step <= 0 or np.abs(np.diff(time) - step).max() > 0.02 * step:
        raise InputError(f"{path}: the times in the first column must rise in equal steps")
    if time[-1] - time[0] <= 4:
        raise InputError(
            f"{path}: the wavelet is {time[-1] - time[0]:g} ms long, so its times look like "
            "seconds. Give them in ms."
        )
    if not amplitude.any():
        raise InputError(f"{path}: every amplitude is zero")
    spectrum = partial(_sampled, time[0] / 1e3, step / 1e3, amplitude)
    return Wavelet(path.name, spectrum, 500 / step, np.abs(time).max() / 1e3, path)


def _columns(path: Path) -> np.ndarray:
    rows: list[list[float]] = []
    for number, line in enumerate(read_text(path).splitlines(), 1):
        line = line.partition("#")[0].replace('"', "").strip()
        # Where semicolons or tabs divide the columns, a comma is a decimal mark.
        if ";" in line or re.fullmatch(r"\S*[^,\s]\s+[^,\s]\S*", line):
            line = line.replace(",", ".")
        words = [word for word in re.split(r"[\s,;]+", line) if word]
        if not words or (not rows and not re.match(r"[-+.]*\d", words[0])):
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
    if len(rows) < 3:
        raise InputError(f"{path}: a wavelet needs at least three rows of time in ms and amplitude")
    return np.array(rows).T
