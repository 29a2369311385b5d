"""A synthetic trace for every column and state of a result, as a lazy Dataset."""

import math
from collections.abc import Sequence
from dataclasses import dataclass, replace
from functools import partial
from typing import Any

import numpy as np
import xarray as xr

from petro2seis._base.caller import argument, command
from petro2seis._base.errors import InputError, warn
from petro2seis._grid.result import frequency_of, name_of
from petro2seis._grid.states import date_index, dates_of
from petro2seis._grid.upright import STATES
from petro2seis._seismic import gaps
from petro2seis._seismic.angles import Stack, middle
from petro2seis._seismic.columns import TileLayers, TraceColumns, time_to_top, top_face
from petro2seis._seismic.noise import SurveyNoise
from petro2seis._seismic.products import with_provenance
from petro2seis._seismic.result_file import ResultFile
from petro2seis._seismic.traces import Recording
from petro2seis._seismic.wavelets import Wavelet

_MOST_SAMPLES = 10**6
_ANISOTROPY = ("epsilon", "delta")  # gamma does not touch a P wave
_AMPLITUDE = {"long_name": "seismic amplitude; a rise in impedance is a peak", "units": "1"}
_ALIGNED = {"long_name": "seismic amplitude at the baseline's travel times", "units": "1"}
_CHANGES = {
    "amplitude": "amplitude minus that of the baseline",
    "amplitude_aligned": "amplitude minus that of the baseline, without the time shift",
}
_NOISE = {"long_name": "noise that the amplitude includes", "units": "1"}
_NOISE_RMS = {"long_name": "RMS of the noise in one survey", "units": "1"}
_SAMPLED_COLUMNS = 4096  # that set the level of the noise


@dataclass(frozen=True)
class SynthSettings:
    """The checked arguments of `synth` that shape a trace. Times are in ms."""

    wavelet: Wavelet
    dt: float
    stacks: tuple[Stack, ...]
    attenuation: bool
    window: tuple[float, float] | None
    time_to_top: float | None
    align: bool = False
    noise: SurveyNoise | None = None


def synthesize(
    result: xr.Dataset,
    settings: SynthSettings,
    dates: Sequence[Any],
    baseline: Any,
    file: ResultFile | None,
) -> xr.Dataset:
    """`amplitude`, and its change since the baseline where the result has several dates.

    No `dates` means all. `file` is where the result is read from, if that must not stay open.
    """
    names = _properties_needed(result, settings)
    settings.wavelet.check_sampling(settings.dt / 1e3)
    columns = TraceColumns(result, names, baseline, command("synth"), file)
    picked = sorted({date_index(columns.data, date) for date in dates})
    top = time_to_top(result) if settings.time_to_top is None else settings.time_to_top
    # From every date in the file, so that no trace depends on which dates are picked.
    twt, recording = _sampling(settings, top, columns.longest_time())

    tiles = columns.tiles(output=len(recording.stacks) * recording.samples)
    amplitude = _amplitude(columns, tiles, recording)
    traces = xr.Dataset({"amplitude": amplitude.assign_attrs(_AMPLITUDE)}, _axes(settings, twt))
    has_changes = traces.sizes.get("time", 0) > 1
    if settings.align and has_changes:
        aligned = _amplitude(columns, tiles, recording, align=True)
        traces["amplitude_aligned"] = aligned.assign_attrs(_ALIGNED)
    elif settings.align:
        warn(f"{argument('align', True)} has no effect: {name_of(result)} has one date.")
    if settings.noise:
        traces = _with_noise(traces, settings.noise, _signal(columns, tiles, recording), recording)
    if has_changes:
        traces = _with_changes(traces, columns.baseline["time"])
    elif baseline is not None:
        warn(f"{argument('baseline', baseline)} has no effect: {name_of(result)} has one date.")
    traces.attrs |= {
        "wavelet": settings.wavelet.name,
        "attenuation": "constant Q" if settings.attenuation else "none",
        "top_depth": top_face(columns.data),
        "time_to_top": top,
    }
    if "epsilon" in names:
        traces.attrs["anisotropy"] = "VTI"
    if picked:
        traces = traces.isel(time=picked)
    return with_provenance(traces, result, "Synthetic seismic")


def _properties_needed(result: xr.Dataset, settings: SynthSettings) -> list[str]:
    names = ["vp", "rho"]
    if any(max(stack) > 0 for stack in settings.stacks):
        names += ["vs", *_anisotropy_in(result)]
    if settings.attenuation:
        if "vp" in result and "qp" not in result:
            raise InputError(
                f"{name_of(result)} has no qp. Add it, or give {argument('attenuation', False)}."
            )
        names.append("qp")
    return names


def _anisotropy_in(result: xr.Dataset) -> tuple[str, ...]:
    lacking = [name for name in _ANISOTROPY if name not in result]
    if len(lacking) == 1:
        warn(
            f"the reflections are those of isotropic rock, as {name_of(result)} has no "
            f"{lacking[0]}. Write both epsilon and delta."
        )
    return () if lacking else _ANISOTROPY


