import numpy as np
import pytest

from petro2seis import InputError
from petro2seis._base.units import quantity


@pytest.mark.parametrize("kind", [int, float, np.int64, np.uint8, np.float32, np.float64])
def test_any_kind_of_number_is_a_quantity(kind):
    value = quantity(kind(25), "m")
    assert (value, type(value)) == (25, float)


@pytest.mark.parametrize("value", [True, np.True_, 1j, None, np.ones(2)])
def test_other_values_are_not(value):
    with pytest.raises(InputError, match="expected a number"):
        quantity(value, "m")


@pytest.mark.parametrize(
    ("text", "target", "expected"),
    [
        ("2 MHz", "Hz", 2e6),
        ("0.5 turn", "degree", 180),
        ("1 mile", "m", 1609.344),
        ("100 degC", "K", 373.15),
        ("100 degC", "degF", 212),
    ],
)
def test_units_beyond_our_own_spellings(text, target, expected):
    assert quantity(text, target) == pytest.approx(expected)


@pytest.mark.parametrize(
    ("text", "target"), [("188 rad/s", "Hz"), ("60 rpm", "Hz"), ("5 percent", "degree")]
)
def test_an_angle_is_not_a_plain_number(text, target):
    with pytest.raises(InputError, match="cannot be converted"):
        quantity(text, target)
