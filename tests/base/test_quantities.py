"""The table of quantities."""

import pytest

from petro2seis._base.quantities import OUTPUTS, PROPERTIES, Average, Quantity


def test_an_output_with_no_rule_for_averaging_cannot_be_declared():
    with pytest.raises(TypeError, match="no rule for averaging"):
        Quantity("GPa", "a stiffness", is_output=True)


def test_a_derived_output_says_what_it_is_derived_from():
    with pytest.raises(TypeError, match="derived_from"):
        Quantity("1", "a ratio", is_output=True, average=Average.derived)
    for quantity in OUTPUTS.values():
        assert set(quantity.derived_from) <= set(PROPERTIES)
