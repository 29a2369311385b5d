"""What the sources share whose cells lie in stacks, with the same number of layers in each."""

from collections.abc import Sequence

import numpy as np

from petro2seis._cube.intervals import Intervals
from petro2seis._cube.sources.protocol import CellChunk, ModelWindow


class StackedSource:
    """Cells on (layer, j, i).

    The `selection` of its intervals is the (j, i) of each stack in use, and layer k of the stack
    in row s of it has the number s * layers + k. A cell's rank is its layer. So a gap under which
    the layers start again, as they do under a reverse fault, is no hole.
    """

    shape: tuple[int, int, int]
    extruded_along: tuple[int, ...] = ()

    @property
    def cells_a_line(self) -> int:
        """The number of layers."""
        return self.shape[0]

    def gather(self, intervals: Intervals, chunks: Sequence[CellChunk]) -> np.ndarray:
        """The values of whole stacks, on (variable, cell)."""
        gathered = self.gather_stacks(intervals.selection, chunks)
        return gathered.reshape(len(gathered), len(intervals.selection) * self.cells_a_line)

    def gather_stacks(self, stacks: np.ndarray, chunks: Sequence[CellChunk]) -> np.ndarray:
        """The values of the stacks with these (j, i), on (variable, stack, layer)."""
        variables = chunks[0].variables
        dtype = np.result_type(np.float32, *variables)
        gathered = np.empty((len(variables), len(stacks), self.cells_a_line), dtype)
        for chunk in chunks:
            first_layer, *first_stack = chunk.start
            layers, *stack_counts = chunk.variables[0].shape
            within = stacks - first_stack
            held = np.flatnonzero(((within >= 0) & (within < stack_counts)).all(axis=1))
            j, i = within[held].T
            for out, variable in zip(gathered, chunk.variables, strict=True):
                out[held, first_layer : first_layer + layers] = variable[:, j, i].T
        return gathered

    def has_rock(self) -> np.ndarray:
        """On (j, i): whether a stack has an active cell."""
        raise NotImplementedError

    def layer_corners(self, stacks: np.ndarray) -> np.ndarray:
        """Depths on (corner, top or base, stack, layer), and NaN for an inactive cell."""
        raise NotImplementedError

    def _whole_stacks(self, j: range, i: range, top: float, base: float) -> ModelWindow:
        return ModelWindow((range(self.cells_a_line), j, i), top, base)
