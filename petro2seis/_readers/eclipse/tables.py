"""What the tables in an INIT file tell."""

import numpy as np

from petro2seis._readers.eclipse.records import Record


def layout(init: dict[str, Record], items: slice) -> list[int]:
    """Items of TABDIMS: where tables start in TAB, from 1, and their sizes. Zeros if unknown."""
    if "TAB" not in init or "TABDIMS" not in init or init["TABDIMS"].length < items.stop:
        return [0] * (items.stop - items.start)
    return init["TABDIMS"].numbers()[items].tolist()


def lacks_pvt(init: dict[str, Record]) -> bool:
    """Whether OPM Flow marked all PVT tables as absent, as it does in a storage run."""
    return set(layout(init, slice(1, 20))) == {1}


def connate_water(init: dict[str, Record]) -> np.ndarray | None:
    """The first water saturation of each saturation region's table."""
    start, rows, tables = layout(init, slice(20, 23))
    if min(start, rows, tables) < 1 or start - 1 + rows * tables > init["TAB"].length:
        return None
    saturations = init["TAB"].numbers(slice(start - 1, start - 1 + rows * tables))
    first, second = saturations[::rows], saturations[1::rows]
    is_table = rows > 1 and ((first >= 0) & (first < second) & (second <= 1)).all()
    return first if is_table else None
