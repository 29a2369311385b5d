"""The size of an SR3 grid, and the cell that each stored value belongs to."""

from math import prod
from typing import NamedTuple

import numpy as np

from petro2seis._base.errors import InputError
from petro2seis._readers.limits import MAX_SR3_CELLS, checked_shape
from petro2seis._readers.sr3.file import Sr3File
from petro2seis._readers.sr3.steps import Sr3Step

CARTESIAN, _RADIAL, CORNER_POINT = 1, 2, 12
_MOST_NESTED = 20
_AS_VTK = "Convert its cells to VTK XML (.vtu), which is read."


class Sr3Layout(NamedTuple):
    """The file numbers all its blocks: the main grid's, then fractures or refinements."""

    group: str
    kind: int
    sizes: list[tuple[int, int, int]]
    """(nk, nj, ni) of the main grid and of each refinement."""
    blocks: np.ndarray
    """For each stored value, its block."""
    hosts: np.ndarray
    """For each, the cell of the main grid that it is, or lies in, with K as in the file."""
    is_used: np.ndarray
    """For each, whether it is active and not replaced by a refinement."""
    is_dual: bool

    @property
    def shape(self) -> tuple[int, int, int]:
        return self.sizes[0]

    @property
    def places(self) -> int:
        """How many blocks have a geometry. Fractures share that of their matrix."""
        return sum(map(prod, self.sizes))


def _grid_group(file: Sr3File, steps: list[Sr3Step]) -> str:
    groups = [step.members["GRID"] for step in steps if "GRID" in step.members]
    if not groups:
        raise InputError(f"{file.path} has no group GRID, and so no cells. Is the file whole?")
    for group in groups[1:]:
        for name in {"IPSTCS", "IPSTAC", "IGNTNC"} & set(file.members(group)):
            first, later = (f"{each}/{name}" for each in (groups[0], group))
            length = file.length(first)
            if file.length(later) != length or not np.array_equal(
                file.numbers(first, length), file.numbers(later, length)
            ):
                raise InputError(
                    f"{file.path}: the grid changes during the run, as with DYNAGRID or a later "
                    "REFINE. That is not supported: run with one grid throughout."
                )
    return groups[0]


def _kind(file: Sr3File, group: str) -> int:
    if {"ISGTPS", "SGCORX", "DFUCOX"} & set(file.members(group)):
        raise InputError(
            f"{file.path} has a discrete fracture network, which is not supported. {_AS_VTK}"
        )
    kind = next(iter(file.small(f"{group}/IGNTGT").tolist()), None)
    if kind not in (CARTESIAN, CORNER_POINT):
        name = "a radial grid" if kind == _RADIAL else "an unknown type of grid, perhaps radial"
        raise InputError(
            f"{file.path} has {name} (IGNTGT is {kind}). Only Cartesian and corner-point grids "
            f"are supported. {_AS_VTK}"
        )
    return int(kind)


def _sizes(file: Sr3File, group: str) -> list[tuple[int, int, int]]:
    counts = [file.small(f"{group}/IGNT{axis}D").tolist() for axis in "IJK"]
    if not counts[0] or len({len(each) for each in counts}) > 1:
        raise InputError(f"{file.path} is damaged: IGNTID, IGNTJD and IGNTKD give no grid size")
    sizes = [checked_shape(size, file.path, MAX_SR3_CELLS) for size in zip(*counts, strict=True)]
    if sum(map(prod, sizes)) > MAX_SR3_CELLS:
        raise InputError(
            f"{file.path}: its refinements are beyond the limit of {MAX_SR3_CELLS:,} cells"
        )
    return sizes


def _in_main_grid(
    file: Sr3File, group: str, blocks: np.ndarray, cells: int, total: int
) -> tuple[np.ndarray, np.ndarray]:
    """The host of each block, and whether the block has no refinement of its own."""
    parents = file.numbers(f"{group}/ICSTPB", total).astype(np.int64) - 1
    parents[:cells] = np.arange(cells)
    if ((parents < 0) | (parents >= total)).any():
        raise InputError(f"{file.path} is damaged: a parent in ICSTPB is out of range")
    hosts = blocks
    for _ in range(_MOST_NESTED):
        if (hosts := parents[hosts]).max() < cells:
            return hosts, ~np.isin(blocks, parents[cells:])
    raise InputError(f"{file.path} is damaged: the parents in ICSTPB do not lead to the main grid")


def read_layout(file: Sr3File, steps: list[Sr3Step]) -> Sr3Layout:
    """What is not supported is refused here, by its name."""
    group = _grid_group(file, steps)
    kind, sizes = _kind(file, group), _sizes(file, group)
    cells, places = prod(sizes[0]), sum(map(prod, sizes))
    total = int(file.small(f"{group}/IGNTNC").max(initial=0))
    if len(sizes) > 1 and total > places:
        raise InputError(
            f"{file.path} has dual porosity together with local refinements, MINC or SUBDOMAIN, "
            "which is not supported. Run it with DUALPOR or DUALPERM on the main grid alone."
        )
    if total not in (places, 2 * places):
        raise InputError(
            f"{file.path} has {total:,} blocks in {places:,} cells. It is damaged, or it uses "
            "MINC or SUBDOMAIN, which are not supported."
        )
    file.numbers(f"{group}/BLOCKDEPTH", places, first=0)  # before the size is trusted
    count = file.length(f"{group}/IPSTCS")
    if not 0 < count <= total:
        raise InputError(f"{file.path} is damaged: IPSTCS lists {count:,} of {total:,} blocks")
    blocks = file.indices(f"{group}/IPSTCS", count, total)
    if np.bincount(blocks).max() > 1:
        raise InputError(f"{file.path} is damaged: IPSTCS lists a block twice")
    is_used = np.ones(count, bool)
    if file.has(f"{group}/IPSTAC"):
        is_used = file.numbers(f"{group}/IPSTAC", count) != 0
    hosts = blocks % cells
    if len(sizes) > 1:
        hosts, is_leaf = _in_main_grid(file, group, blocks, cells, total)
        is_used &= is_leaf
    if not is_used.any():
        raise InputError(f"{file.path} has no active cell")
    return Sr3Layout(group, kind, sizes, blocks, hosts, is_used, is_dual=total > places)
