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
from petro2seis._export.volume import Cube, with_both_axes
from petro2seis._grid.result import files_behind, name_of
from petro2seis._grid.states import dates_of
from petro2seis._grid.upright import lateral_dims
from petro2seis._netcdf.write import write_result
from petro2seis._readers.netcdf_file import keeping_files_open
from petro2seis._readers.result import open_result

_DIFFERENCES = {"d_amplitude": "diff", "d_amplitude_aligned": "diff_aligned"}


def is_segy(path: Path) -> bool:
    """Whether an output's name asks for SEG-Y rather than NetCDF. Any other is refused."""
    if path.suffix.lower() not in (".nc", ".nc4", ".sgy", ".segy"):
        raise InputError(f"the output {path} must end in .nc for NetCDF, or in .sgy for SEG-Y")
    return path.suffix.lower() in (".sgy", ".segy")


def write_synthetics(traces: xr.Dataset, path: Path, *, overwrite: bool) -> list[Path]:
    """Compute and write the traces. Returns the files."""
    progress = bool(lateral_dims(traces["amplitude"], "twt"))  # a well is done at once
    if is_segy(path):
        return _write_segy(traces, path, overwrite, progress)
    write_result(traces, path, overwrite=overwrite, progress=progress)
    return [path]


def _write_segy(traces: xr.Dataset, path: Path, overwrite: bool, progress: bool) -> list[Path]:
    inputs = files_behind(traces)
    source = inputs[0] if inputs else name_of(traces)
    planned = dict(_volumes(traces, path, source))
    first = next(iter(planned.values()))
    segy.check_sampling(first)
    size = len(planned) * segy.file_size(first)
    for file in planned:
        check_target(file, overwrite=overwrite, inputs=inputs, size=size + traces.nbytes)

    # By way of NetCDF, so that each trace is computed once, and on every core.
    path.parent.mkdir(parents=True, exist_ok=True)
    with tempfile.TemporaryDirectory(".partial", f".{path.stem[:40]}.", path.parent) as scratch:
        staged = Path(scratch) / path.with_suffix(".nc").name
        write_result(traces, staged, progress=progress)
        with keeping_files_open(), open_result(staged) as stored:
            if empty := int(stored["amplitude"].isel(twt=0).isnull().sum()):
                warn(f"{empty:,} traces have no values in their columns, and hold zeros.")
            writers = {
                file: partial(segy.write, cube, cube.names[0])
                for file, cube in _volumes(stored, path, source)
            }
            write_all(writers, size, overwrite=overwrite, inputs=inputs)
    return list(writers)


def _volumes(traces: xr.Dataset, path: Path, source: str) -> Iterator[tuple[Path, Cube]]:
    """A lone volume takes the name as given. Otherwise the name gains what tells them apart.

    `source` is what headers and messages call the result behind the traces.
    """
    if odd := set(traces["amplitude"].dims) - {"scenario", "time", "angle", "twt", "y", "x"}:
        raise InputError(f"SEG-Y needs x and y axes, not {', '.join(map(str, odd))}. Write NetCDF.")
    dates, labels = dates_of(traces), _labels(traces)
    data = traces.rename(twt="z").assign_attrs(result_file=source)
    for index in itertools.product(*(range(len(words)) for words in labels.values())):
        position = dict(zip(labels, index, strict=True))
        state = with_both_axes(data.isel(position).drop_vars("time", errors="ignore"))
        state.attrs = dict(data.attrs)
        if dates:
            state.attrs["date"] = dates[position["time"]]
        telling = [words[position[dim]] for dim, words in labels.items() if len(words) > 1]
        stem = "_".join([path.stem, *telling])
        yield path.with_stem(stem), Cube(state, ["amplitude"], fill=0.0)
        for name, ending in _DIFFERENCES.items():
            if name in state and state.attrs["date"] != state.attrs["baseline"]:
                yield path.with_stem(f"{stem}_{ending}"), Cube(state, [name], fill=0.0)


def _labels(traces: xr.Dataset) -> dict[str, list[str]]:
    """For each dimension of states, a word for each step along it that is safe in a file name."""
    scenarios = map(str, traces["scenario"].values) if "scenario" in traces.dims else ()
    labels = {
        "scenario": list(identifiers(scenarios).values()),
        "time": [inert(date) for date in dates_of(traces)],
        "angle": [f"{angle:g}deg" for angle in traces["angle"].values],
    }
    return {dim: words for dim, words in labels.items() if words}
