"""A cube as a wave solver needs it: whole, physical, and with the limits that its grid sets."""

import math
from collections.abc import Iterable, Sequence
from functools import cached_property
from typing import NamedTuple

import numpy as np
import xarray as xr

from petro2seis._base.caller import argument
from petro2seis._base.errors import InputError, raise_all, warn
from petro2seis._base.quantities import THOMSEN
from petro2seis._base.wording import counted
from petro2seis._export.relaxation import Band, Mechanisms, Modulus, SolverErrors, solver_errors
from petro2seis._export.text import round_down
from petro2seis._export.volume import SPEED_NAMES, Cube, Volume
from petro2seis._grid.result import band_of, frequency_of, need
from petro2seis.models._layering import ELASTIC, VISCOELASTIC
from petro2seis.models._thomsen import is_unstable

NODES_PER_WAVELENGTH = 8


class FoundNodes:
    """How many nodes have some trait, and where the first is."""

    def __init__(self) -> None:
        self.count, self.first = 0, ""

    def add(self, volume: Volume, part: slice, where: np.ndarray) -> None:
        """Count the nodes of a slab, which is `part` of the volume's first dimension."""
        if (count := np.count_nonzero(where)) and not self.count:
            k, j, i = (int(n) for n in np.unravel_index(where.argmax(), where.shape))
            self.first = volume.place((part.start + k, j, i))
        self.count += int(count)

    def __bool__(self) -> bool:
        return self.count > 0

    def __str__(self) -> str:
        return f"at {counted(self.count, 'node')}, the first at {self.first}"


def _find_missing(volume: Volume, name: str) -> FoundNodes:
    missing = FoundNodes()
    for part in volume.ranges(volume.dims[0]):
        values = volume.read(name, volume.dims, **{volume.dims[0]: part})
        missing.add(volume, part, ~np.isfinite(values))
    return missing


def require_whole(cube: Cube, target: str) -> None:
    """Refuse NaN and infinity, for a format that has no undefined value."""
    for name in cube.names:
        if missing := _find_missing(cube, name):
            raise InputError(
                f"{cube.source}: {name} is NaN or infinite {missing}, which readers of {target} "
                "would misread. Give the cube a background, write a number there with "
                f"{argument('fill')}, or choose others with {argument('variables')}."
            )


class ValueRanges(NamedTuple):
    """What one pass over a solver's model finds."""

    ranges: dict[str, tuple[float, float]]
    fluid: FoundNodes
    bulk_gain: FoundNodes
    """Where the bulk loss is negative."""
    q: tuple[float, float]
    """The least and the greatest Q of any wave, so without the Qs of fluids."""


