"""petro2seis.export"""

import datetime
from collections.abc import Iterable
from pathlib import Path

import numpy as np

from petro2seis._api.arguments import PathLike, ResultSource, as_list, as_result
from petro2seis._export.export import ExportedFiles, ExportRequest, export_state
from petro2seis._export.relaxation import as_band
from petro2seis._grid.derived import with_changes, with_derived
from petro2seis._grid.kind import geometry_of
from petro2seis._grid.line import LineSource
from petro2seis._grid.states import pick_date, pick_scenario


def export(
    result: ResultSource,
    to: str,
    output: PathLike,
    *,
    date: str | datetime.date | np.datetime64 | None = None,
    scenario: str | int | None = None,
    line: LineSource | None = None,
    band: str | Iterable[float] | None = None,
    variables: str | Iterable[str] | None = None,
    fill: float | None = None,
    overwrite: bool = False,
) -> ExportedFiles:
    """Write one date and scenario of a result in the format of a wave solver or a viewer.

    Parameters
    ----------
    result
        A result file, or a Dataset such as `convert` returns. A lazy one is computed once.
    to
        A solver: "sofi2d", "sofi3d", "fdelmodc", "specfem2d", "specfem3d", "sw4", "seissol" or
        "salvus". A viewer: "segy", "rsf" or "vtk". For simulator cells: "grdecl", "roff" or "vtk".
        For a mesh: "vtk".
    output
        The folder to fill. It is made if need be.
    date
        A date, "first" or "last", if the result has several.
    scenario
        The scenario to use, by name or by position from 0, if the result has several.
    line
        For the 2-D solvers and "rsf": "y=NUMBER" or "x=NUMBER", for the row nearest that coordinate
        of the cube, or the eastings and northings of two points, as "X1,Y1,X2,Y2" or four numbers.
        The default for a 2-D solver is the middle y.
    band
        For solvers: the lowest and the highest frequency in Hz, between which Q is to be constant.
        The default is the configuration's `band`, if it had one.
    variables
        Other than for solvers: what to write. The default is all that the result holds but
        `flags`. Derived quantities such as "ai", and changes since the baseline such as "d_ai"
        and "pct_vp", are worked out if the result lacks them.
    fill
        Other than for solvers: the number to write for NaN.
    overwrite
        Whether to replace existing files.

    Returns
    -------
    An object with the paths of the `files`, the `parameters` to put in the solver's own parameter
    file, and the grid's `limits`: its highest `frequency` in Hz and stable `time_step` in s.
    Its `errors` are those that the solver will make in `q` and `velocity` over the `band`.

    Examples
    --------
    This uses the files that `demo` makes.

    >>> import petro2seis as p2s
    >>> exported = p2s.export("demo/field.nc", "specfem2d", "model", date="last", line="y=6781600")
    >>> [path.name for path in exported.files]
    ['tomography_model.xyz', 'interfaces.dat', 'specfem2d_parameters.txt']
    """
    names = [name for text in as_list(variables) for name in str(text).replace(",", " ").split()]
    folder = Path(output).expanduser()
    request = ExportRequest(str(to).lower(), folder, line, names, fill, as_band(band))
    with as_result(result) as opened:
        dated = pick_scenario(opened, scenario)
        # Changes come first, so that d_ai does not start from an ai that is rounded to float32.
        state = with_changes(pick_date(dated, date), dated, names)
        grid = None
        if request.to == "vtk" and geometry_of(state).has_centres:
            from petro2seis._report.origin import corners_behind  # it brings the whole chain

            grid = corners_behind(state)
        return export_state(with_derived(state, names), request, overwrite=overwrite, grid=grid)
