"""petro2seis synth"""

from pathlib import Path
from typing import Any

import click

from petro2seis._cli.numbers import Numbers


@click.command()
@click.argument("cube", type=Path)
@click.option("-o", "--output", required=True, type=Path, metavar="OUT", help="A .nc or .sgy file.")
@click.option(
    "--wavelet",
    help="ricker:PEAK, ormsby:F1,F2,F3,F4 (Hz), or a file of times in ms and amplitudes. "
    "Default: ricker:30.",
)
@click.option("--dt", type=Numbers(), metavar="MS", help="Sampling. Default: 2.")
@click.option(
    "--angles",
    metavar="A,B-C",
    help="Angles of incidence in degrees. A range gives a stack. Default: 0.",
)
@click.option("--no-attenuation", is_flag=True, help="Leave out the loss and dispersion of Qp.")
@click.option("--window", type=Numbers(2), metavar="FROM,TO", help="Keep only these times, in ms.")
@click.option(
    "--time-to-top",
    type=Numbers(),
    metavar="MS",
    help="Two-way time at the top of the cube. Default: the config's, or else 0.",
)
@click.option("--align", is_flag=True, help="Add differences without the modelled time shift.")
@click.option("--noise", type=Numbers(), metavar="NRMS", help="Add noise. A fraction, such as 0.2.")
@click.option("--seed", type=int, metavar="N", help="Of the noise. Default: 0.")
@click.option("--date", multiple=True, help="Repeat for several. Default: all.")
@click.option("--baseline", metavar="DATE", help="Of the differences. Default: the run's.")
@click.option("--scenario", metavar="NAME", help="A name or an index. Default: all.")
@click.option("--overwrite", is_flag=True, help="Replace existing files.")
def command(cube: Path, no_attenuation: bool, **options: Any) -> None:
    """Make 1-D synthetic seismic for every column and date of a cube, or at a well."""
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
