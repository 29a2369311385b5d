"""The public `calibrate`."""

import datetime
from collections.abc import Mapping, Sequence
from functools import partial
from pathlib import Path
from typing import Any

from petro2seis._api.arguments import PathLike, as_list, warn_of_idle_overwrite
from petro2seis._api.configuration import as_config
from petro2seis._api.open_well import HeadSources, SurveySources, files_among, placings
from petro2seis._api.ranges import Ranges, as_ranges
from petro2seis._base.caller import argument, command
from petro2seis._base.errors import InputError, log, warn
from petro2seis._base.target import check_target, is_same_file, replacing
from petro2seis._base.units import quantity
from petro2seis._base.wording import joined
from petro2seis._calibrate import ranking
from petro2seis._calibrate.calibration import Calibration, fit_wells, read_samples, starting
from petro2seis._calibrate.fit import Fit
from petro2seis._calibrate.fitted_file import fitted_text
from petro2seis._calibrate.from_grid import FieldValues
from petro2seis._calibrate.least_squares import LOSSES
from petro2seis._calibrate.wells import AtWell, as_well
from petro2seis._config.config import Config, read_config
from petro2seis._config.load import ConfigSource, all_faults
from petro2seis._readers.well.open import WellSource


def calibrate(
    config: ConfigSource,
    wells: WellSource | Sequence[WellSource],
    *,
    fit: Ranges = (),
    output: PathLike | None = None,
    at_well: Mapping[str, Any] | None = None,
    survey: SurveySources = None,
    head: HeadSources = None,
    from_grid: str | Sequence[str] = (),
    date: str | float | datetime.date | None = None,
    set: Mapping[str, Any] | None = None,
    facies: str | None = None,
    where: str | None = None,
    group: str | None = None,
    anchor: float | str | None = None,
    rank: str | None = None,
    loss: str = "soft_l1",
    plot: PathLike | None = None,
    overwrite: bool = False,
) -> Fit:
    """Fit numbers of a configuration to well logs or cores, or rank the models of a facies.

    Parameters
    ----------
    config
        A YAML file, the same content as a dict, or what `load_config` returns.
    wells
        Logs or tables of cores: files, DataFrames, or Datasets such as `open_well` gives.
    fit
        Dotted keys, each of a number or of a whole model, table or expression. Bounds are written
        "KEY=LOW:HIGH", or as a dict {KEY: (LOW, HIGH)} in which None is no bound.
    output
        A YAML file for the fitted configuration, with its comments kept.
    at_well
        What holds at the wells alone: the column of a measurement, a variable, an array of the
        field or a key, as in {"vp": "DT", "clay": "VSH"}. None leaves a measurement out.
    survey, head
        The wells' surveys and heads, given as for `open_well`, with one item for each well. None
        skips a well.
    from_grid
        What to take from the configuration's own grid along the wells: standard variables such as
        "pore_pressure" and "temperature", arrays, or "zone" for the facies of each cell.
    date
        The date of the grid, for `from_grid`. Default: the baseline.
    set
        Dotted keys to override, in the fit and in the fitted configuration.
    facies
        Take every row as this facies.
    where
        Use only the rows that meet this expression, such as "CALI < 10".
    group
        A column that marks the rows that belong together, such as one plug's.
    anchor
        For stress laws: each group starts from its velocities at this effective pressure, in MPa
        or with a unit.
    rank
        "FACIES[.STAGE][=MODEL,MODEL]": fit each candidate model, and go on with the best.
    loss
        "soft_l1", "cauchy", which heeds outliers less, or "linear" for least squares.
    plot
        A PNG, PDF or SVG file to draw. With an `output`, the default is its name with .png.
    overwrite
        Replace existing files.

    Returns
    -------
    Fit
        It displays as the report. `config` goes into `convert` or `run`, `dataset` holds the
        parameters and the predictions, `ranking` the ranked models, and `summary` the command's
        JSON. `figure()` draws it.

    Examples
    --------
    This uses the files that `demo` makes. In this example, a warning says that the rows outside
    the reservoir are left out.

    >>> import petro2seis as p2s
    >>> fit = p2s.calibrate(
    ...     "demo/field.yaml",
    ...     "demo/well.csv",
    ...     fit="facies.sand.elastic.coordination_number",
    ...     from_grid=["zone", "pore_pressure", "gas_saturation"],
    ... )
    >>> print(f"{fit.summary['parameters'][0]['fitted']:.1f}")
    8.4
    >>> result = p2s.convert("demo/reservoir.nc", fit.config)
    """
    warn_of_idle_overwrite(overwrite, output or plot)
    requests = as_ranges(fit, "fit")
    sources = [as_well(well) for well in as_list(wells)]
    _check_request(len(sources), requests, rank, loss)
    places = placings(len(sources), survey, head)
    sampled = [name.strip() for names in as_list(from_grid) for name in str(names).split(",")]
    if date is not None and not sampled:
        warn(f"{argument('date', date)} has no effect without {argument('from_grid')}.")
    draft = as_config(config, set)
    fitted_file = None if output is None else Path(output).expanduser()
    picture = None if plot is None else Path(plot).expanduser()
    if not picture and fitted_file and fitted_file.name:
        picture = fitted_file.with_name(f"{fitted_file.stem}.png")
    well_files = files_among([*sources, *(place.survey for place in places)])
    _check_targets(draft, well_files, fitted_file, picture, overwrite)

    document = draft.document
    contest = ranking.parse_contest(rank, document) if rank else None
    started, parameters = starting(document, requests)
    told = AtWell.of(at_well, facies=facies, where=where, group=group)
    field = FieldValues(started, sampled, date) if sampled else None
    samples = read_samples(started, sources, told, _pressure(anchor), places, field)
    ranked = None
    if contest:
        ranked = ranking.rank(contest, document, samples, requests, loss)
        best = ranked["models"][0]
        document = contest.entered(document, best["model"])
        own = [name for name in best["parameters"] if name.startswith(contest.key)]
        _, parameters = starting(document, [*own, *requests])
        if not (fitted_file or picture):
            return Fit(partial(fit_wells, document, samples, parameters, loss), ranked)
    calibration = fit_wells(document, samples, parameters, loss)
    if picture:
        _draw(calibration, picture)
    if fitted_file:
        _write(calibration, fitted_file)
    return Fit(calibration, ranked)


