"""One declaration a model. Config checks, flags, ufuncs and docs all derive from it.

A model's module finds here all that it needs to declare one.
"""

from collections.abc import Callable
from typing import Any

from petro2seis._engine.cache import kernel
from petro2seis._engine.loops import is_built_in
from petro2seis.models._help import help_text
from petro2seis.models._spec import (
    POSITIVE,
    REQUIRED,
    Choice,
    KernelFlag,
    ModelSpec,
    Number,
    Options,
    Parameter,
    Prepared,
    Ranges,
    Terms,
    Trait,
)
from petro2seis.models._ufunc import apply

__all__ = [
    "POSITIVE",
    "REGISTRY",
    "REQUIRED",
    "STAGES",
    "Choice",
    "KernelFlag",
    "Model",
    "Number",
    "Options",
    "Parameter",
    "Prepared",
    "Ranges",
    "Terms",
    "Trait",
    "find",
    "model",
]

STAGES = ("minerals", "fluids", "mixing", "elastic", "stress", "density", "qp", "qs", "dispersion",
          "compaction")  # fmt: skip


class Model(ModelSpec):
    """A model that can be called, on scalars or on numpy, xarray or dask arrays."""

    def __post_init__(self) -> None:
        super().__post_init__()
        self.__doc__ = help_text(self)

    def __repr__(self) -> str:
        return f"<model {self.title}>"

    def __call__(self, *args: Any, **kwargs: Any) -> Any:
        return apply(self, args, kwargs)

    def __reduce_ex__(self, protocol: Any) -> Any:
        if self.function.__module__.startswith("petro2seis."):
            return find, (self.stage, self.name)
        return super().__reduce_ex__(protocol)


REGISTRY: dict[str, dict[str, Model]] = {stage: {} for stage in STAGES}


def model(stage: str, returns: str, **declared: Any) -> Callable[[Callable[..., Any]], Model]:
    """Declare and register a kernel. `returns` names its results, separated by blanks."""

    def register(function: Callable[..., Any]) -> Model:
        declaration = Model(stage, function, tuple(returns.split()), **declared)
        # A user's function is left to numba's own compiler, which allows more than ours.
        if is_built_in(function) and Trait.column not in declared.get("traits", ()):
            kernel(function)
            # The model takes the function's name in its module, so pickle needs another way in.
            function.__qualname__ += ".function"
        REGISTRY[stage][declaration.name] = declaration
        return declaration

    return register


def find(stage: str, name: str) -> Model:
    """The registered model of that stage and name."""
    return REGISTRY[stage][name]
