"""A synthetic trace for every column and state of a result, as a lazy Dataset."""

import math
from collections.abc import Sequence
from dataclasses import dataclass, replace
from functools import partial
from typing import Any

import numpy as np
import xarray as xr

from petro2seis._base.errors import InputError
from petro2seis._grid.result import frequency_of, name_of
from petro2seis._grid.states import date_index, dates_of
from petro2seis._grid.upright import STATES
from petro2seis._seismic import gaps
from petro2seis._seismic.columns import TraceColumns, time_to_top, top_face
from petro2seis._seismic.products import derived
from petro2seis._seismic.traces import Recording
from petro2seis._seismic.wavelets import Wavelet

_MOST_SAMPLES = 10**6


@dataclass(frozen=True)
class SynthSettings:
    """Times are in ms."""

    wavelet: Wavelet
    dt: float = 2.0
    stacks: tuple[tuple[float, ...], ...] = ((0.0,),)
    attenuation: bool = True
    window: tuple[float, float] | None = None
    time_to_top: float | None = None


def synthesize(
    result: xr.Dataset, settings: SynthSettings, dates: Sequence[Any] = (), baseline: Any = None
) -> xr.Dataset:
    """`amplitude`, and its change since the baseline where the result has several dates."""
    oblique = any(any(stack) for stack in settings.stacks)
    if settings.attenuation and "vp" in result and "qp" not in result:
        raise InputError(f"{name_of(result)} has no qp. Add it, or give --no-attenuation.")
    names = ["vp", "rho", *["vs"] * oblique, *["qp"] * settings.attenuation]
    settings.wavelet.check_sampling(settings.dt / 1e3)
    columns = TraceColumns(result, names, baseline, "synth")
    picked = sorted({date_index(columns.data, date) for date in dates})
    top = time_to_top(result) if settings.time_to_top is None else settings.time_to_top
    # From every date in the file, so that no trace depends on which dates are picked.
    twt, recording = _sampling(settings, top, columns.longest_time())

    tiles = columns.tiles(len(twt) * len(settings.stacks))
    sizes = {"angle": len(settings.stacks), "twt": len(twt)}
    parts = [
        columns.apply(partial(_traces, replace(recording, frequency=hertz)), part, "f4", **sizes)
        for part, hertz in _by_frequency(tiles)
    ]
    amplitude = (
        xr.concat(parts, "scenario", coords="minimal", compat="override") if parts[1:] else parts[0]
    )
    states = [dim for dim in STATES if dim in amplitude.dims]
    amplitude = amplitude.transpose(*states, "angle", "twt", *columns.lateral)
    about = {"long_name": "seismic amplitude; a rise in impedance is a peak", "units": "1"}
    traces = xr.Dataset({"amplitude": amplitude.assign_attrs(about)}, _axes(settings, twt))
    if traces.sizes.get("time", 0) > 1:
        change = amplitude - amplitude.isel(columns.baseline, drop=True)
        about = {"long_name": "amplitude minus that of the baseline", "units": "1"}
        traces["d_amplitude"] = change.assign_attrs(about)
        traces.attrs["baseline"] = dates_of(traces)[columns.baseline["time"]]
    traces.attrs |= {
        "wavelet": settings.wavelet.name,
        "attenuation": "constant Q" if settings.attenuation else "none",
        "top_depth": top_face(columns.data),
        "time_to_top": top,
    }
    return derived(traces.isel(time=picked) if picked else traces, result, "Synthetic seismic")


def _by_frequency(tiles: xr.Dataset) -> list[tuple[xr.Dataset, float]]:
    if "qp" not in tiles:  # with no dispersion, any frequency will do
        return [(tiles, 1.0)]
    if "frequency" not in tiles.coords or not tiles["frequency"].ndim:
        return [(tiles, frequency_of(tiles))]
    scenarios = range(tiles.sizes["scenario"])
    return [(tiles.isel(scenario=[n]), frequency_of(tiles.isel(scenario=n))) for n in scenarios]


def _sampling(settings: SynthSettings, top: float, longest: float) -> tuple[np.ndarray, Recording]:
    bottom = top + 1e3 * (longest + settings.wavelet.reach)
    start, end = settings.window or (top, bottom)
    if start >= bottom or end <= top:
        raise InputError(
            f"--window {start:g},{end:g} misses the traces, which run from {top:g} to "
            f"{bottom:.0f} ms"
        )
    if (max(end, bottom) - min(start, top)) / settings.dt > _MOST_SAMPLES:
        raise InputError(f"--dt {settings.dt:g} gives over a million samples a trace. It is in ms.")
    first, last = math.floor(start / settings.dt + 1e-9), math.ceil(end / settings.dt - 1e-9)
    twt = settings.dt * np.arange(first, last + 1)
    timing = (twt[0] - top) / 1e3, settings.dt / 1e3, len(twt), longest
    return twt, Recording(settings.wavelet, settings.stacks, *timing)


def _axes(settings: SynthSettings, twt: np.ndarray) -> dict[str, Any]:
    angle = {"long_name": "angle of incidence", "units": "degree"}
    if any(len(stack) > 1 for stack in settings.stacks):
        angle["stacks"] = " ".join(f"{stack[0]:g}-{stack[-1]:g}" for stack in settings.stacks)
    return {
        "angle": ("angle", [(stack[0] + stack[-1]) / 2 for stack in settings.stacks], angle),
        "twt": ("twt", twt, {"long_name": "two-way time", "units": "ms"}),
    }


def _traces(
    recording: Recording,
    layers: dict[str, np.ndarray],
    known: np.ndarray,
    delay: np.ndarray,
    depth: np.ndarray,
) -> np.ndarray:
    traces = np.full((len(known), len(recording.stacks), recording.samples), np.nan, "f4")
    live = known.any(axis=1)
    known, layers = known[live], {name: values[live] for name, values in layers.items()}
    none = np.zeros(known.shape)
    loss = np.where(known, 1 / layers["qp"].astype(float), 0) if "qp" in layers else none
    rock = (gaps.bridge(layers.get(name, none), known, depth) for name in ("vp", "vs", "rho"))
    traces[live] = recording.traces(delay[live], loss, *rock)
    return traces
