"""What is known about a model: its arguments, results, ranges and traits."""

import inspect
from collections.abc import Callable, Mapping
from dataclasses import dataclass, field
from enum import IntEnum, StrEnum, auto
from functools import cached_property
from math import inf, nan
from typing import Any, NamedTuple

from petro2seis._base.errors import InputError, suggest
from petro2seis._base.flags import Flag
from petro2seis._base.quantities import CHAIN_QUANTITIES, HOTTEST
from petro2seis._engine.graph import Node, Option, Table, calls

REQUIRED: Any = inspect.Parameter.empty
POSITIVE = (1e-12, inf)

Options = Mapping[str, Any]
# A bound is a number, or an expression over the model's arguments.
Ranges = Mapping[str, tuple[float | str, float | str]]


class Trait(StrEnum):
    """What other code must know about a model. It asks for these, and never for a model's name."""

    # Any stage.
    constant = auto()  # it hands on values that the user gives, and responds to nothing
    column = auto()  # it works on whole columns, not cell by cell
    step = auto()  # the chain uses it itself, and a config cannot choose it for its stage
    all_or_none = auto()  # its parameters are given together
    # Fluids and their mixing.
    brine = auto()  # it can be the brine
    oil = auto()  # it can be the oil
    gas = auto()  # it can be the gas
    hydrocarbon = auto()  # a gas model for hydrocarbons only, which is wrong for CO2
    hot = auto()  # it holds at temperatures that would else be taken for kelvin
    composition = auto()  # its parameters are fractions that add up to 1
    finely_mixed = auto()  # the fluids share one pressure, so the rock is relaxed
    # Velocity and density.
    measured = auto()  # its values hold at the baseline's fluid and pressure
    lossy = auto()  # its namesake under qp gives its losses, and takes over its parameters
    mass_balance = auto()  # its density is that of the minerals and fluids in place
    # Attenuation.
    patches = auto()  # a loss from partial saturation
    peak = auto()  # the loss at its relaxation frequency
    relaxed = auto()  # it takes the low-frequency Vp
    total = auto()  # a Qs/Qp that applies to all the P loss


class Number(NamedTuple):
    """A numeric parameter. A default of None reaches the kernel as NaN."""

    unit: str
    text: str
    possible: tuple[float, float] = (-inf, inf)
    typical: float | None = None  # an example, and where a fit starts if there is no default


class Choice(NamedTuple):
    """A parameter with a few allowed values, for each of which a kernel is compiled apart."""

    values: tuple[Any, ...]
    text: str
    members: type[IntEnum] | None = None

    @classmethod
    def among(cls, members: type[IntEnum], text: str) -> "Choice":
        """A choice of words. The user gives a member's name, and the kernel gets the member."""
        return cls(tuple(members.__members__), text, members)


class Terms(NamedTuple):
    """The terms of a polynomial: each a coefficient, then one exponent for each of `variables`."""

    variables: tuple[str, ...]
    text: str


class KernelFlag(NamedTuple):
    """A condition that a kernel reports, as one more result after the named ones."""

    flag: Flag
    text: str
    out_of_range: bool = False  # follows the policy, where other marks only set their flag


class Prepared(NamedTuple):
    """An argument that is the results of another kernel, which names some of the model's own.

    Arithmetic vectorises there, which it cannot in a kernel that reads a table.
    """

    function: Callable[..., Any]
    results: int


Parameter = Number | Choice | Terms


def _as_shown(argument: inspect.Parameter) -> inspect.Parameter:
    """A kernel's argument as the user passes it: an array for a float, and a word for a member."""
    default = argument.default
    if isinstance(default, IntEnum):
        default = default.name
    return argument.replace(annotation=argument.empty, default=default)


def _named_by(function: Callable[..., Any], arguments: Mapping[str, Any]) -> list[Any]:
    return [arguments[name] for name in inspect.signature(function).parameters]


