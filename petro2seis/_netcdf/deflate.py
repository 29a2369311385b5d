"""HDF5's shuffle and deflate filters, applied outside the library and so outside its lock."""

import zlib

import numpy as np

LEVEL = 1

_START, _LAST_BLOCK = b"\x78\x01", b"\x03\x00"  # of a zlib stream: RFC 1950 and 1951
_SAMPLE = 2**14


def shuffle_and_deflate(values: np.ndarray) -> bytes:
    """One zlib stream of every cell's first byte, then every cell's second, and so on.

    The low bytes of a float are mostly noise, on which deflate spends most of its time and gains
    nothing. They are stored as they are.
    """
    cells = np.ascontiguousarray(values).reshape(-1, 1).view(np.uint8)
    planes = np.ascontiguousarray(cells.T)
    pieces = [_START]
    for plane in planes:
        stream = zlib.compressobj(0 if _is_noise(plane) else LEVEL, wbits=-zlib.MAX_WBITS)
        pieces += [stream.compress(plane.data), stream.flush(zlib.Z_SYNC_FLUSH)]
    return b"".join([*pieces, _LAST_BLOCK, zlib.adler32(planes.data).to_bytes(4, "big")])


def _is_noise(plane: np.ndarray) -> bool:
    """Whether neighbours hardly ever repeat, and a sample of several rows will not shrink."""
    if plane.size < 2 * _SAMPLE or np.count_nonzero(plane[1:] == plane[:-1]) > plane.size / 64:
        return False
    sample = plane[plane.size // 2 :][:_SAMPLE]
    return len(zlib.compress(sample.data, LEVEL)) > 0.98 * _SAMPLE