class SolverModel(Cube):
    """Vp, Vs and density, with both Qp and Qs or with neither.

    `band` is where the solver is to hold Q constant: the caller's, or else the result's, if any.
    `anisotropy` names the further variables that the solver takes.
    """

    def __init__(
        self,
        data: xr.Dataset,
        axes: str,
        solver: str,
        band: Band | None = None,
        anisotropy: Sequence[str] = (),
    ) -> None:
        self.lossy = "qp" in data or "qs" in data
        names = (VISCOELASTIC if self.lossy else ELASTIC).properties
        need(data, names, solver)
        super().__init__(data, (*names, *anisotropy))
        self.solver, self.frequency = solver, frequency_of(data)
        self.band = self._chosen_band(band)
        for axis in axes:
            if axis not in self.steps:
                remedy = " Use a 2-D format for a line." if len(axes) == 3 else ""
                raise InputError(
                    f"{solver} needs at least two nodes along each axis, and {self.source} has "
                    f"one along {self._own(axis)}.{remedy}"
                )

    def variables_read(self) -> list[str]:
        """Also the anisotropy that the solver does not take, since the export says so."""
        return [*super().variables_read(), *THOMSEN]

    @property
    def is_anisotropic(self) -> bool:
        """Whether the solver takes Thomsen's parameters, and some are not 0."""
        return any(any(self.value_ranges.ranges.get(name, ())) for name in THOMSEN)

    def _chosen_band(self, asked: Band | None) -> Band | None:
        if not self.lossy:
            if asked:
                warn(f"{self.source} has no qp and qs, so {argument('band')} has no effect.")
            return None
        if not (ends := asked or band_of(self.data)):
            return None
        band = Band(*ends)
        if not band.low <= self.frequency <= band.high:
            raise InputError(
                f"the band of {band} leaves out the {self.frequency:g} Hz at which the velocities "
                f"and Q of {self.source} hold. Give one that includes it with {argument('band')}, "
                "or run the config with another frequency."
            )
        return band

    @property
    def band_or_octaves(self) -> Band:
        """The band; without one, an octave either side of the cube's frequency."""
        return self.band or Band(self.frequency / 2, 2 * self.frequency)

    def errors(self, modulus: Modulus) -> SolverErrors | None:
        """Those of a solver with this rule, over the band and the cube's Q. None without loss."""
        if not self.lossy:
            return None
        return solver_errors(modulus, self.band_or_octaves, self.frequency, self.value_ranges.q)

    @property
    def nodes_z_up(self) -> dict[str, np.ndarray]:
        """Along each axis, for the solvers whose z is an elevation that rises with its index."""
        return {"x": self.x, "y": self.y, "z": -self.z[::-1]}

    @cached_property
    def value_ranges(self) -> ValueRanges:
        """Reads every value once, and refuses those that no solver can take."""
        faults: dict[str, FoundNodes] = {}
        ranges = dict.fromkeys(self.names, (math.inf, -math.inf))
        fluid, bulk_gain = FoundNodes(), FoundNodes()
        least_q, greatest_q = math.inf, -math.inf
        for part in self.ranges("z", 2):
            slab = {name: self.read(name, "zyx", z=part) for name in self.names}
            with np.errstate(all="ignore"):
                for fault, where in _faults(slab):
                    faults.setdefault(fault, FoundNodes()).add(self, part, where)
                fluid.add(self, part, slab["vs"] == 0)
                if self.lossy:
                    bulk_gain.add(self, part, bulk_loss(slab) * slab["qp"] < -1e-3)
                    for q in (slab["qp"], slab["qs"][slab["vs"] > 0]):
                        least_q, greatest_q = q.min(initial=least_q), q.max(initial=greatest_q)
            for name, (low, high) in ranges.items():
                ranges[name] = min(low, slab[name].min()), max(high, slab[name].max())
        raise_all(f"{self.source}: {text.format(at)}" for text, at in faults.items() if at)
        return ValueRanges(ranges, fluid, bulk_gain, (float(least_q), float(greatest_q)))

    @cached_property
    def limits(self) -> "GridLimits | None":
        """The highest frequency and the time step that the grid allows."""
        return grid_limits(self)

    def allow_for(self, mechanisms: Mechanisms) -> None:
        """Shorten the time step if these make the highest frequencies outrun Vp (1 + 1/Qp)."""
        assert self.limits
        qp = np.geomspace(*self.value_ranges.ranges["qp"], 20)
        excess = float((np.sqrt(mechanisms.moduli(qp)[0]) / (1 + 1 / qp)).max())
        if excess > 1:
            time_step = round_down(self.limits.time_step / excess, 2)
            fastest = self.limits.fastest * excess
            self.limits = self.limits._replace(time_step=time_step, fastest=fastest)

    def check_bulk_loss(self, misread: str = "") -> None:
        """Refuse a rock that gains energy if the solver would have `misread` it, or else warn."""
        if gain := self.value_ranges.bulk_gain:
            fault = (
                f"{self.source}: Qs is below (4/3) (Vs/Vp)^2 Qp {gain}, so the bulk loss is "
                "negative"
            )
            if misread:
                raise InputError(f"{fault}, which {misread}. Raise Qs or lower Qp there.")
            warn(f"{fault}. That can make {self.solver} unstable.")


def bulk_loss(slab: dict[str, np.ndarray]) -> np.ndarray:
    """1/Qkappa."""
    share = 4 / 3 * (slab["vs"] / slab["vp"]) ** 2
    return (1 / slab["qp"] - share / slab["qs"]) / (1 - share)