def _check_request(well_count: int, requests: list[str], rank: str | None, loss: str) -> None:
    if not requests and not rank:
        example = argument("fit", "facies.sand.elastic.coordination_number")
        raise InputError(
            f"say what to fit, as in {example}, or compare models with {argument('rank', 'FACIES')}"
        )
    if not well_count:
        raise InputError(f"{argument('wells', flag='--well')} is empty. Give at least one well.")
    if rank and not isinstance(rank, str):
        raise InputError(f"{argument('rank')} takes text, as in 'sand' or 'sand=soft_sand,han'")
    if loss not in LOSSES:
        raise InputError(f"{argument('loss', loss)}: the loss must be {joined(LOSSES, 'or')}")


def _pressure(anchor: float | str | None) -> float | None:
    try:
        return None if anchor is None else quantity(str(anchor), "MPa")
    except InputError as error:
        raise InputError(f"{argument('anchor', anchor)}: {error}") from None


def _check_targets(
    config: Config, wells: list[Path], output: Path | None, picture: Path | None, overwrite: bool
) -> None:
    if picture is None and output is None:
        return
    from petro2seis._calibrate.pictures import check_format  # matplotlib is slow to import

    if output and picture and is_same_file(output, picture):
        raise InputError(f"{output} cannot hold both the configuration and the picture")
    if picture:
        check_format(picture)
    for path in filter(None, [output, picture]):
        check_target(path, overwrite=overwrite, inputs=[*wells, *config.named_files()])


def _draw(calibration: Calibration, path: Path) -> None:
    from petro2seis._calibrate.pictures import calibration_figure, save

    save(calibration_figure(calibration), path)
    log.info("wrote %s", path)


def _write(calibration: Calibration, path: Path) -> None:
    wells = ", ".join(well.title for well in calibration.samples.wells)
    remarks = [f"Fitted by {command('calibrate')} to {wells}:"]
    for parameter in calibration.parameters:
        remarks.append(f"  {parameter.name}, from {parameter.start:.6g}")
    with replacing(path) as draft:
        draft.write_text(fitted_text(calibration.document, path, remarks), encoding="utf-8")
    log.info("wrote %s", path)
    for fault in all_faults(read_config(calibration.document)):
        warn(f"{path} will not run until this is mended: {fault}")
