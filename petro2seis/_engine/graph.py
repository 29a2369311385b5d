"""Per-cell values as a graph. Equal calls are one node, so nothing is computed twice."""

from collections.abc import Callable, Hashable, Iterable
from dataclasses import dataclass
from typing import Any, TypeAlias
from weakref import WeakValueDictionary

import numpy as np

from petro2seis._engine import maths
from petro2seis._engine.cache import kernel


@dataclass(frozen=True)
class Option:
    """An argument that is fixed at compile time, so that its branches fold away."""

    value: int | bool


@dataclass(frozen=True)
class Table:
    """An argument that reaches the kernel as a pointer into a flat float64 array."""

    load: Callable[..., np.ndarray]
    args: tuple[float | None, ...] = ()


class Node:
    """One float64 a cell: an input (`key`), or result `index` of `function(*args)`."""

    def __init__(self, key: Any, function: Any, args: tuple[Any, ...], index: int) -> None:
        self.key, self.function, self.args, self.index = key, function, args, index
        self.leaves = _leaves(args)

    def __add__(self, other: "Term") -> "Term":
        return add(self, other)

    def __radd__(self, other: float) -> "Term":
        return add(self, other)

    def __sub__(self, other: "Term") -> "Term":
        return subtract(self, other)

    def __rsub__(self, other: float) -> "Term":
        return subtract(other, self)

    def __mul__(self, other: "Term") -> "Term":
        return multiply(self, other)

    def __rmul__(self, other: float) -> "Term":
        return multiply(self, other)

    def __truediv__(self, other: "Term") -> "Term":
        return divide(self, other)

    def __rtruediv__(self, other: float) -> "Term":
        return divide(other, self)


Term: TypeAlias = Node | float
WHOLE = -1  # the index of a kernel's result when it is not a tuple

_NODES: WeakValueDictionary[Hashable, Node] = WeakValueDictionary()


def _node(*parts: Any) -> Node:
    return _NODES.setdefault(parts, Node(*parts))


def source(key: Hashable) -> Node:
    """The input that a program is given under this key."""
    return _node(key, None, (), WHOLE)


def _floats(arg: Any) -> Any:
    if isinstance(arg, tuple | list):
        return tuple(_floats(item) for item in arg)
    return arg if isinstance(arg, Node | Option | Table) else float(arg)


def call(function: Callable[..., Any], *args: Any) -> Node:
    """The result of a kernel. Arguments are terms, options, tables, or tuples of terms."""
    return _node(None, function, _floats(args), WHOLE)


def calls(function: Callable[..., Any], count: int, *args: Any) -> tuple[Node, ...]:
    """The results of a kernel that returns `count` of them."""
    if count == 1:
        return (call(function, *args),)
    args = _floats(args)
    return tuple(_node(None, function, args, index) for index in range(count))


def _leaves(args: Iterable[Any]) -> list[Any]:
    return [leaf for arg in args for leaf in (_leaves(arg) if isinstance(arg, tuple) else [arg])]


def walk(terms: Iterable[Any]) -> list[Node]:
    """Every node behind these terms, each after its arguments."""
    done: dict[Node, None] = {}
    pending = [(term, False) for term in reversed(list(terms)) if isinstance(term, Node)]
    while pending:
        node, ready = pending.pop()
        if ready:
            done[node] = None
        elif node not in done:
            pending.append((node, True))
            pending += [(arg, False) for arg in reversed(node.leaves) if isinstance(arg, Node)]
    return list(done)


def source_keys(terms: Iterable[Any]) -> list[Any]:
    """The keys of the inputs behind these terms."""
    return [node.key for node in walk(terms) if node.function is None]


def operation(function: Callable[..., Any], fold: Any = None) -> Callable[..., Term]:
    """A kernel as a function of terms, worked out at once where all are numbers."""

    def apply(*args: Term) -> Term:
        if any(isinstance(arg, Node) for arg in args):
            return call(function, *args)
        with np.errstate(all="ignore"):
            return float((fold or function)(*np.array(args, float)))

    return apply


@kernel
def _add(a: float, b: float) -> float:
    return a + b


@kernel
def _subtract(a: float, b: float) -> float:
    return a - b


@kernel
def _multiply(a: float, b: float) -> float:
    return a * b


@kernel
def _divide(a: float, b: float) -> float:
    return a / b


@kernel
def _where(condition: float, a: float, b: float) -> float:
    chosen = a if condition != 0.0 else b
    return chosen if condition == condition else condition


def add(a: Term, b: Term) -> Term:
    """a + b, with no loop for adding 0."""
    if b == 0:
        return a
    return b if a == 0 else operation(_add)(a, b)


def subtract(a: Term, b: Term) -> Term:
    """a - b, with no loop for subtracting 0."""
    return a if b == 0 else operation(_subtract)(a, b)


def multiply(a: Term, b: Term) -> Term:
    """a * b, with no loop where b is 1."""
    return a if b == 1 else operation(_multiply)(a, b)


divide = operation(_divide)
where = operation(_where)
maximum = operation(maths.maximum)
minimum = operation(maths.minimum)
clip = operation(maths.clip)
times_or_zero = operation(maths.times_or_zero)
over_or_zero = operation(maths.over_or_zero)
