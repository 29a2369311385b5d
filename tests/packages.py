"""A pytest plugin: in CI, a test that lacks its Python package fails instead of skipping."""

import os

import pytest

# How `pytest.importorskip` begins its reason.
LACKING = "could not import"


def _fail_if_lacking(report):
    if os.environ.get("CI") and report.skipped and isinstance(report.longrepr, tuple):
        _file, _line, reason = report.longrepr
        if LACKING in reason:
            report.outcome = "failed"
            report.longrepr = f"{reason}. CI is set, so every package has to be installed."
    return report


@pytest.hookimpl(wrapper=True)
def pytest_make_collect_report():
    return _fail_if_lacking((yield))


@pytest.hookimpl(wrapper=True)
def pytest_runtest_makereport():
    return _fail_if_lacking((yield))
