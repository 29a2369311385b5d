"""Devito: a viscoelastic model in memory, and shots through it."""

import datetime
import math
import os
from collections.abc import Callable
from contextlib import ExitStack
from functools import cached_property
from typing import Any

import numpy as np
import xarray as xr
from numpy.typing import ArrayLike

from petro2seis._base.caller import argument
from petro2seis._base.errors import InputError, suggest, warn
from petro2seis._devito.equations import STENCILS, WaveEquation
from petro2seis._devito.floats import floating_point_mode_kept
from petro2seis._export.model import SolverModel
from petro2seis._export.section import as_line
from petro2seis._export.volume import as_cube
from petro2seis._grid.line import LineSource
from petro2seis._grid.states import pick
from petro2seis._readers.result import open_result
from petro2seis.models._layering import VISCOELASTIC

_DELAY = 1.5  # periods from time zero to the peak of the Ricker wavelet


def to_devito(
    cube: xr.Dataset | str | os.PathLike[str],
    *,
    date: str | datetime.date | np.datetime64 | None = None,
    scenario: str | int | None = None,
    line: LineSource | None = None,
    space_order: int = 8,
    nbl: int = 40,
) -> "DevitoModel":
    """A viscoelastic model for Devito, ready for a shot.

    Parameters
    ----------
    cube
        A regular cube with a value at every node: a result file, or what `convert` returns.
    date, scenario
        Which state to take, where the cube has several.
    line
        "y=NUMBER" or "x=NUMBER", for a 2-D model along the line nearest that coordinate.
        Or two map points, as "X1,Y1,X2,Y2" or four numbers; x is then the distance from the first.
        Without it the model is 3-D, unless the cube is a single line.
    space_order
        Of the finite differences: 2, 4, 6 or 8.
    nbl
        Nodes in the absorbing rim, which is added on every side.

    Returns
    -------
    The model, whose method `shot` runs a source and gives the traces.

    Examples
    --------
    >>> model = petro2seis.to_devito("field.nc", date="last", line="y=6781600")
    >>> traces = model.shot((452_900, 40), [(453_100, 40), (453_300, 40)], duration=1600)
    """
    if not isinstance(cube, xr.Dataset | str | os.PathLike):
        raise InputError(
            f"{argument('cube')} is the path of a NetCDF file or an xarray Dataset, not a "
            f"{type(cube).__name__}"
        )
    if space_order not in STENCILS:
        raise InputError(f"space_order must be 2, 4, 6 or 8, not {space_order!r}")
    if not isinstance(nbl, int) or nbl < space_order:
        raise InputError(f"nbl must be a whole number, no less than space_order, not {nbl!r}")
    with ExitStack() as files:
        result = cube if isinstance(cube, xr.Dataset) else files.enter_context(open_result(cube))
        data = as_cube(pick(result, date, scenario), "Devito")
        flat = line is not None or 1 in (data.sizes["x"], data.sizes["y"])
        if flat:
            data = as_line(data, line)
        data = data[[name for name in VISCOELASTIC.properties if name in data]].compute()
    return DevitoModel(SolverModel(data, "xz" if flat else "xyz", "Devito"), space_order, nbl)


