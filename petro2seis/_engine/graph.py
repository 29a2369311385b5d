"""Per-cell values as a graph. Equal calls are one node, so nothing is computed twice."""

from collections.abc import Callable, Hashable, Iterable, Iterator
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
    return _NODES.get(parts) or _NODES.setdefault(parts, Node(*parts))


def source(key: Hashable) -> Node:
    """The input that a program is given under this key."""
    return _node(key, None, (), WHOLE)


def _floats(args: Iterable[Any]) -> tuple[Any, ...]:
    converted: list[Any] = []
    for arg in args:
        if isinstance(arg, (tuple, list)):
            converted.append(_floats(arg))
        else:
            converted.append(arg if isinstance(arg, (Node, Option, Table)) else float(arg))
    return tuple(converted)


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
    leaves = []
    for arg in args:
        if isinstance(arg, tuple):
            leaves += _leaves(arg)
        else:
            leaves.append(arg)
    return leaves


def walk(terms: Iterable[Any]) -> list[Node]:
    """Every node behind these terms, each after its arguments."""
    done: dict[Node, None] = {}
    path: list[tuple[Node | None, Iterator[Any]]] = [(None, iter(terms))]
    while path:
        node, arguments = path[-1]
        for arg in arguments:
            if isinstance(arg, Node) and arg not in done:
                path.append((arg, iter(arg.leaves)))
                break
        else:
            path.pop()
            if node:
                done[node] = None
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
