"""The public `init`."""

from collections.abc import Mapping, Sequence
from pathlib import Path
from typing import Any

from petro2seis._api.arguments import PathLike, as_list
from petro2seis._api.open_well import HeadSources, placings
from petro2seis._base.caller import argument
from petro2seis._base.errors import InputError
from petro2seis._base.target import check_target, replacing
from petro2seis._base.units import quantity
from petro2seis._config.config import Config, read_config
from petro2seis._config.document import Document
from petro2seis._inspect.opening import opened
from petro2seis._inspect.starter import Starter
from petro2seis._inspect.wells import read_given_well
from petro2seis._readers.open import GridSource


def init(
    source: GridSource,
    output: PathLike | None = None,
    *,
    wells: PathLike | Sequence[PathLike] = (),
    survey: PathLike | Sequence[PathLike | None] | None = None,
    head: HeadSources = None,
    water_depth: float | PathLike | None = None,
    set: Mapping[str, Any] | None = None,
    overwrite: bool = False,
) -> Config:
    """Make a commented configuration that runs on a reservoir model or a well as it is.

    What the source cannot tell gets a typical value, marked GUESS.

    Parameters
    ----------
    source
        A file, a list of files to merge, a Dataset or a DataFrame. For one in memory the
        configuration has no `input.path`, so pass the source along with it.
    output
        A YAML file to write. Without it, nothing is written.
    wells
        Files of logs. The frame is fitted to their rows in the reservoir, and the one that covers
        most of the overburden builds that part of a cube.
    survey, head
        The wells' surveys and heads, given as for `open_well`, with one item for each well. None
        skips a well.
    water_depth
        In m, or the file of a surface; 0 on land. The configuration then makes a solver's cube.
    set
        What a file leaves unsaid, by its dotted key under `input`: {"grid.shape": [150, 200, 1]}.
    overwrite
        Replace an existing output.

    Returns
    -------
    Config
        Pass it to `check`, `run` or `convert`. It displays as its YAML, which `str` gives too.

    Examples
    --------
    This uses the files that `demo` makes.

    >>> import petro2seis as p2s
    >>> config = p2s.init("demo/reservoir.nc")
    >>> "GUESS" in str(config)
    True
    >>> result = p2s.convert("demo/reservoir.nc", config)
    """
    path, sea_bed, files = None, _sea_bed(water_depth), as_list(wells)
    places = placings(len(files), survey, head)
    given = [read_given_well(*pair) for pair in zip(files, places, strict=True)]
    with opened(source, set, refined=True) as model:
        if output is not None:
            inputs = [*model.paths, *model.grid.attrs.get("source_files", "").splitlines()]
            inputs += [file for well in given for file in (well.path, well.survey) if file]
            inputs += [sea_bed] if isinstance(sea_bed, Path) else []
            path = check_target(output, overwrite=overwrite, inputs=inputs)
        starter, frames = Starter(model, path, sea_bed, given), {}
        if starter.logs.tables:
            from petro2seis._calibrate.first_fit import fitted_frames  # SciPy is slow to import

            frames = fitted_frames(starter.logs)
        text = starter.text(frames)
    if path:
        with replacing(path) as draft:
            draft.write_text(text, encoding="utf-8")
    return read_config(Document.from_text(text, path))


def _sea_bed(water_depth: float | PathLike | None) -> float | Path | None:
    """A depth in m, or the path of a surface."""
    if water_depth is None:
        return None
    if (path := Path(str(water_depth)).expanduser()).is_file():
        return path
    try:
        depth = quantity(str(water_depth), "m")
    except InputError:
        depth = -1
    if not depth >= 0:
        raise InputError(
            f"{argument('water_depth', water_depth)} is neither a file nor a depth. Give metres "
            "below sea level, 0 on land, or the file of a surface."
        )
    return depth
