"""petro2seis synth"""

from pathlib import Path
from typing import Any

import click

from petro2seis._base.garbage import importing
from petro2seis._cli.numbers import Numbers


@click.command()
@click.argument("cube", type=Path)
@click.option(
    "-o",
    "--output",
    required=True,
    type=Path,
    metavar="OUT",
    help="The file to write: .nc or .sgy.",
)
@click.option(
    "--wavelet",
    metavar="WAVELET",
    help="The wavelet: ricker:PEAK or ormsby:F1,F2,F3,F4 in Hz, or a file of times in ms and "
    "amplitudes. Default: ricker:30.",
)
@click.option("--dt", type=Numbers(), metavar="MS", help="The time between samples. Default: 2.")
@click.option(
    "--angles",
    metavar="A,B-C",
    help="The angles of incidence in degrees. A range such as 20-30 gives a stack. Default: 0.",
)
@click.option("--no-attenuation", is_flag=True, help="Leave out the loss and dispersion of Qp.")
@click.option("--window", type=Numbers(2), metavar="FROM,TO", help="Keep only these times, in ms.")
@click.option(
    "--time-to-top",
    type=Numbers(),
    metavar="MS",
    help="The two-way time at the top of the cube. Default: the configuration's, or else 0.",
)
@click.option(
    "--align",
    is_flag=True,
    help="Also write amplitudes and differences from which the modelled time shift is removed.",
)
@click.option(
    "--noise",
    type=Numbers(),
    metavar="NRMS",
    help="Add noise that gives this NRMS between two surveys, as a fraction such as 0.2.",
)
@click.option("--seed", type=int, metavar="N", help="The seed of the random noise. Default: 0.")
@click.option(
    "--date",
    multiple=True,
    metavar="DATE",
    help="Use only this date: a date, first or last. May be repeated. Default: all.",
)
@click.option(
    "--baseline",
    metavar="DATE",
    help="The date that differences start from. Default: the run's baseline.",
)
@click.option(
    "--scenario",
    metavar="NAME",
    help="Use only this scenario, by name or position from 0. Default: all.",
)
@click.option("--overwrite", is_flag=True, help="Replace existing files.")
def command(cube: Path, no_attenuation: bool, **options: Any) -> None:
    """Make 1-D synthetic seismic for every column and date of a cube, or at a well.

    CUBE is a result of the command run, on a regular cube, a section or a well.

    \b
    Example:
      petro2seis synth demo/field.nc -o seismic.nc --date last --window 800,1200
    """
    with importing():
        from petro2seis._api.synth import synth
        from petro2seis._base.wording import in_bytes

    stated = {keyword: value for keyword, value in options.items() if value is not None}
    traces = synth(cube, attenuation=not no_attenuation, **stated)
    for path in traces.encoding["files"]:
        click.echo(f"{path} ({in_bytes(path.stat().st_size)})")
    sizes = ", ".join(f"{dim} {size}" for dim, size in traces["amplitude"].sizes.items())
    click.echo(f"amplitude ({sizes}) from {traces['twt'][0]:g} to {traces['twt'][-1]:g} ms")
    click.echo("Depth {top_depth:g} m is at {time_to_top:g} ms".format_map(traces.attrs))
    if "baseline" in traces.attrs:
        click.echo(f"Differences are from {traces.attrs['baseline']}")
