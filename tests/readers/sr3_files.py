"""Small SR3 files, written from a dictionary of their arrays."""

import h5py
import numpy as np

SHAPE = NK, NJ, NI = 3, 2, 4
CELLS = NK * NJ * NI
FIRST, LAST = "SpatialProperties/000000", "SpatialProperties/000007"
GRID = f"{FIRST}/GRID"
NUMBER = np.arange(CELLS, dtype=float)

SI = {2: "K", 3: "kPa", 4: "m", 5: "m3", 6: "m2", 7: "kg", 9: "kPa-day", 11: "m3", 12: "m3"}
FIELD = {2: "R", 3: "psi", 4: "ft", 5: "ft3", 6: "darcy", 7: "lb", 9: "cp", 11: "bbl", 12: "ft3"}
_GAINS = [
    *[(3, "kPa", 1), (3, "psi", 6.894757), (3, "kg/cm2", 98.0665), (4, "m", 1), (4, "ft", 0.3048)],
    *[(each, "m3", 1) for each in (5, 11, 12)],
    *[(each, "ft3", 0.02831684659) for each in (5, 12)],
    *[(11, "bbl", 0.1589873), (7, "kg", 1), (7, "lb", 0.4535924), (9, "kPa-day", 8.64e10)],
]
_DIMENSIONS = {"PRES": "3|", "TEMP": "2|", "BLOCKPVOL": "5|", "VISW": "9|", "RS": "12|-11|"}
_DIMENSIONS |= {f"MASDEN{phase}": "7|-5|" for phase in "WOG"}


def table(rows, **columns):
    return np.array(rows, [(name.replace("_", " "), kind) for name, kind in columns.items()])


def units_table(units):
    rows = [(index, unit, "never used") for index, unit in units.items()]
    return table(rows, Index="u1", Internal_Unit="S20", Output_Unit="S20")


def components(*names):
    return {"General/ComponentTable": table([(name,) for name in names], Name="S20")}


def corners(upward=False):
    """On (k, j, i, k_side, j_side, i_side, xyz): beds 10 thick, that dip along i and j."""
    k, j, i, k_side, j_side, i_side = np.indices((*SHAPE, 2, 2, 2))
    x, y = 100.0 * (i + i_side), 50.0 * (j + j_side)
    layer = NK - 1 - k if upward else k
    return np.stack([x, y, 2000 + 10.0 * (layer + k_side) + 0.02 * x + 0.1 * y], axis=-1)


def geometry(way, upward=False):
    points = corners(upward)
    arrays = {
        "BLOCKDEPTH": points[..., 2].mean(axis=(3, 4, 5)),
        "BLOCKSIZE": np.tile([100.0, 50, 10], CELLS),
        "IGNTGT": [1 if way == "blocks" else 12],
    }
    if way == "nodes":
        arrays["NODES"] = points
        arrays["BLOCKS"] = np.arange(1, 8 * CELLS + 1).reshape(-1, 8)[:, [0, 1, 3, 2, 4, 5, 7, 6]]
    elif way == "pillars":
        j, i, end = np.indices((NJ + 1, NI + 1, 2))
        arrays["COORD"] = np.stack([100.0 * i, 50.0 * j, 3000.0 * end], axis=-1)
        arrays["ZCORN"] = points[..., 2].transpose(0, 3, 1, 4, 2, 5)
    elif way.startswith("shared"):
        k, j, i = np.indices((NK + 1, NJ + 1, NI + 1))
        k = NK - k if upward != (way == "shared, reversed") else k
        nodes = 100.0 * i, 50.0 * j, 2000 + 10.0 * k + 2 * i + 5 * j
        arrays |= {f"{axis}CORNCRCN": each for axis, each in zip("XYZ", nodes, strict=True)}
    return {f"{GRID}/{name}": np.ravel(values) for name, values in arrays.items()}


def run(way="blocks", upward=False, units=SI):
    """An oil-water run with two dates, whose values count the cells."""
    gains = [(*row, 0) for row in _GAINS]
    return geometry(way, upward) | {
        "General/UnitsTable": units_table(units),
        "General/UnitConversionTable": table(
            gains, Dimensionality="i1", Unit_Name="S20", Gain="f8", Offset="f8"
        ),
        "General/NameRecordTable": table(
            [*[(*row, "p") for row in _DIMENSIONS.items()], ("TRANCON", "", " ")],
            Keyword="S20",
            Dimensionality="S18",
            Packing="S4",
        ),
        "General/MasterTimeTable": table(
            [(0, 20300101), (3, 20300201), (7, 25300301.25)], Index="u4", Date="f8"
        ),
        f"{GRID}/IGNTID": [NI],
        f"{GRID}/IGNTJD": [NJ],
        f"{GRID}/IGNTKD": [NK],
        f"{GRID}/IGNTNC": [0, CELLS],
        f"{GRID}/IPSTCS": np.arange(1, CELLS + 1),
        f"{GRID}/BLOCKPVOL": 50_000 * (0.1 + NUMBER / 200),
        f"{FIRST}/POR": 0.1 + NUMBER / 200,
        f"{FIRST}/PRES": 20_000 + NUMBER,
        f"{LAST}/PRES": 21_000 + NUMBER,
        **at_both_dates(SW=0.3, SO=0.7),
    }


def at_both_dates(count=CELLS, **arrays):
    return {
        f"{step}/{name}": np.broadcast_to(np.float32(values), count)
        for step in (FIRST, LAST)
        for name, values in arrays.items()
    }


def write(path, arrays, kdir="DOWN"):
    """A value of None leaves the array out, and a dictionary holds the keywords that create it."""
    with h5py.File(path, "w") as file:
        file.attrs["SR3 Version"] = np.bytes_("1.0.8")
        for name, values in arrays.items():
            if isinstance(values, dict):
                file.create_dataset(name, **values)
            elif values is not None:
                file[name] = values
        if GRID in file:
            file[GRID].attrs["KDIR"] = np.bytes_(kdir)
    return path