def _sampling(settings: SynthSettings, top: float, longest: float) -> tuple[np.ndarray, Recording]:
    """The times of the samples, and how to record them. `top` is in ms, and `longest` in s."""
    bottom = top + 1e3 * (longest + settings.wavelet.reach)
    start, end = settings.window or (top, bottom)
    if start >= bottom or end <= top:
        raise InputError(
            f"{argument('window', (start, end))} misses the traces, which run from {top:g} to "
            f"{bottom:.0f} ms"
        )
    if (max(end, bottom) - min(start, top)) / settings.dt > _MOST_SAMPLES:
        raise InputError(
            f"{argument('dt', settings.dt)} gives over a million samples a trace. It is in ms."
        )
    first, last = math.floor(start / settings.dt + 1e-9), math.ceil(end / settings.dt - 1e-9)
    twt = settings.dt * np.arange(first, last + 1)
    recording = Recording(
        settings.wavelet,
        settings.stacks,
        start=(twt[0] - top) / 1e3,
        dt=settings.dt / 1e3,
        samples=len(twt),
        last_event=longest,
    )
    return twt, recording


def _signal(columns: TraceColumns, tiles: xr.Dataset, recording: Recording) -> xr.DataArray:
    """The baseline's RMS in each scenario and stack, from evenly spaced columns."""
    along = _SAMPLED_COLUMNS ** (1 / max(1, len(columns.lateral)))
    spaced = {
        dim: slice(None, None, math.ceil(tiles.sizes[dim] / along)) for dim in columns.lateral
    }
    sample = _amplitude(columns, tiles.isel(columns.baseline | spaced, drop=True), recording)
    power = (sample.astype(float) ** 2).mean("twt", skipna=False).compute().mean(columns.lateral)
    if not (power > 0).all():
        raise InputError(
            f"{argument('noise')} is relative to the baseline's traces, and nothing reflects in "
            f"those of {name_of(columns.data)}. Give a cube with a background, or leave it out."
        )
    return power.reset_coords(drop=True) ** 0.5


def _with_noise(
    traces: xr.Dataset, noise: SurveyNoise, signal: xr.DataArray, recording: Recording
) -> xr.Dataset:
    amplitude, rms = traces["amplitude"], noise.rms(signal).astype("f4")
    level = rms.chunk({dim: 1 for dim in rms.dims if dim == "scenario"})
    added = (noise.like(amplitude, recording) * level).transpose(*amplitude.dims)
    noisy = {name: (clean + added).assign_attrs(clean.attrs) for name, clean in traces.items()}
    noisy |= {"noise": added.assign_attrs(_NOISE), "noise_rms": rms.assign_attrs(_NOISE_RMS)}
    return traces.assign(noisy).assign_attrs(noise_nrms=noise.nrms, noise_seed=noise.seed)


def _with_changes(traces: xr.Dataset, baseline: int) -> xr.Dataset:
    start, before = dates_of(traces)[baseline], traces["amplitude"].isel(time=baseline, drop=True)
    changes = {
        f"d_{name}": (traces[name] - before).assign_attrs(long_name=text, units="1", baseline=start)
        for name, text in _CHANGES.items()
        if name in traces
    }
    return traces.assign(changes).assign_attrs(baseline=start)


def _amplitude(
    columns: TraceColumns, tiles: xr.Dataset, recording: Recording, align: bool = False
) -> xr.DataArray:
    sizes = {"angle": len(recording.stacks), "twt": recording.samples}
    parts = []
    for part, frequency in _by_frequency(tiles):
        record = partial(_traces, replace(recording, frequency=frequency), align)
        parts.append(columns.apply(record, part, "f4", **sizes))
    amplitude = parts[0]
    if len(parts) > 1:
        amplitude = xr.concat(parts, "scenario", coords="minimal", compat="override")
    states = [dim for dim in STATES if dim in amplitude.dims]
    return amplitude.transpose(*states, "angle", "twt", *columns.lateral)


def _by_frequency(tiles: xr.Dataset) -> list[tuple[xr.Dataset, float]]:
    """The tiles with the frequency of their velocities; a scenario at a time if those differ."""
    if "qp" not in tiles:  # with no dispersion, any frequency will do
        return [(tiles, 1.0)]
    if "frequency" not in tiles.coords or not tiles["frequency"].ndim:
        return [(tiles, frequency_of(tiles))]
    scenarios = range(tiles.sizes["scenario"])
    return [(tiles.isel(scenario=[n]), frequency_of(tiles.isel(scenario=n))) for n in scenarios]


def _axes(settings: SynthSettings, twt: np.ndarray) -> dict[str, Any]:
    angle = {"long_name": "angle of incidence", "units": "degree"}
    if any(len(stack) > 1 for stack in settings.stacks):
        angle["stacks"] = " ".join(f"{stack[0]:g}-{stack[-1]:g}" for stack in settings.stacks)
    return {
        "angle": ("angle", [middle(stack) for stack in settings.stacks], angle),
        "twt": ("twt", twt, {"long_name": "two-way time", "units": "ms"}),
    }


def _traces(recording: Recording, align: bool, layers: TileLayers) -> np.ndarray:
    """(column, stack, sample), with NaN for a column that has no values."""
    traces = np.full((len(layers.known), len(recording.stacks), recording.samples), np.nan, "f4")
    live = layers.known.any(axis=1)
    known = layers.known[live]
    values = {name: array[live] for name, array in layers.values.items()}
    zeros = np.zeros(known.shape)
    loss = np.where(known, 1 / values["qp"].astype(float), 0) if "qp" in values else zeros
    vp, vs, rho = (
        gaps.bridge(values.get(name, zeros), known, layers.depth) for name in ("vp", "vs", "rho")
    )
    thomsen = [
        gaps.bridge(values[name], known, layers.depth) for name in _ANISOTROPY if name in values
    ]
    anisotropy = np.stack(thomsen, axis=-1) if thomsen else None
    delay = layers.baseline_delay if align else layers.delay
    traces[live] = recording.traces(delay[live], loss, vp, vs, rho, anisotropy)
    return traces
