"""Models that users write."""

import inspect
from collections.abc import Callable, Mapping, Sequence
from functools import cache
from importlib.metadata import entry_points
from typing import Any

from petro2seis._base.errors import InputError, suggest
from petro2seis._base.quantities import CHAIN_QUANTITIES
from petro2seis.models._declaration import REGISTRY, Choice, Model, Number, Parameter, Trait, model

_RESULTS = {
    "minerals": ["k_mineral mu_mineral rho_mineral"],
    "fluids": ["bulk_modulus density viscosity"],
    "mixing": ["k_fluid"],
    "elastic": ["k_dry mu_dry", "vp vs", "vp"],
    "stress": ["k_dry mu_dry", "vp_dry vs_dry"],
    "density": ["rho"],
    "qp": ["inverse_qp"],
    "qs": ["qs_over_qp", "inverse_qs"],
    "dispersion": ["vp vs"],
    "compaction": ["uniaxial_strain"],
}


def register_model(
    stage: str,
    *,
    returns: str | Sequence[str] | None = None,
    units: Mapping[str, str] | None = None,
    ranges: Mapping[str, tuple[float, float]] | None = None,
    standard_error: Mapping[str, float] | None = None,
    source: str = "your own",
    final: bool = False,
) -> Callable[[Callable[..., Any]], Model]:
    """Make a function of one cell a model that configurations can name, and a ufunc.

    An argument named after a quantity of the chain (`porosity`, `k_mineral`, `vp`, ...) gets that
    quantity. One that has a default, or is listed in `units`, is a parameter. numba compiles the
    function, so it may use arithmetic, `if`, `math` and numpy's scalar functions. It returns NaN
    where it has no answer.

    Parameters
    ----------
    stage
        The step of the calculation that the model does: minerals, fluids, mixing, elastic, stress,
        density, qp, qs, dispersion or compaction.
    returns
        The names of the results. Required where a stage has several kinds.
    units
        The unit of each parameter, such as {"slope": "m/s"}. Default: none.
    ranges
        The valid range of arguments or results, such as {"porosity": (0, 0.3)}.
    standard_error
        The scatter of each result, in its own unit. It feeds the outputs `std_NAME`.
    source
        Where the model comes from, as `help` shows it.
    final
        For an elastic model: its velocities are those in place, not those of wet rock.

    Returns
    -------
    A decorator, which registers the function and gives it back as a ufunc.

    Examples
    --------
    >>> import petro2seis as p2s
    >>> @p2s.register_model("density", ranges={"vp": (1500, 4000)})
    ... def our_density(vp, slope=0.3):
    ...     return 1500 + slope * vp
    >>> print(our_density(vp=2500))
    2250.0
    """
    if stage not in _RESULTS:
        raise InputError(f"there is no stage '{stage}'. {suggest(stage, _RESULTS)}")
    kinds = _RESULTS[stage]
    if not returns:
        returns = kinds[0] if len(kinds) == 1 else ""
    results = returns if isinstance(returns, str) else " ".join(returns)
    if results not in kinds:
        listed = " or ".join(str(tuple(kind.split())) for kind in kinds)
        raise InputError(f"a model of the stage {stage} needs returns={listed}")

    def register(function: Callable[..., Any]) -> Model:
        taken = REGISTRY[stage].get(function.__name__)
        if taken and taken.function.__module__.startswith("petro2seis."):
            raise InputError(f"{taken.title} is built in; give your model another name")
        arguments = inspect.signature(function).parameters
        known = [*arguments, *results.split()]
        for name in [*(units or {}), *(ranges or {}), *(standard_error or {})]:
            if name not in known:
                raise InputError(f"{function.__name__} has no '{name}'. {suggest(name, known)}")
        traits = [Trait.brine, Trait.oil, Trait.gas] if stage == "fluids" else []
        if "stiff_saturation" in arguments:
            traits.append(Trait.patches)
        return model(
            stage,
            results,
            source=source,
            parameters=_parameters(arguments, units or {}),
            ranges=dict(ranges or {}),
            standard_error=dict(standard_error or {}),
            final=final,
            traits=tuple(traits),
        )(function)

    return register


def _parameters(
    arguments: Mapping[str, inspect.Parameter], units: Mapping[str, str]
) -> dict[str, Parameter]:
    found: dict[str, Parameter] = {}
    for name, argument in arguments.items():
        if isinstance(argument.default, bool):
            found[name] = Choice((False, True), "")
        elif name in units or (
            name not in CHAIN_QUANTITIES and argument.default is not argument.empty
        ):
            found[name] = Number(units.get(name, "1"), "")
    return found


@cache
def load_installed() -> None:
    """Import the models that other packages offer in the entry-point group petro2seis.models."""
    for entry in entry_points(group="petro2seis.models"):
        try:
            entry.load()
        except Exception as error:
            raise InputError(
                f"the installed models '{entry.value}' fail to load: {error}"
            ) from error
