"""petro2seis calibrate"""

import json
from pathlib import Path
from typing import TYPE_CHECKING, Any

import click

from petro2seis._base.errors import InputError, log, warn
from petro2seis._cli.options import read_config, with_settings

if TYPE_CHECKING:
    from petro2seis._calibrate.calibration import Calibration
    from petro2seis._config.config import Config
    from petro2seis._config.document import Document


@click.command()
@click.argument("config")
@click.option(
    "--well",
    "wells",
    required=True,
    multiple=True,
    type=Path,
    metavar="FILE",
    help="A LAS or CSV log, or a table of cores. May be repeated.",
)
@click.option(
    "--fit",
    "keys",
    multiple=True,
    metavar="KEY[=LOW:HIGH]",
    help="A number, or all those of a model, table or expression. May be repeated.",
)
@click.option("-o", "--output", type=Path, metavar="FITTED.yaml", help="Without it, only report.")
@click.option(
    "--at-well",
    multiple=True,
    metavar="NAME=VALUE",
    help="A measured property, a variable or a key, for the wells alone: vp=DT, clay=VSH.",
)
@with_settings("Override a key, in the fit and in the fitted file.")
@click.option("--facies", metavar="NAME", help="Take every row as this facies.")
@click.option("--where", metavar="EXPRESSION", help="Use only these rows, as in 'CALI < 10'.")
@click.option("--group", metavar="COLUMN", help="Rows that belong together, such as one plug's.")
@click.option(
    "--anchor",
    metavar="PRESSURE",
    help="For stress laws: start each group from its velocities at this effective pressure.",
)
@click.option(
    "--rank",
    metavar="FACIES[.STAGE][=MODELS]",
    help="Fit and rank the candidate models. With -o, write the best.",
)
@click.option(
    "--loss",
    type=click.Choice(["soft_l1", "cauchy", "linear"]),
    default="soft_l1",
    help="cauchy heeds outliers less than the default, soft_l1; linear is least squares.",
)
@click.option("--plot", type=Path, metavar="FILE", help="PNG, PDF or SVG. Default: FITTED.png.")
@click.option("--json", "as_json", is_flag=True, help="Report as JSON.")
@click.option("--overwrite", is_flag=True, help="Replace existing files.")
def command(
    config: str,
    wells: tuple[Path, ...],
    keys: tuple[str, ...],
    output: Path | None,
    at_well: tuple[str, ...],
    settings: tuple[str, ...],
    anchor: str | None,
    rank: str | None,
    loss: str,
    plot: Path | None,
    as_json: bool,
    overwrite: bool,
    **rows: str | None,
) -> None:
    """Fit numbers of a configuration to well logs or cores."""
    from petro2seis._calibrate import calibration, ranking, summary
    from petro2seis._calibrate.wells import AtWell

    if not keys and not rank:
        raise InputError(
            "say what to fit, as in --fit facies.sand.elastic.coordination_number, or compare "
            "models with --rank FACIES"
        )
    given = read_config(config, (), settings)
    plot = plot or (output.with_name(f"{output.stem}.png") if output and output.name else None)
    _check_targets(given, wells, output, plot, overwrite)
    document = given.document
    contest = ranking.parse_contest(rank, document) if rank else None
    started, parameters = calibration.starting(document, keys)
    told = AtWell.parse(at_well, **rows)
    samples = calibration.read_samples(started, wells, told, _pressure(anchor))

    found: dict[str, Any] = {}
    texts = []
    if contest:
        found["ranking"] = ranking.rank(contest, document, samples, keys, loss)
        texts.append(summary.ranking_text(found["ranking"]))
        best = found["ranking"]["models"][0]
        document = contest.entered(document, best["model"])
        own = [name for name in best["parameters"] if name.startswith(contest.key)]
        parameters = calibration.starting(document, [*own, *keys])[1]
    if not contest or output or plot:
        result = calibration.calibrate(document, samples, parameters, loss)
        found |= summary.summary(result)
        texts.append(summary.calibration_text(found))
        _write(result, document, output, plot)
    click.echo(json.dumps(found, indent=2) if as_json else "\n\n".join(texts))


def _pressure(text: str | None) -> float | None:
    from petro2seis._base.units import quantity

    try:
        return None if text is None else quantity(text, "MPa")
    except InputError as error:
        raise InputError(f"--anchor: {error}") from None


def _check_targets(
    config: "Config", wells: tuple[Path, ...], output: Path | None, plot: Path | None, replace: bool
) -> None:
    from petro2seis._base.target import check_target
    from petro2seis._calibrate.pictures import check_format

    inputs = [*wells, *config.input.path, *config.files(), *filter(None, [config.document.path])]
    if output and plot and output.resolve() == plot.resolve():
        raise InputError(f"{output} cannot hold both the configuration and the picture")
    for path in filter(None, [output, plot and check_format(plot)]):
        check_target(path, overwrite=replace, inputs=inputs)


def _write(
    result: "Calibration", document: "Document", output: Path | None, plot: Path | None
) -> None:
    from petro2seis._base.target import replacing
    from petro2seis._calibrate.fitted_file import fitted_text
    from petro2seis._calibrate.pictures import draw_calibration
    from petro2seis._config.config import read_config
    from petro2seis._config.load import all_faults

    if plot:
        draw_calibration(result, plot)
        log.info("wrote %s", plot)
    if output:
        fitted = document.overridden(result.overrides, "--fit")
        wells = ", ".join(well.title for well in result.samples.wells)
        remarks = [f"Fitted by petro2seis calibrate to {wells}:"]
        remarks += [f"  {each.name}, from {each.start:.6g}" for each in result.parameters]
        with replacing(output) as draft:
            draft.write_text(fitted_text(fitted, output.expanduser(), remarks), encoding="utf-8")
        log.info("wrote %s", output)
        for fault in all_faults(read_config(fitted)):
            warn(f"{output} will not run until this is mended: {fault}")
