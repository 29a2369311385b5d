"""A pytest plugin that marks the tests in `slow.txt`, and leaves them out of a bare `pytest`.

A file or folder that is named on the command line runs whole.
"""

from pathlib import Path

import pytest

TESTS = Path(__file__).parent
LINES = (TESTS / "slow.txt").read_text("utf-8").splitlines()
SLOW = tuple(f"tests/{line}" for line in LINES if line and not line.startswith("#"))
QUICK = "not slow"


def pytest_configure(config):
    if not config.option.markexpr and config.args_source == pytest.Config.ArgsSource.TESTPATHS:
        config.option.markexpr = QUICK


def pytest_ignore_collect(collection_path, config):
    """Spare the quick run their imports."""
    is_slow = any(collection_path == TESTS.parent / entry for entry in SLOW)
    return True if is_slow and config.option.markexpr == QUICK else None


@pytest.hookimpl(tryfirst=True)
def pytest_collection_modifyitems(items):
    parents = tuple(entry + separator for entry in SLOW for separator in ("/", "::", "["))
    for item in items:
        if item.nodeid in SLOW or item.nodeid.startswith(parents):
            item.add_marker(pytest.mark.slow)
