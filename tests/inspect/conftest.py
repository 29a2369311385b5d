import warnings

import pytest

from petro2seis import InputWarning


@pytest.fixture(autouse=True)
def _input_warnings_are_tested_where_they_matter():
    with warnings.catch_warnings():
        warnings.simplefilter("ignore", InputWarning)
        yield
