"""One state of a result along a well, with the log averaged as the model is."""

import json
from collections.abc import Mapping
from typing import Any, NamedTuple

import numpy as np
import xarray as xr

from petro2seis._base.errors import InputError, raise_all, warn
from petro2seis._base.flags import Flag
from petro2seis._base.quantities import OUTPUTS, PROPERTIES
from petro2seis._calibrate.forward import Forward
from petro2seis._calibrate.measured import Curve, has_measurements, measurements
from petro2seis._config.config import read_config
from petro2seis._config.document import Document
from petro2seis._cube.along_path import cells_along
from petro2seis._grid.result import name_of, need
from petro2seis._grid.well import RowLayers, along_hole
from petro2seis._seismic.log_averages import Curves, blocked, quarter_wavelength, upscaled
from petro2seis._seismic.wavelets import Wavelet
from petro2seis._tie.misfit import misfits
from petro2seis._tie.traces import correlation, descending, peak_frequency, trace_along

_FACIES = "(facies)"
# Logs are read as a calibration reads them, and that needs some configuration.
_ANY_ROCK = {
    "facies": {"rock": {"elastic": {"model": "constant", "vp": 2000, "vs": 1000}, "density": 2000}},
    "output": {"variables": ["vp"]},
}


class TiedModel(NamedTuple):
    """One state of a result, with what it may not store itself."""

    state: xr.Dataset
    corners: xr.Dataset | None
    """The grid of a result on cells."""
    facies: xr.Variable | None
    facies_names: Mapping[float, str]


def tie_well(
    model: TiedModel,
    well: xr.Dataset,
    wavelet: Wavelet,
    thickness: float | None = None,
    columns: Mapping[str, Any] | None = None,
) -> xr.Dataset:
    """The model and the log along the well's rows. `columns` says where measurements are."""
    title, name = name_of(model.state), well.attrs["well"]
    held = [each for each in PROPERTIES if each in model.state.data_vars]
    need(model.state, held, "a tie")
    state = model.state if model.facies is None else model.state.assign({_FACIES: model.facies})
    along, cell = cells_along(state, well, title, model.corners)
    inside = cell >= 0
    if held:
        inside &= np.isfinite(along[held].to_dataarray().values).any(axis=0)
    if not inside.any():
        raise InputError(
            f"{name} misses {title}: it passes only cells that have no value. Check the well's "
            "head, datum and units."
        )
    rows = {key: well[key].variable for key in ("md", "x", "y", "depth") if key in well.coords}
    rows["facies_name"] = xr.Variable("row", _facies_names(along, inside, model.facies_names))
    tie = along.drop_vars(_FACIES, errors="ignore").assign_coords(rows)
    if set(tie["facies_name"].values[inside]) == {"background"}:
        warn(f"{name} misses the reservoir, and passes only the background of {title}")

    logs = _logs(well, columns or {})
    of_model, of_log = _where_both_are_known(tie, logs)
    layers = RowLayers.of(along_hole(well), well["depth"].values)
    if thickness is None:
        thickness = quarter_wavelength(of_log.get("vp", np.empty(0)), peak_frequency(wavelet))
    over = f"averaged over {thickness:g} m"
    _add(tie, {key: curve.values for key, curve in logs.items()}, "_measured", "the log")
    in_cells = blocked(of_log, layers, cell, state.attrs.get("upscaling") == "time_average")
    _add(tie, in_cells, "_measured_blocked", "the log, averaged in each cell")
    _add(tie, upscaled(of_model, layers, thickness), "_upscaled", f"the model, {over}")
    _add(tie, upscaled(of_log, layers, thickness), "_measured_upscaled", f"the log, {over}")
    traces = _add_traces(tie, of_model, of_log, layers, wavelet)

    depths = well["depth"].values[inside]
    scenario = state["scenario"].item() if "scenario" in state else state.attrs.get("scenario")
    summary = {
        "well": name,
        "date": state.attrs.get("date"),
        "scenario": None if scenario is None else str(scenario),
        "rows": len(cell),
        "rows_in_model": int(inside.sum()),
        "depth": [float(depths.min()), float(depths.max())],
        "depth_from": well.attrs["depth_from"],
        "measured": {key: curve.source for key, curve in logs.items()},
        "thickness": thickness,
        "misfit": list(misfits(tie)),
        "traces": traces,
    }
    stated = {key: summary[key] for key in ("well", "date", "scenario") if summary[key]}
    return tie.assign_attrs(stated, summary=json.dumps(summary))


def _facies_names(along: xr.Dataset, inside: np.ndarray, names: Mapping[float, str]) -> np.ndarray:
    """Empty where it is not known. A voxel with any background in it counts as background."""
    codes = along[_FACIES].values if _FACIES in along else np.full(inside.shape, np.nan)
    labels = ["" if np.isnan(code) else names.get(code, f"{code:g}") for code in codes.tolist()]
    flags = along["flags"].values.astype(int) if "flags" in along else 0
    return np.where(inside, np.where(flags & int(Flag.background), "background", labels), "")


def _logs(well: xr.Dataset, columns: Mapping[str, Any]) -> dict[str, Curve]:
    """None at all for a bare path, such as a survey."""
    config = read_config(Document.from_data(_ANY_ROCK))
    raise_all(config.faults)
    reader = Forward(config, well, ["vp"], well.attrs["well"], at_well=True)
    return measurements(reader, columns) if has_measurements(reader, columns) else {}


def _where_both_are_known(tie: xr.Dataset, logs: Mapping[str, Curve]) -> tuple[Curves, Curves]:
    """The model's curves and the log's, each with the gaps of both."""
    of_model, of_log = {}, {}
    for name, curve in logs.items():
        if name in tie and (both := np.isfinite(tie[name].values + curve.values)).any():
            of_model[name] = np.where(both, tie[name].values, np.nan)
            of_log[name] = np.where(both, curve.values, np.nan)
        else:
            warn(
                f"the log of {name} is not compared, as the model has no {name} where it has values"
            )
    return of_model, of_log


def _add(tie: xr.Dataset, curves: Curves, suffix: str, what: str) -> None:
    for name, values in curves.items():
        attrs = {"long_name": f"{OUTPUTS[name].text} of {what}", "units": OUTPUTS[name].unit}
        tie[name + suffix] = "row", values, attrs


def _add_traces(
    tie: xr.Dataset, of_model: Curves, of_log: Curves, layers: RowLayers, wavelet: Wavelet
) -> dict[str, Any] | None:
    """Add both traces, and say how they compare. With too few rows of Vp there are none."""
    depth = tie["depth"].values
    if "vp" not in of_log or len(rows := descending(layers, depth, np.isfinite(of_log["vp"]))) < 3:
        return None
    model, log = (trace_along(curves, depth, rows, wavelet) for curves in (of_model, of_log))
    for suffix, trace, what in (("", model, "model"), ("_measured", log, "log")):
        attrs = {"long_name": f"synthetic trace of the {what}", "units": "1"}
        tie[f"amplitude{suffix}"] = "row", trace.amplitude, attrs
        attrs = {"long_name": f"two-way time down the {what}'s trace", "units": "ms"}
        tie[f"trace_time{suffix}"] = "row", 1e3 * trace.time, attrs
    return {
        "wavelet": wavelet.name,
        "correlation": correlation(model, log, rows, wavelet),
        "time": 1e3 * float(model.time[rows[-1]]),
        "time_measured": 1e3 * float(log.time[rows[-1]]),
    }
