"""The organisers' facies map, on the cells of a reporting grid."""

from pathlib import Path
from tokenize import TokenError

import numpy as np

from petro2seis._base.errors import InputError
from petro2seis._readers.limits import size_text
from petro2seis._readers.spe11.geometry import EXTENTS, ReportingGrid

_POROSITY = {1: 0.10, 2: 0.20, 3: 0.20, 4: 0.20, 5: 0.25, 6: 0.35}
_NO_PORES = 7
CODE_NAMES = {
    "flag_values": np.arange(1, 8),
    "flag_meanings": "seal sand_2 sand_3 sand_4 sand_5 sand_6 impermeable",
}
_AXES = {"B": "(z, x)", "C": "(z, x, y)"}
_NOISE = 1e-9  # of a share, where edges coincide but for rounding


def _stored_codes(path: Path, case: str) -> np.ndarray:
    """On (z, x, y) with the top first, as the organisers store them. Case B has one y."""
    try:
        # A map takes no memory on trust, and a copy of it leaves the file closed.
        codes = np.array(np.lib.format.open_memmap(path, mode="r"))
    except FileNotFoundError:
        raise InputError(f"{path}: no such file") from None
    except (OSError, ValueError, TypeError, OverflowError, SyntaxError, TokenError):
        raise InputError(f"{path} is truncated, or is not an array saved by NumPy") from None
    if codes.ndim != len(EXTENTS[case]) or not codes.size:
        raise InputError(
            f"{path} has the size {size_text(codes.shape)}, but the facies of SPE11{case} lie on "
            f"{_AXES[case]}. Name that case's map, spe11{case.lower()}_facies.npy."
        )
    if codes.dtype.kind not in "iuf" or not np.isin(codes, [*_POROSITY, _NO_PORES]).all():
        raise InputError(f"{path} is no facies map of SPE11: it holds other values than 1 to 7")
    if (codes[0] == _NO_PORES).any() and not (codes[-1] == _NO_PORES).any():
        raise InputError(f"{path} is upside down, with facies 7 on top. Save it top row first.")
    if codes.shape[1] < codes.shape[0] / 2 or codes.shape == (120, 280):
        raise InputError(
            f"{path} has the size {size_text(codes.shape)}, which is that of case A or of a map "
            f"with its axes swapped. The facies of SPE11{case} lie on {_AXES[case]}."
        )
    return np.atleast_3d(np.asarray(codes, np.int8))


def _overlaps(edges: np.ndarray, count: int, extent: float) -> np.ndarray:
    """The share of each cell between `edges` that each of `count` even cells fills."""
    own = np.linspace(0, extent, count + 1)
    lengths = np.minimum(edges[1:, None], own[1:]) - np.maximum(edges[:-1, None], own[:-1])
    shares = lengths / np.diff(edges)[:, None]
    return np.where(shares > _NOISE, shares, 0)


def rock_of_cells(path: Path, grid: ReportingGrid) -> dict[str, np.ndarray]:
    """The facies and porosity on (k, j, i), and the net-to-gross ratio where cells are mixed.

    Rock without pores is the non-net part of a cell. Averaged into the porosity, it would turn a
    sand into nearly solid mineral.
    """
    codes = _stored_codes(path, grid.case)[::-1].transpose(0, 2, 1)
    along = {"y": np.ones((1, 1))}
    for axis, extent in EXTENTS[grid.case].items():
        along[axis] = _overlaps(grid.edges[axis], codes.shape["zyx".index(axis)], extent)

    def share(code: int) -> np.ndarray:
        weights = (along[axis] for axis in "zyx")
        return np.einsum("zyx,kz,jy,ix->kji", codes == code, *weights, optimize=True)[::-1]

    shares = np.array([share(code) for code in _POROSITY])
    net = shares.sum(axis=0)
    pores = np.tensordot(list(_POROSITY.values()), shares, 1)
    commonest = np.array(list(_POROSITY))[shares.round(9).argmax(axis=0)]
    rock = {
        "facies": np.where(net > 0, commonest, _NO_PORES),
        "porosity": np.divide(pores, net, out=np.zeros(net.shape), where=net > 0),
    }
    if (is_mixed := (net > 0) & (share(_NO_PORES) > 0)).any():
        rock["net_to_gross"] = np.where(is_mixed, net, 1)
    return rock
