"""The vertical displacement and strain of a uniform half space in which some voxels compact.

Geertsma's (1973) nucleus of strain is summed in horizontal wavenumbers, and exactly in depth. With
S the spectrum of a level's uniaxial strain, a = exp(-k dz) and w = (1 - a) / k:

    below[j] = a below[j + 1] + w S[j]        what lies under face j
    above[j + 1] = a above[j] + w S[j]        what lies over face j + 1
    u[j] = (above[j] - below[j] - (3 - 4 nu + 2 k z) exp(-k z) below[surface]) / 2

Depths z count from the free surface. A slab of levels feels the others only through these two
sums, so slabs are worked out side by side.
"""

from collections.abc import Sequence
from dataclasses import dataclass
from functools import cached_property
from math import ceil
from typing import NamedTuple

import numpy as np

from petro2seis._base.blas import one_blas_thread

_NODES = 64
_LEAST_PADDING = 16  # voxels
_SMOOTH_LEVELS = 9  # these describe a slab that lies its own thickness from any source
_FADED = 25.0  # no decay exceeds exp(-this), since subnormal numbers are slow


class LatticeAxis(NamedTuple):
    """A horizontal axis of the lattice."""

    size: int
    step: float
    is_endless: bool = False
    """The model is a section, and the same all along this axis. Its size is then 1."""


class SlabSums(NamedTuple):
    """What a slab's strain adds to the sums at its own top and base."""

    top: float
    base: float
    below_top: np.ndarray
    above_base: np.ndarray


class SlabField(NamedTuple):
    """The deformation of a slab."""

    top_displacement: np.ndarray
    """On (y, x), in m and positive down."""
    strain: np.ndarray
    """On (level, y, x)."""


class _Wavenumbers:
    """A flat list of them: those of a padded FFT, then those of a quadrature.

    The field fades too slowly for padding to keep it from wrapping round. So the longest waves
    are left to the quadrature, which has no period.
    """

    def __init__(self, y: LatticeAxis, x: LatticeAxis) -> None:
        from scipy import fft, special

        finite = [axis for axis in (y, x) if not axis.is_endless] or [x]
        padding = max(max(axis.size / 2, _LEAST_PADDING) * axis.step for axis in finite)
        self._padded = tuple(
            1 if axis.is_endless else fft.next_fast_len(axis.size + ceil(padding / axis.step), True)
            for axis in (y, x)
        )
        rows, columns = fft.fftfreq(self._padded[0], y.step), fft.rfftfreq(self._padded[1], x.step)
        near = 2 * np.pi * np.hypot(rows[:, None], columns)

        (ky, wy), (kx, wx) = (_quadrature(axis, padding) for axis in (y, x))
        ky, wy = np.append(ky, -ky), np.append(wy, wy)
        far = np.hypot(ky[:, None], kx)
        self._y_waves = np.exp(-1j * np.outer(ky, y.step * np.arange(y.size))).astype("c8")
        # As pairs of real numbers, which halves the work of multiplying a real map by them.
        x_waves = np.exp(-1j * np.outer(x.step * np.arange(x.size), kx)).astype("c8")
        self._x_waves = x_waves.view("f4")

        def long_share(k: np.ndarray) -> np.ndarray:
            return np.asarray(special.erfc(k * padding / 6 - 3) / 2)

        far_weights = long_share(far) * np.outer(wy, wx) * (x.step * y.step / (2 * np.pi**2))
        self._weights = np.append(1 - long_share(near), far_weights).astype("f4")
        self._weights[0] = 0  # even a trace of the FFT's mean would reach every depth
        self._near = near.size
        self.k = np.append(near, far).astype("f4")

    def spectrum(self, values: np.ndarray) -> np.ndarray:
        """Of a float32 map."""
        from scipy import fft

        near = fft.fft(fft.rfft(values, self._padded[1]), self._padded[0], 0, overwrite_x=True)
        return np.append(near, self._y_waves @ (values @ self._x_waves).view("c8"))

    def map(self, spectrum: np.ndarray, rows: slice, columns: slice) -> np.ndarray:
        """A part of the map that has this spectrum. The slices state their ends."""
        from scipy import fft

        near, far = np.split(spectrum * self._weights, [self._near])
        along_rows = fft.ifft(near.reshape(self._padded[0], -1), axis=0, overwrite_x=True)[rows]
        short = fft.irfft(along_rows, self._padded[1])[:, columns]
        along_rows = self._y_waves[:, rows].conj().T @ far.reshape(len(self._y_waves), -1)
        return np.asarray(short + along_rows.view("f4") @ self._x_waves[columns].T)


def _quadrature(axis: LatticeAxis, padding: float) -> tuple[np.ndarray, np.ndarray]:
    """Nodes and weights over the positive long waves."""
    if axis.is_endless:
        return np.zeros(1), np.array([np.pi / axis.step])
    nodes, weights = np.polynomial.legendre.leggauss(_NODES)
    return (nodes + 1) * 18 / padding, weights * 18 / padding


