"""petro2seis.demo"""

from pathlib import Path

from petro2seis._api.arguments import PathLike
from petro2seis._demo.demo import DemoFiles, make_demo


def demo(folder: PathLike = "petro2seis-demo", *, overwrite: bool = False) -> DemoFiles:
    """Make a synthetic field, convert it and draw it.

    The field is a faulted anticline of channel sands and shale, with a gas cap over oil, at three
    dates of a waterflood. It has a dipping overburden and two deviated wells, and it also
    comes as the files of a simulator run.

    Parameters
    ----------
    folder
        The folder for its files, which take about 90 MB.
    overwrite
        Whether to replace the files of an earlier demo.

    Returns
    -------
    The paths of the files, as `reservoir`, `config`, `result`, `picture`, `report`, `well`,
    `top_silt`, `base_silt`, `egrid`, `init`, `restart`, `crest_well` and `crest_survey`.

    Examples
    --------
    >>> import petro2seis as p2s
    >>> files = p2s.demo("demo")
    >>> files.config.name, files.result.name
    ('field.yaml', 'field.nc')
    """
    return make_demo(Path(folder).expanduser(), overwrite=overwrite)
