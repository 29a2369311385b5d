"""Every model as a ufunc, by stage. Scalars, numpy, xarray or dask in; the same kind out."""

from petro2seis.models import (
    compaction,
    density,
    dispersion,
    elastic,
    fluids,
    minerals,
    mixing,
    qp,
    qs,
    stress,
)

__all__ = [
    "compaction",
    "density",
    "dispersion",
    "elastic",
    "fluids",
    "minerals",
    "mixing",
    "qp",
    "qs",
    "stress",
]
