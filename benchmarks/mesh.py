"""A mesh of shuffled hexahedra: its cube beside that of the same corner-point grid, and its growth.

Times are of the processor, on one thread, from the cells in memory to the voxels. They include
the plan and the index. Memory is the most that this work allocates at once.
"""

import argparse
import statistics
import time
import tracemalloc
from math import sqrt

import dask
import numpy as np
import xarray as xr

from petro2seis._config.cube import CubeSection
from petro2seis._cube.plan import plan_cube
from petro2seis._cube.resample import resample
from petro2seis._dask import CHUNK_CELLS
from petro2seis._grid.corner_point import CELL_DIMS, CORNER_DIMS, PILLAR_DIMS
from petro2seis._readers.mesh import mesh_coordinates

LAYERS = 50
ROCK = {"vp": 3000, "vs": 1500, "rho": 2300, "qp": 60, "qs": 40}
SIDES = [(k, j, i) for k in (0, 1) for j, i in ((0, 0), (0, 1), (1, 1), (1, 0))]
Model = tuple[xr.Dataset, xr.Dataset]  # a grid, and its cells' properties


def twins(cells: float) -> tuple[Model, Model]:
    """Folded layers of 50 x 50 x 2 m cells between leaning pillars, in both forms."""
    n, random = round(sqrt(cells / LAYERS)), np.random.default_rng(0)
    k, j, i = np.indices((LAYERS + 1, n + 1, n + 1))
    z = 2000 + 2 * k + 20 * np.sin(i / 7) * np.cos(j / 5)
    nodes = np.stack([50 * i + 0.2 * z, 50 * j - 0.1 * z, z], axis=-1)
    windows = np.lib.stride_tricks.sliding_window_view(z, (2, 2, 2))
    shapes = {
        "pillars": (PILLAR_DIMS, np.stack([nodes[0], nodes[-1]], axis=2)),
        "corner_depth": (CORNER_DIMS, windows.transpose(0, 3, 1, 4, 2, 5).copy()),
    }
    values = {name: mean * random.uniform(0.9, 1.1, (LAYERS, n, n)) for name, mean in ROCK.items()}
    values["flags"] = np.zeros((LAYERS, n, n), np.uint16)

    order, numbers = random.permutation(LAYERS * n * n), random.permutation(z.size).reshape(z.shape)
    corners = [numbers[k : k + LAYERS, j : j + n, i : i + n].ravel()[order] for k, j, i in SIDES]
    shuffled = nodes.reshape(-1, 3)[np.argsort(numbers.ravel())]
    mesh = mesh_coordinates(shuffled, np.stack(corners, axis=1), 12, "the mesh")
    on_grid = xr.Dataset({name: (CELL_DIMS, each) for name, each in values.items()})
    on_mesh = xr.Dataset({name: ("cell", each.ravel()[order]) for name, each in values.items()})
    return (xr.Dataset(coords=shapes), on_grid), (xr.Dataset(coords=mesh), on_mesh)


def make_cube(model: Model, step: float) -> float:
    """The voxels are summed, and not kept."""
    grid, cells = model
    began = time.process_time()
    plan = plan_cube(grid, CubeSection(spacing=[step, step, 2]), chunk_cells=CHUNK_CELLS)
    cube = resample(cells.chunk(), plan, None, q_max=1000)
    dask.compute(cube["flags"].data.max(), scheduler="synchronous")
    return time.process_time() - began


def megabytes(model: Model, step: float) -> float:
    tracemalloc.start()
    make_cube(model, step)
    peak = tracemalloc.get_traced_memory()[1]
    tracemalloc.stop()
    return peak / 1e6


def median_times(models: list[Model], step: float, repeats: int) -> list[float]:
    rounds = [[make_cube(model, step) for model in models] for _ in range(repeats)]
    return [statistics.median(times) for times in zip(*rounds, strict=True)]


if __name__ == "__main__":
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--millions", type=float, default=1, help="millions of cells")
    parser.add_argument("--repeats", type=int, default=3, help="the median of these is shown")
    options = parser.parse_args()
    (grid, mesh), (_, tenth) = twins(options.millions * 1e6), twins(options.millions * 1e5)
    median_times(list(twins(1e4)), 50, 1)  # compiles
    for step in (50, 25):
        of_grid, of_mesh, of_tenth = median_times([grid, mesh, tenth], step, options.repeats)
        memory = megabytes(mesh, step), megabytes(tenth, step)
        print(f"voxels of {step} x {step} x 2 m")
        print(f"  corner points {of_grid:.2f} s; mesh {of_mesh:.2f} s and {memory[0]:.0f} MB")
        print(f"  mesh against corner points: {of_mesh / of_grid:.2f} (target: at most 3)")
        print(
            f"  ten times the cells: {of_mesh / of_tenth:.1f} times the time and "
            f"{memory[0] / memory[1]:.1f} times the memory (target: about 10)"
        )
