import pytest

from tests.conftest import ROOT
from tests.slow import SLOW


@pytest.mark.parametrize("entry", SLOW)
def test_an_entry_names_something_that_is_there(entry):
    path, _, function = entry.partition("[")[0].partition("::")
    assert (ROOT / path).exists()
    assert not function or f"def {function}(" in (ROOT / path).read_text("utf-8")
