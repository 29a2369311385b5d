import pytest

from tests.compatibility.running import STORED, in_copy_of


@pytest.fixture
def among_stored_files(tmp_path):
    """Work in a copy of what release 0.2.0 stored."""
    with in_copy_of(STORED / "0.2.0", tmp_path):
        yield