@dataclass
class HalfSpace:
    """A lattice of voxels in a half space. Depths count from its free surface.

    A slab's `sources` are its levels' uniaxial strains: float32 maps, or None for no strain.
    """

    y: LatticeAxis
    x: LatticeAxis
    dz: float
    poisson: float

    @cached_property
    def _waves(self) -> _Wavenumbers:
        return _Wavenumbers(self.y, self.x)

    def _decay(self, distance: float) -> np.ndarray:
        return np.asarray(np.exp(-np.minimum(self._waves.k * np.float32(distance), _FADED)))

    @cached_property
    def _level(self) -> tuple[np.ndarray, np.ndarray]:
        """a and w."""
        from scipy.special import exprel

        return self._decay(self.dz), (self.dz * exprel(-self._waves.k * self.dz)).astype("f4")

    def _zeros(self) -> np.ndarray:
        return np.zeros(self._waves.k.shape, "c8")

    def _weighted(self, source: np.ndarray | None) -> np.ndarray | float:
        return 0.0 if source is None else self._level[1] * self._waves.spectrum(source)

    @one_blas_thread()
    def sums(self, top: float, sources: Sequence[np.ndarray | None]) -> SlabSums:
        """All that other slabs need to know of this one."""
        below, above = self._zeros(), self._zeros()
        for n, source in enumerate(sources):
            if source is not None:
                weighted = self._weighted(source)
                below += self._decay(n * self.dz) * weighted
                above += self._decay((len(sources) - 1 - n) * self.dz) * weighted
        return SlabSums(top, top + len(sources) * self.dz, below, above)

    def _below(self, depth: float, slabs: Sequence[SlabSums]) -> np.ndarray:
        return sum((self._decay(s.top - depth) * s.below_top for s in slabs), self._zeros())

    @one_blas_thread()
    def subsidence(self, slabs: Sequence[SlabSums], rows: slice, columns: slice) -> np.ndarray:
        """The displacement of the free surface."""
        return self._waves.map(-2 * (1 - self.poisson) * self._below(0, slabs), rows, columns)

    @one_blas_thread()
    def field(
        self,
        top: float,
        sources: Sequence[np.ndarray | None],
        slabs: Sequence[SlabSums],
        rows: slice,
        columns: slice,
    ) -> SlabField:
        """A part of one slab. `slabs` are the sums of all that have any strain."""
        waves, dz, (a, w) = self._waves, self.dz, self._level
        k, base = waves.k, top + len(sources) * dz
        over = [slab for slab in slabs if slab.base < top + dz / 2]
        above = sum((self._decay(top - s.base) * s.above_base for s in over), self._zeros())
        below = self._below(base, [slab for slab in slabs if slab.top > base - dz / 2])
        at_surface, mirror = self._below(0, slabs), 3 - 4 * self.poisson
        image = (mirror + 2 * top * k) * self._decay(top) * at_surface
        below_top = self._below(top, [slab for slab in slabs if slab.top > top - dz / 2])
        displacement = waves.map((above - below_top - image) / 2, rows, columns)

        # Differences across a level are taken in closed form, so that float32 loses nothing.
        half_kw = k * w / 2
        at_zero, per_metre = dz * k * a - mirror * half_kw, 2 * k * half_kw

        def strain_at(depth: float, own: np.ndarray | float, around: np.ndarray) -> np.ndarray:
            mirrored = (at_zero - depth * per_metre) * self._decay(depth) * at_surface
            return waves.map(own - half_kw * around - mirrored, rows, columns) / dz

        tops = top + dz * np.arange(len(sources))
        gap = min(max(slab.top - base, top - slab.base) for slab in slabs)
        if gap > 0.99 * (base - top) and len(sources) > _SMOOTH_LEVELS:
            depths, weights = _interpolation(tops)
            maps = [
                strain_at(z, 0.0, self._decay(z - top) * above + self._decay(base - dz - z) * below)
                for z in depths.tolist()
            ]
            return SlabField(displacement, np.tensordot(weights, maps, 1))

        upward, strain = [], np.empty((len(sources), *displacement.shape), "f4")
        for source in reversed(sources):
            weighted = self._weighted(source)
            upward.append((weighted, below))
            below = a * below + weighted
        for n, depth in enumerate(tops.tolist()):
            weighted, below = upward.pop()
            strain[n] = strain_at(depth, weighted, above + below)
            above = a * above + weighted
        return SlabField(displacement, strain)


def _interpolation(depths: np.ndarray) -> tuple[np.ndarray, np.ndarray]:
    """Chebyshev nodes among even depths, and the weights on (depth, node) that interpolate them."""
    chebyshev = np.polynomial.chebyshev
    nodes, even = chebyshev.chebpts1(_SMOOTH_LEVELS), np.linspace(-1, 1, len(depths))
    at_nodes, at_depths = (chebyshev.chebvander(x, _SMOOTH_LEVELS - 1) for x in (nodes, even))
    return np.interp(nodes, even, depths), (at_depths @ np.linalg.inv(at_nodes)).astype("f4")
