"""Compressed output with two workers, beside `to_netcdf` of the same result.

Both use the shuffle filter and deflate at level 1, in chunks of the same shape.
"""

from pathlib import Path

from _jobs import Cost, make_input, measure, python, run, side_by_side, workspace

TO_NETCDF = """
import dask, petro2seis as p2s
dask.config.set(num_workers=2)
cubes = p2s.convert(p2s.open_grid({source!r}), p2s.load_config("recipe.yaml"))
deflate = dict(zlib=True, complevel=1, shuffle=True, chunksizes=(1, 250, 1000))
cubes.to_netcdf("out.nc", encoding=dict.fromkeys(cubes.data_vars, deflate))
"""
sizes = {}


def sized(name: str, command: list[str]) -> Cost:
    cost = measure(command)
    sizes[name] = Path("out.nc").stat().st_size
    return cost


with workspace(__doc__, millions=60) as options:
    source = make_input(options.millions)
    measure(run(make_input(1)))  # compiles
    cases = {
        "to_netcdf": lambda: sized("theirs", python(TO_NETCDF.format(source=source))),
        "run": lambda: sized("ours", run(source, "--set=output.compression=zlib")),
    }
    theirs, ours = side_by_side(cases, options.repeats)
    print(f"speed against to_netcdf: {theirs.seconds / ours.seconds:.2f} (target: at least 1.7)")
    print(f"size against to_netcdf: {sizes['ours'] / sizes['theirs']:.3f}")