class DevitoModel(WaveEquation):
    """What `to_devito` returns.

    Attributes
    ----------
    axes
        The cube's coordinates that a position lists: "xz", "yz" or "xyz".
    origin
        The position of the first node, which is 0 on `grid`.
    frequency, max_frequency
        In Hz: where the velocities and Q hold, and the highest that the grid resolves.
    dt
        A stable time step in ms.
    grid, velocity, stress, equations
        Devito objects, for an operator of your own. `equations` advance the fields by one step.
    """

    def __init__(self, model: SolverModel, space_order: int, nbl: int) -> None:
        super().__init__(model, space_order, nbl)
        self._operators: dict[str, Any] = {}

    def __repr__(self) -> str:
        return (
            f"<Devito model on {self.axes}: {' x '.join(map(str, self.grid.shape))} nodes with the "
            f"rim, dt {self.dt:g} ms, Q at {self.frequency:g} Hz, "
            f"good to {self.max_frequency:g} Hz>"
        )

    def shot(
        self,
        source: ArrayLike,
        receivers: ArrayLike,
        duration: float,
        *,
        kind: str = "explosion",
        wavelet: Callable[[np.ndarray], ArrayLike] | None = None,
    ) -> xr.Dataset:
        """Run one shot from rest, and record `pressure` and `velocity_x` and so on.

        Parameters
        ----------
        source, receivers
            A position and a list of positions, in the cube's own coordinates along `axes`.
        duration
            In ms.
        kind
            "explosion", or "force_x", "force_y" or "force_z".
        wavelet
            A function of time in ms. The default is a Ricker wavelet of the cube's frequency,
            which peaks after 1.5 periods.
        """
        kinds = ["explosion", *(f"force_{axis}" for axis in self.axes)]
        if kind not in kinds:
            raise InputError(f"there is no source of the kind '{kind}'. {suggest(kind, kinds)}")
        if not 0 < duration < math.inf:
            raise InputError(f"the duration must be a number of ms above zero, not {duration}")
        at, listening = self._local([source], "source"), self._local(receivers, "receiver")
        time = self.dt * np.arange(math.ceil(duration / self.dt) + 1)
        # Each term acts midway through its step, and velocity lags stress by half a step.
        acting = time + self.dt / 2 if kind == "explosion" else time
        points = {"src": self._points("src", at, len(time))}
        points["src"].data[:, 0] = (wavelet or self._ricker)(acting)
        points |= {name: self._points(name, listening, len(time)) for name in self._recorded}

        for field in {*self.velocity, *self.stress, *self._memory}:
            field.data_with_halo[:] = 0
        with self._devito.switchconfig(log_level="WARNING"), floating_point_mode_kept():
            if kind not in self._operators:
                self._operators[kind] = self._operator(kind, points)
            self._operators[kind].apply(time_m=0, time_M=len(time) - 1, **points)
        traces = {}
        for name in self._recorded:
            values = np.array(points[name].data)
            if name != "pressure":  # from half a step later to the times of the pressure
                values -= np.diff(values, axis=0, prepend=0) / 2
            traces[name] = (("time", "receiver"), values)
        places = zip(self.axes, (listening + self.origin).T, strict=True)
        coords = {axis: ("receiver", values, {"units": "m"}) for axis, values in places}
        return xr.Dataset(traces, {"time": ("time", time, {"units": "ms"}), **coords})

    @cached_property
    def _recorded(self) -> dict[str, Any]:
        """What the receivers record, by name."""
        pressure = -sum(self.stress[n, n] for n in range(self.grid.dim)) / self.grid.dim
        motion = zip(self.axes, self.velocity, strict=True)
        return {"pressure": pressure} | {f"velocity_{a}": v.forward for a, v in motion}

    def _operator(self, kind: str, points: dict[str, Any]) -> Any:
        """One time step, with the source's injection and the receivers' records."""
        dim, pulse = self.grid.dim, points["src"] * (self.dt / self._steps.prod())
        motion, stress = self.equations[:dim], self.equations[dim:]
        if kind == "explosion":
            stress += [points["src"].inject(self.stress[n, n].forward, -pulse) for n in range(dim)]
        else:
            n = self.axes.index(kind[-1])
            motion += [points["src"].inject(self.velocity[n].forward, pulse * self._buoyancy[n])]
        records = [points[name].interpolate(value) for name, value in self._recorded.items()]
        return self._devito.Operator(motion + stress + records, subs=self.grid.spacing_map)

    def _points(self, name: str, places: np.ndarray, samples: int) -> Any:
        return self._devito.SparseTimeFunction(
            name=name, grid=self.grid, npoint=len(places), nt=samples, coordinates=places
        )

    def _local(self, positions: Any, role: str) -> np.ndarray:
        """Positions in the cube's coordinates, checked and measured from the first node."""
        form = f"({', '.join(self.axes)})"
        try:
            places = np.atleast_2d(np.array(positions, float))
        except (TypeError, ValueError):
            places = np.empty((0, 0))
        if not places.size or places.shape[1:] != (len(self.axes),):
            raise InputError(f"the position of a {role} must be {form}, in metres")
        local = places - self.origin
        inside = (np.abs(local - self._extent / 2) <= (self._extent + self._steps) / 2).all(axis=1)
        if not inside.all():
            last = tuple((self._extent + self.origin).tolist())
            raise InputError(
                f"the {role} at {tuple(places[~inside][0].tolist())} is outside the model, "
                f"whose {form} run from {self.origin} to {last}"
            )
        return local

    def _ricker(self, time: np.ndarray) -> np.ndarray:
        if self.frequency > self.max_frequency / 2:
            warn(
                f"a Ricker wavelet of {self.frequency:g} Hz reaches twice that, and this grid "
                f"resolves {self.max_frequency:g} Hz, so the slowest waves will disperse. "
                "Use a finer cube.spacing or a lower frequency."
            )
        square = (np.pi * (1e-3 * self.frequency * time - _DELAY)) ** 2
        return (1 - 2 * square) * np.exp(-square)
