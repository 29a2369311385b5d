"""petro2seis synth"""

import math
import re
from pathlib import Path

import click

from petro2seis._base.errors import InputError
from petro2seis._cli.numbers import Numbers


@click.command()
@click.argument("cube", type=Path)
@click.option("-o", "--output", required=True, type=Path, metavar="OUT", help="A .nc or .sgy file.")
@click.option(
    "--wavelet",
    default="ricker:30",
    show_default=True,
    help="ricker:PEAK, ormsby:F1,F2,F3,F4 (Hz), or a file of times in ms and amplitudes.",
)
@click.option("--dt", type=Numbers(), default=2, show_default=True, metavar="MS", help="Sampling.")
@click.option(
    "--angles",
    default="0",
    show_default=True,
    metavar="A,B-C",
    help="Angles of incidence in degrees. A range gives a stack.",
)
@click.option("--no-attenuation", is_flag=True, help="Leave out the loss and dispersion of Qp.")
@click.option("--window", type=Numbers(2), metavar="FROM,TO", help="Keep only these times, in ms.")
@click.option(
    "--time-to-top",
    type=Numbers(),
    metavar="MS",
    help="Two-way time at the top of the cube. Default: the config's, or else 0.",
)
@click.option("--date", "dates", multiple=True, help="Repeat for several. Default: all.")
@click.option("--baseline", metavar="DATE", help="Of the differences. Default: the run's.")
@click.option("--scenario", metavar="NAME", help="A name or an index. Default: all.")
@click.option("--overwrite", is_flag=True, help="Replace existing files.")
def command(
    cube: Path,
    output: Path,
    wavelet: str,
    dt: float,
    angles: str,
    no_attenuation: bool,
    window: tuple[float, float] | None,
    time_to_top: float | None,
    dates: tuple[str, ...],
    baseline: str | None,
    scenario: str | None,
    overwrite: bool,
) -> None:
    """Make 1-D synthetic seismic for every column and date of a cube, or at a well."""
    from petro2seis._base.target import check_target
    from petro2seis._base.wording import in_bytes
    from petro2seis._export.synthetics import is_segy, write_synthetics
    from petro2seis._grid.result import files_behind
    from petro2seis._grid.states import pick_scenario
    from petro2seis._readers.result import open_result
    from petro2seis._seismic.synthetics import SynthSettings, synthesize
    from petro2seis._seismic.wavelets import parse_wavelet

    if dt < 0.01:
        raise InputError(f"--dt {dt:g} must be at least 0.01. It is in ms, not seconds.")
    if window and window[0] >= window[1]:
        raise InputError("--window needs the earlier time first")
    source = parse_wavelet(wavelet)
    survey = SynthSettings(source, dt, _stacks(angles), not no_attenuation, window, time_to_top)
    output = output.expanduser()
    with open_result(cube) as result:
        inputs = [*files_behind(result), *([str(source.file)] if source.file else [])]
        check_target(output, overwrite=is_segy(output) or overwrite, inputs=inputs)
        chosen = result if scenario is None else pick_scenario(result, scenario)
        traces = synthesize(chosen, survey, dates, baseline)
        written = write_synthetics(traces, output, overwrite=overwrite)
    for path in written:
        click.echo(f"{path} ({in_bytes(path.stat().st_size)})")
    sizes = ", ".join(f"{dim} {size}" for dim, size in traces["amplitude"].sizes.items())
    click.echo(f"amplitude ({sizes}) from {traces['twt'][0]:g} to {traces['twt'][-1]:g} ms")
    click.echo("Depth {top_depth:g} m is at {time_to_top:g} ms".format_map(traces.attrs))
    if "baseline" in traces.attrs:
        click.echo(f"Differences are from {traces.attrs['baseline']}")


def _stacks(text: str) -> tuple[tuple[float, ...], ...]:
    """For each trace, the angles that it averages, at most a degree apart."""
    stacks = []
    for part in text.split(","):
        match = re.fullmatch(r"\s*(\d+\.?\d*)\s*(?:-\s*(\d+\.?\d*)\s*)?", part)
        low, high = (float(match[1]), float(match[2] or match[1])) if match else (90, 90)
        if not low <= high < 90:
            raise InputError(
                f"--angles: '{part}' is not an angle below 90 degrees, or a range such as 5-15"
            )
        steps = math.ceil(high - low)
        stacks.append(tuple(low + (high - low) * n / max(steps, 1) for n in range(steps + 1)))
    if len({stack[0] + stack[-1] for stack in stacks}) < len(stacks):
        raise InputError(f"--angles {text}: two of these have the same middle angle")
    return tuple(sorted(stacks, key=lambda stack: stack[0] + stack[-1]))
