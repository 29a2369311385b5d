"""How a warning reaches a Python caller."""

import pytest

import petro2seis as p2s


def test_a_warning_points_at_the_caller_s_line():
    config = {
        "facies": {"sand": {"elastic": "han", "qp": 80}},
        "sweep": {"facies.sand.qp": [40, 60]},
    }
    with pytest.warns(p2s.InputWarning, match="so does a scenario") as given:
        p2s.load_config(config, {"facies.sand.qp": 50})
    assert [warning.filename for warning in given] == [__file__]
