"""Synthetics written to NetCDF, or to one SEG-Y file a state and angle."""

import itertools
import tempfile
from collections.abc import Iterator
from functools import partial
from pathlib import Path

import xarray as xr

from petro2seis._base.errors import InputError, warn
from petro2seis._base.target import check_target
from petro2seis._export import segy
from petro2seis._export.export import write_all
from petro2seis._export.text import identifiers, inert
from petro2seis._export.volume import Cube
from petro2seis._grid.result import files_behind
from petro2seis._grid.states import dates_of
from petro2seis._grid.upright import lateral_dims
from petro2seis._netcdf.write import write_result
from petro2seis._readers.result import open_result


def is_segy(path: Path) -> bool:
    if path.suffix.lower() not in (".nc", ".nc4", ".sgy", ".segy"):
        raise InputError(f"the output {path} must end in .nc for NetCDF, or in .sgy for SEG-Y")
    return path.suffix.lower() in (".sgy", ".segy")


def write_synthetics(traces: xr.Dataset, path: Path, *, overwrite: bool) -> list[Path]:
    progress = bool(lateral_dims(traces["amplitude"], "twt"))  # a well is done at once
    if not is_segy(path):
        write_result(traces, path, overwrite=overwrite, progress=progress)
        return [path]
    planned, inputs = dict(_volumes(traces, path)), files_behind(traces)
    first = next(iter(planned.values()))
    segy.check_sampling(first)
    size = len(planned) * segy.file_size(first)
    for each in planned:
        check_target(each, overwrite=overwrite, inputs=inputs, size=size + traces.nbytes)
    # By way of NetCDF, so that each trace is computed once, and on every core.
    path.parent.mkdir(parents=True, exist_ok=True)
    with tempfile.TemporaryDirectory(".partial", f".{path.stem[:40]}.", path.parent) as scratch:
        write_result(traces, Path(scratch) / path.with_suffix(".nc").name, progress=progress)
        with open_result(Path(scratch) / path.with_suffix(".nc").name) as stored:
            stored.attrs["result_file"] = first.source
            cubes = dict(_volumes(stored, path))
            if empty := int(stored["amplitude"].isel(twt=0).isnull().sum()):
                warn(f"{empty:,} traces have no values in their columns, and hold zeros.")
            files = {each: partial(segy.write, c, c.names[0]) for each, c in cubes.items()}
            write_all(files, size, overwrite=overwrite, inputs=inputs)
    return list(files)


def _volumes(traces: xr.Dataset, path: Path) -> Iterator[tuple[Path, Cube]]:
    """A lone volume takes the name as given. Otherwise the name gains what tells them apart."""
    if odd := set(traces["amplitude"].dims) - {"scenario", "time", "angle", "twt", "y", "x"}:
        raise InputError(f"SEG-Y needs x and y axes, not {', '.join(map(str, odd))}. Write NetCDF.")
    dates, labels = dates_of(traces), _labels(traces)
    data = traces.rename(twt="z").assign_attrs(result_file=files_behind(traces)[0])
    for index in itertools.product(*(range(len(each)) for each in labels.values())):
        at = dict(zip(labels, index, strict=True))
        state = data.isel(at).drop_vars("time", errors="ignore")
        for axis in {"y", "x"} - set(state.dims):
            state = state.drop_vars(axis, errors="ignore").expand_dims({axis: [0.0]})
        state.attrs = data.attrs | ({"date": dates[at["time"]]} if dates else {})
        words = [path.stem, *(each[at[dim]] for dim, each in labels.items() if len(each) > 1)]
        yield path.with_stem("_".join(words)), Cube(state, ["amplitude"], 0.0)
        if "d_amplitude" in state and state.attrs["date"] != state.attrs["baseline"]:
            yield path.with_stem("_".join([*words, "diff"])), Cube(state, ["d_amplitude"], 0.0)


def _labels(traces: xr.Dataset) -> dict[str, list[str]]:
    scenarios = map(str, traces["scenario"].values) if "scenario" in traces.dims else ()
    labels = {
        "scenario": list(identifiers(scenarios).values()),
        "time": [inert(date) for date in dates_of(traces)],
        "angle": [f"{angle:g}deg" for angle in traces["angle"].values],
    }
    return {dim: words for dim, words in labels.items() if words}
