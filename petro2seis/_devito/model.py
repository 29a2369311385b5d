"""Devito: a viscoelastic model in memory, and shots through it."""

import datetime
import math
import os
from collections.abc import Callable, Iterable
from contextlib import ExitStack
from functools import cached_property
from typing import Any

import numpy as np
import xarray as xr
from numpy.typing import ArrayLike

from petro2seis._base.caller import argument
from petro2seis._base.errors import InputError, log, suggest, warn
from petro2seis._base.quantities import THOMSEN
from petro2seis._base.wording import counted
from petro2seis._devito.equations import STENCILS, WaveEquation
from petro2seis._devito.floats import floating_point_mode_kept
from petro2seis._export.model import SolverModel
from petro2seis._export.relaxation import as_band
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
    band: str | Iterable[float] | None = None,
    max_mechanisms: int = 6,
    free_surface: bool = False,
    space_order: int = 8,
    nbl: int = 40,
) -> "DevitoModel":
    """Build a viscoelastic model for Devito, ready for a shot.

    It is VTI if the cube has Thomsen's `epsilon` and `delta`, and in 3-D also `gamma`.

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
    band
        The lowest and the highest frequency in Hz between which Q is to be constant. Default: the
        result's `band`, or else 0.3 to 2.5 times its frequency.
    max_mechanisms
        The model takes the fewest relaxation mechanisms that hold Q within 2% over the band, up
        to this many. With 1, Q holds at the cube's frequency alone.
    free_surface
        Whether depth 0 is a free surface. The cube then has to start there.
    space_order
        The order of the finite differences in space: 2, 4, 6 or 8.
    nbl
        The number of nodes in the absorbing rim, which is added on every side but a free surface.

    Returns
    -------
    The model, whose method `shot` runs a source and gives the traces.

    Examples
    --------
    This uses the files that `demo` makes.

    >>> import petro2seis as p2s
    >>> settings = {"cube.spacing": [5, 600, 5], "frequency": 8, "band": [3, 20]}
    >>> cube = p2s.convert("demo/reservoir.nc", p2s.load_config("demo/field.yaml", settings))
    >>> model = p2s.to_devito(cube, date="last", line="y=6781300")
    >>> traces = model.shot((452_900, 40), [(453_000, 40), (453_100, 40)], duration=500)
    >>> traces.pressure.dims
    ('time', 'receiver')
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
    if not isinstance(max_mechanisms, int) or max_mechanisms < 1:
        raise InputError(f"max_mechanisms must be a whole number from 1, not {max_mechanisms!r}")
    if free_surface not in (True, False):
        raise InputError(f"free_surface must be True or False, not {free_surface!r}")
    asked_band = as_band(band)
    with ExitStack() as files:
        result = cube if isinstance(cube, xr.Dataset) else files.enter_context(open_result(cube))
        data = as_cube(pick(result, date, scenario), "Devito")
        flat = line is not None or 1 in (data.sizes["x"], data.sizes["y"])
        if flat:
            data = as_line(data, line)
        names = *VISCOELASTIC.properties, *THOMSEN, "tilt"
        data = data[[name for name in names if name in data]].compute()
    rock = SolverModel(data, "xz" if flat else "xyz", "Devito", asked_band)
    model = DevitoModel(rock, space_order, nbl, max_mechanisms, free_surface)
    log.info("%r", model)
    return model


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
    errors
        The least and the greatest relative error in `q` and in `velocity` over the `band`, from
        the relaxation mechanisms and the time step. None for an elastic model.
    grid, velocity, stress, equations
        Devito objects, for an operator of your own. `equations` advance the fields by one step.
    """

    def __repr__(self) -> str:
        traits = [
            f"{' x '.join(map(str, self.grid.shape))} nodes with the rim",
            f"dt {self.dt:g} ms",
            f"good to {self.max_frequency:g} Hz",
        ]
        if "c11" in self._stiffnesses:
            traits.append("VTI")
        if self._surface:
            traits.append("a free surface")
        loss = "It is elastic"
        if self.errors:
            mechanisms = counted(len(self._relaxation_frequencies), "relaxation mechanism")
            loss = f"{mechanisms}, exact at {self.frequency:g} Hz. {self.errors.describe()}"
        return f"<Devito model on {self.axes}: {', '.join(traits)}.\n {loss}>"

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
        if self._surface:
            at = self._surface.sources(at, kind)
        time = self.dt * np.arange(math.ceil(duration / self.dt) + 1)
        # Each term acts midway through its step, and velocity lags stress by half a step.
        acting = time + self.dt / 2 if kind == "explosion" else time
        points = {"src": self._points("src", at, len(time))}
        points["src"].data[:] = np.reshape((wavelet or self._ricker)(acting), (-1, 1))
        points |= {name: self._points(name, listening, len(time)) for name in self._recorded}

        for field in {*self.velocity, *self.stress, *self._memories}:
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
    def _operators(self) -> dict[str, Any]:
        """Those built so far, by the kind of source."""
        return {}

    @cached_property
    def _recorded(self) -> dict[str, Any]:
        """What the receivers record, by name."""
        pressure = -sum(self.stress[n, n] for n in range(self.grid.dim)) / self.grid.dim
        motion = zip(self.axes, self.velocity, strict=True)
        return {"pressure": pressure} | {f"velocity_{a}": v.forward for a, v in motion}

    def _operator(self, kind: str, points: dict[str, Any]) -> Any:
        """One time step, with the source's injection and the receivers' records."""
        dim, source = self.grid.dim, points["src"]
        pulse = source * (self.dt / self._steps.prod())
        on_velocity, on_stress = [], []
        if kind == "explosion":
            on_stress = [source.inject(self.stress[n, n].forward, -pulse) for n in range(dim)]
        else:
            n = self.axes.index(kind[-1])
            on_velocity = [source.inject(self.velocity[n].forward, pulse * self._buoyancy[n])]
        records = [points[name].interpolate(value) for name, value in self._recorded.items()]
        step = self._with_sources(on_velocity, on_stress)
        return self._devito.Operator(step + records, subs=self.grid.spacing_map)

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
        if self._surface and (places[:, -1] < 0).any():
            raise InputError(f"a {role} at depth {places[:, -1].min():g} m is above the surface")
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
