import shutil

import pytest


@pytest.fixture(autouse=True, scope="package")
def solver():
    pytest.importorskip("devito")
    if not shutil.which("gcc"):
        pytest.skip("Devito needs a C compiler")
