"""Write the synthetic field and its configuration, convert it and draw it."""

from importlib.resources import files
from pathlib import Path
from typing import NamedTuple

import resfo

from petro2seis._base.caller import argument
from petro2seis._base.errors import InputError, log
from petro2seis._base.target import check_target, replacing
from petro2seis._config.load import load_config
from petro2seis._demo.field import make_field
from petro2seis._demo.overburden import horizons
from petro2seis._demo.picture import draw
from petro2seis._demo.simulator import grid_records, restart_records, static_records
from petro2seis._demo.wells import CREST_WELL, FLANK_WELL, las_text, survey, well_log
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
    "FIELD.EGRID": "the reservoir model as a simulator run: its grid",
    "FIELD.INIT": "the run's rock",
    "FIELD.UNRST": "the run's pressures and saturations",
    "crest.las": "the logs of a second well",
    "crest_survey.csv": "that well's deviation survey",
}


class DemoFiles(NamedTuple):
    """The files of the demo, in the order of `CONTENTS`. Programs unpack the first eight."""

    reservoir: Path
    config: Path
    result: Path
    picture: Path
    report: Path
    well: Path
    top_silt: Path
    base_silt: Path

    @property
    def egrid(self) -> Path:
        """The grid of the simulator run."""
        return self.reservoir.with_name("FIELD.EGRID")

    @property
    def init(self) -> Path:
        """The run's rock."""
        return self.reservoir.with_name("FIELD.INIT")

    @property
    def restart(self) -> Path:
        """The run's pressures and saturations."""
        return self.reservoir.with_name("FIELD.UNRST")

    @property
    def crest_well(self) -> Path:
        """The logs of the second well."""
        return self.reservoir.with_name("crest.las")

    @property
    def crest_survey(self) -> Path:
        """That well's deviation survey."""
        return self.reservoir.with_name("crest_survey.csv")


def make_demo(folder: Path, *, overwrite: bool = False) -> DemoFiles:
    """Fill `folder` with `CONTENTS`."""
    targets = [folder / name for name in CONTENTS]
    paths = DemoFiles(*targets[: len(DemoFiles._fields)])
    if not overwrite and (taken := [path.name for path in targets if path.exists()]):
        raise InputError(
            f"{folder} already holds {', '.join(taken)}. "
            f"Choose another folder, or replace them with {argument('overwrite', True)}."
        )
    is_new = not folder.exists()
    for path in targets:
        check_target(path, overwrite=overwrite)
    log.info("Writing a synthetic field to %s", folder)
    field = make_field()
    write(field, paths.reservoir, overwrite=overwrite)
    if is_new:  # a folder that was there may hold the user's own work
        (folder / ".gitignore").write_text("*\n", "utf-8")
    for path, records in (
        (paths.egrid, grid_records(field)),
        (paths.init, static_records(field)),
        (paths.restart, restart_records(field)),
    ):
        with replacing(path) as draft:
            resfo.write(draft, list(records))
    for path, points in zip((paths.top_silt, paths.base_silt), horizons(), strict=True):
        with replacing(path) as draft:
            points.to_csv(draft, sep=" ", index=False)
    with replacing(paths.config) as draft:
        draft.write_bytes(files("petro2seis._demo").joinpath("field.yaml").read_bytes())
    execute(RunRequest(load_config(paths.config)), RunOptions(overwrite=overwrite))
    with open_result(paths.result) as cube:
        well, crest_well = (well_log(field, cube, plan) for plan in (FLANK_WELL, CREST_WELL))
    for path, table in ((paths.well, well), (paths.crest_survey, survey(CREST_WELL))):
        with replacing(path) as draft:
            table.to_csv(draft, index=False)
    with replacing(paths.crest_well) as draft:
        draft.write_text(las_text(crest_well, CREST_WELL), "utf-8")
    with replacing(paths.picture) as draft:
        draw(paths.result, well, draft)
    with open_result(paths.result) as cube, replacing(paths.report) as draft:
        draft.write_bytes(page_of(subject_of(cube, None, None, None), None).html())
    return paths
