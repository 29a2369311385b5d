"""petro2seis map"""

from contextlib import ExitStack
from pathlib import Path
from typing import TYPE_CHECKING

import click

from petro2seis._base.errors import InputError, suggest
from petro2seis._cli.numbers import Numbers

if TYPE_CHECKING:
    import xarray as xr

_ATTRIBUTES = ("mean", "rms", "min", "max", "variance", "nrms", "correlation")


@click.command()
@click.argument("file", type=Path)
@click.option("-o", "--output", required=True, type=Path, metavar="OUT", help=".nc, .irap or .png")
@click.option("--horizon", required=True, metavar="H", help="A surface file, layer:K or a level.")
@click.option("--base", metavar="H", help="A second horizon, at which the window ends.")
@click.option("--shift", type=Numbers(), default=0, help="Move the horizons down, in m or ms.")
@click.option(
    "--window",
    type=Numbers(2),
    metavar="FROM,TO",
    help="Below the horizon. Default: 0,20 m, or -20,20 ms; with --base, 0,0.",
)
@click.option("--variable", metavar="NAME", help="Default: amplitude, or else vp.")
@click.option(
    "--attribute",
    metavar="A,B",
    help=f"Of {', '.join(_ATTRIBUTES)}. Default: mean in depth, rms in time.",
)
@click.option("--difference", is_flag=True, help="Subtract the baseline's map from each date's.")
@click.option("--trace", type=Numbers(2), metavar="EAST,NORTH", help="What to correlate with.")
@click.option("--date", "dates", multiple=True, help="Repeat for several. Default: all.")
@click.option("--baseline", metavar="DATE", help="For nrms and --difference. Default: the run's.")
@click.option("--scenario", metavar="NAME", help="A name or an index. Default: all.")
@click.option("--angle", type=Numbers(), help="Of synthetics. Default: all.")
@click.option("--cube", type=Path, help="For synthetics: convert horizons from depth with this.")
@click.option("--grid", type=Path, help="The model behind layer:K, if it has moved since the run.")
@click.option("--z", type=click.Choice(["down", "up"]), help="Which way a surface's values point.")
@click.option("--overwrite", is_flag=True, help="Replace an existing file.")
def command(
    file: Path,
    output: Path,
    horizon: str,
    base: str | None,
    shift: float,
    window: tuple[float, float] | None,
    variable: str | None,
    attribute: str | None,
    difference: bool,
    trace: tuple[float, float] | None,
    dates: tuple[str, ...],
    baseline: str | None,
    scenario: str | None,
    angle: float | None,
    cube: Path | None,
    grid: Path | None,
    z: str | None,
    overwrite: bool,
) -> None:
    """Map attributes in a window hung from a horizon, or between two.

    FILE is a result in depth, on a cube or on simulator cells, or synthetics in time.
    """
    from petro2seis._base.target import check_target
    from petro2seis._export.maps import kind_of, write_maps
    from petro2seis._grid.result import files_behind
    from petro2seis._grid.states import pick_scenario
    from petro2seis._readers.result import open_result
    from petro2seis._seismic.attributes import HorizonWindow
    from petro2seis._seismic.horizons import Horizons
    from petro2seis._seismic.samples import ColumnSamples

    with ExitStack() as files:
        result = files.enter_context(open_result(file))
        timed = "twt" in result.dims
        attributes = _attributes(attribute or ("rms" if timed else "mean"), trace, kind_of(output))
        others = [Path(each).expanduser() for each in (horizon, base, cube, grid) if each]
        inputs = [*files_behind(result), *(str(each) for each in others if each.exists())]
        output = check_target(output, overwrite=overwrite, inputs=inputs)
        result = result if scenario is None else pick_scenario(result, scenario)
        velocities = files.enter_context(open_result(cube)) if cube else None

        samples = ColumnSamples(_pick_angle(result, angle))
        horizons = Horizons(samples, velocities, grid, z)
        top, bottom = horizons.pair(horizon, base)
        above, below = window or ((0, 0) if base else (-20, 20) if timed else (0, 20))
        above, below = above + shift, below + shift
        name = variable or ("amplitude" if timed else "vp")
        maps = HorizonWindow(samples, name, top + above, bottom + below).maps(
            attributes, dates=dates, baseline=baseline, difference=difference, trace=trace
        )
    ends = ((horizon, above), (base or horizon, below))
    maps.attrs["window"] = " to ".join(horizons.describe(*end) for end in ends)
    write_maps(maps, output, overwrite=overwrite)
    click.echo(f"{output}: {maps.attrs['window']}")
    for name in list(map(str, maps.data_vars))[: len(attributes)]:
        values = maps[name]
        click.echo(
            f"{name}: {values.min():.5g} to {values.max():.5g}, "
            f"defined at {values.count().item():,} of {values.size:,} nodes"
        )


def _attributes(text: str, trace: tuple[float, float] | None, kind: str) -> list[str]:
    spelt = (word.replace("imum", "") for word in text.lower().replace(",", " ").split())
    names = list(dict.fromkeys(spelt)) or [text]
    for name in names:
        if name not in _ATTRIBUTES:
            raise InputError(f"there is no attribute '{name}'. {suggest(name, _ATTRIBUTES)}")
    if ("correlation" in names) != (trace is not None):
        raise InputError("--attribute correlation and --trace EAST,NORTH go together")
    if len(names) > 1 and kind != "netcdf":
        raise InputError("a surface or a picture holds one attribute. For several, write NetCDF.")
    return names


def _pick_angle(result: "xr.Dataset", angle: float | None) -> "xr.Dataset":
    if angle is None:
        return result
    angles = result["angle"].values.tolist() if "angle" in result.dims else []
    if angle not in angles:
        listed = ", ".join(f"{each:g}" for each in angles) or "none"
        raise InputError(f"--angle {angle:g} is not among the file's angles: {listed}")
    return result.isel(angle=[angles.index(angle)])
