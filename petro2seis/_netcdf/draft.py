"""An output file while it is being written: its blocks, what is saved of them, and its end."""

import hashlib
import math
import uuid
import zlib
from concurrent.futures import ThreadPoolExecutor
from contextlib import closing
from functools import partial
from pathlib import Path
from typing import Any

import numpy as np
import xarray as xr

from petro2seis._dask import active_client, block_key, thread_count
from petro2seis._netcdf import header
from petro2seis._netcdf.blocks import OutputBlock, group_alike, list_blocks
from petro2seis._netcdf.journal import Journal
from petro2seis._netcdf.progress import Progress
from petro2seis._netcdf.storage import BlockFile, InPlace, WriteBack, assemble
from petro2seis._netcdf.tasks import BlockJob, run_jobs, worker_count


class Draft:
    """Blocks go to their own bytes of the file, or `in_parts` to files that are joined last."""

    def __init__(
        self,
        cubes: xr.Dataset,
        block_counts: Any,
        journal: Journal,
        *,
        deflate: bool,
        single: bool,
        by_place: bool = False,
    ) -> None:
        self._header, arrays = header.split(cubes)
        self._groups = group_alike(
            arrays, {name: cubes[name].dims for name in arrays}, block_counts
        )
        self._journal = journal
        self._deflate = deflate
        self._remote = _has_remote_workers()
        self.blocks = list_blocks(self._groups, by_date="spacing" in cubes.attrs, by_place=by_place)
        self.in_parts = deflate or single or any(group.is_scattered() for group in self._groups)
        # Where locks do not work, two jobs may be assembling the same parts.
        self._name = f"draft-{uuid.uuid4().hex}" if self.in_parts else "draft"

    @property
    def path(self) -> Path:
        """Where the file is until it gets its name."""
        return self._journal.data / self._name

    @property
    def layout(self) -> str:
        """Blocks saved under another layout are of no use."""
        cuts = [(group.chunks, group.types, group.block_counts is None) for group in self._groups]
        return hashlib.sha256(repr((cuts, self.in_parts, self._deflate)).encode()).hexdigest()

    def start(self, **facts: Any) -> None:
        """Lay out a fresh file, and begin the journal with `facts`."""
        self._journal.start()
        offsets = self._create()
        facts |= {"layout": self.layout, "offsets": offsets, "header": self._checksum(offsets)}
        self._journal.describe(**facts)

    def is_intact(self) -> bool:
        """Whether the saved file is sound, its blocks aside. A broken-off `annotate` is undone."""
        head = self._journal.head
        if self.in_parts:
            return self._journal.data.is_dir()
        if not self.path.is_file():
            return False
        if self._kept_frame.is_file() and self._checksum(head["offsets"]) != head["header"]:
            self._undo_annotation()
        return self._checksum(head["offsets"]) == head["header"]

    def damaged(self) -> list[str]:
        """Read back every finished block, and name those that differ from what was written."""
        saved = self._journal.blocks

        def is_damaged(block: OutputBlock) -> bool:
            try:
                return self._place(block).checksum() != saved[block.name]["checksum"]
            except OSError:
                return True

        blocks = [block for block in self.blocks if block.name in saved and block.group.arrays]
        with ThreadPoolExecutor(thread_count()) as pool:
            verdicts = list(pool.map(is_damaged, blocks))
        return [block.name for block, bad in zip(blocks, verdicts, strict=True) if bad]

    def fill(self, *, progress: bool) -> None:
        """Compute and store the blocks that are not finished yet."""
        saved = self._journal.blocks
        left = {block.name: block for block in self.blocks if block.name not in saved}
        cells, per_byte = self._cells()
        start = cells - round(per_byte * sum(block.size for block in left.values()))
        arrays = [array for group in self._groups for array in group.lazy_arrays]
        label = self._journal.output.name
        states = {block.state for block in self.blocks if block.group.arrays}
        places = {name: self._place(block) for name, block in left.items()}
        in_place = {name: place for name, place in places.items() if isinstance(place, InPlace)}
        with (
            closing(WriteBack(in_place.values())) as write_back,
            Progress(label, cells, start=start, show=progress, workers=worker_count()) as bar,
        ):

            def done(name: str, result: tuple[int | None, Any]) -> None:
                self._journal.record(name, *result)
                if name in in_place:
                    write_back.stored(in_place[name])
                bar.advance(per_byte * left[name].size)

            jobs = [_job(block, places[name]) for name, block in left.items()]
            run_jobs(jobs, arrays, done, len(states))

    def finish(self, *, progress: bool) -> None:
        """Join the parts, or check what other nodes wrote in place."""
        if self.in_parts:
            self._assemble(progress)
        elif self._remote and (damaged := self.damaged()):
            raise OSError(
                f"{len(damaged)} blocks read back changed, so this file system may not keep "
                "apart the writes of several nodes; set execution.single_writer"
            )

    def annotate(self, attributes: dict[str, str]) -> None:
        """Add global attributes to the finished file, which stays one that can be resumed."""
        if self.in_parts:
            header.annotate(self.path, attributes)
            return
        # Until the journal has the new checksum, a kill would make the whole file look damaged.
        offsets = self._journal.head["offsets"]
        self._kept_frame.write_bytes(self._frame(offsets))
        header.annotate(self.path, attributes)
        self._journal.describe(header=self._checksum(offsets))
        self._kept_frame.unlink()

    def block_counts(self) -> list[Any]:
        """The cell counts of every block in order, as the journal holds them."""
        blocks = [block for block in self.blocks if block.group.block_counts is not None]
        blocks.sort(key=lambda block: block.position)
        return [counts for block in blocks for counts in self._journal.blocks[block.name]["tally"]]

    def _create(self) -> dict[str, int]:
        chunks = {
            name: group.file_chunk if self.in_parts else None
            for group in self._groups
            for name in group.arrays
        }
        for earlier in self._journal.data.glob("draft*"):
            earlier.unlink(missing_ok=True)
        return header.create(self.path, self._header, chunks, deflate=self._deflate)

    def _assemble(self, progress: bool) -> None:
        self._create()
        parts = (
            (block, self._part(block), self._journal.blocks[block.name]["checksum"])
            for block in self.blocks
            if block.group.arrays
        )
        cells, per_byte = self._cells()
        with Progress(f"assembling {self._journal.output.name}", cells, show=progress) as bar:
            assemble(self.path, parts, lambda size: bar.advance(per_byte * size))

    def _cells(self) -> tuple[int, float]:
        """The cells of the result, and how many of them each byte stands for."""
        size = sum(block.size for block in self.blocks)
        cells = math.prod(self._groups[0].shape) if size else 0
        return cells, cells / max(size, 1)

    def _place(self, block: OutputBlock) -> InPlace | BlockFile:
        if self.in_parts:
            return self._part(block)
        offsets = tuple(self._journal.head["offsets"][name] for name in block.group.arrays)
        types = tuple(block.group.types.values())
        return InPlace(str(self.path), block.region, types, offsets, self._remote)

    def _part(self, block: OutputBlock) -> BlockFile:
        path, group = str(self._journal.data / block.name), block.group
        types = tuple(group.types.values())
        return BlockFile(path, block.region, types, group.file_chunk, self._deflate, self._remote)

    def _checksum(self, offsets: dict[str, int]) -> list[int]:
        """The file's size, and the checksum of all its bytes that belong to no block."""
        return [self.path.stat().st_size, zlib.crc32(self._frame(offsets))]

    def _gaps(self, offsets: dict[str, int]) -> list[tuple[int, int]]:
        """The start and length of what lies before each variable. The last gap has no end: -1."""
        sizes = {
            name: math.prod(group.shape) * dtype.itemsize
            for group in self._groups
            for name, dtype in group.types.items()
        }
        gaps, end = [], 0
        for start, name in sorted((start, name) for name, start in offsets.items()):
            gaps.append((end, max(0, start - end)))
            end = start + sizes[name]
        return [*gaps, (end, -1)]

    def _frame(self, offsets: dict[str, int]) -> bytes:
        """The bytes of the file that belong to no block."""
        parts = []
        with self.path.open("rb") as file:
            for start, length in self._gaps(offsets):
                file.seek(start)
                parts.append(file.read(length))
        return b"".join(parts)

    def _undo_annotation(self) -> None:
        """Put back the frame that `annotate` kept."""
        with self._kept_frame.open("rb") as kept, self.path.open("r+b") as file:
            for start, length in self._gaps(self._journal.head["offsets"]):
                file.seek(start)
                file.write(kept.read(length))
            file.truncate()

    @property
    def _kept_frame(self) -> Path:
        return self._journal.data / "frame"


def _job(block: OutputBlock, place: InPlace | BlockFile) -> BlockJob:
    keys = [block_key(array, block.position) for array in block.group.lazy_arrays]
    return BlockJob(block.name, partial(_store, place), keys, block.state)


def _store(place: InPlace | BlockFile, *values: Any) -> tuple[int | None, list[Any]]:
    """The task of one block. After its variables may come a block of cell counts."""
    count = len(place.types)
    arrays = []
    for dtype, value in zip(place.types, values[:count], strict=True):
        if np.shape(value) != place.region.shape:
            raise ValueError(f"a block has the shape {np.shape(value)}, not {place.region.shape}")
        if np.ma.isMaskedArray(value) and dtype.kind == "f":
            value = value.filled(np.nan)
        arrays.append(np.ascontiguousarray(value, dtype))
    block_counts = [counts for block in values[count:] for counts in np.ravel(block).tolist()]
    return (place.store(arrays) if arrays else None), block_counts


def _has_remote_workers() -> bool:
    if (client := active_client()) is None:
        return False
    from distributed import LocalCluster

    return not isinstance(client.cluster, LocalCluster)
