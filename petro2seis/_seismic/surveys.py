"""Observed SEG-Y cubes in time, laid out as synthetics are."""

import os
from pathlib import Path

import xarray as xr

from petro2seis._base.caller import argument
from petro2seis._base.errors import InputError
from petro2seis._base.text import read_bytes
from petro2seis._dask import CHUNK_CELLS
from petro2seis._grid.regular import MapFrame
from petro2seis._readers.options import ReadOptions
from petro2seis._readers.segy import is_segy, read_segy


def is_survey(source: object) -> bool:
    """Whether it is the path of a SEG-Y file."""
    if (
        not isinstance(source, str | os.PathLike)
        or not (path := Path(source).expanduser()).is_file()
    ):
        return False
    return path.suffix.lower() in (".sgy", ".segy") or is_segy(read_bytes(path, 3600))


def open_surveys(monitor: object, baseline: object) -> xr.Dataset:
    """`amplitude` on (twt, y, x). With a baseline, the two lie along `time`, the baseline first."""
    later = _open(monitor)
    if baseline is None:
        return later
    if not is_survey(baseline):
        raise InputError(
            f"{argument('baseline', baseline)} must be the SEG-Y file of the baseline survey, "
            f"as {monitor} holds one survey and no dates."
        )
    earlier = _open(baseline)
    is_alike = all(earlier[axis].equals(later[axis]) for axis in ("twt", "y", "x"))
    if not is_alike or MapFrame.of(earlier) != MapFrame.of(later):
        raise InputError(
            f"{monitor} and {baseline} differ in their traces' positions or times. Bring them to "
            "one grid, or map each alone."
        )
    both = xr.concat([earlier, later], "time", data_vars="all", coords="minimal", compat="override")
    files = "\n".join(survey.attrs["source_files"] for survey in (earlier, later))
    return both.assign_coords(time=[0, 1]).assign_attrs(later.attrs, source_files=files)


def as_one_survey(maps: xr.Dataset, baseline: object) -> xr.Dataset:
    """The monitor's maps. A baseline survey is named by its file, since it has no date."""
    maps = maps.isel(time=-1, drop=True, missing_dims="ignore")
    for described in (maps, *maps.data_vars.values()):
        if "baseline" in described.attrs:
            described.attrs["baseline"] = Path(str(baseline)).name
    return maps


def _open(source: object) -> xr.Dataset:
    path = Path(str(source)).expanduser()
    cube = read_segy(path, ReadOptions(), CHUNK_CELLS, in_time=True)
    if "x" not in cube.coords:
        raise InputError(
            f"{path} has no map positions at bytes 181, 73 or 81 of its trace headers. Export it "
            "with those, in metres or feet."
        )
    cube = cube.reset_coords(drop=True).rename(
        {next(iter(cube.data_vars)): "amplitude", "z": "twt"}
    )
    cube["amplitude"].attrs = {"long_name": "seismic amplitude", "units": "1"}
    cube["twt"].attrs = {"long_name": "two-way time", "units": "ms"}
    return cube.assign_attrs(result_file=str(path), source_files=str(path.absolute()))