def _faults(slab: dict[str, np.ndarray]) -> Iterable[tuple[str, np.ndarray]]:
    """Each fault's message, with a gap for its place, and the nodes that have it."""
    vp, vs, rho = slab["vp"], slab["vs"], slab["rho"]
    yield (
        "a value is NaN or infinite {}, and a solver needs one at every node. Give the cube a "
        "background, and set out_of_range to something other than mask.",
        ~np.isfinite(sum(slab.values())),
    )
    yield (
        "Vp or density is not above zero, or Vs is below it, {}.",
        (vp <= 0) | (rho <= 0) | (vs < 0),
    )
    yield (
        "Vp/Vs is not above 1.155 {}, so the bulk modulus is not positive.",
        (vp > 0) & (4 * vs**2 >= 3 * vp**2),
    )
    if "epsilon" in slab:
        yield (
            "the anisotropy is that of no stable solid {}. Bring delta nearer to 0.",
            is_unstable(vp, vs, slab["epsilon"], slab["delta"], slab.get("gamma", -0.499)),
        )
    if "qp" in slab:
        yield (
            "Qp or Qs is not above 1 {}. For no loss, as of shear in water, give a large Q.",
            (slab["qp"] <= 1) | (slab["qs"] <= 1),
        )


class GridLimits(NamedTuple):
    """Of fourth-order staggered finite differences on the cube's own nodes."""

    frequency: float
    """The highest that the grid resolves, in Hz."""
    time_step: float
    """A stable one, in s."""
    slowest: float
    """The speed of the slowest wave, in m/s."""
    fastest: float
    """The speed of the fastest wave, in m/s."""

    def describe(self, which: Iterable[str]) -> list[str]:
        """These limits in words."""
        words = {
            "frequency": f"Highest frequency resolved {self.frequency:g} Hz "
            f"({NODES_PER_WAVELENGTH} nodes a wavelength at {self.slowest:.0f} m/s)",
            "time_step": f"Stable time step {1e3 * self.time_step:g} ms "
            f"(fourth-order finite differences at {self.fastest:.0f} m/s)",
        }
        return [words[limit] for limit in which]


def _extreme_speeds(slab: dict[str, np.ndarray]) -> dict[str, np.ndarray]:
    """A Vp that no direction exceeds, and the least Vs: along the axis, across it or between."""
    vp, vs, epsilon, delta = (slab[name] for name in ("vp", "vs", "epsilon", "delta"))
    with np.errstate(all="ignore"):
        c44 = (vs / vp) ** 2  # in units of c33
        oblique = (1 + epsilon + c44 - np.sqrt(epsilon**2 + (1 - c44) * (1 - c44 + 2 * delta))) / 2
        least = np.minimum(c44 * np.minimum(1, 1 + 2 * slab.get("gamma", 0)), oblique)
        most = 1 + 2 * np.maximum(epsilon, delta).clip(0)
        return {"vp": vp * np.sqrt(most), "vs": vp * np.sqrt(least.clip(0))}


def grid_limits(cube: Cube) -> GridLimits | None:
    """None for a cube without velocities."""
    names = [name for name in SPEED_NAMES if name in cube.data]
    if "vp" not in names or not cube.steps:
        return None
    if "vs" in names and {"epsilon", "delta"} <= set(cube.names):
        names += [name for name in THOMSEN if name in cube.names]
    bare, slowest, fastest = Cube(cube.data, names), math.inf, 0.0
    for part in bare.ranges("z"):
        slab = {name: bare.read(name, "zyx", z=part) for name in names}
        if any(slab[name].any() for name in THOMSEN if name in slab):
            slab |= _extreme_speeds(slab)
        for speed in (slab["vp"], slab.get("vs", slab["vp"])):
            slowest = min(slowest, float(speed.min(where=speed > 0, initial=np.inf)))
        # The highest frequencies outrun Vp, by less than 1/Qp with one relaxation mechanism.
        unrelaxed = slab["vp"] * (1 + 1 / np.fmax(slab.get("qp", np.inf), 1))
        fastest = max(fastest, float(unrelaxed.max(where=np.isfinite(unrelaxed), initial=0)))
    if not fastest:
        return None
    steps = cube.steps.values()
    # The finest step stands for all, as in SOFI's own check.
    time_step = 0.95 * min(steps) / (7 / 6 * math.sqrt(len(steps)) * fastest)
    frequency = slowest / (NODES_PER_WAVELENGTH * max(steps))
    return GridLimits(round_down(frequency), round_down(time_step, 2), slowest, fastest)
