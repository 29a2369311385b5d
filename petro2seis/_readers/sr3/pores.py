"""The porosity, net-to-gross and pore volume of the main grid's cells."""

from math import prod

import numpy as np

from petro2seis._base.errors import InputError, log, warn
from petro2seis._readers.sr3.cells import Sr3Cells
from petro2seis._readers.sr3.file import Sr3File
from petro2seis._readers.sr3.layout import Sr3Layout


def _ratio(above: np.ndarray, below: np.ndarray) -> np.ndarray:
    return np.divide(above, below, out=above * 0, where=below != 0)


class Sr3Pores:
    """`rock` has the path of each array that the first step or its GRID holds."""

    def __init__(
        self, file: Sr3File, layout: Sr3Layout, cells: Sr3Cells, rock: dict[str, str]
    ) -> None:
        self._file, self._layout, self._cells, self._rock = file, layout, cells, rock
        self._is_refined = len(layout.sizes) > 1
        self.volume = self._of_parts("BLOCKPVOL")
        self.has_parts = layout.is_dual or self._is_refined
        if self.has_parts and (self.volume is None or not (self.volume >= 0).all()):
            raise InputError(
                f"{file.path}: dual porosity and refinements need the pore volumes in BLOCKPVOL, "
                "which are missing or damaged"
            )

    def _of_parts(self, keyword: str) -> np.ndarray | None:
        if keyword not in self._rock:
            return None
        values = self._file.numbers(self._rock[keyword], len(self._layout.blocks))
        return values[self._cells.slots].astype(np.float64)

    def _sum(self, values: np.ndarray) -> np.ndarray:
        return self._cells.over_parts(np.add, values)

    def _weights(self) -> np.ndarray:
        """What each part counts in a cell's net-to-gross: its bulk, or 1 for the matrix alone."""
        layout, cells = self._layout, self._cells
        if not self._is_refined:
            return (np.diff(cells.hosts, prepend=-1) > 0).astype(float)
        sizes = self._file.numbers(f"{layout.group}/BLOCKSIZE", 3 * layout.places)
        return sizes.reshape(-1, 3)[layout.blocks[cells.slots]].prod(axis=1, dtype=float)

    def fractions(self) -> dict[str, np.ndarray]:
        """POR, which is that of the net rock, and NET/GROSS, as far as the file tells them."""
        weights, net = self._weights(), self._of_parts("NET/GROSS")
        found = {}
        if net is not None:
            found["NET/GROSS"] = _ratio(self._sum(weights * net), self._sum(weights))
            weights = weights * net if self._is_refined else weights
        if (stored := self._of_parts("POR")) is not None:
            found["POR"] = self._total(stored, weights)
        elif (of_bulk := self._from_volumes()) is not None:
            found["POR"] = _ratio(of_bulk, found.get("NET/GROSS", np.ones(())))
        return found

    def _total(self, porosity: np.ndarray, weights: np.ndarray) -> np.ndarray:
        if not self._layout.is_dual:
            return _ratio(self._sum(weights * porosity), self._sum(weights))
        # The matrix porosity refers to the volume that the fractures leave.
        is_fracture = self._layout.blocks[self._cells.slots] >= prod(self._layout.shape)
        fracture = self._sum(np.where(is_fracture, porosity, 0))
        return fracture + (1 - fracture) * self._sum(np.where(is_fracture, 0, porosity))

    def _from_volumes(self) -> np.ndarray | None:
        """Both volumes hold the deck's multipliers, which one from the geometry would lack."""
        name = next((each for each in ("MODBVOL", "BVOL") if each in self._rock), "")
        bulk = self._of_parts(name)
        if self.volume is None or bulk is None:
            warn(
                f"{self._file.path.name} has no POR, and no volumes that would give it. Add "
                "OUTSRF RES ALL to the deck, or give the porosity in the config."
            )
            return None
        log.info(
            f"{self._file.path.name} has no POR, so the porosity is BLOCKPVOL / {name}"
            + ("" if "NET/GROSS" in self._rock else ", with any net-to-gross left in it")
        )
        # A fracture's bulk is the whole cell.
        whole = self._cells.over_parts(np.maximum if self._layout.is_dual else np.add, bulk)
        return _ratio(self._sum(self.volume), whole)
