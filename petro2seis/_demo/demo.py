"""Write the synthetic field and its configuration, convert it and draw it."""

from importlib.resources import files
from pathlib import Path

from petro2seis._base.errors import InputError, log
from petro2seis._base.target import check_target, replacing
from petro2seis._config.load import load_config
from petro2seis._demo.field import make_field
from petro2seis._demo.picture import draw
from petro2seis._netcdf.write import write
from petro2seis._report.report import write_report
from petro2seis._run.job import RunRequest
from petro2seis._run.run import RunOptions, execute

CONTENTS = {
    "reservoir.nc": "the reservoir model",
    "field.yaml": "its configuration, with comments",
    "field.nc": "the cube of Vp, Vs, density, Qp and Qs",
    "field.png": "a section through the cube",
    "report.html": "a report on the cube, for a browser",
}


def make_demo(folder: Path, *, overwrite: bool = False) -> None:
    """Fill `folder` with `CONTENTS`."""
    if taken := [name for name in CONTENTS if (folder / name).exists() and not overwrite]:
        raise InputError(
            f"{folder} already holds {', '.join(taken)}. "
            "Choose another folder, or replace them with --overwrite."
        )
    for name in CONTENTS:
        check_target(folder / name, overwrite=overwrite)
    log.info("Writing a synthetic field to %s", folder)
    write(make_field(), folder / "reservoir.nc", overwrite=overwrite)
    with replacing(folder / "field.yaml") as draft:
        draft.write_bytes(files("petro2seis._demo").joinpath("field.yaml").read_bytes())
    execute(RunRequest(load_config(folder / "field.yaml")), RunOptions(overwrite=overwrite))
    with replacing(folder / "field.png") as draft:
        draw(folder / "field.nc", draft)
    write_report(folder / "field.nc", folder / "report.html", overwrite=overwrite)
