"""The elementary and special functions, compiled, against numpy and scipy."""

import numpy as np
import pytest
from scipy.special import ive

from petro2seis._engine import approximate, maths
from petro2seis._engine.cache import kernel
from petro2seis._engine.graph import call, calls, source
from petro2seis._engine.program import Program
from petro2seis.models import _special

RNG = np.random.default_rng(0)
EDGES = np.array([0.0, -0.0, 1.0, -1.0, np.inf, -np.inf, np.nan])
pytestmark = pytest.mark.filterwarnings("ignore::RuntimeWarning")


def compiled(function, *arrays):
    program = Program({"y": call(function, *map(source, range(len(arrays))))})
    return program.evaluate(dict(enumerate(arrays)), arrays[0].size)["y"]


def test_exp():
    x = np.concatenate([RNG.uniform(-708, 709, 50000), RNG.normal(size=50000), EDGES])
    x = np.concatenate([x, [-800, 800, -1e300, 1e300]])
    np.testing.assert_allclose(compiled(maths.exp, x), np.exp(x), rtol=1e-13)


def test_log():
    x = np.concatenate([10 ** RNG.uniform(-307, 308, 50000), RNG.uniform(0.5, 2, 50000), EDGES])
    x = np.concatenate([x, 1 + 10 ** RNG.uniform(-15, -1, 1000), [-1e300]])
    np.testing.assert_allclose(compiled(maths.log, x), np.log(x), rtol=1e-13)


def test_power():
    x = np.concatenate([10 ** RNG.uniform(-6, 6, 50000), [0, 0, 0, 1, np.inf, np.nan, 2]])
    y = np.concatenate([RNG.uniform(-8, 8, 50000), [0, 0.5, -1, 3, 2, 2, np.nan]])
    np.testing.assert_allclose(compiled(maths.power, x, y), x**y, rtol=1e-12)


def test_quick_exp2():
    y = RNG.uniform(-1000, 1000, 50000)
    np.testing.assert_allclose(compiled(approximate.exp2, y), np.exp2(y), rtol=1e-9)


@pytest.mark.parametrize("power", [1.0, 1.175, 1.205, 1.5, 2.0])
def test_quick_powers(power):
    x, doublings = 10 ** RNG.uniform(-30, 30, 50000), RNG.uniform(-100, 100, 50000)
    x[:3] = 0, -1, np.nan
    node = call(approximate.raised, source(0), approximate.exponent(power), source(1))
    found = Program({"y": node}).evaluate({0: x, 1: doublings}, x.size)["y"]
    expected = np.where(x > 0, x**power * 2**doublings, np.nan)
    np.testing.assert_allclose(found, expected, rtol=1e-9)


@pytest.mark.parametrize(
    ("name", "power", "rtol"),
    [("inverse_sqrt", -1 / 2, 2e-11), ("cube_root", 1 / 3, 1e-9), ("fifth_root", 1 / 5, 1e-9)],
)
def test_quick_roots(name, power, rtol):
    x = np.concatenate([10 ** RNG.uniform(-300, 300, 50000), 2 ** np.linspace(0, 5, 50001)])
    x = np.concatenate([x, [-1e-300, -1, -np.inf, np.nan]])
    expected = np.where(x > 0, x**power, np.nan)
    np.testing.assert_allclose(compiled(getattr(approximate, name), x), expected, rtol=rtol)


@pytest.mark.parametrize("name", ["maximum", "minimum"])
def test_extremes_pass_nan_on(name):
    a, b = (side.ravel() for side in np.meshgrid(EDGES, EDGES))
    np.testing.assert_array_equal(compiled(getattr(maths, name), a, b), getattr(np, name)(a, b))


def test_what_is_absent_counts_for_nothing():
    a, b = (side.ravel() for side in np.meshgrid(EDGES, EDGES))
    np.testing.assert_array_equal(compiled(maths.times_or_zero, a, b), np.where(a == 0, 0, a * b))
    np.testing.assert_array_equal(compiled(maths.over_or_zero, a, b), np.where(a == 0, 0, a / b))


def test_arctan():
    x = np.concatenate([10 ** RNG.uniform(-12, 12, 50000), [0, np.nan]])
    np.testing.assert_allclose(compiled(_special.arctan, x), np.arctan(x), rtol=1e-13)


@kernel
def _ratio_and_root(order, y):
    ratio, root = _special.bessel_ratio(order, y), _special.root(complex(1 - y, y - 2))
    return ratio.real, ratio.imag, root.real, root.imag


def test_bessel_ratio_and_complex_root():
    y, order = 10 ** RNG.uniform(-12, 12, 20000), RNG.choice([1.5, 2.0], 20000)
    program = Program(
        dict(zip("abcd", calls(_ratio_and_root, 4, source(0), source(1)), strict=True))
    )
    a, b, c, d = program.evaluate({0: order, 1: y}, y.size).values()
    s = np.sqrt(1j * y)
    np.testing.assert_allclose(a + 1j * b, s * ive(order - 1, s) / ive(order, s), rtol=1e-9)
    np.testing.assert_allclose(c + 1j * d, np.sqrt(1 - y + 1j * (y - 2)), rtol=1e-14)
