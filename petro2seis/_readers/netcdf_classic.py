"""The length that a classic NetCDF file should have. The library reads a lost end as zeros."""

from math import prod
from pathlib import Path
from typing import BinaryIO

_ITEM_SIZES = {1: 1, 2: 1, 3: 2, 4: 4, 5: 4, 6: 8, 7: 1, 8: 2, 9: 4, 10: 8, 11: 8}


def _padded(size: int) -> int:
    return size + -size % 4


class _ClassicHeader:
    def __init__(self, file: BinaryIO) -> None:
        self.file = file
        version = file.read(4)[3]
        self.count_size, self.offset_size = (8 if version == 5 else 4), (4 if version == 1 else 8)

    def number(self, size: int = 0) -> int:
        return int.from_bytes(self.file.read(size or self.count_size), "big")

    def skip_values(self, item_size: int = 1) -> None:
        self.file.seek(_padded(self.number() * item_size), 1)

    def named_items(self) -> range:
        self.number(4)  # the kind of list
        return range(self.number())

    def dimension(self) -> int:
        self.skip_values()
        return self.number()

    def skip_attributes(self) -> None:
        for _ in self.named_items():
            self.skip_values()
            self.skip_values(_ITEM_SIZES.get(self.number(4), 1))


def declared_length(path: Path) -> int:
    """For a file whose header the library has accepted."""
    with open(path, "rb") as file:
        header = _ClassicHeader(file)
        records = header.number()
        lengths = [header.dimension() for _ in header.named_items()]
        header.skip_attributes()
        ends, in_records = [0], []
        for _ in header.named_items():
            header.skip_values()
            shape = [lengths[header.number()] for _ in range(header.number())]
            header.skip_attributes()
            size = _ITEM_SIZES.get(header.number(4), 1) * prod(filter(None, shape))
            header.number()  # the same size, but capped at 32 bits
            end = header.number(header.offset_size) + size
            if shape[:1] == [0]:
                in_records.append((size, end))
            else:
                ends.append(end)
    sizes = [size for size, _ in in_records]
    stride = sum(sizes if len(sizes) == 1 else map(_padded, sizes))
    return max(ends + [end + (records - 1) * stride for _, end in in_records if records])
