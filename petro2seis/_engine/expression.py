"""Arithmetic written as text, parsed into a graph. Nothing is ever passed to `eval`."""

import ast
import warnings
from collections.abc import Callable
from functools import lru_cache, reduce
from math import inf, log, nan
from typing import Any

import numpy as np

from petro2seis._base.errors import InputError, suggest
from petro2seis._engine import graph, maths
from petro2seis._engine.cache import kernel
from petro2seis._engine.graph import Term, operation

LONGEST, DEEPEST = 4000, 100

# Gives a variable's value; the second argument asks for it at the baseline.
Lookup = Callable[[str, bool], Term]


@kernel
def _truth(value: bool, a: float, b: float) -> float:
    """A comparison with a missing value is itself missing."""
    truth = 1.0 if value else 0.0
    return nan if (a != a) | (b != b) else truth


@kernel
def _same(a: float, b: float) -> bool:
    """A float32 0.22 in a file is the 0.22 in an expression."""
    return bool((a == b) | (np.float64(np.float32(a)) == b) | (np.float64(np.float32(b)) == a))


@kernel
def _less(a: float, b: float) -> float:
    return _truth((a < b) & (not _same(a, b)), a, b)


@kernel
def _equal(a: float, b: float) -> float:
    return _truth(_same(a, b), a, b)


@kernel
def _and(a: float, b: float) -> float:
    return 0.0 if (a == 0.0) | (b == 0.0) else _truth(True, a, b)


@kernel
def _missing(x: float) -> float:
    return 1.0 if x != x else 0.0


@kernel
def _sqrt(x: float) -> float:
    return maths.sqrt(x)


@kernel
def _power(x: float, y: float) -> float:
    return float(x**y)


less, equal, both = operation(_less), operation(_equal), operation(_and)
missing, _log = operation(_missing), operation(maths.log, np.log)


def negate(a: Term) -> Term:
    """1 where a is 0, and 0 where it is any other number."""
    return equal(a, 0.0)


def either(a: Term, b: Term) -> Term:
    """1 where a or b is true, even if the other is missing."""
    return negate(both(negate(a), negate(b)))


_OPERATORS: dict[type, Callable[..., Term]] = {
    ast.Add: graph.add,
    ast.Sub: graph.subtract,
    ast.Mult: graph.multiply,
    ast.Div: graph.divide,
    ast.Pow: lambda a, b: a * a if b == 2 else operation(_power)(a, b),
    ast.USub: lambda a: a * -1.0,
    ast.UAdd: lambda a: a,
    ast.Not: negate,
    ast.And: both,
    ast.Or: either,
    ast.Lt: less,
    ast.Gt: lambda a, b: less(b, a),
    ast.LtE: lambda a, b: negate(less(b, a)),
    ast.GtE: lambda a, b: negate(less(a, b)),
    ast.Eq: equal,
    ast.NotEq: lambda a, b: negate(equal(a, b)),
}
_HINTS = {ast.BitXor: "write ** for a power", ast.BitAnd: "write 'and'", ast.BitOr: "write 'or'"}
FUNCTIONS: dict[str, tuple[int, Callable[..., Term]]] = {
    "where": (3, graph.where),
    "clip": (3, graph.clip),
    "min": (2, graph.minimum),
    "max": (2, graph.maximum),
    "abs": (1, lambda x: graph.maximum(x, x * -1.0)),
    "sqrt": (1, operation(_sqrt, np.sqrt)),
    "exp": (1, operation(maths.exp, np.exp)),
    "ln": (1, _log),
    "log": (1, _log),
    "log10": (1, lambda x: _log(x) / log(10)),
    "isnan": (1, missing),
    "baseline": (1, lambda x: x),
}


@lru_cache(maxsize=1024)
def _parse(text: str) -> ast.expr:
    if len(text) > LONGEST:
        raise InputError(f"an expression may have {LONGEST} characters; this one has {len(text)}")
    try:
        with warnings.catch_warnings():
            warnings.simplefilter("ignore")
            return ast.parse(" ".join(text.split()), mode="eval").body
    except (SyntaxError, ValueError, RecursionError, MemoryError):
        raise InputError(
            f"'{text[:80]}' is not a number, a number with a unit, or an expression. "
            "For a variable with an odd name, write {from: NAME}."
        ) from None


def evaluate(text: str, lookup: Lookup) -> Term:
    """The term that an expression stands for, with its variables from `lookup`."""
    return _term(_parse(text), lookup, False, 0)


def names(text: str) -> list[str]:
    """The variables in an expression. Raises InputError if it is not a valid one."""
    found: list[str] = []

    def note(name: str, _baseline: bool) -> Term:
        found.append(name)
        return 1.0

    evaluate(text, note)
    return found


def _term(tree: Any, lookup: Lookup, baseline: bool, depth: int) -> Term:
    if depth > DEEPEST:
        raise InputError(f"an expression may nest {DEEPEST} operations deep; simplify this one")

    def of(child: Any, at_baseline: bool = baseline) -> Term:
        return _term(child, lookup, at_baseline, depth + 1)

    def operator(kind: Any) -> Callable[..., Term]:
        if type(kind) not in _OPERATORS:
            hint = _HINTS.get(type(kind), "use + - * / **, comparisons, and, or, not")
            raise InputError(f"'{ast.unparse(tree)[:80]}' has an unknown operator; {hint}")
        return _OPERATORS[type(kind)]

    match tree:
        case ast.Constant(value=int() | float() as number):
            return float(number) if number < 1e308 else inf
        case ast.Name(id=name):
            return lookup(name, baseline)
        case ast.BinOp(left=left, op=kind, right=right):
            return operator(kind)(of(left), of(right))
        case ast.UnaryOp(op=kind, operand=operand):
            return operator(kind)(of(operand))
        case ast.BoolOp(op=kind, values=values):
            return reduce(operator(kind), map(of, values))
        case ast.Compare(left=left, ops=kinds, comparators=others):
            sides = [of(side) for side in (left, *others)]
            return reduce(both, (operator(k)(*sides[n : n + 2]) for n, k in enumerate(kinds)))
        case ast.Call(func=ast.Name(id=name), args=args, keywords=[]):
            if name not in FUNCTIONS:
                raise InputError(f"there is no function '{name}'. {suggest(name, FUNCTIONS)}")
            count, function = FUNCTIONS[name]
            if len(args) != count:
                raise InputError(f"{name}() takes {count} argument(s), not {len(args)}")
            return function(*(of(arg, baseline or name == "baseline") for arg in args))
    hint = ""
    if isinstance(tree, ast.Tuple | ast.List):
        hint = " Write decimals with a point; to pick facies from a list, use `codes`."
    elif isinstance(tree, ast.Constant):
        hint = " To pick facies by name, use `codes`."
    raise InputError(
        "an expression holds only numbers, variables, arithmetic, comparisons and the functions "
        f"{', '.join(FUNCTIONS)}.{hint}"
    )