@dataclass(eq=False, repr=False)
class ModelSpec:
    """A kernel and what is known about it.

    A field that may be a function takes the chosen options.
    """

    stage: str
    function: Callable[..., Any]
    returns: tuple[str, ...]
    source: str
    parameters: Mapping[str, Parameter] = field(default_factory=dict)
    # On an argument that is a standard variable or a parameter, a range follows the policy.
    # On anything else (an expression over arguments and results) it only sets a flag.
    ranges: Ranges | Callable[[Options], Ranges] = field(default_factory=dict)
    standard_error: Mapping[str, float] = field(default_factory=dict)
    marks: tuple[KernelFlag, ...] = ()
    unused: Callable[[Options], set[str]] = lambda options: set()
    final: bool | Callable[[Options], bool] = False  # velocities in place, not those of wet rock
    traits: tuple[Trait, ...] = ()
    # Loaders, which cache. One gets the arguments that it names: None for any that vary by cell.
    tables: Mapping[str, Callable[..., Any]] = field(default_factory=dict)
    prepared: Mapping[str, Prepared] = field(default_factory=dict)
    name: str = ""

    def __post_init__(self) -> None:
        self.name = self.__name__ = self.name or self.function.__name__
        self.description = inspect.getdoc(self.function) or ""
        everything = inspect.signature(self.function).parameters
        self._order = list(everything)
        hidden = {*self.tables, *self.prepared}
        shown = [_as_shown(p) for name, p in everything.items() if name not in hidden]
        self.__signature__ = inspect.Signature(shown)
        self.defaults = {p.name: p.default for p in shown}
        self.inputs = tuple(name for name in self.defaults if name not in self.parameters)
        for name in (*self.inputs, *self.returns):
            if name not in CHAIN_QUANTITIES:
                hint = suggest(name, CHAIN_QUANTITIES)
                raise InputError(f"model {self.title}: '{name}' is no known quantity. {hint}")

    @property
    def title(self) -> str:
        """The stage and the name, as in elastic.krief."""
        return f"{self.stage}.{self.name}"

    @cached_property
    def default_options(self) -> Options:
        """The default of each choice."""
        return {n: self.defaults[n] for n, p in self.parameters.items() if isinstance(p, Choice)}

    def ranges_for(self, options: Options) -> Ranges:
        """Where the model holds, with these choices."""
        return self.ranges(options) if callable(self.ranges) else self.ranges

    @property
    def hottest(self) -> float:
        """The highest temperature that is taken for one in degC, and not for one in kelvin."""
        possible = CHAIN_QUANTITIES["temperature"].possible
        return possible[1] if Trait.hot in self.traits else HOTTEST

    def is_final(self, options: Options) -> bool:
        """Whether these choices give the velocities in place, and not those of wet rock."""
        return self.final(options) if callable(self.final) else self.final

    def nodes(self, arguments: Mapping[str, Any]) -> tuple[Node, ...]:
        """The results, then the marks, as graph nodes."""
        args = [self._argument(name, arguments) for name in self._order]
        return calls(self.function, len(self.returns) + len(self.marks), *args)

    def _argument(self, name: str, arguments: Mapping[str, Any]) -> Any:
        if load := self.tables.get(name):
            named = _named_by(load, arguments)
            return Table(load, tuple(None if isinstance(a, Node) else float(a) for a in named))
        if step := self.prepared.get(name):
            return calls(step.function, step.results, *_named_by(step.function, arguments))
        value, parameter = arguments.get(name), self.parameters.get(name)
        if not isinstance(parameter, Choice):
            return nan if value is None else value
        if value not in parameter.values:
            hint = suggest(value, parameter.values)
            raise InputError(f"{self.title} has no {name} {value!r}. {hint}")
        if parameter.members is not None:
            return Option(parameter.members[str(value)])
        # The declared value, so that 1.0 and numpy's 1 share the loop of 1.
        return Option(parameter.values[parameter.values.index(value)])
