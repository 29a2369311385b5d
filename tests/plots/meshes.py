"""Made-up meshes of one block of rock, 400 m east by 300 m north, from a depth of 1000 to 1040 m.

Its boxes are 100 by 100 by 20 m, and each is split into cells of one shape that share its values.
"""

import numpy as np
import xarray as xr

import petro2seis as p2s
from petro2seis._readers.mesh import mesh_coordinates

EAST, NORTH, TOP = 450_000, 6_780_000, 1000
_CORNERS = np.array([[0, 0, 0], [1, 0, 0], [1, 1, 0], [0, 1, 0]])
_CORNERS = np.vstack([_CORNERS, _CORNERS + np.array([0, 0, 1])])
_TETRAHEDRA = [[0, 6, a, b] for a, b in zip([1, 2, 3, 7, 4, 5], [2, 3, 7, 4, 5, 1], strict=True)]
SPLITS = {
    "hexahedra": (12, [[0, 1, 2, 3, 4, 5, 6, 7]]),
    "wedges": (13, [[0, 1, 2, 4, 5, 6], [0, 3, 2, 4, 7, 6]]),
    "pyramids": (14, [[0, 1, 2, 3, 6], [0, 1, 5, 4, 6], [0, 3, 7, 4, 6]]),
    "tetrahedra": (10, _TETRAHEDRA),
    "quadrilaterals": (9, [[0, 1, 5, 4]]),
    "triangles": (5, [[0, 1, 5], [0, 5, 4]]),
}
SOLID, FLAT = list(SPLITS)[:4], list(SPLITS)[4:]
RECIPE = {
    "facies": {"rock": {"elastic": {"model": "constant", "vp": "speed", "vs": 1000}}},
    "output": {"variables": ["vp", "vs", "rho"]},
}
RECIPE["facies"]["rock"]["density"] = 2000


def speed_of(i, j, k):
    """At the first date, in the box with these indices from 0. The second adds 50 m/s to k = 1."""
    return 2000.0 + 10 * i + 100 * j + 1000 * k


def mesh(shapes, *, rows=3, turn=0.0, layers=False):
    """Shuffled; "mixed" has every solid shape. `turn` is in degrees about the south-west corner."""
    boxes = np.array(list(np.ndindex(4, 1 if shapes in FLAT else rows, 2)))
    nodes = ((boxes[:, None] + _CORNERS) * [100.0, 100, 20]).reshape(-1, 3)
    place = (nodes[:, 0] + 1j * nodes[:, 1]) * np.exp(1j * np.radians(turn))
    nodes = np.column_stack([EAST + place.real, NORTH + place.imag, TOP + nodes[:, 2]])
    cells = []
    for n in range(len(boxes)):
        code, split = SPLITS[SOLID[n % 4] if shapes == "mixed" else shapes]
        cells += [[n, code, *(8 * n + np.array(own)), *[-1] * (8 - len(own))] for own in split]
    cells = np.random.default_rng(0).permutation(cells)
    box, codes, cell_nodes = cells[:, 0], cells[:, 1], cells[:, 2:]
    i, j, k = boxes[box].T
    indices = np.column_stack([k, j, i]) if layers else None
    coordinates = mesh_coordinates(nodes, cell_nodes, codes, "block", indices=indices)
    variables = {
        "speed": (("time", "cell"), [speed_of(i, j, k), speed_of(i, j, k) + 50 * k]),
        "porosity": ("cell", 0.2 + 0.01 * i),
    }
    dates = np.array(["2020-01-01", "2024-01-01"], "M8[ns]")
    return xr.Dataset(variables, coordinates | {"time": dates})


def result(shapes, **options):
    return p2s.convert(mesh(shapes, **options), RECIPE).compute()
