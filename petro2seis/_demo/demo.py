"""Write the synthetic field and its configuration, convert it and draw it."""

from importlib.resources import files
from pathlib import Path
from typing import NamedTuple

from petro2seis._base.caller import argument
from petro2seis._base.errors import InputError, log
from petro2seis._base.target import check_target, replacing
from petro2seis._config.load import load_config
from petro2seis._demo.field import make_field
from petro2seis._demo.overburden import horizons, well_log
from petro2seis._demo.picture import draw
from petro2seis._netcdf.write import write
from petro2seis._readers.result import open_result
from petro2seis._report.report import page_of
from petro2seis._report.subject import subject_of
from petro2seis._run.job import RunRequest
from petro2seis._run.run import RunOptions, execute

CONTENTS = {
    "reservoir.nc": "the reservoir model",
    "field.yaml": "its configuration, with comments",
    "field.nc": "the cube of Vp, Vs, density, Qp and Qs",
    "field.png": "a section through the cube",
    "report.html": "a report on the cube, for a browser",
    "well.csv": "the logs of a deviated well",
    "top_silt.xyz": "a dipping horizon in the overburden",
    "base_silt.xyz": "another below it",
}


class DemoFiles(NamedTuple):
    """The files of the demo, in the order of `CONTENTS`."""

    reservoir: Path
    config: Path
    result: Path
    picture: Path
    report: Path
    well: Path
    top_silt: Path
    base_silt: Path


def make_demo(folder: Path, *, overwrite: bool = False) -> DemoFiles:
    """Fill `folder` with `CONTENTS`."""
    paths = DemoFiles(*(folder / name for name in CONTENTS))
    if not overwrite and (taken := [path.name for path in paths if path.exists()]):
        raise InputError(
            f"{folder} already holds {', '.join(taken)}. "
            f"Choose another folder, or replace them with {argument('overwrite', True)}."
        )
    for path in paths:
        check_target(path, overwrite=overwrite)
    log.info("Writing a synthetic field to %s", folder)
    field = make_field()
    write(field, paths.reservoir, overwrite=overwrite)
    for path, points in zip((paths.top_silt, paths.base_silt), horizons(), strict=True):
        with replacing(path) as draft:
            points.to_csv(draft, sep=" ", index=False)
    with replacing(paths.config) as draft:
        draft.write_bytes(files("petro2seis._demo").joinpath("field.yaml").read_bytes())
    execute(RunRequest(load_config(paths.config)), RunOptions(overwrite=overwrite))
    with open_result(paths.result) as cube, replacing(paths.well) as draft:
        well = well_log(field, cube)
        well.to_csv(draft, index=False)
    with replacing(paths.picture) as draft:
        draw(paths.result, well, draft)
    with open_result(paths.result) as cube, replacing(paths.report) as draft:
        draft.write_bytes(page_of(subject_of(cube, None, None, None), None).html())
    return paths
